"""What was understood of a recording, in figures."""

from collections import Counter
from typing import Any

from actistream_replay.readers.pace import pace_of, rate_warnings, stretches_of
from actistream_replay.recording import Recording


def summary_of(recording: Recording) -> dict[str, Any]:
    """`mean_g` is over the rows kept, in the inner convention, before resampling."""
    time, values = recording.samples
    pace, stretches = pace_of(time), stretches_of(time)
    longest = max(stretches, key=lambda stretch: stretch.end_s - stretch.start_s, default=pace)
    return {
        "name": recording.name,
        "format": recording.format,
        "person": recording.person,
        "samples": len(time),
        "start": recording.origin,
        "duration_s": round(pace.duration_s, 3),
        "rate_hz": round(longest.rate_hz, 2),
        "stretches": [stretch._asdict() for stretch in stretches],
        "gravity": recording.gravity,
        "gyroscope": values.shape[1] > 3,
        "mean_g": [round(float(values[:, axis].mean()), 4) + 0.0 for axis in range(3)],
        "tags": dict(Counter(tag.activity for tag in recording.tags)),
        "warnings": recording.warnings + rate_warnings(time, stretches),
    }
