"""Each query of the Phone dashboard, filled in as Grafana does it, on a real PostgreSQL."""

import json
from random import Random

import psycopg
import pytest
import yaml

from actistream.summary import time_zone
from actistream_schemas import HealthMessage, NoticeMessage
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from support import ROOT
from support.history import MIDNIGHT, store, wandering

BOARD = json.loads((ROOT / "grafana/dashboards/phone.json").read_text())
QUERIES = {panel["title"]: panel["targets"][0]["rawSql"] for panel in BOARD["panels"]}
SOURCE, DEVICE = BOARD["templating"]["list"]
NAME = "O'Neil \\ $__unixEpochTo() ${device} --; 走"
ZONE = "Asia/Kathmandu"


@pytest.fixture(scope="module")
def url(postgres):
    url = postgres.new_database()
    report = {"seq": 0, "decided_at": 0, "rate_hz": 49.5, "coverage": 0.8, "clock_offset_s": 3}
    with Database(url) as database:
        database.upgrade()
        for seed, name in enumerate([NAME, "another"]):
            heard = HealthMessage(device=name, heard_at=MIDNIGHT, notices=(), unworn_s=0, **report)
            notice = NoticeMessage(
                device=name, seq=0, at=MIDNIGHT, code="c", text=name, active=True
            )
            store(database, [heard, notice, *wandering(name, MIDNIGHT, 300, Random(seed))])
    return url


def rows_of(url, title, since=MIDNIGHT - 86_400):
    with psycopg.connect(url) as connection:
        value = dict(connection.execute(DEVICE["query"]).fetchall())[NAME]
        query = QUERIES[title]
        for variable, text in [
            ("${device:sqlstring}", f"'{value}'"),
            ("${__timezone:sqlstring}", f"'{ZONE}'"),
            ("$__unixEpochFrom()", str(since)),
            ("$__unixEpochTo()", str(MIDNIGHT + 9 * 86_400)),
        ]:
            query = query.replace(variable, text)
        return connection.execute(query).fetchall()


@pytest.mark.parametrize("title", QUERIES)
def test_every_panel_has_data_of_the_chosen_device(url, title):
    rows = rows_of(url, title)
    assert any(all(value is not None for value in row) for row in rows)
    assert "another" not in str(rows)


def test_its_days_are_those_of_the_summary_even_where_the_range_begins_within_one(url):
    with Database(url) as database:
        days = History(database).summaries("day", lambda _: time_zone(ZONE), [NAME])

    assert len(days) > 1
    assert rows_of(url, "Steps each day", MIDNIGHT + 9000) == [(d.start, d.steps) for d in days]
    assert {row[:2]: row[2] for row in rows_of(url, "Activities each day")} == pytest.approx(
        {(day.start, name): seconds for day in days for name, seconds in day.seconds.items()}
    )
    assert rows_of(url, "Steps") == [(sum(day.steps for day in days),)]


def test_compose_gives_grafana_a_source_of_the_kind_that_it_asks_for():
    provisioned = ROOT / "grafana/provisioning/datasources/history.yml"
    [source] = yaml.safe_load(provisioned.read_text())["datasources"]
    assert source["type"] == SOURCE["query"] == DEVICE["datasource"]["type"]
