"""The options of every command that reads recordings."""

from actistream_cli.options.base import option_group
from actistream_replay.readers import ReadOptions

with_read_options = option_group(
    "reading",
    ReadOptions,
    "Reading files (each is worked out unless given)",
    {
        "file-format": "The app or data set that wrote the file. An unknown name lists them all.",
        "axes": "The x, y and z columns, by name or number from 1, such as 2,3,4.",
        "unit": "g, mg, m/s2, or for raw counts the number of them in 1 g.",
        "offset": "What an axis of raw counts reads at 0 g, such as 2048 or 2040,2051,2046.",
        "gravity/--no-gravity": "Whether the signal includes gravity.",
        "sign": "What z reads when lying face up: +1 g (android) or -1 g (ios).",
        "time-column": "The time column, by name or number from 1.",
        "time-format": "s, ms, us, ns, day-first, month-first, or a strptime pattern.",
        "time-zone": "The zone of dates that name none, such as Europe/Oslo or +02:00.",
        "sample-rate-hz": "Time the rows at this rate, and ignore any time column.",
        "encoding": "The text encoding, such as cp1251.",
        "separator": "The character between columns, or tab, or space.",
        "decimal": "The decimal mark.",
        "skip-lines": "Lines above the header, or above the first row if there is no header.",
        "tags-file": "Read tags from here, in place of NAME.tags.csv.",
        "max-unpacked-mb": "Refuse a zip or gzip file that unpacks to more.",
        "max-memory-mb": "Refuse a recording that needs more. By default, the memory there is.",
        "max-json-mb": "Refuse a longer JSON value. A list of records at the top may be any size.",
    },
)
