"""The phone page in Chromium, with injected motion events, through real Kafka."""

import numpy as np
import pytest
from playwright.sync_api import expect

from actistream_replay.simulator import simulate
from actistream_schemas import EndMessage, SamplesMessage
from actistream_services.gateway.links import links
from support.browser import MARKUP, PHONE, overflows
from support.waiting import wait_until
from support.worker import Worker

IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) AppleWebKit/605.1.15"
JOGGING = simulate(1, 60, [("jogging", 60)]).samples.values
# Events are stamped 20 ms apart, so that a minute of motion need not take a minute.
MOVE = """(rows) => {
    window.stamp ??= performance.now();
    for (const row of rows) {
        const [x, y, z] = row.map((g) => (g === null ? null : 9.80665 * g));
        const motion = { accelerationIncludingGravity: { x, y, z } };
        const event = new DeviceMotionEvent("devicemotion", motion);
        dispatchEvent(Object.defineProperty(event, "timeStamp", { value: (stamp += 20) }));
    }
}"""


@pytest.fixture
def start(gateway, visit):
    def open_and_start(phone, **options):
        page = visit(links(gateway.url, phone.token).page, **PHONE, **options)
        page.get_by_role("button", name="Start").tap()
        expect(page.locator("#record")).to_have_text("Stop")
        return page

    return open_and_start


def move(page, rows):
    page.evaluate(MOVE, np.asarray(rows).tolist())


def rows_at_end(phone):
    """Time, x, y and z in Kafka, once the end of the recording is there."""
    wait_until(lambda: EndMessage(device=phone.name) in phone.written())
    return np.hstack([m.columns() for m in phone.written() if isinstance(m, SamplesMessage)]).T


def test_motion_goes_through_a_worker_and_its_activity_comes_back(gateway, phone, start, tmp_path):
    bystander = gateway.add()
    with Worker(gateway.kafka, tmp_path):
        page = start(phone)
        move(page, JOGGING[:1000])
        expect(page.locator("#caption")).to_contain_text("Recognised")
        shown = page.locator("#activity").text_content()
        assert shown in {frame.activity for frame in phone.written("activities")}
    page.locator("#record").tap()
    rows = rows_at_end(phone)
    assert rows[:, 1:] == pytest.approx(JOGGING[:1000], abs=1e-4)
    assert np.diff(rows[:, 0]) == pytest.approx(0.02, abs=0.0011)
    assert rows[0, 0] == pytest.approx(page.evaluate("Date.now() / 1000"), abs=600)
    assert bystander.status().json()["latest"] is None
    assert phone.token not in page.url


def test_an_iphones_signs_are_turned_and_empty_events_left_out(phone, start):
    page = start(phone, user_agent=IPHONE)
    move(page, [[None] * 3, [0.1, 0.2, -1]])
    page.locator("#record").tap()
    assert rows_at_end(phone)[:, 1:].tolist() == [[-0.1, -0.2, 1]]


def test_tags_begin_and_end_by_tapping_and_names_stay_text(gateway, start):
    phone = gateway.add(MARKUP + "W" * 80)
    page = start(phone)
    page.get_by_role("button", name="walking").tap()
    expect(page.locator("[aria-pressed=true]")).to_have_text("walking")
    page.get_by_label("Let my tags teach").uncheck()
    page.get_by_label("Another activity").fill(MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("[aria-pressed=true]")).to_have_text(MARKUP)
    expect(page.locator("#device")).to_have_text(phone.name)
    assert not overflows(page)
    page.locator("#record").tap()

    wait_until(lambda: len(phone.written("tags")) == 4)
    walking, walked, other, ended = phone.written("tags")
    assert (walking.activity, walking.end, walking.teach) == ("walking", None, True)
    assert (other.activity, other.teach) == (MARKUP, False)
    assert (walked.start, walked.end) == (walking.start, other.start)
    assert ended.end > ended.start == other.start


