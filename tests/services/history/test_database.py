"""Databases that are down, locked, newer or something else, and the migrations."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from actistream.errors import ActistreamError, InputError, StateError
from actistream_schemas.outputs import forgotten_notice
from actistream_services.children import LOOPBACK, free_ports
from actistream_services.history import tables
from actistream_services.history.database import Database, DatabaseUnavailableError
from actistream_services.history.queries import History
from actistream_services.history.rows import TABLE_OF
from support import ROOT
from support.history import episode, store


def test_the_migrations_make_the_tables_that_the_code_uses(database):
    database.upgrade()
    with database.reading() as connection:
        options = {"version_table": tables.VERSION_TABLE}
        context = MigrationContext.configure(connection, opts=options)
        assert context.get_current_revision() == str(tables.VERSION)
        assert compare_metadata(context, tables.metadata) == []


def test_every_field_of_a_message_has_a_column_and_every_column_is_documented():
    for message, table in TABLE_OF.items():
        assert {*message.model_fields} - {"version"} <= {*table.c.keys()}
    page = (ROOT / "docs" / "history.md").read_text()
    for table in tables.metadata.tables.values():
        [line] = [line for line in page.splitlines() if line.startswith(f"| `{table.name}` |")]
        assert all(f"`{column.name}`" in line for column in table.c), table.name


def test_a_newer_history_is_refused_and_left_alone(database, database_url):
    store(database, [episode("a", 0, 0, 10)])
    with database.writing() as connection:
        connection.exec_driver_sql(f"UPDATE {tables.VERSION_TABLE} SET version_num = '99'")
    with Database(database_url) as again:
        for use in (again.upgrade, History(again).devices, lambda: store(again, [])):
            with pytest.raises(StateError, match=r"version 99.*Upgrade actistream"):
                use()
    assert History(database).devices() == ["a"]


def test_a_locked_history_can_be_read_and_a_write_says_why_it_cannot_be_made(
    database, database_url
):
    with Database(database_url, wait_s=0.1) as other:
        with database.writing():
            other.upgrade()
            assert History(other).devices() == []
            with pytest.raises(DatabaseUnavailableError, match="lock"):
                store(other, [episode("a", 0, 0, 10)])
        store(other, [episode("a", 0, 0, 10)])


def test_a_server_that_is_down_is_named_without_its_password():
    address = f"{LOOPBACK}:{free_ports(1)[0]}"
    database = Database(f"postgres://me:secret@{address}/study?password=secret")
    with pytest.raises(DatabaseUnavailableError, match=f"me@{address}/study") as raised:
        database.upgrade()
    assert "secret" not in str(raised.value)


def test_reading_makes_no_file_and_another_file_is_not_touched(tmp_path):
    with pytest.raises(StateError, match="holds no history yet"):
        History(Database(tmp_path / "typo.db")).devices()
    assert not list(tmp_path.iterdir())
    (notes := tmp_path / "notes.txt").write_text(text := "Not a database. " * 100)
    with Database(notes) as database, pytest.raises(ActistreamError, match="not a database"):
        database.upgrade()
    assert notes.read_text() == text


@pytest.mark.parametrize("location", ["mysql://host/db", "sqlite://", "postgresql://h:port/db"])
def test_other_locations_are_refused(location):
    with pytest.raises(InputError, match="--database takes"):
        Database(location)


def test_a_forgotten_wearers_bytes_leave_the_sqlite_files(tmp_path):
    def stored():
        return b"".join(file.read_bytes() for file in tmp_path.iterdir())

    with Database(tmp_path / "history.db") as database:
        database.upgrade()
        store(database, [episode("a", n, n, n + 1, "a-private-name") for n in range(500)])
        assert b"a-private-name" in stored()
        store(database, [forgotten_notice("a", 0)], written_ms=2)
        assert b"a-private-name" not in stored()
