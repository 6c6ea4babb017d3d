"""Messages that have been fetched and wait their turn, so that a flood delays only its sender."""

from collections import deque
from collections.abc import Sequence

from actistream_services.worker.decoding import Entry

TURN_BYTES = 128 * 1024
"""A device's share of one round: about a minute of samples."""
_KEY_BYTES = 512
_OVERHEAD_BYTES = 400  # What holding a message costs besides its value.


class Backlog:
    """The messages of the devices that have sent more than their share.

    Fetching costs a small part of processing, so the worker reads past a flood.
    """

    def __init__(self) -> None:
        self._queues: dict[bytes, deque[Entry]] = {}
        self.size_bytes = 0

    def __len__(self) -> int:
        return sum(map(len, list(self._queues.values())))

    def firsts(self) -> dict[bytes, int]:
        """For each key that waits, the offset of its first message."""
        return {key: queue[0].offset for key, queue in self._queues.items()}

    def turns(self, fetched: Sequence[Entry], *, lagging: bool) -> dict[bytes, list[Entry]]:
        """Each key's next messages. Whatever is beyond its share is kept for later rounds.

        While there is more to fetch, a key over its share gets little, so that the messages behind
        its flood are reached sooner.
        """
        turns: dict[bytes, list[Entry]] = {key: [] for key in self._queues}
        crowded = dict.fromkeys(self._queues, TURN_BYTES // 16 if lagging else TURN_BYTES)
        for entry in fetched:
            # A key too long for a device would only swell the progress record.
            key = entry.key if entry.key and len(entry.key) <= _KEY_BYTES else b""
            if key in turns:
                turns[key].append(entry)
                crowded.setdefault(key, TURN_BYTES)
            else:
                turns[key] = [entry]
        for key, most_bytes in crowded.items():
            queue = self._queues.pop(key, None) or deque()
            queue += turns[key]
            self.size_bytes += sum(map(_size, turns[key]))
            turns[key] = self._share(queue, most_bytes)
            if queue:
                self._queues[key] = queue
        return turns

    def _share(self, queue: deque[Entry], most_bytes: int) -> list[Entry]:
        share, size = [], 0
        while queue and size < most_bytes:
            share.append(entry := queue.popleft())
            size += _size(entry)
        self.size_bytes -= size
        return share


def _size(entry: Entry) -> int:
    return len(entry.value or b"") + _OVERHEAD_BYTES
