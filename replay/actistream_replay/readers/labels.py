"""Names of activities as they come out of files, and a column of them as tags."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from actistream.records import Floats, Tag
from actistream_replay.readers.numbers import is_missing
from actistream_replay.readers.pace import MAX_GAP_S
from actistream_replay.readers.rows import Words
from actistream_replay.readers.time_units import typical_step

LABEL = r"activity(label|name)?|label|class|tag|annotation|gt"
"""The names of a column that labels each row."""

_MAX_NAME = 128
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


def clean_name(text: str, warnings: list[str]) -> str:
    """The name as written, as far as a message can carry it."""
    written = unicodedata.normalize("NFC", text).replace("\xa0", " ").strip()
    name = _CONTROLS.sub(" ", written).strip()[:_MAX_NAME].strip()
    if name != written:
        note = f"a name had control characters or over {_MAX_NAME} letters, and became {name!r}"
    elif "\ufffd" in name:
        note = f"the name {name!r} has letters that could not be decoded. See --encoding"
    else:
        return name
    if note not in warnings:
        warnings.append(note)
    return name


def lookalikes_in(tags: Iterable[Tag]) -> list[str]:
    """A warning for each set of names that differ only in case, width or punctuation."""
    spellings: defaultdict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(tag.activity for tag in tags):
        bare = re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", name).casefold())
        spellings[bare].append(name)
    return [
        f"the tags {' and '.join(map(repr, names))} count as different activities"
        for names in spellings.values()
        if len(names) > 1
    ]


def tags_of_labels(time: Floats, labels: Words, warnings: list[str]) -> tuple[Tag, ...]:
    """A tag for each run of rows with one label. It lasts until the next, unless a gap follows."""
    names = ["" if is_missing(word) else clean_name(word, warnings) for word in labels.words]
    gap_s = max(MAX_GAP_S, 2 * typical_step(time[:2000]))
    first_code = {name: code for code, name in reversed(list(enumerate(names)))}
    codes = np.array([first_code[name] for name in names], np.int32)[labels.codes]
    edges = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist(), len(time)]
    tags = []
    for first, after in pairwise(edges):
        start, end = float(time[first]), float(time[first:after].max())
        if after < len(time) and 0 < time[after] - end <= gap_s:
            end = float(time[after])
        if end > start and (name := names[codes[first]]):
            tags.append(Tag(start, end, name))
    return tuple(tags)
