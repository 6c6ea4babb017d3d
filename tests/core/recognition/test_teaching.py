"""What tags teach a wearer's recognizer. The signal is simulated."""

import pytest

from actistream.recognition.base import MAX_ACTIVITIES
from actistream.recognition.example_log import OPEN_TAG_S
from actistream.recognition.tag_learning import INSISTING_FRAMES
from actistream.records import Refusal, Tag
from actistream.timeline import Timeline
from support.recognition import Phone


def lesson(start, end, activity):
    return Tag(start, end, activity, teach=True)


@pytest.fixture
def phone():
    return Phone()


def test_a_new_name_is_learned_as_tagged_and_renames_nothing_else(phone):
    phone.do("jogging", 15)
    assert phone.tag(lesson(0, 15, "Trail Run ☀")) == []
    names = [phone.name_for(activity) for activity in ("walking", "still", "jogging")]
    assert names == ["walking", "still", "Trail Run ☀"]


def test_a_tag_that_does_not_teach_changes_nothing(phone):
    untagged = Phone()
    phone.tag(Tag(0, None, "sprint"))
    assert phone.do("jogging", 30) == untagged.do("jogging", 30)
    assert phone.said == untagged.said


def test_a_frame_is_labelled_before_its_tag_teaches(phone):
    phone.tag(lesson(0, 20, "sprint"))
    said = phone.do("jogging", 20)
    assert (said[0], said[-1]) == ("jogging", "sprint")


def test_a_tag_ten_minutes_late_still_teaches(phone):
    phone.do("jogging", 60)
    phone.do("still", 600)
    phone.tag(lesson(0, 60, "sprint"))
    assert phone.counts["frames_taught", "accepted"] == 30
    assert phone.name_for("jogging") == "sprint"


def test_a_tag_too_late_to_teach_is_refused_with_the_reason(phone):
    phone.do("still", 900)
    (refusal,) = phone.tag(tag := lesson(0, 60, "desk"))
    assert refusal.tag is tag
    assert "too late" in refusal.reason
    assert phone.tag(Tag(0, 60, "desk")) == []


def test_a_correction_takes_back_what_the_tag_taught(phone):
    phone.do("jogging", 20)
    phone.tag(lesson(0, 20, "sprnt"))
    phone.tag(lesson(0, 20, "sprint"))
    assert phone.name_for("jogging") == "sprint"
    assert phone.stage.snapshot()["recognizer"]["taught"]["examples"]["names"] == ["sprint"]


@pytest.mark.parametrize("later_s", [0, 900])
def test_a_deleted_tag_takes_back_what_it_taught_and_no_more(phone, later_s):
    phone.do("jogging", 20)
    phone.do("walking", 20)
    phone.tag(lesson(0, 20, "sprint"))
    phone.tag(lesson(20, 40, "stroll"))
    phone.do("still", later_s)
    phone.tag(Tag(phone.now, None, "desk"))
    assert phone.tag(Tag(0, None, "", deleted=True)) == []
    assert (phone.name_for("jogging"), phone.name_for("walking")) == ("jogging", "stroll")


def test_a_repeated_tag_teaches_once(phone):
    phone.do("jogging", 20)
    for _ in range(3):
        phone.tag(lesson(0, 20, "sprint"))
    assert phone.counts["frames_taught", "accepted"] == 20


def test_a_late_tag_ends_an_open_one_in_hindsight(phone):
    phone.tag(lesson(0, None, "sprint"))
    phone.do("jogging", 20)
    assert phone.do("walking", 60)[-1] == "sprint"
    phone.tag(Tag(20, None, "anything"))
    assert (phone.name_for("walking"), phone.name_for("jogging")) == ("walking", "sprint")


def test_a_forgotten_open_tag_stops_teaching(phone):
    phone.tag(lesson(0, None, "desk"))
    phone.do("still", int(OPEN_TAG_S) + 20)
    phone.do("walking", 30)
    assert phone.name_for("walking") == "walking"


@pytest.mark.parametrize(("reason", "now"), [("clock_jump", -10), ("finished", 0)])
def test_tags_of_a_clock_that_was_set_back_teach_no_more(phone, reason, now):
    phone.tag(lesson(0, 30, "sprint"))
    phone.do("jogging", 40)
    phone.end(reason, now)
    assert phone.do("walking", 40)[-1] == "walking"
    assert phone.name_for("jogging") == "sprint"


def test_one_slip_is_doubted_and_a_lasting_correction_is_believed(phone):
    phone.do("still", 15)
    phone.tag(lesson(0, 15, "walking"))
    assert phone.name_for("still") == "still"
    start = phone.now
    phone.do("still", 40)
    phone.tag(lesson(start, phone.now, "walking"))
    assert phone.counts["frames_taught", "doubted"] == INSISTING_FRAMES
    assert phone.name_for("still") == "walking"


def test_one_wrong_tag_in_ten_is_outvoted_in_the_wearers_own_words(phone):
    names = {"walking": "stroll", "jogging": "sprint", "still": "desk"}
    for bout, activity in enumerate(list(names) * 10):
        phone.do(activity, 15)
        wrong = bout % 10 == 9
        name = next(name for other, name in names.items() if (other != activity) == wrong)
        phone.tag(lesson(phone.now - 15, phone.now, name))
    assert {activity: phone.name_for(activity) for activity in names} == names


def test_mostly_wrong_tags_do_harm_until_they_are_deleted(phone):
    tags = []
    for name in ("sprint", "stroll", "sprint", "sprint"):
        phone.do("walking", 30)
        tags.append(lesson(phone.now - 30, phone.now, name))
        phone.tag(tags[-1])
    assert phone.do("walking", 30).count("sprint") > 20
    for tag in tags:
        phone.tag(tag._replace(deleted=tag.activity == "sprint"))
    assert phone.name_for("walking") == "stroll"


def test_a_tag_past_the_cap_on_names_is_refused_with_the_reason(phone):
    phone.do("still", 100)
    for number in range(MAX_ACTIVITIES):
        assert phone.tag(lesson(number, number + 1, f"name {number}")) == []
    tag = lesson(50, 60, "one more")
    assert phone.tag(tag) == [
        Refusal(tag, "the device already has the most activities of its own, 32")
    ]
    assert phone.tag(lesson(50, 60, "name 3")) == phone.tag(lesson(60, 70, "still")) == []
    phone.tag(lesson(0, 1, "name 1"))
    assert phone.tag(lesson(70, 80, "one more")) == []


def test_tags_for_the_future_are_bounded(phone):
    answers = [phone.tag(lesson(n, n + 1, "desk")) for n in range(Timeline.CAPACITY + 1)]
    assert not any(answers[:-1])
    assert "1000 recent or future tags" in answers[-1][0].reason


def test_one_wearer_never_affects_another(phone):
    alone = Phone()
    alone.do("jogging", 20)
    phone.do("jogging", 20)
    phone.tag(lesson(0, 20, "sprint"))
    assert phone.name_for("jogging") == "sprint"
    after = Phone()
    after.do("jogging", 20)
    assert after.said == alone.said
