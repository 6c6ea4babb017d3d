"""The routes that phones call. Each checks the token before it reads a byte of the body."""

import asyncio
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import msgspec
from fastapi import HTTPException, Request
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from actistream.errors import InputError
from actistream.records import UNKNOWN
from actistream_schemas import ActivityMessage, TagMessage, Topics
from actistream_services.gateway import limits
from actistream_services.gateway.batch import Batch
from actistream_services.gateway.body import BodyReader, malformed, parse, too_large
from actistream_services.gateway.callers import Caller, Callers, header_token
from actistream_services.gateway.links import gateway_host
from actistream_services.gateway.phyphox import PhyphoxPush, experiment
from actistream_services.gateway.readings import Push
from actistream_services.gateway.registry import token_hash
from actistream_services.gateway.router import Answer, Call, DirectRouter
from actistream_services.gateway.uploads import SAMPLES, EndUpload, TagsUpload, read_samples
from actistream_services.gateway.writer import GATHER_S, Writer

TAGS: TypeAdapter[Any] = TypeAdapter(TagsUpload)
PUSH = msgspec.json.Decoder(Push)
PHYPHOX = msgspec.json.Decoder(PhyphoxPush)
END = TypeAdapter(EndUpload)


class Receipt(BaseModel):
    """What the request held. Kafka has acknowledged all of it."""

    samples: int
    tags: int
    warnings: list[str] = Field(
        default=[],
        description="What looks wrong with the samples, and how to fix it: each is a stable code, a"
        " colon and a sentence. Left out if there are none.",
    )


class Status(BaseModel):
    device: str
    latest: ActivityMessage | None = Field(description="Null if none came in the last 30 s.")


class Routes:
    """The gateway's API. The docstring of each route is its description in OpenAPI."""

    def __init__(self, phones: Callers, writer: Writer, topics: Topics) -> None:
        self._phones = phones
        self._writer = writer
        self._samples_topic, self._tags_topic = topics.samples, topics.tags
        self._bodies = BodyReader()

    def add_to(self, router: DirectRouter) -> None:
        for path, endpoint, schema in (
            ("/samples", self.samples, SAMPLES.json_schema()),
            ("/sensor-logger", self.sensor_logger, msgspec.json.schema(Push)),
            ("/phyphox", self.phyphox, msgspec.json.schema(PhyphoxPush)),
            ("/tags", self.tags, TAGS.json_schema()),
            ("/end", self.end, END.json_schema()),
        ):
            router.add("POST", path, endpoint, schema, response_model=Receipt)
        router.add("DELETE", "/tags", self.delete_tag, response_model=Receipt)
        router.add("GET", "/phyphox", self.phyphox_experiment, response_class=PlainTextResponse)
        router.add("GET", "/activity", self.activity, response_model=Status)

    async def samples(self, call: Call) -> Answer:
        """Send one sample, or a batch of up to an hour. Resent samples count once."""
        return await self._take(call, _own_samples)

    async def sensor_logger(self, call: Call) -> Answer:
        """The Sensor Logger app's HTTP push. Annotations become tags."""
        teach = call.query.get("teach", "").lower() in ("true", "1")

        def convert(body: bytes, phone: Caller) -> Batch:
            push = parse(PUSH.decode, body)
            return phone.sensor_logger.convert(push, phone.device.name, teach=teach)

        return await self._take(call, convert)

    async def phyphox(self, call: Call) -> Answer:
        """The push of the experiment that a GET of this path gives."""
        return await self._take(call, lambda body, _: parse(PHYPHOX.decode, body).batch())

    async def phyphox_experiment(self, call: Call) -> Answer:
        """An experiment for the phyphox app, which pushes as the token's device."""
        phone = self._phones.admit(call)
        url = call.query.get("gateway") or str(Request(call.scope).base_url)
        try:
            gateway_host(url)
        except InputError:
            raise HTTPException(400, "gateway must be like https://192.168.1.20:8080") from None
        tokens = header_token(call), call.query.get("token", "")
        token = next(t for t in tokens if token_hash(t) == phone.device.token_sha256)
        xml = experiment(phone.device.name, url, token)
        named = {"Content-Disposition": 'attachment; filename="actistream.phyphox"'}
        return Answer(xml.encode(), content_type=b"application/xml", headers=named)

    async def tags(self, call: Call) -> Answer:
        """Send a tag or a list of tags, on the same clock as the samples."""
        return await self._take(call, _own_tags)

    async def delete_tag(self, call: Call) -> Answer:
        """Delete the tag that has this start, and take back what it taught."""
        phone = self._phones.admit(call)
        given = {k: v for k, v in call.query.items() if k in ("start", "level")}
        given |= {"device": phone.device.name, "activity": UNKNOWN, "deleted": "true"}
        try:
            tag = TagMessage.model_validate(given, strict=False)
        except ValidationError as error:
            raise malformed(error) from None
        await self._write(phone, batch := Batch(tags=[tag]), [])
        return _answer(batch)

    async def end(self, call: Call) -> Answer:
        """Say that the recording has finished, so that its last episode closes at once."""
        phone = self._phones.admit(call)
        end = parse(END.validate_json, await self._bodies.read(call, phone) or b"{}")
        _check_own(end.device, phone)
        end.device = phone.device.name
        _require(await self._writer.write(end.device, [(self._samples_topic, end.to_bytes())]))
        return _answer(Batch())

    async def activity(self, call: Call) -> Answer:
        """The token's device, and the activity last recognised for it."""
        phone = self._phones.admit(call)
        status = Status(device=phone.device.name, latest=phone.activity)
        return Answer(status.model_dump_json().encode())

    async def _take(self, call: Call, convert: Callable[[bytes, Caller], Batch]) -> Answer:
        phone, admitted = self._phones.admit(call), time.monotonic()
        body = await self._bodies.read(call, phone)
        if len(body) > limits.SHORT_BODY_BYTES:
            batch, samples, warnings = await asyncio.to_thread(_prepare, convert, body, phone)
        else:
            batch, samples, warnings = _prepare(convert, body, phone, busy=self._writer.busy)
        if time.monotonic() - admitted > GATHER_S:
            self._phones.identify(call)  # It may have been revoked or forgotten meanwhile.
        await self._write(phone, batch, samples)
        return _answer(batch, warnings)

    async def _write(self, phone: Caller, batch: Batch, samples: list[bytes]) -> None:
        fresh = samples and phone.written.fresh(samples, batch.table.item(0))
        if fresh:
            phone.requests.spend(limits.NEW_SAMPLES_COST - 1)
        messages = [(self._samples_topic, message) for message in fresh]
        messages += [(self._tags_topic, tag.to_bytes()) for tag in batch.tags]
        acknowledged = await self._writer.write(phone.device.name, messages)
        for message, written in zip(fresh, acknowledged, strict=False):
            if written:
                phone.written.add(message)
        _require(acknowledged)
        if batch.tags:
            phone.sensor_logger.note_written(batch.tags)


