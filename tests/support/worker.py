"""Real workers for tests, and what their output should be."""

import json
import urllib.error
import urllib.request
from collections import defaultdict
from contextlib import closing

from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition
from prometheus_client.parser import text_string_to_metric_families

from actistream.feed import inputs_of
from actistream.stages import Pipeline, Settings, StageFactory
from actistream_replay.fleet import simulated_fleet
from actistream_replay.messages import message_of
from actistream_schemas import ActivityMessage, EpisodeMessage, RoutineMessage, ScoresMessage
from actistream_services.children import LOOPBACK, Child, free_ports
from actistream_services.kafka.reader import Reader
from actistream_services.worker.encoding import TOPIC_OF, encode_result
from support import ACTISTREAM
from support.kafka import kafka_flags
from support.waiting import wait_until

PATIENCE_S = 240  # A first run compiles the kernels.
MESSAGE_OF = {
    "activities": ActivityMessage,
    "episodes": EpisodeMessage,
    "routines": RoutineMessage,
    "scores": ScoresMessage,
}


class Worker(Child):
    """`with Worker(kafka, tmp_path, "--silence-s=2") as worker:` waits until it is ready."""

    def __init__(self, kafka, folder, *flags):
        [self.port] = free_ports(1)
        command = [ACTISTREAM, "worker", *kafka_flags(kafka), f"--port={self.port}", *flags]
        super().__init__(command, folder / f"worker-{self.port}.log")

    def __enter__(self):
        try:
            self.wait_ready()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *error):
        self.kill()
        if error[0]:
            print(self.last_lines(40))

    @property
    def exit_code(self):
        return self._process.poll()

    @property
    def ready(self):
        assert self.running, self.last_lines(40)
        return self.get("/readyz")[0] == 200

    def wait_ready(self):
        wait_until(lambda: self.ready, PATIENCE_S)

    def get(self, path):
        """The status and the text, or no status while nothing listens."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://{LOOPBACK}:{self.port}{path}", timeout=30) as answer:
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, ""
        except OSError:
            return None, ""

    def metric(self, name, **labels):
        """The sum of the series of `actistream_NAME` that have these labels."""
        return sum(
            sample.value
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name == f"actistream_{name}" and labels.items() <= sample.labels.items()
        )

    def events(self):
        """The log, in which every line must be JSON."""
        return [json.loads(line) for line in self.log.read_text().splitlines()]


def send(kafka, inputs, topic=None):
    """Write (device, record) pairs, where a record may also be raw bytes."""
    producer = Producer(kafka.producer_config() | {"message.max.bytes": 2**20})
    for device, record in inputs:
        value = record if isinstance(record, bytes) else message_of(device, record).to_bytes()
        producer.produce(topic or kafka.topics.samples, value, device and device.encode())
    assert producer.flush(PATIENCE_S) == 0


def fleet_logs(devices, duration_s):
    """{device: inputs} of simulated phones, of which every other one is taught."""
    return {
        device: list(inputs_of(recording.samples, recording.tags, teach=index % 2 == 0))
        for index, (device, recording) in enumerate(simulated_fleet(devices, duration_s).items())
    }


def interleaved(logs):
    """{device: inputs} as (device, record) pairs, with the devices taking turns."""
    pairs = [(i / len(log), d, record) for d, log in logs.items() for i, record in enumerate(log)]
    return [(device, record) for _, device, record in sorted(pairs, key=lambda pair: pair[0])]


def expected_output(logs, settings=None):
    """{(device, topic): messages} as `Pipeline` gives them, from {device: inputs}."""
    factory, output = StageFactory(settings or Settings()), defaultdict(list)
    for device, inputs in logs.items():
        labelled_by = ""
        for result in Pipeline(factory).process(list(inputs)):
            if (topic := TOPIC_OF.get(type(result))) in MESSAGE_OF:
                labelled_by = result.labelled_by if topic == "activities" else labelled_by
                value = encode_result(device, len(output[device, topic]), result, 0, labelled_by)
                output[device, topic].append(MESSAGE_OF[topic].model_validate_json(value))
    return dict(output)


def by_device_and_topic(messages):
    topic_of, output = {kind: topic for topic, kind in MESSAGE_OF.items()}, defaultdict(list)
    for message in messages:
        output[message.device, topic_of[type(message)]].append(message)
    return dict(output)


def committed_output(kafka):
    """What the result topics hold now, in the shape of `expected_output`."""
    names = [getattr(kafka.topics, topic) for topic in MESSAGE_OF]
    with Reader(kafka, names) as reader:
        return by_device_and_topic(reader.to_end(await_open=True))


def stored_state(kafka):
    """The state topic's keys and values, as compaction would leave them."""
    config = {"group.id": "test", "enable.auto.commit": False, "enable.partition.eof": True}
    with closing(Consumer(kafka.client_config() | config)) as consumer:
        name = kafka.topics.state
        unread = set(consumer.list_topics(name, PATIENCE_S).topics[name].partitions)
        consumer.assign([TopicPartition(name, number, OFFSET_BEGINNING) for number in unread])
        newest = {}
        while unread:
            message = consumer.poll(PATIENCE_S)
            if message.error():
                unread.discard(message.partition())
            else:
                newest[message.key()] = message.value()
    return {key: value for key, value in newest.items() if value}


def wait_finished(kafka, devices):
    """Wait for the final scores that answer each device's `Stop`."""
    waiting = set(devices)
    with Reader(kafka, [kafka.topics.scores]) as reader:

        def all_finished():
            waiting.difference_update(m.device for m in reader.poll() if m.final)
            return not waiting

        wait_until(all_finished, PATIENCE_S)
