"""The live page in Chromium, fed through real Kafka, and who may see it."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from actistream.errors import InputError
from actistream.feed import inputs_of
from actistream.records import Stop, Tag
from actistream_replay.simulator import simulate
from actistream_schemas import ActivityMessage, ForgetMessage, SamplesMessage
from actistream_services.kafka.admin import delete_topics, ensure_topics
from actistream_services.live.access import Access
from actistream_services.web.colours import colour_of
from support.browser import MARKUP, PHONE, overflows
from support.kafka import fresh_settings
from support.servers import Server, second_of_samples
from support.waiting import wait_until
from support.worker import Worker, committed_output, send, wait_finished

NAME = f"{MARKUP}/../#?{'W' * 70}"
TOKEN = "an-operator-token-for-tests"


def as_drawn(activity):
    """The colour that the report gives an activity, as a browser writes it."""
    return "rgb({}, {}, {})".format(*bytes.fromhex(colour_of(activity)[1:]))


@pytest.fixture(scope="module")
def live(broker, tmp_path_factory):
    """A page that started after a worker had been through one simulated phone's recording."""
    kafka, folder = fresh_settings(broker), tmp_path_factory.mktemp("live")
    script = [("still", 40), ("jogging", 40), ("walking", 40)]
    recording = simulate(1, 120, script, start=1_750_000_000)
    *tags, last = recording.tags
    tags += [last._replace(activity=MARKUP), Tag(tags[0].start, None, MARKUP, "routine")]
    with Worker(kafka, folder):
        send(kafka, [(NAME, b"not JSON"), *((NAME, r) for r in inputs_of(recording.samples, tags))])
        wait_finished(kafka, [NAME])
    with Server("live", kafka, folder) as server:
        yield server
    delete_topics(kafka)


def test_a_phones_page_shows_what_the_worker_wrote(live, visit):
    written = committed_output(live.kafka)
    episodes, [routine] = written[NAME, "episodes"], written[NAME, "routines"]
    figures = written[NAME, "scores"][-1].figures
    page = visit(live.url)

    expect(page.locator("#name")).to_have_text(NAME)
    expect(page.locator("#doing")).to_have_text("not sending")
    bands = page.locator("#lane-episodes .band:not(.undecided)")
    expect(bands.locator("title")).to_have_text([re.compile(f"^{e.activity}\n") for e in episodes])
    expect(page.locator("#lane-tags title")).to_contain_text(["still", "jogging", MARKUP])
    expect(page.locator("#lane-diary text")).to_have_text(MARKUP)
    expect(page.locator("#lane-routines .band")).to_have_count(1)
    expect(page.locator("#routines .shares > *")).to_have_count(len(routine.mix))
    expect(page.locator("#scores")).to_contain_text(f"Boundary F1{figures['boundary_f1']:.2f}")
    expect(page.locator("#movement")).to_contain_text(f"Steps{sum(e.steps for e in episodes)}")
    expect(page.locator("#labelled-by")).to_have_text(f"Labelled by {episodes[-1].labelled_by}")
    expect(page.locator("#health")).to_contain_text("Sample rate50 Hz")
    expect(page.locator("circle.found")).to_have_count(2)

    # The bands are to scale and coloured by activity, and the signal spans them.
    drawn = bands.locator("rect").evaluate_all(
        "(all) => all.map((band) => [band.getBBox().width + 2, getComputedStyle(band).fill])"
    )
    widths, colours = zip(*drawn, strict=True)
    shares = [(episode.end - episode.start) / 120 for episode in episodes]
    assert [width / sum(widths) for width in widths] == pytest.approx(shares, abs=0.01)
    assert list(colours) == [as_drawn(episode.activity) for episode in episodes]
    expect(page.locator("#lane-diary rect")).to_have_css("fill", as_drawn(MARKUP))
    signal_width = page.locator("path.z").evaluate("(path) => path.getBBox().width")
    assert signal_width == pytest.approx(sum(widths), rel=0.02)
    assert page.locator("img").count() == 1  # The logo.
    assert not overflows(page)


def test_at_phone_width_the_fleet_and_the_device_take_turns(live, visit):
    page = visit(live.url, **PHONE)
    expect(page.locator("#rows .name")).to_have_text([NAME])
    assert not overflows(page)
    page.locator("#rows a").tap()
    expect(page.locator("#lane-episodes .band").first).to_be_visible()
    expect(page.locator("#fleet")).to_be_hidden()
    assert not overflows(page)
    page.get_by_role("link", name="Fleet").tap()
    expect(page.locator("#fleet")).to_be_visible()


