"""Apps and data sets that need more than the general reader. A new one is a file and a line."""

from actistream_replay.readers.formats import (
    apps,
    hapt,
    hasc,
    phyphox,
    sensor_logger,
    studies,
    wearables,
    wisdm,
)
from actistream_replay.readers.formats.format import Candidate, Format

__all__ = ["FORMATS", "Candidate", "Format"]

FORMATS = {
    "hapt": hapt.FORMAT,
    "hasc": hasc.FORMAT,
    "wisdm": wisdm.FORMAT,
    "sensor-logger": sensor_logger.FORMAT,
    "phyphox": phyphox.FORMAT,
    "physics-toolbox": apps.PHYSICS_TOOLBOX,
    "androsensor": apps.ANDROSENSOR,
    "sensorlog": apps.SENSORLOG,
    "core-motion": apps.CORE_MOTION,
    "beiwe": studies.BEIWE,
    "aware": studies.AWARE,
    "edge-impulse": apps.EDGE_IMPULSE,
    "actigraph": wearables.ACTIGRAPH,
    "geneactiv": wearables.GENEACTIV,
    "empatica": wearables.EMPATICA,
    "axivity": wearables.AXIVITY,
    "table": apps.ANY_TABLE,
}
"""The first that claims a file reads it."""
