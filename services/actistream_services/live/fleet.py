"""Every device's track. Threads feed it and read it under `lock`."""

import math
import threading
from collections import OrderedDict

from actistream_schemas import EndMessage, ForgetMessage, HealthMessage, NoticeMessage
from actistream_schemas.base import DeviceMessage
from actistream_schemas.outputs import ResultMessage, is_forgotten_notice
from actistream_services.live.recent import LATEST_S, Track

MAX_DEVICES = 10_000


class Fleet:
    """The tracks of at most `capacity` devices: the one that has been silent longest makes room.

    `erasures` counts the requests to forget, so that a page knows when to ask the history again.
    """

    def __init__(self, capacity: int = MAX_DEVICES) -> None:
        self.lock = threading.Lock()
        self.tracks: OrderedDict[str, Track] = OrderedDict()
        self.erasures = 0
        # The Unix time of each erasure, or infinity until the worker's notice has told it.
        self._forgotten: OrderedDict[str, float] = OrderedDict()
        self._capacity = capacity

    def take(self, message: DeviceMessage) -> None:
        name = message.device
        with self.lock:
            if isinstance(message, ForgetMessage):
                self.tracks.pop(name, None)
                self._forgotten.setdefault(name, math.inf)
                self.erasures += 1
            elif isinstance(message, NoticeMessage) and is_forgotten_notice(message):
                self._erased(name, message.at)
            elif self._belongs(message):
                if name not in self.tracks:
                    self.tracks[name] = Track()
                self.tracks.move_to_end(name)
                self.tracks[name].take(message)
            for remembered in (self.tracks, self._forgotten):
                if len(remembered) > self._capacity:
                    remembered.popitem(last=False)

    def is_forgotten(self, name: str) -> bool:
        """Whether the device was forgotten, and has not been heard since."""
        with self.lock:
            return name in self._forgotten and name not in self.tracks

    def _erased(self, name: str, at: float) -> None:
        """Health is read from further back than the samples, among which the request stands."""
        self._forgotten[name] = at
        self.erasures += 1
        if track := self.tracks.get(name):
            track.forget_health(at)
            if track.now is None and track.health is None:
                del self.tracks[name]

    def _belongs(self, message: DeviceMessage) -> bool:
        """Topics are read in no common order, so results may trail the request to forget them."""
        track = self.tracks.get(message.device)
        if isinstance(message, ResultMessage):
            times = [getattr(message, name, 0.0) for name in ("start", "end", "decided_at")]
            if not all(abs(time) <= LATEST_S for time in times):
                return False
            if message.device in self._forgotten:
                return track is not None and message.decided_at >= track.began
            return True
        if isinstance(message, HealthMessage | NoticeMessage):
            erased_at = self._forgotten.get(message.device, -math.inf)
            at = message.at if isinstance(message, NoticeMessage) else message.heard_at
            return track is not None if erased_at == math.inf else at > erased_at
        return track is not None or not isinstance(message, EndMessage)
