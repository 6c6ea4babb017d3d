"""Zip and gzip files: their members' names, and what they will unpack to."""

import gzip
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from typing import IO

_MOST_DEFLATED = 1032  # Deflate packs no tighter.
_SAMPLE_BYTES = 1 << 23


def folders_in(archive: zipfile.ZipFile) -> dict[str, list[str]]:
    """The names in each folder of a zip, whose members are given plain names on the way.

    Windows writes backslashes, and a leading slash hides a member from `zipfile.Path`.
    """
    folders: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for info in archive.infolist():
        written = re.split(r"[/\\]", info.filename)
        parts = [part for part in written if part.strip(".")] or [".unnamed"]
        info.filename = "/".join(parts) + "/" * (not written[-1])
        for depth, part in enumerate(parts):
            folders["".join(f"{above}/" for above in parts[:depth])][part] = None
    archive.NameToInfo = {info.filename: info for info in archive.infolist()}
    return {folder: list(names) for folder, names in folders.items()}


def check_gzip(file: IO[bytes], size: int, limit: float, check: Callable[[int], None]) -> None:
    """Call `check` with what a gzip file of `size` bytes unpacks to, if that may pass `limit`.

    Its last four bytes give the size, but only below 4 GB and only of the last of joined files. So
    if its start is packed tightly enough to pass the limit, it is unpacked once just to be counted.
    """
    if size <= 18 or size * _MOST_DEFLATED <= limit:
        return
    file.seek(-4, 2)
    stated = int.from_bytes(file.read(4), "little")
    check(stated if stated <= _MOST_DEFLATED * size else 0)  # In a file cut short, it is noise.
    file.seek(0)
    stream, unpacked = gzip.GzipFile(fileobj=file), 0
    while chunk := stream.read(_SAMPLE_BYTES):
        check(unpacked := unpacked + len(chunk))
        if unpacked * size / file.tell() < 0.8 * limit:
            return
