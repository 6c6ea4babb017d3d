"""The whole way from raw samples to frames for one device, whose data is a set of time ranges.

The compiled code takes samples for as long as they carry on the current stream. Any other sample
comes here, and is a repeat of covered time, belongs to another stream, or waits in a run until it
is plain whether it follows a gap, has overtaken a batch, or begins a stream of its own.
"""

import math
from collections import Counter
from collections.abc import Sequence

from actistream.framing.coverage import Coverage
from actistream.framing.open_range import OpenRange
from actistream.framing.sequencer import MAX_WAITING, REACH_S, is_valid, wait_s
from actistream.framing.streams import Outcome, StreamTable
from actistream.framing.waiting import Growth, Repeats, Run
from actistream.records import MAX_STREAMS, Count, EndReason, Received, Record, Samples, Switch

_TRUST_S = 2.0  # So much data must agree on a time before a stream starts there,
_LEAST_TRUST_S = 0.5  # or so much if no more is coming.
_FIRST_BATCHES = 2.5  # A phone's first batch may be overtaken too,
_LONGEST_LIVE_BATCH_S = 12.0  # but a longer one is an upload, which should not be kept waiting.
_OVERTAKING_S = 60.0  # A run further ahead of a growing stream has not overtaken it.
_IDLE_MINUTES, _IDLE_S = 3, 120.0
_MAX_RUNS = 16
_MOST_AT_ONCE = 4096


