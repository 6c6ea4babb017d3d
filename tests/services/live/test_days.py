"""The history on the live page: the fleet against days, and a phone's week."""

import time
from datetime import UTC, date, datetime

import pytest
from playwright.sync_api import expect

from actistream.summary import time_zone
from actistream_schemas import ForgetMessage, HealthMessage, NoticeMessage
from actistream_services.gateway.registry import NewDevice, Registry
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from actistream_services.kafka.admin import ensure_topics
from actistream_services.live import health
from actistream_services.live.days import days_view, week_view
from actistream_services.live.fleet import Fleet
from support.browser import MARKUP, PHONE, overflows
from support.history import MIDNIGHT, episode, store
from support.servers import Server
from support.waiting import wait_until
from support.worker import send

HOUR = 3600
OSLO = time_zone("Europe/Oslo")


@pytest.fixture
def sqlite(tmp_path):
    with Database(tmp_path / "history.db") as database:
        database.upgrade()
        yield database


def test_a_ribbon_has_each_minutes_main_activity_and_a_walk_over_midnight_is_shared(database):
    still = episode("a", 0, MIDNIGHT - 3 * HOUR, MIDNIGHT - 620, "still", unworn_s=HOUR - 620)
    walk = episode("a", 1, still.end, MIDNIGHT + 310, steps=1500, labelled_by="m@1")
    store(database, [still, walk])
    week = week_view(History(database), UTC, "a", date(2027, 1, 16))

    *_, thursday, friday, saturday = week["days"]
    assert thursday["ribbon"] == [
        (21 * 60, 23 * 60, "still", False),
        (23 * 60, 1430, "still", True),
        (1430, 1440, "walking", False),
    ]
    assert friday["ribbon"] == [(0, 6, "walking", False)]
    assert [day["totals"]["steps"] for day in (thursday, friday)] == [1000, 500]
    assert (saturday["totals"], saturday["ribbon"], week["models"]) == (None, [], ["m@1"])


@pytest.mark.parametrize(
    ("day", "hours", "runs"),
    [(date(2025, 3, 30), 23, [(0, 120), (180, 1440)]), (date(2025, 10, 26), 25, [(0, 1440)])],
)
def test_a_day_on_which_the_clocks_change_is_whole_and_keeps_to_the_wall_clock(
    sqlite, day, hours, runs
):
    midnight = datetime(day.year, day.month, day.day, tzinfo=OSLO).timestamp()
    store(sqlite, [episode("a", 0, midnight - HOUR, midnight + 30 * HOUR, "still")])
    shown = week_view(History(sqlite), OSLO, "a", day)["days"][-1]
    assert (shown["hours"], shown["totals"]["coverage"]) == (hours, 1)
    assert [run[:2] for run in shown["ribbon"]] == runs


def test_the_days_end_today_unless_all_that_is_stored_is_older(sqlite):
    def last_day():
        return days_view(History(sqlite), lambda _: UTC, History(sqlite).devices(), None, 7)

    today = datetime.now(UTC).date()
    assert last_day()["dates"][-1] >= today
    store(sqlite, [episode("replayed", 0, 1e9, 1e9 + 60)])
    assert last_day()["dates"][-1] == date(2001, 9, 9)

    now = time.time()
    store(sqlite, [episode("live", 0, now - 3 * 86_400, now)])
    assert last_day()["dates"][-1] >= today
    assert last_day()["rows"][0]["days"][-1]["coverage"] == pytest.approx(1, abs=0.5)


def test_silent_phones_are_recalled_from_a_history_that_comes_up_late(tmp_path, monkeypatch):
    monkeypatch.setattr(health, "RETRY_S", 0.05)
    fleet, path = Fleet(), tmp_path / "late.db"
    assert not health.recall_health(History(Database(path)), fleet)

    with Database(tmp_path / "ready.db") as database:
        database.upgrade()
        store(database, [NoticeMessage(device="a", seq=0, at=0, code="c", text="", active=True)])
    (tmp_path / "ready.db").rename(path)
    wait_until(lambda: "a" in fleet.tracks)


