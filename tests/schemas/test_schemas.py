"""The JSON Schema files and the pydantic messages say the same."""

import json
import random

import pytest
from jsonschema import Draft7Validator
from pydantic import ValidationError

from actistream_schemas import Topics
from actistream_schemas._examples import EXAMPLES
from actistream_schemas._generate import documents
from support import ROOT

FOLDER = ROOT / "schemas/json"
ODD_VALUES = [
    None,
    True,
    1.5,
    -7,
    1e12 + 0.5,
    "",
    "walking",
    "a\x07",
    "x" * 129,
    [],
    [1, 2],
    ["a"],
    {},
]
# JSON Schema cannot compare two fields or decode base64.
BEYOND_JSON_SCHEMA = {"value_error", "bytes_invalid_encoding"}


def schema_of(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def test_the_files_are_up_to_date():
    stored = {path.name: json.loads(path.read_text()) for path in FOLDER.iterdir()}
    assert stored == {n: json.loads(text) for n, text in documents().items()}, "run make schemas"


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_fits_both(name):
    schema = schema_of(name)
    Draft7Validator.check_schema(schema)
    Draft7Validator(schema).validate(schema["examples"][0])
    assert EXAMPLES[name].model_validate_json(json.dumps(schema["examples"][0])) == EXAMPLES[name]


@pytest.mark.parametrize("name", EXAMPLES)
def test_both_accept_and_refuse_the_same_changes(name):
    schema, chance, verdicts = schema_of(name), random.Random(name), set()
    for _ in range(300):
        message = dict(schema["examples"][0])
        field = chance.choice([*schema["properties"], "a_later_field"])
        message[field] = chance.choice(ODD_VALUES)
        if field != "type" and chance.random() < 0.2:
            del message[field]
        try:
            EXAMPLES[name].model_validate_json(json.dumps(message))
            errors = set()
        except ValidationError as error:
            errors = {detail["type"] for detail in error.errors()} - BEYOND_JSON_SCHEMA
        assert Draft7Validator(schema).is_valid(message) == (not errors), message
        verdicts.add(not errors)
    assert verdicts == {True, False}


def test_asyncapi_covers_every_public_topic_and_message():
    channels = schema_of("asyncapi")["channels"].values()
    topics = {name for name, value in vars(Topics).items() if isinstance(value, property)}
    assert {c["address"] for c in channels} == {f"{{prefix}}.{t}" for t in topics - {"state"}}
    payloads = {m["payload"]["$ref"] for c in channels for m in c["messages"].values()}
    assert payloads == {f"./{name}.json" for name in EXAMPLES}
