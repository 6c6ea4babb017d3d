from support.faults import fleet, fleet_and_output, start

__all__ = ["fleet", "fleet_and_output", "start"]
