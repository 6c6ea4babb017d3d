"""Replaying files with one recording in memory at a time."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from threading import Event
from typing import IO

from actistream_cli.batch import map_recordings
from actistream_cli.output.progress import progress_bar
from actistream_cli.reading import print_warnings, warn_of_unused
from actistream_replay.fleet import DeviceNames, fleet_of
from actistream_replay.playlist import Playback, Playlist
from actistream_replay.producer import Fleet, Player
from actistream_replay.readers import ReadOptions
from actistream_replay.recording import Recording


def play_with_bar(player: Player, fleet: Fleet, title: str) -> int:
    """The number of samples sent. In a loop, the bar starts again with each round."""
    with progress_bar() as advance:
        return player.play(fleet, lambda done, total: advance(title, done % (total + 1), total))


def play_in_turn(
    player: Player, paths: Iterable[Path], options: ReadOptions, stop: Event
) -> Iterator[int]:
    """Send one recording after another, and give each one's number of samples."""
    names = DeviceNames()

    def play(recording: Recording) -> int:
        print_warnings(recording)
        device = names.take(recording.name)
        return play_with_bar(player, {device: recording}, f"Replaying {device}")

    for samples in map_recordings(play, paths, options):
        yield samples
        if stop.is_set():
            return


def spooled_fleet(
    paths: Iterable[Path],
    options: ReadOptions,
    playback: Playback,
    devices: int | None,
    spool: IO[bytes],
) -> Fleet:
    """The recordings by device, kept in a temporary file, so that all can play side by side."""

    def keep(recording: Recording) -> Playlist:
        print_warnings(recording)
        return Playlist.of(recording, playback).kept_in(spool)

    playlists = list(map_recordings(keep, paths, options))
    warn_of_unused(len(playlists), devices)
    return fleet_of(playlists, devices)
