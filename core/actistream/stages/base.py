"""What every stage does, and how one stage is run for many devices at once."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any, ClassVar, Self

from actistream.records import Record
from actistream.state import State


class Stage(ABC):
    """One step of one device's pipeline, with no I/O, clock or unseeded randomness.

    It returns its own records in order among those that it passes on, and passes on whatever it
    does not use up. How the records fall into calls changes nothing.
    """

    @abstractmethod
    def process(self, records: Sequence[Record]) -> list[Record]: ...

    @abstractmethod
    def snapshot(self) -> State: ...

    @abstractmethod
    def restore(self, state: State) -> None: ...

    @classmethod
    def process_all(
        cls, stages: Sequence[Self], inputs: Sequence[Sequence[Record]]
    ) -> list[list[Record] | Exception]:
        """`process` for different devices. An error takes the place of its device's records."""
        outputs: list[list[Record] | Exception] = []
        for stage, records in zip(stages, inputs, strict=True):
            try:
                outputs.append(stage.process(records))
            except Exception as error:
                outputs.append(error)
        return outputs


class BatchedStage(Stage):
    """A stage whose frequent records go through one compiled call for all devices together.

    Its hot state is a row of a `Table` that the devices share. No device's arithmetic depends on
    its neighbours, so `process` is simply a fleet of one.
    """

    batched: ClassVar[tuple[type, ...]]
    """The records that go through `compute` and `finish`."""
    handled: ClassVar[tuple[type, ...]]
    """The rare records, which go to `handle`. Any others are passed on untouched."""

    @classmethod
    @abstractmethod
    def compute(cls, stages: Sequence[Self], records: Sequence[Any]) -> Sequence[Any]:
        """The compiled part, for one record of each device. An error stops all of them."""

    @abstractmethod
    def finish(self, record: Any, computed: Any) -> Sequence[Record]:
        """What takes the record's place, given this device's item of `compute`."""

    @abstractmethod
    def handle(self, record: Any) -> Sequence[Record]:
        """What takes the place of a rare record."""

    def process(self, records: Sequence[Record]) -> list[Record]:
        [output] = self.process_all([self], [records])
        if isinstance(output, Exception):
            raise output
        return output

    @classmethod
    def process_all(
        cls, stages: Sequence[Self], inputs: Sequence[Sequence[Record]]
    ) -> list[list[Record] | Exception]:
        """Each pass takes every device to its next batched record, and computes those at once."""
        batched, handled = cls.batched, cls.handled
        outputs: list[Any] = [[] for _ in stages]
        lanes = zip(range(len(stages)), stages, map(iter, inputs), outputs, strict=True)
        finished: Iterable[tuple[Any, Any, Any]] = zip(lanes, repeat(None), repeat(None))
        while True:
            waiting, at_stages, at_records = [], [], []
            for lane, record, computed in finished:
                device, stage, queue, out = lane
                try:
                    if record is not None:
                        out += stage.finish(record, computed)
                    for record in queue:
                        kind = type(record)
                        if kind in batched:
                            waiting.append(lane)
                            at_stages.append(stage)
                            at_records.append(record)
                            break
                        if kind in handled:
                            out += stage.handle(record)
                        else:
                            out.append(record)
                except Exception as error:
                    outputs[device] = error
            if not waiting:
                return outputs
            try:
                finished = zip(waiting, at_records, cls.compute(at_stages, at_records), strict=True)
            except Exception as error:  # Any of their rows may have been changed.
                for device, *_ in waiting:
                    outputs[device] = error
                return outputs
