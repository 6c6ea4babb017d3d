"""Publishes a fleet's recordings to Kafka, as its phones would have."""

import heapq
import time
from collections.abc import Callable, Iterator, Mapping
from threading import Event
from typing import Any

from confluent_kafka import KafkaError, KafkaException, Producer

from actistream.records import Input, Samples, Stop
from actistream_replay.messages import message_of
from actistream_replay.playlist import Playback, Playlist
from actistream_replay.recording import Recording

__all__ = ["Playback", "Player", "interleaved", "replay"]

Fleet = Mapping[str, Recording | Playlist]
_DELIVERY_TIMEOUT_MS = 30_000


def replay(
    fleet: Fleet,
    producer_config: dict[str, Any],
    topic: str,
    playback: Playback = Playback(),  # noqa: B008
    stop: Event | None = None,
) -> int:
    """`Player.play`, for a single fleet."""
    return Player(producer_config, topic, playback, stop).play(fleet)


class Player:
    """Writes recordings to the samples topic, through one producer.

    Tags travel among the samples, so that every replay gives the same results. Setting `stop` ends
    every device's recording where it is. A write that fails raises `KafkaException`.
    """

    def __init__(
        self, config: dict[str, Any], topic: str, playback: Playback, stop: Event | None = None
    ) -> None:
        self._topic, self._playback, self._stop = topic, playback, stop or Event()
        self._errors: list[KafkaError] = []
        self._producer = Producer(
            {
                "compression.type": "lz4",
                "message.timeout.ms": _DELIVERY_TIMEOUT_MS,
                "queue.buffering.max.kbytes": 64 * 1024,
                "delivery.report.only.error": True,
                "on_delivery": lambda error, _: self._errors.append(error),
            }
            | config
        )

    def play(self, fleet: Fleet, on_progress: Callable[[float, float], None] | None = None) -> int:
        """Play the devices side by side, and return the number of samples once Kafka has them all.

        `on_progress` gets the seconds of recording played, and those of the longest.
        """
        playlists = _playlists(fleet, self._playback)
        total_s = max(playlist.length_s for playlist in playlists.values())
        began, samples = time.monotonic(), 0
        unfinished: set[str] = set()
        for due_s, device, record in interleaved(playlists, self._playback):
            wait_s = began + due_s / self._playback.speed - time.monotonic()
            if self._stop.wait(wait_s) if wait_s > 0.001 else self._stop.is_set():
                break
            self._send(device, record)
            samples += len(record.time) if isinstance(record, Samples) else 0
            (unfinished.discard if isinstance(record, Stop) else unfinished.add)(device)
            if on_progress:
                on_progress(due_s, total_s)
        for device in sorted(unfinished):
            self._send(device, Stop())
        self._flush()
        return samples

    def _send(self, device: str, record: Input) -> None:
        value = message_of(device, record).to_bytes()
        while True:
            try:
                self._producer.produce(self._topic, value, device.encode())
            except BufferError:
                self._poll(0.05)
            else:
                return self._poll(0)

    def _flush(self) -> None:
        while self._producer.flush(0.2):
            self._poll(0)
        self._poll(0)

    def _poll(self, timeout_s: float) -> None:
        self._producer.poll(timeout_s)
        if self._errors:
            self._producer.purge()
            self._producer.poll(0)
            raise KafkaException(self._errors[0])


def interleaved(fleet: Fleet, playback: Playback) -> Iterator[tuple[float, str, Input]]:
    """Phones do not send in step, so their starts are spread over one batch's time."""
    logs = [
        playlist.played(device, playback, playback.batch_s * index / len(fleet))
        for index, (device, playlist) in enumerate(_playlists(fleet, playback).items())
    ]
    return heapq.merge(*logs, key=lambda entry: entry[0])


def _playlists(fleet: Fleet, playback: Playback) -> dict[str, Playlist]:
    """Devices that share a recording share its playlist."""
    distinct = {id(played): played for played in fleet.values()}
    made = {
        key: played if isinstance(played, Playlist) else Playlist.of(played, playback)
        for key, played in distinct.items()
    }
    return {device: made[id(played)] for device, played in fleet.items()}
