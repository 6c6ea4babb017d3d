"""Any table of numbers, as channels."""

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.readers import ReadOptions, read_channels
from support.files import START, write


def test_numbers_come_as_written_and_labels_as_tags(tmp_path):
    text = "Date;Load;Note;Temp (°C);label\n" + "".join(
        f"{day:02}.03.2024;{day * 100};ok;{day},5;{'ab'[day > 6]}\n" for day in range(5, 9)
    )
    channels = read_channels(write(tmp_path, {"plant.csv": text}))
    days = START - 36_000 + 86_400 * np.arange(4)
    assert (channels.names, channels.timed) == (("Load", "Temp (°C)"), True)
    assert channels.time.tolist() == days.tolist()
    assert channels.values[0].tolist() == [500, 5.5]
    assert channels.tags == (Tag(days[0], days[2], "a"), Tag(days[2], days[3], "b"))


def test_without_a_time_rows_are_counted(tmp_path):
    file = write(tmp_path, {"a.csv": "a,b,c\n5,1,2\n3,,2\n4,7,1\n"})
    channels = read_channels(file)
    assert (channels.time.tolist(), channels.timed) == ([0, 2], False)
    assert "1 of 3 rows" in channels.warnings[0]
    assert read_channels(file, ReadOptions(axes="c")).values.tolist() == [[2], [2], [1]]


def test_slow_rows_are_in_seconds(tmp_path):
    channels = read_channels(write(tmp_path, {"a.csv": "time,a\n0,1\n60,2\n120,1\n"}))
    assert channels.time.tolist() == [0, 60, 120]


def test_a_table_of_words_is_refused(tmp_path):
    with pytest.raises(InputError, match="no columns of numbers"):
        read_channels(write(tmp_path, {"a.csv": "a,b\nc,d\n"}))
