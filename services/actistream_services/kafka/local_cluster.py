"""Several `LocalBroker`s as one cluster on loopback, for trying the failure of one."""

import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from actistream_services.children import LOOPBACK, free_ports
from actistream_services.kafka.jars import cache_folder
from actistream_services.kafka.local_broker import LocalBroker

_THREE_NODES = {
    "offsets.topic.replication.factor": "3",
    "transaction.state.log.replication.factor": "3",
    "transaction.state.log.min.isr": "2",
    "transaction.state.log.num.partitions": "3",
    "controller.quorum.election.timeout.ms": "1000",
}


@contextmanager
def three_brokers(settings: Mapping[str, str] | None = None) -> Iterator[list[LocalBroker]]:
    """Nodes 1, 2 and 3, each a broker and a controller, with more server `settings`."""
    ports = free_ports(9)
    addresses = [[f"{LOOPBACK}:{port}" for port in ports[first::3]] for first in range(3)]
    voters = ",".join(f"{node}@{own[2]}" for node, own in enumerate(addresses, 1))
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="actistream-kafka-")))
        brokers = []
        for node, (client, internal, controller) in enumerate(addresses, 1):
            listeners = f"CLIENT://{client},INTERNAL://{internal}"
            own = {
                "node.id": str(node),
                "listeners": f"{listeners},CONTROLLER://{controller}",
                "advertised.listeners": listeners,
                "controller.quorum.voters": voters,
            }
            folder = root / str(node)
            every = _THREE_NODES | own | dict(settings or {})
            brokers.append(broker := LocalBroker(every, folder=folder, port=ports[node - 1]))
            stack.callback(broker.close)
            if node > 1:
                _format_storage(folder / "data", node)
            broker.launch()
        for broker in brokers:
            broker.start()
        yield brokers


def _format_storage(data: Path, node: int) -> None:
    """The empty storage that node 1 has cached, under another node's id."""
    shutil.copytree(cache_folder() / "empty-storage", data)
    properties = data / "meta.properties"
    text = re.sub(r"(?m)^(node|directory)\.id=.*\n", "", properties.read_text())
    properties.write_text(f"{text}node.id={node}\n")
