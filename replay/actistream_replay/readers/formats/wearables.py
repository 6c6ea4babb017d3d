"""Research wearables, whose files state the start and the rate above the samples."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from actistream_replay.readers.axes import Sensor, Triple
from actistream_replay.readers.dates import Dates, zone_named
from actistream_replay.readers.formats.format import Candidate, Format, reader
from actistream_replay.readers.general import Known, read_table
from actistream_replay.readers.source import NotARecordingError
from actistream_replay.readers.tables import FileTable, RowBlock
from actistream_replay.readers.time_units import is_unix
from actistream_replay.recording import Recording

_E4_COUNTS_IN_G = "64"


def _read_actigraph(file: Candidate) -> Iterator[Recording]:
    above = file.table.preamble
    order = "month-first" if re.search(r"date format M", above) else "day-first"
    options = file.options.with_defaults(time_format=order)
    began = " ".join(re.findall(r"Start (?:Date|Time)\W+([\d:/.-]+)", above)[::-1])
    start = Dates(order, zone_named(options.time_zone)).read([began])
    for recording in read_table(file.source, file.table, options, Known("actigraph", "g")):
        if is_unix(start) and not is_unix(recording.samples.time[:1]):
            recording.samples.time[:] += start[0]
        yield recording


def _is_axivity(file: Candidate) -> bool:
    """No header, then real dates and three axes in g."""
    table = file.table
    if any(table.header) or not {1, 2, 3} <= set(table.numeric):
        return False
    dated = is_unix(table.numbers(0)) or is_unix(Dates().read(table.cells(0)[:10]))
    return dated and Triple((1, 2, 3), Sensor.UNNAMED, "g").has_gravity(table)


def _is_geneactiv(file: Candidate) -> bool:
    return bool(re.search(r"device type\W+geneactiv", file.table.preamble, re.IGNORECASE))


def _read_geneactiv(file: Candidate) -> Iterator[Recording]:
    """Light, the button and the temperature follow the axes."""
    table = file.table
    if not table.named("x.*"):
        others = ["sample"] * len(table.header)
        table.header = ["time", "x", "y", "z", *others][: len(table.header)]
    subject = re.search(r"Subject Code[ \"]*[,;\t][ \"]*([^\0,;\t\n\"]*)", table.preamble)
    for recording in read_table(file.source, table, file.options, Known("geneactiv", "g")):
        yield replace(recording, person=(subject and subject[1].strip()) or recording.person)


def _e4_start_and_rate(table: FileTable) -> tuple[float, float] | None:
    """Empatica's E4 writes the start above each axis, in UTC, and below that the rate."""
    if len(table.header) != 3 or any(table.header) or len(table.head) < 3:
        return None
    starts, rates = np.sort([table.numbers(column)[:2] for column in range(3)], axis=0).T
    starts = starts if np.isfinite(starts[0]) else Dates().read(table.head[0])
    alike = starts[1] in starts[::2] and rates[1] in rates[::2]
    sound = alike and is_unix(starts) and 0 < rates[1] < 1e4
    return (float(starts[1]), float(rates[1])) if sound else None


def _e4_file(folder: Candidate) -> Candidate | None:
    if source := folder.source.find("ACC.csv"):
        with suppress(NotARecordingError):
            file = Candidate(source, folder.options)
            return file if _e4_start_and_rate(file.table) else None
    return None


def _read_empatica(given: Candidate) -> Iterator[Recording]:
    file = (_e4_file(given) if given.source.is_folder else None) or given
    if not (found := _e4_start_and_rate(file.table)):
        raise NotARecordingError("it does not start with a row of start times and one of rates")
    options = file.options.with_defaults(sample_rate_hz=found[1], unit=_E4_COUNTS_IN_G)
    known = Known("empatica", start_s=found[0])
    (recording,) = read_table(file.source, _FromThirdRow(file.table), options, known)
    recording.details["time"] = f"{options.sample_rate_hz:g} Hz from the start in the first row"
    yield replace(recording, name=given.source.stem, person=given.source.stem)


class _FromThirdRow(FileTable):
    def __init__(self, table: FileTable) -> None:
        super().__init__(table.kind, "xyz", table.head[2:])
        self._table, self.decimals = table, table.decimals
        self.details, self.warnings = table.details, table.warnings

    def blocks(self, numbers: Sequence[int], texts: Sequence[int]) -> Iterator[RowBlock]:
        skip = 2
        for matrix, columns in self._table.blocks(numbers, texts):
            yield RowBlock(matrix[skip:], [cells[skip:] for cells in columns])
            skip = max(skip - len(matrix), 0)


ACTIGRAPH = Format(lambda file: "by actigraph" in file.table.preamble.lower(), _read_actigraph)
AXIVITY = Format(_is_axivity, reader(Known("axivity", "g"), axes="2,3,4"))
GENEACTIV = Format(_is_geneactiv, _read_geneactiv)
EMPATICA = Format(
    lambda file: _e4_start_and_rate(file.table) is not None,
    _read_empatica,
    lambda folder: _e4_file(folder) is not None,
)
