"""Two short simulated days, from raw samples through real Kafka and a worker to named routines."""

import time

from actistream.feed import inputs_of
from actistream.records import Received, Samples
from support.days import DAY, recording
from support.worker import Worker, committed_output, expected_output, send, wait_finished

PLAN = [("office work", 14), ("exercise", 12), ("commute", 12)]


def test_a_simulated_day_comes_out_named_as_it_does_with_no_broker(kafka, tmp_path):
    log = []
    for day, plan in enumerate([PLAN, PLAN[::-1]]):
        simulated = recording(plan, start=1.7e9 + day * DAY)
        log[-1:] = inputs_of(simulated.samples, simulated.tags, teach=day == 0, batch_s=30)

    with Worker(kafka, tmp_path, "--silence-s=600"):
        send(kafka, [("diarist", record) for record in log])
        wait_finished(kafka, ["diarist"])
    output = committed_output(kafka)

    # On Kafka, a hole between such long batches is awaited for longer than in a file.
    received = [Received(*r, time.time()) if type(r) is Samples else r for r in log]
    assert output == expected_output({"diarist": received})
    names = [routine.name for routine in output["diarist", "routines"]]
    assert names[3:] == ["commute", "exercise", "office work"]
    assert output["diarist", "scores"][-1].figures["routine_accuracy"] > 0.45