class FrameExtractor:
    """Orders, resamples and windows a device's samples. Each is used, or counted with a reason."""

    def __init__(self, table: StreamTable) -> None:
        self.table = table
        self.device = table.devices.new_row()
        self.coverage = Coverage(self.device)
        self._drops: Counter[str] = Counter()
        self.repeats = Repeats(self.coverage, self._drops)
        self.streams: list[OpenRange] = []
        self.runs: list[Run] = []
        self.current = self.new_stream(0)
        self.steps = 0
        self.began: float | None = None  # The time of the recording's first sample,
        self.finished = False  # and whether that recording is over.
        self.closed_newest = -math.inf
        self._at = math.nan
        self._out: list[Record] = []

    @property
    def open(self) -> bool:
        """Whether `close` has anything to close."""
        return bool(self.streams or self.runs)

    @property
    def newest(self) -> float:
        times = [*(float(s.row["newest"]) for s in self.streams), *(r.times[-1] for r in self.runs)]
        return max(times, default=self.closed_newest)

    def push(self, batch: Samples | Received, outcome: Outcome | None = None) -> list[Record]:
        """`outcome` is what the table's `advance` made of the batch for the current stream."""
        if outcome is None:
            [outcome] = self.table.advance([self.current], [batch])
        if isinstance(outcome, list):
            return outcome
        self._at = batch.at if type(batch) is Received else math.nan
        time, values = batch.time, batch.values
        self._out, taken = self.current.take(Samples(time, values), outcome)
        self._note_growth(self.current)
        time, values = time[taken:], self.table.fitted(values[taken:])
        valid = is_valid(time, values)
        self._drops["invalid"] += len(time) - int(valid.sum())
        self._route(Samples(time[valid], values[valid]))
        return self._results()

    def close(self, reason: EndReason) -> list[Record]:
        """Stop waiting, and end every stream."""
        self._note_growth(self.current)
        self.closed_newest = self.newest
        while self.runs:
            self._settle(self.runs[0])
        self.repeats.drop()
        for stream in sorted(self.streams, key=lambda stream: stream.growth.step):
            self._end(stream, reason)
        self.finished |= reason == "finished"
        return self._results()

    def new_stream(self, number: int) -> OpenRange:
        return OpenRange(number, self.table, self.device, self.coverage, self._drops)

    def set_limit(self, stream: OpenRange) -> None:
        """Have the compiled code stop at the first sample that needs a decision."""
        limit = self._room(stream) if stream in self.streams else -math.inf
        if not self._is_orderly():
            runs = (run.times[0] for run in self.runs if run.times[0] > stream.released)
            limit = min(limit, stream.minute_ends, *runs)
        stream.row["limit"] = limit

    def _is_orderly(self) -> bool:
        return len(self.streams) <= 1 and not self.runs and not self.repeats.run.times

    def _results(self) -> list[Record]:
        self.set_limit(self.current)
        out, self._out = self._out, []
        out += [Count("samples_dropped", *drop) for drop in self._drops.items() if drop[1]]
        self._drops.clear()
        return out

    def _route(self, samples: Samples) -> None:
        times, row = samples.time.tolist(), 0
        while row < len(times):
            time = times[row]
            if self.began is None or self.finished:
                self._begin_recording(time)
            if time in self.coverage or any(s.start <= time <= s.released for s in self.streams):
                if run := self.repeats.add(time, samples.values[row].tolist()):
                    self._turn_back(run)
            elif stream := self._stream_for(time):
                part = slice(row, row + _MOST_AT_ONCE)
                row += self._feed(stream, Samples(samples.time[part], samples.values[part]))
                continue
            else:
                run, until = self._wait(time, samples.values[row].tolist())
                if until > time:
                    room = MAX_WAITING - sum(len(waiting.times) for waiting in self.runs)
                    rest = slice(row + 1, row + room)
                    row += run.extend(times[rest], samples.values[rest], until)
            row += 1

    def _begin_recording(self, time: float) -> None:
        """A finished recording that starts again from its first sample is being replayed."""
        if time == self.began:
            self.coverage.forget_from(-math.inf)
        if time not in self.coverage or self.began is None:
            self.began, self.finished = time, False

    def _stream_for(self, time: float) -> OpenRange | None:
        stream = self._before(time)
        if not stream or time > stream.newest + REACH_S:
            return None
        return None if any(stream.released < r.times[0] <= time for r in self.runs) else stream

    def _before(self, time: float) -> OpenRange | None:
        """The stream that could grow up to `time`."""
        return next((s for s in self.streams if s.released < time < self._room(s)), None)

    def _room(self, stream: OpenRange) -> float:
        """Where the next time that is taken begins."""
        return self._room_after(stream.released, stream)

    def _room_after(self, time: float, but: OpenRange | None = None) -> float:
        starts = (s.start for s in self.streams if s is not but and s.start > time)
        return min(self.coverage.next_start(time), *starts, math.inf)

    def _feed(self, stream: OpenRange, samples: Samples) -> int:
        if self._is_orderly():
            stream.minute_ends = -math.inf
        elif (time := float(samples.time[0])) >= stream.minute_ends:
            stream.minute_ends = (time // 60 + 1) * 60
            self._end_idle(stream)
            return 0
        self.set_limit(stream)
        records, taken = stream.take(samples)
        self._emit(stream, records)
        self._note_growth(stream)
        return taken

    def _emit(self, stream: OpenRange, records: list[Record]) -> None:
        if stream.number != self.current.number:
            self._out.append(Switch(stream.number))
        self.current = stream
        self._out += records

    def _note_growth(self, stream: OpenRange) -> None:
        if stream in self.streams and stream.refresh():
            stream.growth = self._growth()

    def _growth(self) -> Growth:
        self.steps += 1
        return Growth(self.steps, self._at)

    def _wait(self, time: float, values: Sequence[float]) -> tuple[Run, float]:
        """Returns the sample's run, and the time up to which that may grow with no decision."""
        near = (r for r in self.runs if r.times[0] - REACH_S <= time <= r.times[-1] + REACH_S)
        growth = self._growth()
        run = max(near, key=lambda r: (r.times[0] <= time, r.times[0]), default=None) or Run(
            growth.step
        )
        self._drops["duplicate"] += not run.add(time, values)
        run.growth = growth
        if run not in self.runs:
            self.runs = sorted([*self.runs, run], key=lambda run: run.times[0])
        if len(self.runs) > _MAX_RUNS or sum(len(r.times) for r in self.runs) >= MAX_WAITING:
            self._settle(min(self.runs, key=lambda run: run.growth.step))
        while run in self.runs:
            before = self._before(run.times[0])
            first = next(r for r in self.runs if not before or r.times[0] > before.released)
            # Phones that record in bursts fill no wait with one run, so later runs count too.
            outwaited = first is not run and run.span_s >= _LEAST_TRUST_S
            outwaited = outwaited and time - first.times[0] >= self._wait_s(first, before)
            needed_s = self._needed_s(run, before)
            if outwaited or run.span_s >= needed_s:
                self._settle(first)
            elif first is run and time == run.times[-1]:
                later = (r.times[0] for r in self.runs if r.times[0] > time)
                return run, min(run.times[0] + needed_s - 1e-3, self._room_after(time), *later)
            else:
                break
        return run, -math.inf

    def _needed_s(self, run: Run, before: OpenRange | None) -> float:
        """How long a run must be to be settled."""
        hole_s = run.times[0] - before.newest if before else math.inf
        if not before or (hole_s > _OVERTAKING_S and before.growth.step > run.born):
            batch_s = float(self.device["batch_s"])
            batches_s = _FIRST_BATCHES * batch_s if 1 < batch_s <= _LONGEST_LIVE_BATCH_S else 0
            return max(_TRUST_S, batches_s)
        return 0.0 if hole_s <= REACH_S else self._wait_s(run, before)

    def _wait_s(self, run: Run, before: OpenRange | None) -> float:
        hole_s = run.times[0] - before.newest if before else math.inf
        return wait_s(hole_s, float(self.device["longest_batch_s"]))

    def _settle(self, run: Run) -> None:
        """Give a run to the stream that it carries on, or to a new one, or drop it."""
        self.runs.remove(run)
        stream = self._before(start := run.times[0])
        if not stream or start > stream.newest + REACH_S:
            if run.span_s < _LEAST_TRUST_S:
                self._drops["stray"] += len(run.times)
                return
            stream = self._start(run, stream)
        growth = max(stream.growth, run.growth, key=lambda growth: growth.step)
        stream.row["newest"] = max(stream.newest, min(run.times[-1], self._room(stream)))
        stream.refresh()
        if stream.growth.step > run.born:
            stream.row["filled"] = stream.newest
        stream.growth = growth
        self._route(run.samples())
        stream.growth = growth

    def _start(self, run: Run, before: OpenRange | None) -> OpenRange:
        """A run follows a gap in the stream `before` it, unless that has grown beside it."""
        if before and before.growth.step < run.born:
            self._end(before, "gap", run.times[-1])
            number = before.number
        else:
            if len(self.streams) == MAX_STREAMS:
                self._end(min(self.streams, key=lambda stream: stream.growth.step), "gap")
            number = min({*range(MAX_STREAMS)} - {stream.number for stream in self.streams})
        stream = self.new_stream(number)
        stream.begin(run.times[0])
        stream.began_step = run.born
        self.streams.append(stream)
        return stream

    def _end(self, stream: OpenRange, reason: EndReason, seen: float = -math.inf) -> None:
        """A stream that stopped when an earlier one began was left by a clock that went back."""
        if any(s.start < stream.start and s.began_step > stream.growth.step for s in self.streams):
            reason = "clock_jump"
        self.streams.remove(stream)
        self._emit(stream, stream.end(reason, seen))
        if reason == "clock_jump":
            self._out.append(Count("clock_jumps", "back", 1))

    def _end_idle(self, growing: OpenRange) -> None:
        """Once a minute. A backlog's minutes pass quickly, so count only for earlier ranges."""

        def is_idle(growth: Growth, end: float) -> bool:
            growth.idle_minutes += end < growing.newest
            return growth.idle_minutes >= _IDLE_MINUTES or self._at - growth.at > _IDLE_S

        for run in [run for run in self.runs if is_idle(run.growth, run.times[-1])]:
            if run in self.runs:
                self._settle(run)
        for stream in [s for s in self.streams if s is not growing and is_idle(s.growth, s.newest)]:
            self._end(stream, "gap")
        if self.repeats.run.times and is_idle(self.repeats.run.growth, -math.inf):
            self.repeats.drop()

    def _turn_back(self, run: Run) -> None:
        """The clock has gone back to the start of this run: later times will be used again."""
        start = run.times[0]
        while later := [waiting for waiting in self.runs if waiting.times[-1] >= start]:
            self._settle(later[0])
        for stream in [stream for stream in self.streams if stream.newest >= start]:
            self._end(stream, "clock_jump")
        self.coverage.forget_from(start)
        self._route(run.samples())
