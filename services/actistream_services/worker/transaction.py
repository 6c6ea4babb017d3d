"""What one partition will write in one go."""

import math
import time
from collections import defaultdict
from dataclasses import dataclass, field

from actistream.records import Result
from actistream_schemas.outputs import forgotten_notice
from actistream_services.metrics import Metrics
from actistream_services.worker.decoding import Entry
from actistream_services.worker.encoding import TOPIC_OF, encode_reject

Writes = defaultdict[str, list[tuple[bytes | None, bytes | None]]]
"""Keys and values for each attribute of `Topics`."""


@dataclass
class Transaction:
    """What is to be committed together, and its counts for the metrics.

    `before_forget` is the output of devices from before they were forgotten, which must get
    earlier timestamps than the `writes`. `forwards` has messages of `samples` with the partitions
    that they belong on.
    """

    writes: Writes = field(default_factory=lambda: defaultdict(list, notices=[]))
    before_forget: Writes = field(default_factory=lambda: defaultdict(list))
    forwards: list[tuple[Entry, int]] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    reject_reasons: list[str] = field(default_factory=list)
    snapshot_sizes: list[int] = field(default_factory=list)
    messages: int = 0
    samples: int = 0
    lost: int = 0
    faults: list[str] = field(default_factory=list)
    oldest_ms: float = math.inf

    def __bool__(self) -> bool:
        return bool(self.forwards) or any(self.writes.values())

    def announce_forgotten(self, key: bytes, at: float) -> None:
        """Readers void what has an earlier timestamp than this notice, so notices go first."""
        for topic in self.writes.keys() & {*TOPIC_OF.values(), "rejects"}:
            self.before_forget[topic] += [write for write in self.writes[topic] if write[0] == key]
            self.writes[topic] = [write for write in self.writes[topic] if write[0] != key]
        self.writes["notices"].append((key, forgotten_notice(key.decode(), at).to_bytes()))

    def reject(self, entry: Entry, reason: str, detail: str) -> None:
        self.writes["rejects"].append(encode_reject(entry, reason, detail))
        self.reject_reasons.append(reason)

    def count(self, metrics: Metrics) -> None:
        """Only what has been committed is counted, so that nothing is counted twice."""
        metrics.count_input(self.messages, self.samples)
        metrics.count_lost(self.lost)
        for fault in self.faults:
            metrics.count_topic_fault(fault)
        metrics.count_results(self.results)
        for reason in self.reject_reasons:
            metrics.count_reject(reason)
        for size in self.snapshot_sizes:
            metrics.observe_snapshot(size)
        if 0 < self.oldest_ms < math.inf:
            metrics.observe_latency(max(0.0, time.time() - self.oldest_ms / 1000))
