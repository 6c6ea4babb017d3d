"""A wearer's recent micro-activities, one byte for every five seconds."""

import math
import zlib
from collections import Counter

import numpy as np

from actistream.records import Activity, Floats
from actistream.state import State

SLOT_S = 5.0
SLOTS_PER_MINUTE = 12
LONG_GAP_S = 15 * 60.0
"""A gap in the signal that ends a routine."""

_BLANK = b"\0"
_LONG_GAP = _BLANK * round(LONG_GAP_S / SLOT_S)
_MAX_ACTIVITIES = 255
# Frames start on the slots' very edges, where rounding must not decide which side they fall.
_NUDGE_S = 0.01


class Track:
    """Slots of `SLOT_S` seconds, SAMMPLE's frames, each with its most frequent activity.

    Slots are numbered from the first activity. A slot holds an activity's symbol, which stays
    the same for the wearer's life, or a blank where there was no signal. A track has the symbols
    of the one that it is `beside`.
    """

    def __init__(self, beside: "Track | None" = None) -> None:
        self._activities: list[str] = beside._activities if beside else []
        self.restart(0.0)

    def restart(self, origin: float) -> None:
        """Drop every slot, and count anew from the time `origin`."""
        self._origin = origin
        self._first = 0
        self._symbols = bytearray()
        self._votes: list[str] = []
        self._voting_ends = -math.inf

    @property
    def end(self) -> int:
        """The first slot that is not filled in yet."""
        return self._first + len(self._symbols)

    def slot(self, time: float) -> int:
        return math.floor((time - self._origin + _NUDGE_S) / SLOT_S)

    def time(self, slot: int) -> float:
        return self._origin + slot * SLOT_S

    def add(self, activity: Activity, heard_until: float) -> bool:
        """Take a frame, given where the one before it ended. Say whether a slot was filled in."""
        if activity.start < self._voting_ends:
            self._votes.append(activity.activity)
            return False
        slot = self.slot(activity.start)
        self.settle(heard_until if heard_until < activity.start else activity.start)
        self._symbols += _BLANK * (slot - self.end)
        self._votes = [activity.activity]
        self._voting_ends = self.time(self.end + 1) - _NUDGE_S
        return True

    def settle(self, until: float) -> None:
        """Fill in the slot being voted on, and any more that its frames cover before `until`."""
        if votes := self._votes:
            winner = max(dict.fromkeys(votes), key=votes.count)
            self._symbols += self._symbol(winner) * max(1, self.slot(until) - self.end)
            self._votes, self._voting_ends = [], -math.inf

    def fill_in(self, other: "Track", start: float, end: float) -> None:
        """Take another track's symbols between two times, for the slots here that are blank."""
        symbols = other._slice(other.slot(start), other.slot(end))
        for at, symbol in enumerate(symbols, self.slot(start) - self._first):
            if 0 <= at < len(self._symbols) and not self._symbols[at]:
                self._symbols[at] = symbol

    def sequence(self, first: int, last: int) -> bytes:
        """The symbols of the slots from `first` up to `last`, without blanks."""
        return self._slice(first, last).replace(_BLANK, b"")

    def unbroken_until(self, first: int) -> int | None:
        """Where the signal from slot `first` on meets its first long gap, if it has met one."""
        signal = self._slice(first, self.end).lstrip(_BLANK)
        gap = signal.find(_LONG_GAP)
        return None if gap < 0 else self.end - len(signal) + gap

    def minutes(self, first: int, last: int) -> Floats:
        """For each minute from slot `first`, a row of how many slots each activity has."""
        symbols = np.frombuffer(self._slice(first, last), np.uint8)
        rows, width = -(-len(symbols) // SLOTS_PER_MINUTE), len(self._activities) + 1
        cells = np.arange(len(symbols)) // SLOTS_PER_MINUTE * width + symbols
        counts = np.bincount(cells, minlength=rows * width).reshape(rows, width)
        return counts[:, 1:].astype(np.float64)

    def mix(self, sequence: bytes) -> dict[str, float]:
        """Each activity's share of a sequence, the largest first."""
        counts = Counter(sequence).most_common()
        return {self._activities[symbol - 1]: count / len(sequence) for symbol, count in counts}

    def forget_before(self, slot: int) -> None:
        if slot > self._first:
            del self._symbols[: slot - self._first]
            self._first = slot

    def snapshot(self) -> State:
        return {
            "activities": list(self._activities),
            "origin": self._origin,
            "first": self._first,
            "symbols": zlib.compress(self._symbols, 1),
            "votes": list(self._votes),
            "voting_ends": self._voting_ends,
        }

    def restore(self, state: State) -> None:
        self._activities[:] = state["activities"]
        self._origin, self._first = state["origin"], state["first"]
        self._symbols = bytearray(zlib.decompress(state["symbols"]))
        self._votes, self._voting_ends = list(state["votes"]), state["voting_ends"]

    def _slice(self, first: int, last: int) -> bytes:
        return bytes(self._symbols[max(first - self._first, 0) : max(last - self._first, 0)])

    def _symbol(self, activity: str) -> bytes:
        if activity not in self._activities:
            if len(self._activities) == _MAX_ACTIVITIES:
                return _BLANK
            self._activities.append(activity)
        return bytes([self._activities.index(activity) + 1])
