"""The worker's quick reading and writing agree with the schemas."""

import json
import random

import numpy as np
import pytest

from actistream.records import Activity, Episode, Routine, Scores, Stop, Tag
from actistream.stages import Pipeline, Settings, StageFactory
from actistream_schemas import RejectMessage
from actistream_schemas.inputs import MAX_MESSAGE_BYTES, MAX_SAMPLES
from actistream_services.kafka.layout import REJECT_BYTES
from actistream_services.kafka.partition_log import LogEntry
from actistream_services.worker.decoding import (
    UnusableError,
    decode_input,
    read_by_schema,
)
from actistream_services.worker.encoding import TOPIC_OF, encode_reject, encode_result
from actistream_services.worker.usual_batch import read_quickly
from support.worker import MESSAGE_OF, fleet_logs

NUMBERS = ["0", "-0", "-0.0", "1", "1e3", "1E-400", "1e400", "0.1", "5e-324", "9007199254740993"]
NUMBERS += ["1" + "0" * 30, "1" + "0" * 400, "18446744073709551617", "-9223372036854775809"]
ODDITIES = ["null", "true", '"1"', "NaN", "Infinity", "[]", "[1]", "[[1]]", "{}", "01", "1.", "+1"]
NAMES = ["a", "é", "", "a\n", "a\x7f", "a\x85", "a\u00a0b", "\ud800", "x" * 128, "x" * 129]


def random_message(dice):
    """A key, and text that is mostly a sound batch, with a few things amiss."""

    def rarely(odd, usual, chance=0.03):
        return dice.choice(odd) if dice.random() < chance else usual

    def number():
        usual = repr(round(dice.gauss(0, 1) * 10 ** dice.randint(-3, 10), dice.randint(0, 17)))
        return rarely(ODDITIES, rarely(NUMBERS, usual, 0.1), 0.01)

    def column():
        count = rarely([0, 1, 4], 3)
        return rarely(ODDITIES + NUMBERS, f"[{','.join(number() for _ in range(count))}]")

    name = rarely(NAMES, "a", 0.2)
    fields = [("device", json.dumps(name))]
    fields += [("version", rarely(["2", "1.0", '"1"', "true", "null"], "1"))]
    fields += [("type", rarely(['"tag"', '"end"', '""', "null"], '"samples"'))]
    axes = ["time", "x", "y", "z", *dice.choice([[], [], ["gx", "gy", "gz"]])]
    fields += [(axis, column()) for axis in axes + rarely([["x"], ["gx"], ["note"]], [], 0.1)]
    fields = [field for field in fields if dice.random() > 0.02]
    dice.shuffle(fields)
    text = bytearray(("{" + ",".join(f'"{k}":{v}' for k, v in fields) + "}").encode())
    if dice.random() < 0.1:
        text[dice.randrange(len(text))] = dice.randrange(256)
    return rarely([None, b"b"], name.encode(errors="replace")), bytes(text)


def test_the_quick_reader_takes_only_what_the_schema_takes_and_reads_it_the_same():
    dice, taken = random.Random(1), 0
    for _ in range(6000):
        key, value = random_message(dice)
        if quick := read_quickly(key, value):
            taken += 1
            for ours, theirs in zip(quick, read_by_schema(key, value), strict=True):
                assert (ours.shape, ours.tobytes()) == (theirs.shape, theirs.tobytes()), value
    assert 1000 < taken < 5000


def test_no_message_raises_anything_but_a_reason():
    dice, reasons = random.Random(2), set()
    for _ in range(3000):
        try:
            decode_input(*random_message(dice))
        except UnusableError as error:
            reasons.add(error.args[0])
    assert reasons == {"malformed", "unknown_version", "wrong_key"}


def batch(count=1, **fields):
    columns = dict.fromkeys(("time", "x", "y", "z"), [1] * count)
    return json.dumps({"device": "a", **columns, **fields}).encode()


@pytest.mark.parametrize(
    ("key", "value", "reason", "detail"),
    [
        (b"a", None, "malformed", "empty"),
        (b"a", b"\xff\xfe", "malformed", "Invalid JSON"),
        (b"a", b"[" * 100_000, "malformed", "Invalid JSON"),
        (b"a", b"[]", "malformed", "object"),
        (b"a", b'{"device": "a"}', "malformed", "time: Field required"),
        (b"a", batch(type="selfie"), "malformed", "type 'selfie' is not"),
        (b"a", batch(x=[1, 2]), "malformed", "differ in length"),
        (b"a", batch(version=2, x="new"), "unknown_version", "version 2"),
        (b"a", batch(MAX_SAMPLES + 1), "oversized", f"at most {MAX_SAMPLES}"),
        (b"a", batch() + b" " * MAX_MESSAGE_BYTES, "oversized", "bytes"),
        (b"b", batch(), "wrong_key", "'a'"),
        (None, batch(), "wrong_key", "'a'"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_bad_message_has_a_reason_that_names_the_cause(key, value, reason, detail):
    with pytest.raises(UnusableError) as raised:
        decode_input(key, value)
    assert raised.value.args[0] == reason
    assert detail in raised.value.args[1]


def test_every_form_of_input_is_read():
    single = decode_input(b"a", b'{"device": "a", "time": 5, "x": 1, "y": 2, "z": 3, "new": 0}')
    assert (single.time.tolist(), single.values.tolist()) == ([5], [[1, 2, 3]])
    assert np.isnan(decode_input(b"a", batch(x=[None])).values[0, 0])
    assert decode_input(b"a", batch(gx=[4], gy=[5], gz=[6])).values.tolist() == [[1, 1, 1, 4, 5, 6]]
    tag = b'{"device": "a", "type": "tag", "start": 1, "activity": "x", "teach": true}'
    assert decode_input(b"a", tag) == Tag(1, None, "x", teach=True)
    assert decode_input(b"a", b'{"device": "a", "type": "end"}') == Stop()


def test_results_are_written_with_exactly_the_fields_of_their_schemas():
    [log] = fleet_logs(1, 60).values()
    results = [r for r in Pipeline(StageFactory(Settings())).process(log) if type(r) in TOPIC_OF]
    assert set(map(type, results)) == {Activity, Episode, Routine, Scores}
    for result in results:
        value = encode_result('a "phone"', 7, result)
        message = MESSAGE_OF[TOPIC_OF[type(result)]].model_validate_json(value)
        assert json.loads(value) == json.loads(message.to_bytes())
        assert (message.device, message.seq) == ('a "phone"', 7)
        if not isinstance(result, Scores):
            assert [getattr(message, name) for name in result._fields] == list(result)


def test_a_reject_fits_its_topic_however_large_the_input():
    entry = LogEntry("samples", 0, 0, 0, b"k" * 2**21, b"\xff" * 2**23)
    key, value = encode_reject(entry, "oversized", "\ud800" * 10**6)
    assert len(key) + len(value) < REJECT_BYTES
    assert RejectMessage.model_validate_json(value).truncated
