"""Files and folders, on disk or inside a zip, with gzip undone."""

import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import IO, cast

from actistream.errors import InputError

Progress = Callable[[str, int, int], None]
Route = tuple[str, ...]
"""The names that lead from a folder or zip down to something in it."""

_CHUNK_BYTES = 1 << 21
_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_MAX_ZIP_DEPTH = 3
# zipfile raises RuntimeError for a password, and NotImplementedError for an unknown method.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError)


class NotARecordingError(InputError):
    """A file holds no acceleration at all. In a folder, such a file is passed over."""


class LimitError(InputError):
    """A file is past a limit. The message names the limit and the way to raise it."""


@dataclass
class _Allowance:
    """What one file on disk may unpack to, with all the archives inside it."""

    limit_mb: int
    sizes: dict[str, int] = field(default_factory=dict)

    def spend(self, label: str, size: int) -> None:
        self.sizes[label] = size
        if sum(self.sizes.values()) > self.limit_mb * 1e6:
            raise LimitError(
                f"it unpacks to more than the limit of {self.limit_mb} MB, or says so."
                " If you trust it, raise --max-unpacked-mb"
            )


@dataclass(frozen=True)
class Source:
    """A file or a folder. `label` is how messages name it."""

    path: Path | zipfile.Path
    name: str
    label: str
    allowance: _Allowance
    on_progress: Progress | None = None
    holder: "Source | None" = None
    zip_depth: int = 0

    @classmethod
    def at(cls, path: Path, limit_mb: int, on_progress: Progress | None = None) -> "Source":
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not path.is_file() and not path.is_dir():
            raise InputError(f"{path}: a pipe or device cannot be read. Save it to a file first")
        whole = path.resolve() if path.name in ("", "..") else path.absolute()
        return cls(whole, whole.name, str(path), _Allowance(limit_mb), on_progress)

    @property
    def is_folder(self) -> bool:
        return self.path.is_dir()

    @property
    def suffix(self) -> str:
        """The extension in lower case, looking past `.gz`."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    @property
    def stem(self) -> str:
        if isinstance(self.path, Path) and self.is_folder:
            return self.name
        return self.name[: len(self.name.lower().removesuffix(".gz").removesuffix(self.suffix))]

    @cached_property
    def parent(self) -> "Source":
        if self.holder:
            return self.holder
        above = cast(Path, self.path).parent
        return replace(self, path=above, name=above.name, label=str(Path(self.label).parent))

    @cached_property
    def children(self) -> list["Source"]:
        """A folder's entries in order of name, without hidden ones."""
        paths: Iterator[Path | zipfile.Path] = self.path.iterdir()
        children = (self._child(path) for path in paths if not _is_hidden(path))
        return sorted(children, key=lambda child: child.name)

    def find(self, *names: str) -> "Source | None":
        """The first of these entries that a folder has, in any letter case, gzipped or not."""
        found = (self._by_name.get(name.casefold().removesuffix(".gz")) for name in names)
        paths = (self.path / name for name in found if name)
        return next((self._child(path) for path in paths if not _is_hidden(path)), None)

    def below(self, route: Route) -> "Source":
        """The file or folder that these names lead to, through any zips."""
        return self._child(self.path / route[0]).unzipped().below(route[1:]) if route else self

    def unzipped(self) -> "Source":
        """A zip as a folder, and anything else as it is."""
        if self.is_folder:
            return self
        with self.named_in_errors(), self.open() as file:
            if file.read(4) not in _ZIP:
                return self
            if self.zip_depth >= _MAX_ZIP_DEPTH:
                raise InputError("it is a zip inside too many others. Unpack it first")
            on_disk = isinstance(self.path, Path)
            archive = zipfile.ZipFile(str(self.path) if on_disk else self.path.open("rb"))
            if {"[Content_Types].xml", "mimetype", "log.bin"} & set(archive.namelist()):
                return self  # A workbook or a .gt3x file, which is refused by name later.
            # zipfile never yields more of a member than its stated size.
            self.allowance.spend(self.label, sum(info.file_size for info in archive.infolist()))
        root = zipfile.Path(_with_plain_names(archive))
        return replace(self, path=root, holder=self.parent, zip_depth=self.zip_depth + 1)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The bytes as stored."""
        try:
            with self.path.open("rb") as file:
                yield file
        except PermissionError as error:
            raise InputError("there is no permission to read it") from error
        except _DAMAGE as error:
            raise InputError(f"it is damaged, cut short or locked: {error}") from error

    def head(self, size: int) -> bytes:
        with self.open() as file:
            return self._unpacked(file).read(size)

    def chunks(self) -> Iterator[bytes]:
        """The whole content, reporting progress."""
        with self.open() as file:
            stream, size = self._unpacked(file), 0
            while chunk := stream.read(_CHUNK_BYTES):
                size += len(chunk)
                if stream is not file:
                    self.allowance.spend(self.label, size)
                yield chunk
                self.report(file.tell() / max(self.size, 1))

    def report(self, share_read: float) -> None:
        if self.on_progress:
            self.on_progress(self.name, round(share_read * self.size), self.size)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Put this file's name before any error that names no file yet."""
        try:
            yield
        except InputError as error:
            if not hasattr(error, "filename"):
                error.args = (f"{self.label}: {error}",)
                error.filename = self.label  # type: ignore[attr-defined]
            raise

    def _unpacked(self, file: IO[bytes]) -> IO[bytes]:
        packed = file.read(2) == _GZIP
        if packed and not self.zip_depth and self.size > 18:
            # The last four bytes give the size, which is a quick way to refuse. In a file cut
            # short they are noise, so they count only if deflate could reach that ratio.
            file.seek(-4, 2)
            stated = int.from_bytes(file.read(4), "little")
            self.allowance.spend(self.label, stated if stated <= 1032 * self.size else 0)
        file.seek(0)
        return cast(IO[bytes], gzip.GzipFile(fileobj=file)) if packed else file

    def _child(self, path: Path | zipfile.Path) -> "Source":
        allowance = self.allowance if self.zip_depth else _Allowance(self.allowance.limit_mb)
        label = str(Path(self.label, path.name))
        return replace(
            self, path=path, name=path.name, label=label, allowance=allowance, holder=self
        )

    @cached_property
    def size(self) -> int:
        """A file's bytes as stored."""
        if isinstance(self.path, Path):
            return self.path.stat().st_size
        return self.path.root.getinfo(self.path.at).file_size

    @cached_property
    def _by_name(self) -> dict[str, str]:
        path = self.path
        try:
            names = os.listdir(path) if isinstance(path, Path) else [p.name for p in path.iterdir()]  # noqa: PTH208
        except OSError:
            return {}
        return {name.casefold().removesuffix(".gz"): name for name in sorted(names, reverse=True)}


def _with_plain_names(archive: zipfile.ZipFile) -> zipfile.ZipFile:
    """Windows writes backslashes, and a leading slash hides a member from `zipfile.Path`."""
    for info in archive.infolist():
        parts = re.split(r"[/\\]", info.filename)
        plain = "/".join([part for part in parts if part.strip(".")] + [""] * (not parts[-1]))
        info.filename = plain or ".unnamed"
    archive.NameToInfo = {info.filename: info for info in archive.infolist()}
    return archive


def _is_hidden(path: Path | zipfile.Path) -> bool:
    """Dot files, macOS's litter, and links that lead nowhere or back up the tree."""
    if path.name.startswith((".", "__MACOSX")) or not path.name:
        return True
    if not isinstance(path, Path) or not path.is_symlink():
        return False
    return not path.exists() or any(above.samefile(path) for above in path.parents)
