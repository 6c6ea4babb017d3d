"""All the stages of one device, chained in one process."""

from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from actistream.records import Input, Record, Result
from actistream.stages.factory import StageFactory


class Pipeline:
    """One device's stages, made by `factory`, with each one's output as the next one's input."""

    def __init__(self, factory: StageFactory) -> None:
        self.stages = {name: make() for name, make in factory.stages.items()}

    def process(self, inputs: Sequence[Input]) -> list[Result]:
        records: Sequence[Record] = inputs
        for stage in self.stages.values():
            records = stage.process(records)
        return cast(list[Result], records)

    def run(self, inputs: Iterable[Input]) -> Iterator[Result]:
        """Process a long log piece by piece, in little memory."""
        for record in inputs:
            yield from self.process([record])
