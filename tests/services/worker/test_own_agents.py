"""What users hang on the pipeline: the opt-in topics, and the example of a stock Faust agent."""

import json
import os
import sys
from contextlib import closing

import pytest
from confluent_kafka import Consumer
from confluent_kafka.admin import NewTopic

from actistream.feed import inputs_of
from actistream.framing import frames_of
from actistream.recognition import load_recognition
from actistream.stages import Settings
from actistream_replay.simulator import simulate
from actistream_schemas import ActivityMessage, SegmentMessage
from actistream_services.children import Child
from actistream_services.kafka.admin import connect, ensure_topics
from actistream_services.kafka.reader import read_all
from support import ROOT
from support.waiting import wait_until
from support.worker import Worker, committed_output, expected_output, send, wait_finished

EXAMPLE = ROOT / "examples/sitting_too_long.py"


def test_frames_and_segments_are_published_when_asked_for_and_change_no_result(kafka, tmp_path):
    samples = simulate(1, 90).samples
    logs = {"phone": list(inputs_of(samples))}
    with Worker(kafka, tmp_path, "--publish=frames", "--publish=segments"):
        send(kafka, [("phone", record) for record in logs["phone"]])
        wait_finished(kafka, logs)
    output = committed_output(kafka)
    assert output == expected_output(logs)

    framing = load_recognition(Settings().model).framing
    frames, expected = list(read_all(kafka, kafka.topics.frames)), frames_of(samples, framing)
    assert [(frame.seq, frame.start) for frame in frames] == list(enumerate(expected.start))
    assert frames[7].features == pytest.approx(
        dict(zip(framing.features.names, expected.values[7], strict=True))
    )
    episodes = [episode.model_dump() for episode in output["phone", "episodes"]]
    assert len(episodes) > 1
    assert list(read_all(kafka, kafka.topics.segments)) == list(
        map(SegmentMessage.model_validate, episodes)
    )


def test_the_example_agent_reports_an_hour_of_sitting(kafka, tmp_path):
    def frames(device, activity, first, last):
        for at in range(first, last, 30):
            frame = {"start": at, "end": at + 30, "decided_at": at + 30, "confidence": 1}
            yield (
                device,
                ActivityMessage(device=device, seq=0, activity=activity, **frame).to_bytes(),
            )

    ensure_topics(kafka, 1)
    reminders, admin = f"{kafka.topic_prefix}.reminders", connect(kafka)
    admin.create_topics([NewTopic(reminders, 1)])[reminders].result()
    day = [
        *frames("restless", "still", 0, 3000),
        *frames("restless", "walking", 3000, 3060),
        *frames("restless", "still", 3060, 6000),
        *frames("absent", "still", 0, 2000),
        *frames("absent", "still", 3000, 5000),
        *frames("seated", "still", 90_000, 92_000),
        *frames("seated", "walking", 0, 300),
        *frames("seated", "still", 92_010, 94_000),
    ]
    send(kafka, day, kafka.topics.activities)
    variables = {"ACTISTREAM_BROKER": kafka.broker, "ACTISTREAM_TOPIC_PREFIX": kafka.topic_prefix}
    command = [sys.executable, EXAMPLE, f"--datadir={tmp_path}", "worker", "--without-web"]
    agent = Child(command, tmp_path / "agent.log", os.environ | variables)
    config = {"group.id": reminders, "auto.offset.reset": "earliest"}
    try:
        with closing(Consumer(kafka.client_config() | config)) as consumer:
            consumer.subscribe([reminders])
            first = wait_until(lambda: consumer.consume(1, 0.5) or not agent.running, 120)
            assert agent.running, agent.last_lines(30)
            found = first[0].key(), json.loads(first[0].value())
    finally:
        agent.kill()
        admin.delete_topics([reminders])[reminders].result()
    assert found == (b"seated", {"still_since": 90_000, "until": 93_600})