def test_what_is_recorded_offline_is_sent_in_order_once_back_online(phone, start):
    page = start(phone)
    move(page, JOGGING[:50])
    expect(page.locator("#sent")).to_have_text("50")
    page.context.set_offline(True)
    move(page, JOGGING[50:])
    expect(page.locator("#waiting")).to_have_text("2,950")
    expect(page.get_by_role("alert")).to_contain_text("kept on this phone")
    page.locator("#record").tap()
    assert len(phone.written()) == 1

    page.context.set_offline(False)
    assert rows_at_end(phone)[:, 1:] == pytest.approx(JOGGING, abs=1e-4)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_unsent_samples_outlast_the_page_and_a_lost_answer_doubles_nothing(phone, start):
    def lose_answer(route):
        route.fetch()
        route.abort()

    page = start(phone)
    page.route("**/v1/samples", lose_answer)
    page.get_by_role("button", name="stairs").tap()
    move(page, JOGGING[:100])
    expect(page.get_by_role("alert")).to_contain_text("out of reach")
    move(page, JOGGING[100:200])
    page.locator("#record").tap()
    expect(page.locator("#waiting")).to_have_text("200")
    assert len(phone.written()) == 1

    page.unroute_all(behavior="wait")
    page.reload()
    assert rows_at_end(phone)[:, 1:] == pytest.approx(JOGGING[:200], abs=1e-4)
    assert phone.written("tags")[-1].end is not None


def test_a_tag_that_a_killed_page_left_open_is_ended_by_the_next(phone, start):
    page = start(phone)
    page.get_by_role("button", name="stairs").tap()
    # The first page is never told to close, as when a phone's system kills it.
    page.context.new_page().goto(page.url)
    ended = wait_until(lambda: [tag for tag in phone.written("tags") if tag.end])
    assert ended[0].activity == "stairs"


def test_a_revoked_phone_stops_and_asks_for_a_new_token(gateway, phone, start):
    page = start(phone)
    gateway.registry.revoke(phone.name)
    expect(page.get_by_role("alert")).to_contain_text("revoked")
    expect(page.locator("#record")).to_have_text("Start")
    page.get_by_label("Token").fill(gateway.add(phone.name).token)
    page.get_by_role("button", name="Connect").tap()
    wait_until(lambda: EndMessage(device=phone.name) in phone.written())


def test_refused_motion_is_explained(gateway, phone, visit):
    page = visit(links(gateway.url, phone.token).page, **PHONE)
    page.evaluate("() => { DeviceMotionEvent.requestPermission = async () => 'denied' }")
    page.get_by_role("button", name="Start").tap()
    expect(page.get_by_role("alert")).to_contain_text("Motion is not allowed")
    expect(page.locator("#record")).to_have_text("Start")


def test_a_wrong_tag_is_undone_while_it_is_open_or_afterwards(phone, start):
    page = start(phone)
    undo = page.get_by_role("button", name="Undo")
    page.get_by_role("button", name="cycling").tap()
    undo.tap()
    expect(page.locator("[aria-pressed=true]")).to_have_count(0)
    expect(undo).to_be_hidden()
    page.get_by_role("button", name="stairs").tap()
    page.locator("#record").tap()
    undo.tap()

    wait_until(lambda: len(phone.written("tags")) == 5)
    tags = phone.written("tags")
    assert [tag.deleted for tag in tags] == [False, True, False, False, True]
    assert tags[0].start == tags[1].start != tags[2].start == tags[4].start


def test_the_wake_lock_is_asked_for_before_the_motion_permission(gateway, phone, visit):
    page = visit(links(gateway.url, phone.token).page, **PHONE)
    page.evaluate(
        """() => {
            window.calls = [];
            DeviceMotionEvent.requestPermission = async () => (calls.push("motion"), "granted");
            const lock = { release: () => calls.push("release") };
            const wakeLock = { request: async () => (calls.push(window.event?.type), lock) };
            Object.defineProperty(navigator, "wakeLock", { value: wakeLock });
        }"""
    )
    page.get_by_role("button", name="Start").tap()
    expect(page.locator("#record")).to_have_text("Stop")
    assert page.evaluate("calls") == ["click", "motion"]
    move(page, JOGGING[:100] * 9.8)
    expect(page.get_by_role("alert")).to_contain_text("looks like m/s²")
    page.locator("#record").tap()
    wait_until(lambda: page.evaluate("calls") == ["click", "motion", "release"])