def test_the_page_shows_days_weeks_and_silent_phones_and_drops_a_forgotten_wearer(
    kafka, sqlite, visit, tmp_path
):
    registry = Registry(tmp_path / "devices.json")
    with registry.adding([NewDevice(MARKUP, time_zone="Asia/Kathmandu")]):
        ensure_topics(kafka)
    late = MIDNIGHT + 20 * HOUR  # In Kathmandu, that is 01:45 on the next day.
    report = {"seq": 0, "decided_at": 0, "coverage": 1, "clock_offset_s": -300, "unworn_s": 0}
    heard = {"heard_at": time.time() - 3 * 86_400, "rate_hz": 2, "notices": ("low_rate",)}
    store(
        sqlite,
        [
            episode(MARKUP, 0, late, late + 1800, MARKUP, steps=3000),
            episode("bob", 0, MIDNIGHT, MIDNIGHT + 12 * HOUR, "still"),
            HealthMessage(device="bob", **report, **heard),
            NoticeMessage(device="bob", seq=0, at=0, code="low_rate", text=MARKUP, active=True),
        ],
    )
    flags = f"--database={sqlite.name}", f"--registry={registry.path}"
    with Server("live", kafka, tmp_path, *flags) as live:
        page = visit(live.url)
        expect(page.locator("#rows .concerns")).to_have_text("low rate, silent, low coverage")
        expect(page.locator("#concerns")).to_contain_text(MARKUP)
        expect(page.locator("#health")).to_contain_text("3 days agoSample rate2 Hz")
        expect(page.locator("#health")).to_contain_text("5 min slow")

        page.get_by_role("link", name="History").click()
        expect(page.locator("#day-rows th")).to_have_text([MARKUP, "bob"])
        page.get_by_label("Last day shown").fill("2027-01-20")
        cells = page.locator("#day-rows .cell:not(.empty)")
        expect(page.locator("#day-heads span").last).to_have_text("20")
        assert [
            title.split(",")[0] for title in (c.get_attribute("title") for c in cells.all())
        ] == [
            "Sat 16 Jan\n2% covered",
            "Fri 15 Jan\n50% covered",
        ]
        cells.first.click()
        expect(page.locator("#history-title")).to_have_text(MARKUP)
        expect(page.locator("#week-days li").last).to_contain_text("3,000 steps30 min moving")
        run = page.locator(".day-ribbon span")
        expect(run).to_have_attribute("title", f"{MARKUP}\n01:45 to 02:15")
        page.get_by_label("Time zone").select_option("UTC")
        expect(run).to_have_attribute("title", f"{MARKUP}\n20:00 to 20:30")
        assert page.locator("img").count() == 1  # The logo.
        page.set_viewport_size(PHONE["viewport"])
        assert not overflows(page)
        page.get_by_role("link", name="All devices").click()
        expect(page.locator("#day-heads span")).to_have_count(7)
        assert not overflows(page)

        send(kafka, [(MARKUP, ForgetMessage(device=MARKUP).to_bytes())])
        expect(page.locator("#day-rows th")).to_have_text(["bob"])
        assert live.http.get("/api/week", params={"name": MARKUP}).status_code == 404

        unknown = live.http.get("/api/days", params={"zone": "Mars/Olympus"})
        assert (unknown.status_code, "Mars/Olympus" in unknown.text) == (400, True)
        assert live.http.get("/api/week?name=bob&last=0001-01-01").status_code == 422

        with sqlite.writing() as connection:
            connection.exec_driver_sql("ALTER TABLE devices RENAME TO broken")
        page.get_by_label("A week earlier").click()
        expect(page.get_by_role("alert")).to_contain_text("Cannot use the history")
        page.get_by_role("link", name="Now").click()
        expect(page.locator("#rows .name")).to_have_text(["bob"])
