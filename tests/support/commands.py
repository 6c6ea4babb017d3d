"""Commands run in this process, which saves the seconds that starting one takes."""

from typer.testing import CliRunner

from actistream_cli import app


def invoke(*arguments):
    """The result has `stdout` and `stderr`. An error that the command would print is raised."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done
