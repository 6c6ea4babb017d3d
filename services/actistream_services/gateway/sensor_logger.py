"""The HTTP push of the Sensor Logger app, converted to g, with gravity, in Android's sign."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from actistream.records import Floats
from actistream_schemas import TagMessage
from actistream_services.gateway.batch import Batch
from actistream_services.gateway.readings import Push, Reading, interpolated, rows_of, tag_of
from actistream_services.gateway.registry import Platform

STANDARD_GRAVITY = 9.80665
_PUSHES_BRIDGED = 8
_SESSIONS = 8
_LATEST_S = 1e10
_SHORTEST_TAG_S = 0.001

TURN_ON_GRAVITY = (
    "Turn on Gravity in Sensor Logger's list of sensors, and record again. Without it, "
    "actistream cannot use the accelerometer."
)
TURN_ON_MOTION = "Turn on Accelerometer and Gravity in Sensor Logger, and record again."
WRONG_PLATFORM = (
    "This phone does not send what its registration ({registered}) says. Revoke the device, "
    "and add it again with --platform {likely}."
)


@dataclass
class _Session:
    """What is remembered of one of the app's recordings. Times are Unix seconds."""

    newest: float = -math.inf
    has_moved: bool = False
    # The first and last gravity of recent pushes, as a push may part a pair of readings.
    gravity: deque[Floats] = field(default_factory=lambda: deque(maxlen=_PUSHES_BRIDGED))
    last_tag: TagMessage | None = None

    def note(self, tags: list[TagMessage], times: Floats) -> None:
        for tag in tags:
            if self.last_tag is None or tag.start >= self.last_tag.start:
                self.last_tag, self.newest = tag, max(self.newest, tag.start)
        self.newest = float(times.max(initial=self.newest, where=times < _LATEST_S))


class SensorLogger:
    """Converts one phone's pushes, which may be out of order and of several recordings in turn."""

    def __init__(self, platform: Platform) -> None:
        self._platform = platform
        self._sessions: dict[object, _Session] = {}  # The one that pushed last comes last.

    def convert(self, push: Push, device: str, *, teach: bool) -> Batch:
        """With `teach`, annotations teach. Give the batch's tags to `note_written` once written."""
        readings: defaultdict[str, list[Reading]] = defaultdict(list)
        for reading in push.payload:
            readings[reading.name].append(reading)
        for name in [name for name in readings if not name.islower()]:
            readings[name.lower()] += readings.pop(name)
        if not readings or "test" in readings:
            return Batch()
        self._sessions[push.session] = session = self._sessions.pop(push.session, _Session())
        for stale in list(self._sessions)[:-_SESSIONS]:
            self._sessions.pop(stale, None)

        tags = [tag for note in readings["annotation"] if (tag := tag_of(note, device, teach))]
        # A recording that has begun well is not doubted, as a fall would look the same.
        uncalibrated = [] if session.has_moved else readings["accelerometeruncalibrated"]
        hint = self._platform_hint(uncalibrated)
        rows = None if hint else self._acceleration(readings, session)
        session.note(tags, np.empty(0) if rows is None else rows[:, 0])
        tags += self._tags_to_end()
        if rows is None:
            return Batch(tags=tags, hint=hint or _sensor_hint(readings, session))
        session.has_moved = True
        if readings["gyroscope"]:
            rows = np.hstack([rows, interpolated(rows[:, 0], rows_of(readings["gyroscope"]))])
        return Batch(rows.T, tags)

    def note_written(self, tags: Sequence[TagMessage]) -> None:
        """Kafka has these tags, so those that have an end need not be given it again."""
        for session in list(self._sessions.values()):
            for tag in tags:
                if session.last_tag and session.last_tag.start == tag.start:
                    session.last_tag = tag

    def _tags_to_end(self) -> list[TagMessage]:
        """The last annotation of each recording that a later one follows, with its end."""
        sessions, ended = list(self._sessions.values()), []
        for session in sessions:
            if (tag := session.last_tag) and any(s.newest > session.newest for s in sessions):
                end = max(session.newest, tag.start + _SHORTEST_TAG_S)
                ended += [] if tag.end == end else [tag.model_copy(update={"end": end})]
        return ended

    def _acceleration(
        self, readings: defaultdict[str, list[Reading]], session: _Session
    ) -> Floats | None:
        """Rows of time, x, y and z from the best sensors at hand, if any will do."""
        gravity = rows_of(readings["gravity"])
        if len(gravity):
            session.gravity.append(gravity[:: max(1, len(gravity) - 1)].copy())
        rows: Floats | None = None
        unit = STANDARD_GRAVITY
        if readings["totalacceleration"]:
            rows = rows_of(readings["totalacceleration"])
        elif readings["accelerometer"]:
            linear = rows_of(readings["accelerometer"])
            pull = interpolated(linear[:, 0], gravity, session.gravity)
            if not np.isnan(pull).all():
                rows = linear
                rows[:, 1:] += pull
        if rows is None and readings["accelerometeruncalibrated"]:
            rows = rows_of(readings["accelerometeruncalibrated"])
            unit = 1.0 if self._platform is Platform.IOS else unit
        if rows is not None:
            rows[:, 1:] /= -unit if self._platform is Platform.IOS else unit
        return rows

    def _platform_hint(self, uncalibrated: list[Reading]) -> str | None:
        """Only an iPhone that is not standardised sends g, which shows up a wrong platform."""
        if not uncalibrated:
            return None
        size = np.median(np.linalg.norm(rows_of(uncalibrated)[:, 1:], axis=1))
        if self._platform is Platform.IOS:
            likely = "android or ios-standardised" if 7 < size < 13 else None
        else:
            likely = "ios" if 0.7 < size < 1.3 else None
        return likely and WRONG_PLATFORM.format(registered=self._platform, likely=likely)


def _sensor_hint(readings: defaultdict[str, list[Reading]], session: _Session) -> str | None:
    if readings["accelerometer"]:
        return TURN_ON_GRAVITY
    return None if session.has_moved or readings["annotation"] else TURN_ON_MOTION
