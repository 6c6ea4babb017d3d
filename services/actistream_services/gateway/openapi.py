"""The OpenAPI description of routes that read their own bodies, which FastAPI cannot see into."""

from typing import Any

DESCRIPTION = (
    "Takes accelerometer samples and activity tags from phones. `actistream device add NAME` makes"
    " a token, which writes and reads its own device alone. Bodies are JSON, and may be gzipped."
    " Status 200 means that Kafka has acknowledged the write."
)
SECURITY_SCHEMES = {
    "header": {"type": "http", "scheme": "bearer", "description": "The word Bearer is optional."},
    "url": {"type": "apiKey", "in": "query", "name": "token"},
}

_ANY_REQUEST = {
    401: "The token is missing, wrong or revoked.",
    429: "The device is sending too much. Wait for Retry-After.",
    503: "Kafka or the device registry cannot be reached. Send it again after Retry-After.",
}
_WITH_BODY = {
    400: "The body is malformed or nested too deeply.",
    403: "The body names another device.",
    408: "The body did not arrive in time.",
    413: "The body is too large, packed or unpacked.",
    415: "The Content-Encoding is not gzip.",
}
_EXAMPLES = {
    "/samples": {
        "time": [1750000000.0, 1750000000.02],
        "x": [0.01, 0.02],
        "y": [-0.03, -0.02],
        "z": [0.99, 1.01],
    },
    "/sensor-logger": {"sessionId": "example", "payload": [{"name": "test"}]},
    "/phyphox": {
        "t": [0.5, 0.52],
        "x": [0.1, 0.2],
        "y": [-0.3, -0.2],
        "z": [9.7, 9.9],
        "clock": {"events": [{"event": "START", "experimentTime": 0, "systemTime": 1750000000}]},
    },
    "/tags": {"start": 1750000000.0, "activity": "walking", "teach": True},
    "/end": {},
}


def _query(name: str, description: str, **schema: Any) -> dict[str, Any]:
    required = "default" not in schema
    place = {"name": name, "in": "query", "required": required}
    return place | {"schema": schema, "description": description}


_QUERIES = {
    ("POST", "/sensor-logger"): [
        _query(
            "teach",
            "Whether annotations teach the wearer's model, besides being scored against.",
            type="boolean",
            default=False,
        )
    ],
    ("DELETE", "/tags"): [
        _query("start", "The tag's start in seconds, exactly as it was sent.", type="number"),
        _query("level", "The tag's level.", enum=["activity", "routine"], default="activity"),
    ],
    ("GET", "/phyphox"): [
        _query("gateway", "The gateway's address, if a proxy hides it.", type="string", default="")
    ],
}


def describe(method: str, path: str, schema: dict[str, Any] | None = None) -> dict[str, Any]:
    """Arguments for adding a route. `schema` is that of its body, if it takes one."""
    statuses = dict(_ANY_REQUEST)
    extra: dict[str, Any] = {"security": [{name: []} for name in SECURITY_SCHEMES]}
    if schema is not None:
        statuses |= _WITH_BODY
        content = {"schema": _inline(schema, schema.pop("$defs", {})), "example": _EXAMPLES[path]}
        required = path != "/end"
        extra["requestBody"] = {"required": required, "content": {"application/json": content}}
    if path == "/sensor-logger":
        statuses[499] = "The samples cannot be used. The app shows the text, which says why."
    if (method, path) in _QUERIES:
        statuses.setdefault(400, "A parameter is missing or malformed.")
        extra["parameters"] = _QUERIES[method, path]
    responses = {status: {"description": statuses[status]} for status in sorted(statuses)}
    return {"responses": responses, "openapi_extra": extra}


def _inline(schema: Any, definitions: dict[str, Any]) -> Any:
    if isinstance(schema, list):
        return [_inline(item, definitions) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        return _inline(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    return {key: _inline(value, definitions) for key, value in schema.items()}
