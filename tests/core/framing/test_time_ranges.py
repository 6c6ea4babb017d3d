"""Streams as phones make them: each second is used once, and each sample used or counted."""

from collections import Counter

import numpy as np
import pytest

from actistream.framing import FeatureSet, Framing
from actistream.framing.streams import StreamTable
from actistream.records import Count, End, Framed, Received, Samples, Signal, Stop, Switch
from actistream.stages.framer import Framer
from actistream.state import pack, unpack
from support.streams import batches, dirtied, joined, ramp, random_batches, rows

FIRST = FeatureSet("first", ("x",), lambda signal, starts, length: signal[starts, :1])
TABLE = StreamTable((None, Framing(0.5, 0.5, FIRST)), min_rate_hz=10)
DAY = 86_400
NOW = 1_800_000_000


def signal(start, end, rate_hz=50, wearer=0):
    """Values are a function of time, so any two pieces of one wearer agree where they overlap."""
    time = np.arange(round(start * rate_hz), round(end * rate_hz)) / rate_hz
    x = np.sin(time * 12.9898 + wearer) * 0.3
    return Samples(time, np.column_stack([x, 0 * time, 0 * time + 1]))


def sent(*spans, wearer=0):
    """Batches as they reach a worker: one second long, or `(start, end)`."""
    spans = [span if isinstance(span, tuple) else (span, span + 1) for span in spans]
    return [Received(*signal(*span, wearer=wearer), NOW) for span in spans]


def run(log, restore=lambda: False):
    framer, out = Framer(TABLE), []
    for record in log:
        out += framer.process([record])
        if restore():
            stored, framer = pack(framer.snapshot()), Framer(TABLE)
            framer.restore(unpack(stored))
    return out


def outline(records):
    """Each stretch with what ended it, in the order ended, and the drops by reason."""
    stretches, starts, drops, stream = [], {}, Counter(), 0
    for record in records:
        if type(record) is Switch:
            stream = record.stream
        elif type(record) is Signal:
            starts.setdefault(stream, record.start)
        elif type(record) is End:
            stretches.append((round(starts.pop(stream)), round(record.time), record.reason))
        elif type(record) is Count and record.name == "samples_dropped":
            drops[record.label] += record.amount
    return stretches, dict(drops)


def frames(records):
    """Every frame and end with its stream, whatever pieces they came in."""
    found, stream = [], 0
    for record in records:
        if type(record) is Switch:
            stream = record.stream
        elif type(record) is Framed:
            columns = (column.tolist() for column in record.for_classifier)
            found += [(stream, *frame) for frame in zip(*columns, strict=True)]
        elif type(record) is End:
            found.append((stream, record))
    return found


@pytest.mark.parametrize(
    ("arrival", "stretches", "drops"),
    [
        pytest.param(range(8), [(0, 8)], {}, id="in order"),
        pytest.param([0, 1, 2, 4, 5, 3, 6, 7], [(0, 8)], {}, id="overtaken"),
        pytest.param([1, 0, 2, 3], [(0, 4)], {}, id="the first batch overtaken"),
        pytest.param([0, 1, 2, 2, 3, 1], [(0, 4)], {"duplicate": 100}, id="resent"),
        pytest.param([*range(60), 5, 60], [(0, 61)], {"duplicate": 50}, id="resent much later"),
        pytest.param(
            [(0, 30), (30, 60), (25, 32), (32, 70)], [(0, 70)], {"duplicate": 1750}, id="cut anew"
        ),
        pytest.param([0, 1, 2, 6, 7], [(0, 3, "gap"), (6, 8)], {}, id="short gap"),
        pytest.param([0, 1, 2, 900, 901], [(0, 3, "gap"), (900, 902)], {}, id="long gap"),
        pytest.param(
            [(10, 20), (0, 10), (30, 40), (40, 50), (20, 30), (57, 64), (50, 57)],
            [(0, 64)],
            {},
            id="long batches overtake",
        ),
        pytest.param(
            [0, 1, 2, *range(6, 40), 3, 4, 5, 40],
            [(0, 3, "gap"), (3, 6), (6, 41)],
            {},
            id="overtaken for too long",
        ),
        pytest.param(
            [*range(100, 104), *range(10, 18)],
            [(100, 104, "clock_jump"), (10, 18)],
            {},
            id="the clock goes back to new times",
        ),
        pytest.param(
            [*range(20), *(n for k in range(20) for n in (40 + k, 20 + k))],
            [(0, 60)],
            {},
            id="a short outage is made up for",
        ),
    ],
)
def test_batches(arrival, stretches, drops):
    expected = [(*stretch, "finished")[:3] for stretch in stretches]
    assert outline(run([*sent(*arrival), Stop()])) == (expected, drops)


