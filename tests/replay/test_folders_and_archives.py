"""Finding recordings, and refusing what cannot or should not be opened."""

import gzip
import io
import random
import zipfile

import pytest

from actistream.errors import InputError
from actistream_replay.readers import open_recordings, source
from support.files import PLAIN, assert_is_the_movement, read, warned, write

TAGS = "start,end,activity\n1,2,a\n"


def zip_of(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_a_folder_is_searched_in_order_and_says_what_it_passed_over(tmp_path):
    files = {
        "b/c.CSV.gz": gzip.compress(PLAIN.encode()),
        "b/C.tags.csv": TAGS,
        "a.v2.tsv": PLAIN,
        "d.zip": zip_of({"e.csv": PLAIN, "__MACOSX/._e.csv": "\0\5"}),
        "places.csv": "time,lat,lon,height,speed\n1.5,59,10,30,1\n2.5,59,10,31,1\n",
        "README.txt": "Words",
        "photo.png": b"\x89PNG",
        ".hidden.csv": PLAIN,
    }
    write(tmp_path, files)
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    found = list(open_recordings([tmp_path]))
    assert [(r.name, len(r.tags)) for r in found] == [("a.v2", 0), ("c", 1), ("e", 0)]
    assert [len(recording.warnings) for recording in found] == [1, 0, 0]
    assert warned(found[0], "places.csv")


def test_a_folder_with_no_recording_says_why(tmp_path):
    write(tmp_path, {"book.xlsx": zip_of({"[Content_Types].xml": ""})})
    with pytest.raises(InputError, match=r"no recording in it\n.*book\.xlsx.*Save it as CSV"):
        read(tmp_path)


@pytest.mark.parametrize("member", ["a.csv", "in\\a.csv", "//a.csv", "../../a.csv"])
def test_a_zip_is_read_where_it_is_with_the_tags_beside_it(tmp_path, member):
    recording = read(write(tmp_path, {"day.zip": zip_of({member: PLAIN}), "day.tags.csv": TAGS}))
    assert_is_the_movement(recording)
    assert (recording.name, len(recording.tags)) == ("a", 1)
    assert len(list(tmp_path.iterdir())) == 2


LARGE = PLAIN + "\n" * 600_000


@pytest.mark.parametrize(
    "content",
    [
        zip_of({"a.csv": LARGE, "b.csv": LARGE}),
        zip_of({name: zip_of({"a.csv": LARGE}) for name in ("a.zip", "b.zip")}),
        gzip.compress(2 * LARGE.encode()),
    ],
    ids=["zip", "zips in a zip", "gzip"],
)
def test_what_unpacks_past_the_limit_is_refused_unread(tmp_path, monkeypatch, content):
    monkeypatch.delattr(source.FileSource, "chunks")
    with pytest.raises(InputError, match=r"limit of 1 MB.*--max-unpacked-mb"):
        read(write(tmp_path, {"a": content}), max_unpacked_mb=1)


def test_gzip_that_understates_its_size_is_stopped_at_the_limit(read_text):
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(2 * gzip.compress(LARGE.encode()), max_unpacked_mb=1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,x,y,z\n", "no rows"),
        (b"MD\xfc\x03" + bytes(99), r"\.cwa.*Export"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "spreadsheet.*CSV"),
        (zip_of({"[Content_Types].xml": ""}), "spreadsheet.*CSV"),
        (b"SQLite format 3\0", "SQLite"),
        (random.Random(0).randbytes(5000), "binary"),
        (bytes(5000), "binary"),
        (zip_of({"a.csv": PLAIN})[:-30], "damaged"),
        (gzip.compress(PLAIN.encode())[:-30], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_recording_is_named(read_text, content, cause):
    with pytest.raises(InputError, match=rf"walk\.csv: .*{cause}"):
        read_text(content)


def test_a_missing_file_is_noticed_before_any_work(tmp_path):
    with pytest.raises(InputError, match=r"b\.csv: no such file"):
        next(open_recordings([write(tmp_path, {"a.csv": PLAIN}), tmp_path / "b.csv"]))


def test_progress_rises_to_the_size_of_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_CHUNK_BYTES", 4000)
    calls = []
    list(open_recordings([write(tmp_path, {"a.csv": PLAIN})], None, lambda *c: calls.append(c)))
    assert calls == [("a.csv", done, len(PLAIN)) for done in (4000, 8000, len(PLAIN))]
