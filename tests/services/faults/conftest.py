import pytest

pytest.register_assert_rewrite("support.faults")

from support.faults import fleet, fleet_and_output, start  # noqa: E402

__all__ = ["fleet", "fleet_and_output", "start"]
