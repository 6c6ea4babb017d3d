"""How long results stall when one broker of three is frozen, beside Kafka's own election.

python -m actistream_research.benchmarks.frozen_broker [NODE...]
"""

import os
import signal
import sys
import time
from contextlib import closing, suppress
from threading import Event, Thread

from confluent_kafka import KafkaException

from actistream.stages import Settings
from actistream_replay.fleet import simulated_fleet
from actistream_replay.producer import replay
from actistream_research.bench.testbed import PATIENCE_S, running
from actistream_services.kafka.admin import connect
from actistream_services.kafka.local_broker import LocalBroker
from actistream_services.kafka.local_cluster import three_brokers
from actistream_services.kafka.reader import Reader
from actistream_services.kafka.settings import KafkaSettings

DEVICES = 24
_LIVE_S = 3.0


def wait_until_live(reader: Reader, began: float) -> float:
    """Until every phone has a label for signal from after `began`. Gives the seconds since."""
    newest: dict[str, float] = {}
    while len(newest) < DEVICES or min(newest.values()) < began + _LIVE_S:
        if time.time() > began + PATIENCE_S:
            raise TimeoutError("the results did not come back")
        newest |= {activity.device: activity.decided_at for activity in reader.poll()}
    return time.time() - began


def watch_brokers(witness: LocalBroker, changes: list[float], stop: Event) -> None:
    """Note when a broker that still runs first lists only two."""
    admin = connect(KafkaSettings(witness.address))
    while not changes and not stop.wait(0.1):
        with suppress(KafkaException):
            if len(admin.list_topics(timeout=0.5).brokers) < 3:
                changes.append(time.time())


def main() -> None:
    with three_brokers() as brokers:
        cluster = KafkaSettings(",".join(broker.address for broker in brokers))
        with running(cluster, Settings()) as testbed:
            kafka, stop = testbed.kafka, Event()
            fleet = simulated_fleet(DEVICES, 600, int(time.time()))
            arguments = fleet, kafka.producer_config(), kafka.topics.samples
            phones = Thread(target=replay, args=arguments, kwargs={"stop": stop})
            phones.start()
            with closing(Reader(kafka, [kafka.topics.activities])) as reader:
                try:
                    for node in map(int, sys.argv[1:] or "123"):
                        wait_until_live(reader, time.time() + 5)
                        freeze(brokers, node, reader)
                finally:
                    stop.set()
                    phones.join()


def freeze(brokers: list[LocalBroker], node: int, reader: Reader) -> None:
    pid, stop = brokers[node - 1].pid, Event()
    assert pid
    changes: list[float] = []
    Thread(target=watch_brokers, args=[brokers[node % 3], changes, stop]).start()
    began = time.time()
    os.kill(pid, signal.SIGSTOP)
    try:
        stalled_s = wait_until_live(reader, began)
    finally:
        stop.set()
        os.kill(pid, signal.SIGCONT)
    election = f"{changes[0] - began:.1f} s" if changes else "not seen"
    print(f"Node {node}: Kafka's election {election}, every phone labelled again {stalled_s:.1f} s")


if __name__ == "__main__":
    main()
