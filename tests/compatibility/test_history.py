"""Histories that earlier releases wrote must open, whole. Never rewrite a stored sample.

Each is the SQL dump of a small history in SQLite. PostgreSQL runs the same statements.
"""

import re
from datetime import UTC
from pathlib import Path

import pytest

from actistream_schemas.outputs import forgotten_notice
from actistream_services.history import tables
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from support.history import MIDNIGHT, episode, store

HERE = Path(__file__).parent


def load(database, script):
    if database.is_sqlite:
        import sqlite3

        connection = sqlite3.connect(database.name)
        connection.executescript(script)
    else:
        import psycopg

        script = re.sub(r"\bDOUBLE\b", "DOUBLE PRECISION", script.replace("WITHOUT ROWID", ""))
        script = re.sub(r'(INTO "notices" .*),([01]),(\d+\);)', r"\1,'\2',\3", script)
        connection = psycopg.connect(database.location.replace("+psycopg", ""), autocommit=True)
        connection.execute(script)
    connection.close()


@pytest.mark.parametrize("version", range(1, tables.VERSION + 1))
def test_a_stored_history_keeps_its_rows_and_goes_on(version, database_url):
    with Database(database_url) as database:
        load(database, (HERE / f"history-v{version}.sql").read_text(encoding="utf-8"))
        database.upgrade()
        history = History(database)

        def days():
            found = history.summaries("day", lambda _: UTC)
            return [(day.device, day.start.day, day.steps, day.seconds) for day in found]

        first = ("Zoë's phone", 14, 120, {"walking": 60})
        assert days() == [first, ("Zoë's phone", 15, 240, {"still": 1000, "walking": 120})]
        [walk, _] = history.episodes("Zoë's phone", 0, 2 * MIDNIGHT)
        assert (walk.features, walk.labelled_by) == (["cadence"], "everyday@0123456789ab")
        assert history.routines("Zoë's phone", 0, 2 * MIDNIGHT)[0].name == "cooking"
        assert [notice.code for notice in history.open_notices()] == ["unit_m_s2"]
        assert history.latest_health()["Zoë's phone"].rate_hz == 49.6
        assert history.progress() == {("actistream.episodes", 3): 0.005}

        later = episode("Zoë's phone", 2, MIDNIGHT + 1120, MIDNIGHT + 1130, steps=20)
        store(database, [later, episode("forgotten", 0, 0, 10)], written_ms=4)
        assert days() == [first, ("Zoë's phone", 15, 260, {"still": 1000, "walking": 130})]
        store(database, [forgotten_notice("Zoë's phone", 0)], written_ms=6)
        assert days() == []
