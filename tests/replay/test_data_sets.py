"""HAPT, HASC and WISDM as they are published."""

import gzip
import shutil

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.readers import open_recordings
from support.files import (
    SPIN,
    TIME,
    TOTAL,
    G,
    assert_is_the_movement,
    read,
    text_of,
    ticks,
    warned,
    write,
)

HAPT = {
    "RawData/acc_exp01_user01.txt": text_of(None, TOTAL, separator=" "),
    "RawData/gyro_exp01_user01.txt": text_of(None, SPIN, separator=" "),
    "RawData/acc_exp02_user01.txt": text_of(None, TOTAL, separator=" "),
    "RawData/labels.txt": "1 1 5 1 100\n1 1 7 101 250\n2 1 2 51 300\n",
    "Train/X_train.txt": text_of(None, TIME, TOTAL, separator=" "),
    "README.txt": "About the data",
}


@pytest.mark.parametrize("given", ["folder", "RawData", "zip", "files"])
def test_hapt(tmp_path, given):
    raw = write(tmp_path / "HAPT Data Set", HAPT).parent
    paths = {
        "folder": [raw.parent],
        "RawData": [raw],
        "zip": [shutil.make_archive(tmp_path / "hapt", "zip", tmp_path, raw.parent.name)],
        "files": sorted(raw.glob("acc_*")),
    }
    first, second = open_recordings(paths[given])
    assert (first.name, first.person, second.person) == ("acc_exp01_user01", "user01", "user01")
    np.testing.assert_allclose(first.samples.values, np.hstack([TOTAL, SPIN]), atol=1e-6)
    assert first.tags == (Tag(0, 2, "standing"), Tag(2, 5, "stand_to_sit"))
    assert_is_the_movement(second, start=0)
    assert second.tags == (Tag(1, 6, "walking_upstairs"),)


def test_hapt_with_no_labels_or_wrong_ones(tmp_path):
    file = write(tmp_path, {"acc_exp01_user01.txt": text_of(None, TOTAL, separator=" ")})
    assert warned(read(file), "no labels.txt")
    write(tmp_path, {"labels.txt": "1 1 5 1 100\n1 1 13 101 250\n"})
    with pytest.raises(InputError, match=r"labels\.txt: row 2"):
        read(file)


def test_hasc(tmp_path):
    files = {
        "HASC1-acc.csv": text_of(None, TIME + 900, TOTAL),
        "HASC1-gyro.csv": text_of(None, TIME + 900, SPIN),
        "HASC1.label": "#targetfile:a/b.csv\n900.5,902,stay\n902.2,,bump\n902.5,905,stUp;slow",
    }
    recording = read(write(tmp_path / "person7", files).parent)
    assert_is_the_movement(recording, start=900)
    assert recording.tags == (Tag(900.5, 902, "still"), Tag(902.5, 905, "walking_upstairs"))
    assert recording.person == "person7"


@pytest.mark.parametrize(
    ("walk", "other", "name"), [("A", "O", "catch"), ("Walking", "Upstairs", "walking_upstairs")]
)
def test_wisdm_bouts_follow_one_another_though_the_clock_goes_back(read_text, walk, other, name):
    bouts = [(walk, 1_500_000), (other, 1_400_000)]
    text = "".join(
        text_of(None, "1600", b, ticks(10**9, t), TOTAL * G, end=";\n") for b, t in bouts
    )
    recording = read_text(gzip.compress(text.encode()), "data_1600_accel_phone.txt.gz")
    np.testing.assert_allclose(recording.samples.values, np.vstack([TOTAL, TOTAL]), atol=1e-6)
    first, second = recording.tags
    assert (first.activity, second.activity) == ("walking", name)
    assert second.start - first.end == pytest.approx(10)
    assert (recording.name, recording.person) == ("data_1600_accel_phone", "1600")


@pytest.mark.parametrize(
    ("pattern", "load", "activity"),
    [
        ("hapt/acc_*", np.loadtxt, "laying"),
        ("hasc/*/*-acc.csv", lambda path: np.loadtxt(path, delimiter=",")[:, 1:], "skipping"),
        (
            "wisdm/data_*",
            lambda path: np.loadtxt(path, delimiter=",", comments=";", usecols=(3, 4, 5)) / G,
            "jogging",
        ),
    ],
    ids=["hapt", "hasc", "wisdm"],
)
def test_real_recordings_are_read_value_for_value(data, pattern, load, activity):
    path = min(data.glob(pattern))
    recording = read(path)
    np.testing.assert_array_equal(recording.samples.values[:, :3], load(path))
    assert activity in {tag.activity for tag in recording.tags}
