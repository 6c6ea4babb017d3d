"""What looks wrong with the samples of a request, by the checks that a worker also runs."""

import time

import numpy as np

from actistream.health.conditions import Needs
from actistream.health.reception import HEALTH_ROW
from actistream.health.screening import FAR_AHEAD_S, by_device, screen
from actistream.records import Floats, Notice

# The gateway does not know the workers' model, so it asks only what every model does.
_NEEDS = Needs(min_rate_hz=10.0, window_s=0.0)
_FEW_SAMPLES, _KEPT_SAMPLES = 20, 50
_TRUSTED_REQUESTS = 9


class Warnings:
    """Judges one phone's requests. One with few samples is judged with the few before it."""

    def __init__(self) -> None:
        self._kept: Floats | None = None
        self._trusted = 0

    def about(self, table: Floats, *, busy: bool = False) -> list[str]:
        """Each warning is a code, a colon and a sentence. `table` is that of a `Batch`.

        A `busy` gateway takes a few requests on trust after each that was sound.
        """
        self._trusted -= 1
        if not table.shape[1] or (busy and self._trusted >= 0):
            return []
        table, few = table[:4], table.shape[1] < _FEW_SAMPLES
        if few and self._kept is not None:
            table = np.hstack([self._kept, table])
        self._kept = table[:, -_KEPT_SAMPLES:] if few else None
        notices = _notices(table)
        self._trusted = 0 if notices else _TRUSTED_REQUESTS
        return [f"{notice.code}: {notice.text}" for notice in notices]


def _notices(table: Floats) -> list[Notice]:
    """Those of a new device that sends these samples now, and then ends its recording."""
    edges, clocks = np.array([0, table.shape[1]]), np.array([[time.time(), FAR_AHEAD_S]])
    batch = table[0].copy(), table[1:].T.copy(), edges
    found = screen(np.zeros(1, HEALTH_ROW), edges[:1], *batch, clocks, *_NEEDS, True)
    raised = {change.condition: change for change in by_device(found).get(0, ()) if change.active}
    return [change.notice(_NEEDS) for change in raised.values()]
