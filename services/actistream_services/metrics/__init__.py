"""What a worker tells Prometheus: counts that add up over workers, with bounded labels."""

from actistream_services.metrics.load import Load
from actistream_services.metrics.worker import CONTENT_TYPE, Metrics

__all__ = ["CONTENT_TYPE", "Load", "Metrics"]
