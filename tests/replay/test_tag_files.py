"""Tags land on their recording's clock, with their names as written."""

import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.readers import open_recordings
from support.files import PLAIN, START, TIME, TOTAL, read, stamps, text_of, ticks, warned, write

RECORDINGS = {
    "from 0": PLAIN,
    "from 900": text_of("time,x,y,z", TIME + 900, TOTAL),
    "in ms": text_of("time_ms,x,y,z", ticks(1000, 0), TOTAL),
    "Unix ns": text_of("time,x,y,z", ticks(10**9), TOTAL),
    "in Oslo": text_of("time,x,y,z", stamps("%Y-%m-%d 11:%M:%S.%f+01:00"), TOTAL),
}
HEADER = "start,end,activity\n"


@pytest.fixture
def tagged(tmp_path):
    return lambda tags, recording=PLAIN, **options: read(
        write(tmp_path, {"a.csv": recording, "a.tags.csv": tags}), **options
    )


@pytest.mark.parametrize(
    ("recording", "tags"),
    [
        *((recording, HEADER + "1,4,Sit") for recording in RECORDINGS),
        *((recording, HEADER + "00:00:01,00:00:04,Sit") for recording in RECORDINGS),
        ("from 0", "1,4,Sit"),
        ("from 0", HEADER + "0:01,0:04,Sit"),
        ("from 0", "Label,Onset,Duration\nSit,1,3"),
        ("from 0", "start_ms,end_ms,activity\n1000,4000,Sit"),
        ("from 0", '[{"from": 1, "to": 4, "name": "Sit"}]'),
        ("from 900", HEADER + "901,904,Sit"),
        ("in ms", HEADER + "1000,4000,Sit"),
        ("Unix ns", HEADER + f"{START + 1},{START + 4},Sit"),
        ("Unix ns", HEADER + f"{START + 1}000,{START + 4}000,Sit"),
        ("Unix ns", HEADER + "2024-03-05T10:00:01Z,2024-03-05T12:00:04+02:00,Sit"),
        ("Unix ns", HEADER + "5/3/2024 10:00:01,5/3/2024 10:00:04,Sit"),
        ("Unix ns", HEADER + "3/5/2024 10:00:01,3/5/2024 10:00:04,Sit"),
        ("Unix ns", HEADER + "45356.4166782407,45356.4167129630,Sit"),
        ("in Oslo", HEADER + "2024-03-05 11:00:01,2024-03-05 11:00:04,Sit"),
        ("in Oslo", HEADER + "11:00:01,11:00:04,Sit"),
        ("in Oslo", "date,start,end,activity\n2024-03-05,11:00:01,11:00:04,Sit"),
    ],
)
def test_every_clock_gives_the_same_tag(tagged, recording, tags):
    found = tagged(tags, RECORDINGS[recording])
    assert found.tags == (Tag(found.origin + 1, found.origin + 4, "Sit"),)


def test_a_diary_keeps_each_row_on_its_own_day(tagged):
    rows = "2024-03-05,10:00,18:00,work\n2024-03-06,23:00,07:00,sleep\n"
    tags = tagged("date,start,end,activity\n" + rows, RECORDINGS["Unix ns"]).tags
    assert [((t.start - START) / 3600, (t.end - START) / 3600) for t in tags] == [(0, 8), (37, 45)]


def test_levels_places_and_instants(tagged):
    text = "start,end,activity,level,place\n2,,Stairs Up\n0,5,office,Routine,work\n1,2,stay,,\n"
    assert tagged(text).tags == (
        Tag(0, 5, "office", "routine", place="work"),
        Tag(1, 2, "stay"),
        Tag(2, None, "Stairs Up"),
    )
    assert tagged("time,activity\n1,a\n2,b\n").tags == (Tag(1, None, "a"), Tag(2, None, "b"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "soon,2,a\n2,3,b\n", r"tag 1 \(soon, 2, a\) has no start"),
        (HEADER + "1,2,a\n2,later,b\n", r"tag 2 \(2, later, b\) has an end that cannot"),
        (HEADER + "dawn,dusk,a\n", "has no start"),
        (HEADER + "3,2,a\n", "ends before it starts"),
        ("start,end,activity,level\n1,2,a,high\n", "level other than"),
        ("start,end\n1,2\n", "needs the columns"),
    ],
)
def test_a_wrong_tag_is_named(tagged, text, cause):
    with pytest.raises(InputError, match=rf"a\.tags\.csv: .*{cause}"):
        tagged(text)


@pytest.mark.parametrize(
    ("rows", "names", "words"),
    [
        ("1,2,a\n100,200,b\n", ["a", "b"], "1 of 2 tags lie outside"),
        ("1,2,a\n2,2,b\n", ["a"], "has no length"),
        ("1,2,a\nTotal,2,\n", ["a"], "the last row"),
        ("1,2,Sit\n2,3,sit\n", ["Sit", "sit"], "count as different"),
        ('1,2,"a\x1b[2J\nb"\n', ["a [2J b"], "control characters"),
        (f"1,2,{'a' * 200}\n", ["a" * 128], "over 128"),
    ],
)
def test_an_odd_tag_is_warned_of(tagged, rows, names, words):
    recording = tagged(HEADER + rows)
    assert [tag.activity for tag in recording.tags] == names
    assert warned(recording, words)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Übung à pied", "cp1252"), ("Ходьба", "cp1251"), ("階段をのぼる", "cp932")],
)
def test_a_code_page_is_guessed_aloud_or_given(tagged, name, encoding):
    data = f"{HEADER}1,2,{name}\n".encode(encoding)
    guessed, given = tagged(data), tagged(data, encoding=encoding)
    assert guessed.tags == given.tags == (Tag(1, 2, name),)
    assert (warned(guessed, "--encoding"), given.warnings) == (True, [])


@pytest.mark.parametrize("text", ["", HEADER])
def test_a_tag_file_may_have_no_tags(tagged, text):
    assert tagged(text).tags == ()


def test_tags_from_another_file(tmp_path, tagged):
    other = write(tmp_path, {"diary.txt": HEADER + "3,4,b\n"})
    assert tagged(HEADER + "1,2,a\n", tags_file=other).tags == (Tag(3, 4, "b"),)


def test_a_tag_file_is_no_recording(tmp_path):
    write(tmp_path, {"a.csv": PLAIN, "a.tags.csv": HEADER + "1,2,a\n"})
    assert [recording.name for recording in open_recordings(tmp_path.glob("*.csv"))] == ["a"]
    with pytest.raises(InputError, match="is a tag file"):
        read(tmp_path / "a.tags.csv")
