"""A file's bytes as text with `\\n` line ends, whatever its encoding."""

import codecs
import io
import re
from collections.abc import Iterator

from actistream.errors import InputError
from actistream_replay.readers.source import FileSource, NotARecordingError

_HEAD_BYTES = 1 << 18
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1251", "gbk", "cp932", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp1252"]
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# NULs pad the fields of some headers, and a crash can leave them after good rows.
_PADDING = re.compile(r"(?<!\0)\0++(?= *+(?:[,;\t\n\"]|$))")
_STRAY_BYTES = "actistream.stray"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A byte astray in UTF-8 was most likely typed in on Windows."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    is_letter = error.encoding == "utf-8" and error.object[error.end : error.end + 1].isascii()
    return stray.decode("cp1252", "replace") if is_letter else "\ufffd", error.end


codecs.register_error(_STRAY_BYTES, _as_western)


class Text:
    """`head` is the start of the text, and `whole` says whether that is all of it."""

    def __init__(self, source: FileSource, encoding: str | None) -> None:
        data = source.head(_HEAD_BYTES)
        marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
        evident = marked or encoding or _evident_encoding(data)
        self.source, self.whole = source, len(data) < _HEAD_BYTES
        self.encoding = evident or _likely_code_page(data)
        self.guessed = not evident
        """Whether letters other than ASCII may have come out wrong."""
        self.head = self._decode(self._decoder(), data, final=self.whole)
        if not self.head.strip():
            raise NotARecordingError("it is empty" if self.whole else "it starts with only blanks")
        start = _PADDING.sub("", self.head[:4096])
        if not start or len(_CONTROLS.findall(start)) > 2 + len(start) / 50:
            raise NotARecordingError(
                "it is binary, in a format that is not supported. Export it as CSV"
            )

    def doubts(self, cells: str) -> list[str]:
        """A warning if these cells depend on a guess at the encoding."""
        if not self.guessed or cells.isascii():
            return []
        return [
            f"it is not UTF-8 and was read as {self.encoding}. If names look wrong, see --encoding"
        ]

    def lines_after(self, skipped: int) -> tuple[list[str], bool]:
        """The first whole lines below so many, and whether they are all that there is."""
        if self.whole or not skipped:
            return self.head.split("\n")[skipped : None if self.whole else -1], self.whole
        text = ""
        for chunk in self.chunks():
            *above, text = (text + chunk).split("\n", skipped)
            skipped -= len(above)
            if len(text := "" if skipped else text) > _HEAD_BYTES:
                return text[:_HEAD_BYTES].split("\n")[:-1], False
        return text.split("\n"), True

    def chunks(self) -> Iterator[str]:
        decoder = self._decoder()
        for chunk in self.source.chunks():
            yield self._decode(decoder, chunk, final=False)
        yield self._decode(decoder, b"", final=True)

    def _decoder(self) -> io.IncrementalNewlineDecoder:
        try:
            b"0".decode(self.encoding, "replace")  # Also refuses codecs that give no text.
        except (LookupError, ValueError) as error:
            raise InputError(f"--encoding {self.encoding} is not a known encoding") from error
        decoder = codecs.getincrementaldecoder(self.encoding)(_STRAY_BYTES)
        return io.IncrementalNewlineDecoder(decoder, translate=True)

    def _decode(self, decoder: io.IncrementalNewlineDecoder, data: bytes, *, final: bool) -> str:
        try:
            return decoder.decode(data, final).replace("\ufeff", "")
        except UnicodeError as error:
            raise InputError(f"it is not {self.encoding} text: {error}") from error


def _evident_encoding(data: bytes) -> str | None:
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > 3 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 3 * odd.count(0):
        return "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return "utf-8" if sound >= 2 * broken else None


def _likely_code_page(data: bytes) -> str:
    """Accented Latin letters stand among plain ones, where other scripts fill whole words."""
    if not re.search(rb"[\x80-\xff]{3}|[\x81-\x83].[\x81-\x83]", data) or b"\0" in data[:1000]:
        return "cp1252"
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", data)[:500]
    if all(re.fullmatch(rb"[\xc0-\xff]?[\xe0-\xff\xb8]*", word) for word in words):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
