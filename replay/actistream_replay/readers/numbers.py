"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+(?:[{mark}]\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NEGATIVE = re.compile(r"\((.+)\)|(.+)-")
_MISSING = {"nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "infinity", "∞", "-∞"}


def number_in(cell: str, decimal: str = ".") -> float:
    """The cell's value, or NaN. The other mark groups thousands wherever it could.

    >>> number_in("−1.234,5", ","), number_in("(0.25)"), number_in("about 3")
    (-1234.5, -0.25, nan)
    """
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    cell = _tidy(cell)
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    cell = cell.replace(",", ".")
    return float(cell) if _PLAIN.fullmatch(cell) else math.nan


def numbers_in(cells: Sequence[str], decimal: str) -> list[float]:
    """`number_in` of each cell, but quick where all are plain."""
    if decimal == "." and not "".join(cells).encode(errors="replace").translate(
        None, b"0123456789.+-eE"
    ):
        with suppress(ValueError):
            return list(map(float, cells))
    return [number_in(cell, decimal) for cell in cells]


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return not (math.isnan(number_in(cell, ".")) and math.isnan(number_in(cell, ",")))


def is_missing(cell: str) -> bool:
    """Whether the cell is one of the ways to say that there is no number."""
    return not cell or _tidy(cell).lower() in _MISSING


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The mark that the cells prove to be decimal. `1,234` proves nothing."""
    votes: Counter[str] = Counter()
    for cell in map(_tidy, cells):
        marks = re.sub(r"[^.,]", "", cell)
        if marks and not _EITHER.fullmatch(cell) and not math.isnan(number_in(cell, marks[-1])):
            votes[marks[-1]] += 1
        elif len(marks) > 1 and not math.isnan(number_in(cell, other_mark(marks[-1]))):
            votes[other_mark(marks[-1])] += 1
    return max(votes, key=votes.__getitem__, default=None)


def doubtful_in(cells: Iterable[str]) -> list[str]:
    """The cells that could be a fraction or thousands."""
    return [cell for cell in map(_tidy, cells) if _EITHER.fullmatch(cell)]


def other_mark(mark: str) -> str:
    return "," if mark == "." else "."


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    cell = cell.strip().strip("'").removesuffix(";")
    if cell.endswith((")", "-")) and (negative := _NEGATIVE.fullmatch(cell)):
        return "-" + (negative[1] or negative[2])
    return cell
