import pytest

from support.files import read, write


@pytest.fixture
def read_text(tmp_path):
    """Read a text or bytes as the file `walk.csv`, or under another name."""
    return lambda content, name="walk.csv", **options: read(
        write(tmp_path, {name: content}), **options
    )
