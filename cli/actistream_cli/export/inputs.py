"""The rows of what phones sent, in the form that `analyze` and `train` read."""

import math
from collections.abc import Iterator
from itertools import chain

from actistream_cli.export.source import Selection, Source
from actistream_cli.output.table_files import BOOLEAN, NUMBER, TEXT, Columns, Row
from actistream_schemas import ForgetMessage, SamplesMessage, TagMessage
from actistream_services.kafka.placement import FORWARDED
from actistream_services.kafka.reader import Stamped

_AXES = ["time", "x", "y", "z"]
_GYROSCOPE = ["gx", "gy", "gz"]
_TAG_SPAN = {"device": TEXT, "start": NUMBER, "end": NUMBER}
_TAG_COLUMNS = _TAG_SPAN | {"activity": TEXT, "level": TEXT, "place": TEXT, "teach": BOOLEAN}


class InputLog:
    """The chosen devices' inputs since each was last forgotten.

    A request to forget comes after what it erases, so `samples` is read once beforehand.
    """

    def __init__(self, source: Source, chosen: Selection) -> None:
        self._source, self._chosen = source, chosen
        self._forgets: dict[str, Stamped] = {}
        self._has_gyroscope = False
        self._tags: list[Stamped] = []
        for stamped in self._read("samples"):
            message = stamped.message
            if isinstance(message, SamplesMessage):
                self._has_gyroscope = self._has_gyroscope or message.gx is not None
            elif isinstance(message, TagMessage):
                self._tags.append(stamped)
            elif isinstance(message, ForgetMessage) and self._follows_forget(stamped):
                self._forgets[message.device] = stamped

    def samples(self) -> tuple[Columns, Iterator[Row]]:
        """A row for each sample, as it arrived: unordered and repeated ones too."""
        names = _AXES + _GYROSCOPE * self._has_gyroscope
        return {"device": TEXT} | dict.fromkeys(names, NUMBER), self._sample_rows(len(names))

    def tags(self) -> tuple[Columns, Iterator[Row]]:
        """The tags that stand: a later one of the same level and start replaces or deletes one."""
        standing: dict[tuple[str, float, str], TagMessage] = {}
        # A worker copies tags to `samples`, but may not have come to the newest.
        for stamped in sorted(chain(self._read("tags"), self._tags), key=lambda s: s.written_ms):
            tag = stamped.message
            if self._follows_forget(stamped):
                standing[tag.device, tag.start, tag.level] = tag
        tags = [tag for _, tag in sorted(standing.items()) if not tag.deleted]
        wanted = []
        next_start: dict[tuple[str, str], float] = {}
        for tag in reversed(tags):
            end = next_start.get((tag.device, tag.level), math.inf) if tag.end is None else tag.end
            next_start[tag.device, tag.level] = tag.start
            if self._chosen.overlaps(tag.start, end):
                wanted.append([getattr(tag, name) for name in _TAG_COLUMNS])
        return _TAG_COLUMNS, reversed(wanted)

    def _sample_rows(self, width: int) -> Iterator[Row]:
        since, until = self._chosen.since, self._chosen.until
        for stamped in self._read("samples"):
            message = stamped.message
            if isinstance(message, SamplesMessage) and self._follows_forget(stamped):
                columns = message.columns()[:width]
                count = len(columns[0])
                columns += [[None] * count] * (width - len(columns))
                for row in zip([message.device] * count, *columns, strict=True):
                    if row[1] is not None and since <= row[1] < until:
                        yield row

    def _read(self, kind: str) -> Iterator[Stamped]:
        for stamped in self._source.read(kind):
            is_copy = FORWARDED in dict(stamped.record.headers() or ())
            if not is_copy and self._chosen.has_device(stamped.message.device):
                yield stamped

    def _follows_forget(self, stamped: Stamped) -> bool:
        """Offsets order one partition exactly. Between two, there are only timestamps."""
        if (forget := self._forgets.get(stamped.message.device)) is None:
            return True
        if stamped.place == forget.place:
            return (stamped.record.offset() or 0) > (forget.record.offset() or 0)
        return stamped.written_ms > forget.written_ms