def _prepare(
    convert: Callable[[bytes, Caller], Batch], body: bytes, phone: Caller, *, busy: bool = False
) -> tuple[Batch, list[bytes], list[str]]:
    """A body's batch, the messages of its samples, and the warnings about them."""
    try:
        batch = convert(body, phone)
    except InputError as error:
        raise HTTPException(400, str(error)) from None
    if batch.samples > limits.SAMPLES or len(batch.tags) > limits.TAGS:
        raise too_large(f"{limits.SAMPLES:,} samples and {limits.TAGS:,} tags")
    warnings = phone.warnings.about(batch.table, busy=busy)
    return batch, batch.sample_messages(phone.device.name), warnings


def _own_samples(body: bytes, phone: Caller) -> Batch:
    named, table = parse(partial(read_samples, device=phone.device.name), body)
    _check_own(named, phone)
    return Batch(table)


def _own_tags(body: bytes, phone: Caller) -> Batch:
    given = parse(TAGS.validate_json, body)
    tags: list[TagMessage] = given if isinstance(given, list) else [given]
    for tag in tags:
        _check_own(tag.device, phone)
        tag.device = phone.device.name
    return Batch(tags=tags)


def _check_own(named: str, phone: Caller) -> None:
    if named and named != phone.device.name:
        raise HTTPException(403, "this token belongs to another device")


def _require(acknowledged: list[bool]) -> None:
    if not all(acknowledged):
        raise HTTPException(
            503, "Kafka did not acknowledge the write; send it again", {"Retry-After": "5"}
        )


def _answer(batch: Batch, warnings: Sequence[str] = ()) -> Answer:
    """A `Receipt`, or the batch's hint."""
    if batch.hint:
        return Answer(batch.hint.encode(), 499, b"text/plain; charset=utf-8")
    receipt: dict[str, object] = {"samples": batch.samples, "tags": len(batch.tags)}
    if warnings:
        receipt["warnings"] = warnings
    return Answer(msgspec.json.encode(receipt))
