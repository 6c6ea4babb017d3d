"""What a user can say about a file, to override what would be worked out from it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Self

from actistream.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    """What is not to be worked out from a file. `None` leaves a matter to the reader.

    Columns go by name, or by number counting from 1.

    Attributes:
        file_format: The app or data set that wrote the file, such as `phyphox`.
        axes: The columns of x, y and z, such as `2,3,4`.
        unit: `g`, `mg`, `m/s2`, or for raw counts the number of them in 1 g.
        gravity: Whether the signal includes gravity.
        sign: What z reads when lying face up: +1 g for `android`, -1 g for `ios`.
        time_column: The column of times.
        time_format: `s`, `ms`, `us`, `ns`, `day-first`, `month-first` or a strptime pattern.
        time_zone: The zone of dates that name none, such as `Europe/Oslo` or `+02:00`.
        sample_rate_hz: Rows a second. Any time column is then ignored.
        encoding: The text encoding, such as `cp1251`.
        separator: The character between columns, or `tab`, or `space`.
        decimal: The decimal mark.
        skip_lines: Lines above the header, or above the first row if there is no header.
        tags_file: Where the tags are, if not in `NAME.tags.csv`.
        max_unpacked_mb: The most megabytes that a zip, gzip or Parquet file may unpack to.
        offset: What an axis reads at 0 g, in the file's own unit: one number, or one for each.
        max_memory_mb: The most megabytes that a recording may need; by default, what there is.
        max_json_mb: The most megabytes in one JSON value, other than a list of records at the top.
    """

    file_format: str | None = None
    axes: str | None = None
    unit: str | None = None
    gravity: bool | None = None
    sign: Literal["android", "ios"] | None = None
    time_column: str | None = None
    time_format: str | None = None
    time_zone: str | None = None
    sample_rate_hz: float | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal["point", "comma"] | None = None
    skip_lines: int | None = None
    tags_file: Path | None = None
    max_unpacked_mb: int = 2048
    offset: str | None = None
    max_memory_mb: int | None = None
    max_json_mb: int = 64

    def __post_init__(self) -> None:
        if self.sample_rate_hz is not None and not 0 < self.sample_rate_hz <= 1e6:
            raise InputError(f"--sample-rate-hz {self.sample_rate_hz} is not a rate above 0")
        if self.skip_lines is not None and self.skip_lines < 0:
            raise InputError("--skip-lines cannot be negative")

    def with_defaults(self, **known: Any) -> Self:
        """Fill in what is known of a format, where the user said nothing."""
        return replace(self, **{k: v for k, v in known.items() if getattr(self, k) is None})

    def for_companion(self) -> "ReadOptions":
        """The options that also hold for a file beside the recording, such as its tags."""
        kept = ("encoding", "decimal", "max_unpacked_mb", "max_memory_mb", "max_json_mb")
        return ReadOptions(**{name: getattr(self, name) for name in kept})
