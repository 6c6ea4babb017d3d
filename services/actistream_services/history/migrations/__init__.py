"""Alembic migrations of the history. A revision's id is the version that it leads to."""

from pathlib import Path

from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from actistream_services.history.tables import VERSION_TABLE


def upgrade(connection: Connection) -> None:
    """Bring the tables to this release's version, within the connection's transaction."""
    scripts = ScriptDirectory(Path(__file__).parent)
    context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
    due = list(scripts.iterate_revisions("head", context.get_current_revision()))
    with Operations.context(context):
        for script in reversed(due):
            script.module.upgrade()
            context.stamp(scripts, script.revision)