def test_with_no_history_the_page_says_so(live, visit):
    page = visit(live.url)
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("alert")).to_contain_text("no history")
    page.get_by_role("link", name="Now").click()
    expect(page.locator("#name")).to_have_text(NAME)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8090"}, 200),
        ({"Host": "[::1]:8090"}, 200),
        ({"Host": "rebound.example:8090"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Host": "["}, 403),
        ({"X-Forwarded-For": "192.0.2.1"}, 403),
    ],
)
def test_with_no_token_only_a_request_for_this_machine_is_answered(live, headers, status):
    for path in ("/api/fleet", f"/api/device?{urlencode({'name': NAME})}"):
        assert live.http.get(path, headers=headers).status_code == status


@pytest.mark.parametrize(
    ("host", "token"), [("0.0.0.0", None), ("::", None), ("", None), ("0.0.0.0", "short")]
)
def test_off_loopback_it_needs_a_long_token(host, token):
    with pytest.raises(InputError, match="ACTISTREAM_OPERATOR_TOKEN"):
        Access(host, token)


def test_a_token_guards_the_fleet_and_comes_by_form_or_link(live, visit, tmp_path):
    with Server("live", live.kafka, tmp_path, f"--operator-token={TOKEN}") as guarded:
        for path in (
            "/api/fleet",
            "/api/device?name=a",
            "/api/days",
            "/api/week?name=a",
            f"/api/fleet?token={TOKEN}",
        ):
            assert guarded.http.get(path).status_code == 401
        page = visit(f"{guarded.url}/#token={TOKEN[:-1]}")
        expect(page.get_by_role("status")).to_have_text("That token is wrong.")
        page.get_by_label("Operator token").fill(TOKEN)
        page.keyboard.press("Enter")
        expect(page.locator("#name")).to_have_text(NAME)

        page = visit(f"{guarded.url}/#token={TOKEN}")
        expect(page.locator("#name")).to_have_text(NAME)
        assert TOKEN not in page.url + guarded.log.read_text()
    expect(page.locator("#state")).to_have_text("Reconnecting")


def test_a_thousand_devices_are_counted_filtered_found_and_forgotten(kafka, visit, tmp_path):
    doing = {f"phone-{n:04}": "walking" if n % 4 else MARKUP for n in range(1000)}
    times = {"seq": 0, "start": 0, "end": 3, "decided_at": 3, "confidence": 0.9}
    seconds = [(d, SamplesMessage(device=d, **second_of_samples(2)).to_bytes()) for d in doing]
    frames = [(d, ActivityMessage(device=d, activity=doing[d], **times).to_bytes()) for d in doing]

    def shows(selector, text):
        """A device counts as sending for some seconds only, so the fleet keeps sending."""
        send(kafka, seconds)
        page.wait_for_timeout(1000)
        return text in page.locator(selector).all_text_contents()

    with Server("live", kafka, tmp_path) as live:
        page = visit(live.url)
        expect(page.get_by_role("status")).to_contain_text("has no topic")
        ensure_topics(kafka)
        expect(page.locator("#state")).to_have_text("Live")
        expect(page.locator("#rest")).to_have_text("No device has been heard yet.")

        send(kafka, frames, kafka.topics.activities)
        wait_until(lambda: shows("#sending", "1,000 sending") and shows("#filters b", "750"))
        page.get_by_role("button", name=MARKUP).click()
        wait_until(lambda: shows("#rest", "150 more"))
        assert set(page.locator("#rows .activity").all_text_contents()) <= {MARKUP}
        page.get_by_role("button", name=MARKUP).click()

        scroll = "(list) => (list.scrollTop = list.scrollHeight, list.querySelectorAll('a').length)"
        wait_until(lambda: page.locator("#scroller").evaluate(scroll) == 1000)
        page.get_by_label("Find a device").fill("E-0999")
        expect(page.locator("#rows a")).to_have_count(1)
        page.locator("#rows a").click()
        expect(page.locator("#name")).to_have_text("phone-0999")

        send(kafka, [("phone-0999", Stop())])
        expect(page.locator("#doing")).to_have_text("not sending")
        send(kafka, [("phone-0999", ForgetMessage(device="phone-0999").to_bytes())])
        expect(page.locator("#of-devices")).to_have_text("of 999 devices")
        expect(page.locator("#nothing")).to_contain_text("not in the fleet")
