"""Input past a limit is refused early, by a message that names the limit and a true way out."""

import gzip
import json

import openpyxl
import pytest

from actistream.errors import InputError
from actistream_replay.readers import open_recordings, rows, source
from actistream_replay.readers.options import ReadOptions
from support.files import PLAIN, TIME, TOTAL, assert_is_the_movement, following, read, write

ROWS = PLAIN.partition("\n")[2]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_BYTES", 1 << 16)


def share_read_before_refusal(path, cause, **options):
    shares = [0]
    recordings = open_recordings(
        [path], ReadOptions(**options), lambda _, a, b: shares.append(a / b)
    )
    with pytest.raises(InputError, match=cause):
        list(recordings)
    return max(shares)


def test_a_recording_too_large_for_memory_is_refused_at_its_start(tmp_path):
    path = write(tmp_path, {"a.csv": PLAIN + ROWS * 200})
    cause = "needs about 3 MB of memory, and the limit is 1 MB.*--max-memory-mb"
    assert share_read_before_refusal(path, cause, max_memory_mb=1) < 0.1
    assert len(read(path, max_memory_mb=4).samples.time) == 201 * len(TIME)


def test_running_out_of_memory_names_the_file(read_text, monkeypatch):
    monkeypatch.setattr(rows, "_gather", lambda *_: bytearray(1 << 62))
    with pytest.raises(InputError, match=r"walk\.csv: memory ran out"):
        read_text(PLAIN)


def test_joined_gzip_files_are_counted_before_any_row_is_parsed(tmp_path):
    path = write(tmp_path, {"a.csv.gz": gzip.compress(PLAIN.encode()) * 200})
    cause = "limit of 1 MB.*--max-unpacked-mb"
    assert share_read_before_refusal(path, cause, max_unpacked_mb=1) == 0


def test_a_long_json_value_is_refused_at_the_limit(tmp_path):
    columns = dict(zip("txyz", [TIME.tolist(), *TOTAL.T.tolist()], strict=True))
    path = write(tmp_path, {"a.json": json.dumps(columns | {"notes": ["n" * 9999] * 1000})})
    assert share_read_before_refusal(path, "limit of 1 MB.*--max-json-mb", max_json_mb=1) < 0.2
    path.write_text(json.dumps(columns | {"notes": "n" * 10**7}))
    assert_is_the_movement(read(path, max_json_mb=11))


@pytest.mark.parametrize("title", ["A remark", "Setting,5"])
def test_too_many_title_lines_come_with_the_number_to_skip(read_text, title):
    text = f"{title}\n" * 1000 + PLAIN
    with pytest.raises(InputError, match="limit of 300 title lines") as refusal:
        read_text(text)
    assert_is_the_movement(read_text(text, **following(refusal.value)))


def test_any_number_of_lines_can_be_skipped(read_text):
    text = "A remark that is rather long\n" * 20_000 + PLAIN
    with pytest.raises(InputError, match=r"limit of 300 title lines.*--skip-lines"):
        read_text(text)
    assert_is_the_movement(read_text(text, skip_lines=20_000))


@pytest.mark.parametrize("above", ["", "time,x,y,z\n"])
def test_a_line_that_never_ends(read_text, above):
    with pytest.raises(InputError, match="line longer than the limit of 256 KB"):
        read_text(above + "0.5," * 100_000)


def test_a_table_with_a_column_for_each_sample(read_text):
    with pytest.raises(InputError, match="1,200 columns, and the limit is 1,000"):
        read_text(("0.5," * 1200 + "\n") * 3)


def test_a_stray_cell_in_a_far_corner_does_not_exhaust_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="--max-memory-mb"):
        read(tmp_path / "a.xlsx", max_memory_mb=1000)
