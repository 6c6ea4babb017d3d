"""Writes the JSON Schema of each message, and the AsyncAPI description of the topics."""

import json
import sys
from pathlib import Path
from typing import Any

from actistream_schemas._examples import EXAMPLES
from actistream_schemas.base import Message
from actistream_schemas.topics import Topics

# Each topic with what the workers do there, and its messages.
_CHANNELS = {
    "samples": ("receive", ("samples", "tag", "end", "forget")),
    "tags": ("receive", ("tag",)),
    "activities": ("send", ("activity",)),
    "episodes": ("send", ("episode",)),
    "routines": ("send", ("routine",)),
    "scores": ("send", ("scores",)),
    "frames": ("send", ("frame",)),
    "segments": ("send", ("segment",)),
    "notices": ("send", ("notice",)),
    "health": ("send", ("health",)),
    "rejects": ("send", ("reject",)),
}
_KEY = {"type": "string", "description": "The device's id in UTF-8, partitioned by murmur2."}


def documents() -> dict[str, str]:
    """The text of each file, by its name."""
    files = {f"{name}.json": _schema(example) for name, example in EXAMPLES.items()}
    files["asyncapi.json"] = _async_api()
    return {name: json.dumps(document, indent=2) + "\n" for name, document in files.items()}


def _schema(example: Message) -> dict[str, Any]:
    schema = example.model_json_schema()
    if getattr(example, "type", None) in ("end", "forget"):
        schema["required"].append("type")  # With no type, a message on their topic is samples.
    dialect = {"$schema": "http://json-schema.org/draft-07/schema#"}
    return dialect | schema | {"examples": [json.loads(example.to_bytes())]}


def _async_api() -> dict[str, Any]:
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "actistream workers",
            "version": "1",
            "description": "Read results with isolation.level=read_committed.",
        },
        "defaultContentType": "application/json",
        "channels": {topic: _channel(topic, names) for topic, (_, names) in _CHANNELS.items()},
        "operations": {
            f"{action}_{topic}": {"action": action, "channel": {"$ref": f"#/channels/{topic}"}}
            for topic, (action, _) in _CHANNELS.items()
        },
    }


def _channel(topic: str, messages: tuple[str, ...]) -> dict[str, Any]:
    return {
        "address": getattr(Topics("{prefix}"), topic),
        "parameters": {"prefix": {"default": Topics().prefix}},
        "messages": {
            name: {"payload": {"$ref": f"./{name}.json"}, "bindings": {"kafka": {"key": _KEY}}}
            for name in messages
        },
    }


if __name__ == "__main__":
    for file_name, text in documents().items():
        Path(sys.argv[1], file_name).write_text(text)
