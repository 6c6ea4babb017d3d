"""A row for each day, on which each routine is a block coloured by its mix of activities."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MultipleLocator

from actistream.records import Routine
from actistream.routines import Period
from actistream.routines.usual import quarter_hours
from actistream_cli.days.calendar import Calendar
from actistream_services.web.colours import colour_of

FORMATS = (".png", ".svg", ".pdf")
_DOUBTFUL = 0.5
_HEIGHT = 0.72
_CHARACTERS_ACROSS = 175
_CHARACTERS_UP = 11
_LONGEST_TITLE = 30


class Block(NamedTuple):
    """Times are minutes on the wall clock. The usual day has no date."""

    day: date | None
    start: float
    end: float
    name: str | None
    mix: Mapping[str, float]


def plot_days(
    routines: Sequence[Routine], usual: Sequence[Period], calendar: Calendar, path: Path, kind: str
) -> None:
    blocks = [block for routine in routines for block in blocks_of(routine, calendar)]
    days: list[date | None] = [*sorted({block.day for block in blocks if block.day})]
    titles = [_short(calendar.title(day)) for day in days if day]
    if usual:
        blocks += [block for period in usual for block in _usual_blocks(period)]
        days, titles = [*days, None], [*titles, "Usual day"]
    first, last = min(block.start for block in blocks), max(block.end for block in blocks)

    with rc_context({"text.parse_math": False}):  # A name with a $ in it is still a name.
        figure = Figure(figsize=(12, min(1.1 + 0.85 * len(days), 200)), layout="constrained")
        axes = figure.subplots()
        for block in blocks:
            room = int((block.end - block.start) / (last - first) * _CHARACTERS_ACROSS)
            _draw(axes, block, days.index(block.day), room)
        axes.set(xlim=(first, last), ylim=(len(days) - 0.55, -0.6))
        axes.set_yticks(range(len(days)), titles)
        _draw_clock(axes, last - first)
        axes.set_xlabel(f"Time in {calendar.zone}" if calendar.dated else "Time from the start")
        activities = dict.fromkeys(activity for block in blocks for activity in block.mix)
        patches = [Patch(color=colour_of(activity)) for activity in activities]
        labels = [f" {_short(activity)}" for activity in activities]
        figure.legend(patches, labels, loc="outside upper center", ncols=6, frameon=False)
        figure.savefig(path, format=kind, dpi=100)


def blocks_of(routine: Routine, calendar: Calendar) -> Iterator[Block]:
    """A routine breaks at midnight, and where the clocks change."""
    name = f"{routine.name}?" if (routine.confidence or 1) < _DOUBTFUL else routine.name
    pieces = quarter_hours(routine, calendar.zone)
    for (day, _), group in groupby(pieces, lambda piece: (piece[0].date(), piece[0].utcoffset())):
        walls, seconds = zip(*group, strict=True)
        start = _minutes(walls[0])
        yield Block(day, start, start + sum(seconds) / 60, name, routine.mix)


def _usual_blocks(period: Period) -> list[Block]:
    start, end = _minutes(period.start), _minutes(period.end)
    parts = [(start, end)] if start < end else [(start, 24 * 60), (0, end)]
    return [Block(None, a, b, period.name, period.mix) for a, b in parts if a < b]


def _draw(axes: Axes, block: Block, row: int, room: int) -> None:
    width, top = block.end - block.start, row - _HEIGHT / 2
    middle = block.start + width / 2
    if block.name and room > min(len(block.name), _CHARACTERS_UP):
        axes.text(middle, top, _short(block.name, room), ha="center", va="bottom", size=8)
    elif block.name and room > 1:
        upright = _short(block.name, _CHARACTERS_UP)
        axes.text(middle, row, upright, ha="center", va="center", size=7, rotation=90, c="white")
    for activity, share in sorted(block.mix.items()):
        colour = colour_of(activity)
        axes.add_artist(Rectangle((block.start, top), width, share * _HEIGHT, color=colour, lw=0))
        top += share * _HEIGHT
    axes.add_artist(Rectangle((block.start, top), width, -_HEIGHT, fill=False, edgecolor="white"))


def _draw_clock(axes: Axes, minutes: float) -> None:
    step = next(step for step in (1, 2, 5, 10, 15, 30, 60, 120) if minutes / step <= 13)
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(lambda minute, _: f"{minute // 60:.0f}:{minute % 60:02.0f}")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)


def _minutes(wall: datetime | time) -> float:
    return wall.hour * 60 + wall.minute + wall.second / 60


def _short(text: str, room: int = _LONGEST_TITLE) -> str:
    shown = "".join(c if c.isprintable() else "?" for c in text)
    return shown if len(shown) <= room else shown[: room - 1] + "…"
