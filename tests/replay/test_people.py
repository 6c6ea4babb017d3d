"""Who a recording belongs to, by the folders around it."""

import pytest

from actistream_replay.people import open_people, placement_of
from actistream_replay.readers import ReadOptions
from actistream_replay.simulator import simulate
from support.recordings import write_csv


@pytest.mark.parametrize(
    ("files", "paths", "people"),
    [
        ("d/a d/b", "d", "a b"),
        ("d/raw/a d/raw/b", "d", "a b"),
        ("d/ann/a d/ann/b d/bo/a", "d", "ann ann bo"),
        ("d/ann/a d/ann/b d/bo/a", "d/ann d/bo", "ann ann bo"),
        ("d/ann/a d/ann/b d/bo/a", "d/ann/a.csv d/ann/b.csv d/bo/a.csv", "ann ann bo"),
        ("d/ann/mon/a d/ann/tue/a d/bo/mon/a", "d", "ann ann bo"),
        ("d/p1/a d/p2/a e/p1/a e/p3/a", "d e", "d/p1 p2 e/p1 p3"),
    ],
)
def test_a_folder_is_a_person(tmp_path, files, paths, people):
    for name in files.split():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        write_csv(simulate(0, 2), tmp_path / f"{name}.csv")
    found = open_people([tmp_path / path for path in paths.split()], ReadOptions())
    assert [recording.person for recording in found] == people.split()


def test_a_person_that_the_file_names_is_kept(data):
    paths = [data / "hapt/acc_exp01_user01.txt", next((data / "tug/s01").glob("wrist__*.csv.gz"))]
    found = [(r.person, placement_of(r)) for r in open_people(paths, ReadOptions())]
    assert found == [("user01", ""), ("s01", "wrist")]