@pytest.mark.parametrize("live_first", [True, False])
@pytest.mark.parametrize(("live_s", "backlog_s"), [(1, 1), (1, 60), (5, 10), (30, 30), (60, 60)])
def test_a_backlog_in_turn_with_live_batches_comes_out_whole_and_live(
    live_first, live_s, backlog_s
):
    live = sent(*((NOW + n * live_s, NOW + (n + 1) * live_s) for n in range(20)))
    old = NOW - 2 * DAY
    backlog = sent(*((old + n * backlog_s, old + (n + 1) * backlog_s) for n in range(20)))
    turns = zip(*((live, backlog) if live_first else (backlog, live)), strict=True)
    log = [batch for turn in turns for batch in turn]
    stretches, drops = outline(run([*log, Stop()]))
    assert sorted(stretches) == [
        (old, old + 20 * backlog_s, "finished"),
        (NOW, NOW + 20 * live_s, "finished"),
    ]
    assert not drops
    framed = [record.for_classifier for record in run(log[:10]) if type(record) is Framed]
    assert max(part.end[-1] for part in framed) > NOW + 5 * live_s - 1


def test_a_finished_backlog_ends_while_the_phone_streams_on():
    log = sent(*range(NOW, NOW + 5), (NOW - DAY, NOW - DAY + 60), *range(NOW + 5, NOW + 200))
    assert outline(run(log))[0] == [(NOW - DAY, NOW - DAY + 60, "gap")]


def test_a_stream_that_the_clock_left_behind_ends_by_kafkas_clock():
    later = [batch._replace(at=NOW + n) for n, batch in enumerate(sent(*range(100, 300)))]
    assert outline(run([*sent((5000, 5030)), *later]))[0] == [(5000, 5030, "clock_jump")]


@pytest.mark.parametrize("back_s", [7, 100, 1000, 3600])
def test_a_clock_that_steps_back_is_no_resend(back_s):
    before = sent(*((t, t + 60) for t in range(0, 4200, 60)))
    after = sent(*((4200 - back_s + t, 4210 - back_s + t) for t in range(0, 60, 10)), wearer=1)
    assert outline(run([*before, *after, Stop()])) == (
        [(0, 4200, "clock_jump"), (4200 - back_s, 4260 - back_s, "finished")],
        {},
    )


def test_a_resend_is_known_after_silence_and_after_the_end():
    log = [*sent((0, 60)), Stop("silence"), *sent((30, 90)), Stop(), *sent((80, 90)), Stop()]
    assert outline(run(log)) == ([(0, 60, "silence"), (60, 90, "finished")], {"duplicate": 2000})


def test_a_phone_that_records_in_bursts_is_one_burst_behind():
    log = sent(*(minute * 60 + second for minute in range(5) for second in range(10)))
    assert outline(run(log))[0] == [(t, t + 10, "gap") for t in (0, 60, 120)]


def test_what_is_remembered_is_bounded():
    framer = Framer(TABLE)
    framer.process([signal(t, t + 1) for t in range(0, 40_000, 100)])
    assert len(pack(framer.snapshot())) < 20_000
    for batch in batches(Samples(ramp(0, 400).time * 1e-6, ramp(0, 400).values), 1000):
        framer.process([batch])  # A stuck clock.
    assert sum(len(waiting["time"]) for waiting in framer.snapshot()["runs"]) <= 6000


@pytest.mark.parametrize("seed", range(40))
def test_any_rebatching_repetition_and_bounded_reordering_gives_the_same_signal(seed):
    random = np.random.default_rng(seed)
    whole, longest_s = signal(NOW, NOW + 150), random.choice([1, 5, 10])
    edges = np.cumsum(random.uniform(longest_s / 2, longest_s, 400) * 50).astype(int)
    parts = [part for part in np.split(np.arange(len(whole.time)), edges) if len(part)]
    order = [(n + random.uniform(0, 2.5) * (n > 0), part) for n, part in enumerate(parts)]
    for first in random.integers(len(whole.time), size=8):
        again = np.arange(first, min(first + random.integers(1, 1500), len(whole.time)))
        due = edges.searchsorted(again[-1], "right") + random.uniform(2.5, 10)
        order += [(due, piece) for piece in np.array_split(again, random.integers(1, 4))]
    order.sort(key=lambda pair: pair[0])
    log = [Received(*rows(whole, part), NOW) for _, part in order]
    found, expected = (run([*records, Stop()]) for records in (log, [whole]))
    assert outline(found)[0] == [(NOW, NOW + 150, "finished")]
    assert sum(outline(found)[1].values()) == sum(len(batch.time) for batch in log) - 7500
    points = [
        np.concatenate([r.values for r in out if type(r) is Signal]) for out in (found, expected)
    ]
    np.testing.assert_array_equal(*points)


