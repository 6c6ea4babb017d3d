"""One recording's results as the line of JSON that `analyze` and `demo` print."""

import json
from collections.abc import Mapping
from typing import Any, Literal

from actistream.results import Results
from actistream_cli.output.phrases import merged_warnings
from actistream_replay.recording import Recording

_TIMES = ("start", "end", "decided_at")


def result_line(
    recording: Recording, results: Results, transport: Literal["in-process", "kafka"]
) -> str:
    """Times are seconds from the first sample.

    Only a run in-process can tell of dropped samples and the stages' warnings here. A worker
    counts and logs them.
    """
    line: dict[str, object] = {
        "transport": transport,
        "device": recording.name,
        "format": recording.format,
        "segments": [_from_origin(e._asdict(), recording) for e in results.episodes],
        "frames": [_from_origin(a._asdict(), recording) for a in results.activities],
        "routines": [_from_origin(r._asdict(), recording) for r in results.routines],
        "scores": results.scores if recording.tags else None,
        "warnings": merged_warnings(recording, results),
    }
    if results.dropped_samples:
        line["dropped_samples"] = results.dropped_samples
    return json.dumps(line)


def _from_origin(record: Mapping[str, Any], recording: Recording) -> dict[str, Any]:
    origin = recording.origin
    return {**record, **{name: round(record[name] - origin, 6) for name in _TIMES}}
