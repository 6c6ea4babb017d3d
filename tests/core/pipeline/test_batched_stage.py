"""How one stage is run for many devices, and whom an error stops."""

from actistream.records import Stop, Switch, Tag
from actistream.stages.base import BatchedStage


class Doubler(BatchedStage):
    """Doubles the number of each `Switch`, and notes the size of each compiled call."""

    batched, handled = (Switch,), (Stop,)

    def __init__(self, calls):
        self.calls = calls

    @classmethod
    def compute(cls, stages, records):
        stages[0].calls.append(len(records))
        return [2 * record.stream for record in records]

    def finish(self, record, computed):
        if not computed:
            raise ValueError
        return [Switch(computed)]

    def handle(self, record):
        return [record, record]

    snapshot = restore = None


def run(*inputs):
    calls = []
    return Doubler.process_all([Doubler(calls) for _ in inputs], inputs), calls


def test_each_devices_records_keep_their_order_in_few_calls():
    tag = Tag(0, 1, "walking")
    outputs, calls = run([Switch(1), Stop(), Switch(2)], [tag], [tag, Switch(3)])
    assert outputs == [[Switch(2), Stop(), Stop(), Switch(4)], [tag], [tag, Switch(6)]]
    assert calls == [2, 1]


def test_an_error_in_one_devices_part_stops_only_that_device():
    (failed, sound), _ = run([Switch(0), Switch(1)], [Switch(1), Switch(2)])
    assert isinstance(failed, ValueError)
    assert sound == [Switch(2), Switch(4)]


def test_an_error_in_the_shared_call_stops_the_devices_in_it():
    outputs, _ = run([Switch(None)], [Switch(1)], [Stop()])
    assert [type(output) for output in outputs] == [TypeError, TypeError, list]