@pytest.mark.parametrize("wild", [1e9, -1e9, 60.0, 0.0])
@pytest.mark.parametrize("row", [0, 1, 250, 499])
def test_one_wild_timestamp_costs_one_sample(wild, row):
    samples = ramp(20, 30)
    samples.time[row] = wild
    assert outline(run([*batches(samples, 50), Stop()])) == ([(20, 30, "finished")], {"stray": 1})


def test_a_timestamp_a_little_ahead_makes_nothing_late():
    samples = ramp(0, 20)
    samples.time[250] += 3.001
    assert outline(run([*batches(samples, 50), Stop()])) == ([(0, 20, "finished")], {})


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e300])
def test_unusable_numbers_are_counted(bad):
    samples = ramp(0, 10)
    samples.time[7] = samples.values[300, 1] = bad
    assert outline(run([samples, Stop()])) == ([(0, 10, "finished")], {"invalid": 2})


def unruly(random):
    """Stretches at any rate and clock, in turns and made dirty, with wild times and values."""
    starts = random.choice([0, 12, 30, 200, 1e6], 6) + random.random(6)
    parts = [ramp(t, t + random.uniform(0.2, 60), random.choice([5, 10, 50])) for t in starts]
    pieces = [
        (n + random.normal(3 * k), piece)
        for k, part in enumerate(parts)
        for n, piece in enumerate(batches(part, 200))
    ]
    samples = joined(
        *dirtied(joined(*(piece for _, piece in sorted(pieces, key=lambda p: p[0]))), random)
    )
    samples.time[random.integers(len(samples.time), size=3)] = random.normal(0, 1e3, 3)
    samples.values[random.integers(len(samples.time), size=3), 0] = np.nan
    return samples


@pytest.mark.parametrize("seed", range(30))
def test_batch_sizes_and_snapshots_change_nothing(seed):
    random = np.random.default_rng(seed)
    samples = unruly(random)
    expected = run([samples, Stop()])
    found = run([*random_batches(samples, random, 80), Stop()], lambda: random.random() < 0.3)
    assert frames(found) == frames(expected)
    assert outline(found) == outline(expected)


@pytest.mark.parametrize("seed", range(30))
def test_no_second_is_framed_twice_but_after_a_clock_jump(seed):
    covered = []
    for _, *frame in frames(run([unruly(np.random.default_rng(seed)), Stop()])):
        if len(frame) > 1:
            assert not any(
                start + 0.03 < frame[1] and frame[0] + 0.03 < end for start, end in covered
            )
            covered.append(frame[:2])
        elif frame[0].reason == "clock_jump":
            covered = []


def test_devices_that_share_a_call_do_not_affect_each_other():
    logs = [[*batches(unruly(np.random.default_rng(seed)), 70), Stop()] for seed in range(4)]
    together = Framer.process_all([Framer(TABLE) for _ in logs], logs)
    assert list(map(frames, together)) == [frames(run(log)) for log in logs]


def test_an_orderly_stream_is_hardly_held_back():
    last = [record for record in run(sent(*range(20))) if type(record) is Signal][-1]
    assert last.start + len(last.values) / 50 > 19.8


@pytest.mark.parametrize(
    ("rate_hz", "scale", "doubtful"),
    [(50, 1, False), (9, 1, False), (5, 1, True), (50, 9.8, True), (50, 0.1, True)],
)
def test_frames_of_too_low_a_rate_or_an_impossible_size_are_doubtful(rate_hz, scale, doubtful):
    time, values = signal(20, 40, rate_hz)
    records = run([signal(0, 20), Samples(time, values * scale), Stop()])
    parts = [record.for_classifier for record in records if type(record) is Framed]
    marked = [t for part in parts if part.doubtful is not None for t in part.start[part.doubtful]]
    assert not [t for t in marked if t < 19.5]
    assert (len(marked) > 35) if doubtful else not marked


@pytest.mark.parametrize(("off_s", "wait_s"), [(20, 30), (100, 5), (3600, 5)])
def test_a_phone_that_was_off_for_long_is_not_kept_waiting(off_s, wait_s):
    def goes_on_after(seconds):
        back = 20 + off_s
        records = run(sent(*range(20), *range(back, back + seconds)))
        return any(type(record) is Signal and record.start >= back for record in records)

    assert not goes_on_after(wait_s - 1)
    assert goes_on_after(wait_s + 2)
