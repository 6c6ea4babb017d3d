"""Files and folders, on disk or inside a zip or spreadsheet, with gzip undone."""

import gzip
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import IO, cast

from actistream.errors import InputError
from actistream_replay.readers.archives import check_gzip, folders_in
from actistream_replay.readers.limits import OUT_OF_MEMORY, LimitError, Limits
from actistream_replay.readers.options import ReadOptions
from actistream_replay.readers.workbook import check_sheet_sizes, is_workbook, sheets_as_zip

Progress = Callable[[str, int, int], None]
Route = tuple[str, ...]
"""The names that lead from a folder or zip down to something in it."""

SPREADSHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".json", ".jsonl", ".ndjson", ".parquet")

_CHUNK_BYTES = 1 << 21
_GZIP, _ZIP, _OLD_OFFICE = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_MAX_ZIP_DEPTH = 3
# zipfile raises RuntimeError for a password, and NotImplementedError for an unknown method.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError)


class NotARecordingError(InputError):
    """A file holds no acceleration at all. In a folder, such a file is passed over."""


@dataclass(eq=False)
class FileSource:
    """A file or a folder. `label` is how messages name it, and `holder` is what it lies in."""

    path: Path | zipfile.Path
    name: str
    label: str
    limits: Limits
    on_progress: Progress | None = None
    holder: "FileSource | None" = None
    zip_depth: int = 0
    zip_folders: Mapping[str, list[str]] = field(default_factory=dict)
    in_workbook: bool = False
    share_read: float = 1.0

    @classmethod
    def at(
        cls, path: Path, options: ReadOptions, on_progress: Progress | None = None
    ) -> "FileSource":
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not path.is_file() and not path.is_dir():
            raise InputError(f"{path}: a pipe or device cannot be read. Save it to a file first")
        whole = path.resolve() if path.name in ("", "..") else path.absolute()
        limits = Limits(options.max_unpacked_mb, options.max_memory_mb)
        return cls(whole, whole.name, str(path), limits, on_progress)

    @cached_property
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
    def size(self) -> int:
        """A file's bytes as stored."""
        if isinstance(self.path, Path):
            return self.path.stat().st_size
        return self.path.root.getinfo(self.path.at).file_size

    @cached_property
    def parent(self) -> "FileSource":
        if self.holder:
            return self.holder
        above = cast(Path, self.path).parent
        return replace(self, path=above, name=above.name, label=str(Path(self.label).parent))

    @property
    def children(self) -> list["FileSource"]:
        """A folder's entries in order of name, or a spreadsheet's sheets, without hidden ones."""
        return [child for child in map(self._child, self._names) if not _is_hidden(child.path)]

    def find(self, *names: str) -> "FileSource | None":
        """The first of these entries that a folder has, in any letter case, gzipped or not."""
        found = (self._by_name.get(name.casefold().removesuffix(".gz")) for name in names)
        children = map(self._child, filter(None, found))
        return next((child for child in children if not _is_hidden(child.path)), None)

    def below(self, route: Route) -> "FileSource":
        """The file or folder that these names lead to, through any zips."""
        return self._child(route[0]).unzipped().below(route[1:]) if route else self

    def unzipped(self) -> "FileSource":
        """A zip or a spreadsheet as a folder, and anything else as it is."""
        if self.is_folder or self.suffix == ".gt3x":
            return self
        with self.named_in_errors(), self.open() as file:
            start, archive = file.read(4), None
            if start in _ZIP:
                archive = self._as_zip()
            if workbook := start == _OLD_OFFICE or bool(archive and is_workbook(archive)):
                if archive:
                    check_sheet_sizes(archive, self.limits)
                file.seek(0)
                archive = sheets_as_zip(file)
        if archive is None:
            return self
        folders = folders_in(archive)
        inside = replace(self, zip_depth=self.zip_depth + 1, zip_folders=folders)
        return replace(inside, path=zipfile.Path(archive), holder=self.parent, in_workbook=workbook)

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
                    self.limits.check_unpacked(self.label, size)
                self.report(file.tell() / max(self.size, 1))
                yield chunk

    def report(self, share_read: float) -> None:
        self.share_read = share_read
        if self.on_progress:
            self.on_progress(self.name, round(share_read * self.size), self.size)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Put this file's name before any error that names no file yet."""
        try:
            yield
        except (InputError, MemoryError) as cause:
            error = cause if isinstance(cause, InputError) else LimitError(OUT_OF_MEMORY)
            if not hasattr(error, "filename"):
                error.args = (f"{self.label}: {error}",)
                error.filename = self.label  # type: ignore[attr-defined]
            raise error from error.__cause__

    def _as_zip(self) -> zipfile.ZipFile:
        if self.zip_depth >= _MAX_ZIP_DEPTH:
            raise LimitError(
                f"zips lie in zips past the limit of {_MAX_ZIP_DEPTH} deep. Unpack the outer one"
            )
        on_disk = isinstance(self.path, Path)
        archive = zipfile.ZipFile(str(self.path) if on_disk else self.path.open("rb"))
        # zipfile never yields more of a member than its stated size.
        self.limits.check_unpacked(self.label, sum(info.file_size for info in archive.infolist()))
        return archive

    def _unpacked(self, file: IO[bytes]) -> IO[bytes]:
        packed = file.read(2) == _GZIP
        if packed and self.label not in self.limits.sizes:
            check = partial(self.limits.check_unpacked, self.label)
            check_gzip(file, self.size, self.limits.max_unpacked_mb * 1e6, check)
        file.seek(0)
        return cast(IO[bytes], gzip.GzipFile(fileobj=file)) if packed else file

    def _child(self, name: str) -> "FileSource":
        limits = self.limits if self.zip_depth else replace(self.limits, sizes={})
        label = os.path.normpath(f"{self.label}/{name.removesuffix('.csv' * self.in_workbook)}")
        return replace(
            self, path=self.path / name, name=name, label=label, limits=limits, holder=self
        )

    @cached_property
    def _names(self) -> list[str]:
        if isinstance(self.path, Path):
            return sorted(os.listdir(self.path))  # noqa: PTH208
        names = self.zip_folders.get(self.path.at, [])
        return names if self.in_workbook else sorted(names)

    @cached_property
    def _by_name(self) -> dict[str, str]:
        try:
            return {name.casefold().removesuffix(".gz"): name for name in reversed(self._names)}
        except OSError:
            return {}


def _is_hidden(path: Path | zipfile.Path) -> bool:
    """Dot files, macOS's and Excel's litter, and links that lead nowhere or back up the tree."""
    if path.name.startswith((".", "__MACOSX", "~$")) or not path.name:
        return True
    if not isinstance(path, Path) or not path.is_symlink():
        return False
    return not path.exists() or any(above.samefile(path) for above in path.parents)
