"""Every device's track. One thread feeds it, and others read it, under `lock`."""

import threading
from collections import OrderedDict

from actistream_schemas import EndMessage, ForgetMessage
from actistream_schemas.base import DeviceMessage
from actistream_schemas.outputs import ResultMessage
from actistream_services.live.recent import LATEST_S, Track

MAX_DEVICES = 10_000


class Fleet:
    """Past `capacity`, the device that has been silent for longest makes room."""

    def __init__(self, capacity: int = MAX_DEVICES) -> None:
        self.lock = threading.Lock()
        self.tracks: OrderedDict[str, Track] = OrderedDict()
        self._forgotten: OrderedDict[str, None] = OrderedDict()
        self._capacity = capacity

    def take(self, message: DeviceMessage) -> None:
        name = message.device
        with self.lock:
            if isinstance(message, ForgetMessage):
                self.tracks.pop(name, None)
                self._forgotten[name] = None
            elif self._belongs(message):
                if name not in self.tracks:
                    self.tracks[name] = Track()
                self.tracks.move_to_end(name)
                self.tracks[name].take(message)
            for remembered in (self.tracks, self._forgotten):
                if len(remembered) > self._capacity:
                    remembered.popitem(last=False)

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
        return track is not None or not isinstance(message, EndMessage)
