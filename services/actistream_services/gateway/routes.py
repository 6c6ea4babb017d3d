"""The routes that phones call. Each checks the token before it reads a byte of the body."""

import asyncio
from collections.abc import Callable
from typing import Any

import msgspec
from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse
from fastapi.routing import APIRoute
from pydantic import BaseModel, Field, TypeAdapter

from actistream.errors import InputError
from actistream_schemas import ActivityMessage, TagMessage, Topics
from actistream_services.gateway import limits
from actistream_services.gateway.batch import Batch
from actistream_services.gateway.body import BodyReader, parse, too_large
from actistream_services.gateway.callers import Phone, Phones
from actistream_services.gateway.openapi import describe
from actistream_services.gateway.sensor_logger import Push
from actistream_services.gateway.uploads import EndUpload, SamplesUpload, TagsUpload
from actistream_services.gateway.writer import Writer

SAMPLES = TypeAdapter(SamplesUpload)
TAGS: TypeAdapter[Any] = TypeAdapter(TagsUpload)
PUSH = msgspec.json.Decoder(Push)
END = TypeAdapter(EndUpload)


class Receipt(BaseModel):
    """What the request held. Kafka has acknowledged all of it."""

    samples: int
    tags: int


class Status(BaseModel):
    device: str
    latest: ActivityMessage | None = Field(description="Null if none came in the last 30 s.")


class _DirectRoute(APIRoute):
    """Described by FastAPI, but spared its dependency solver, which is a fifth of a request."""

    def get_route_handler(self) -> Callable[[Request], Any]:
        return self.endpoint


class Routes:
    def __init__(self, phones: Phones, writer: Writer, topics: Topics) -> None:
        self._phones = phones
        self._writer = writer
        self._topics = topics
        self._bodies = BodyReader()

    def add_to(self, app: FastAPI) -> None:
        for path, endpoint, schema in (
            ("/samples", self.samples, SAMPLES.json_schema()),
            ("/sensor-logger", self.sensor_logger, msgspec.json.schema(Push)),
            ("/tags", self.tags, TAGS.json_schema()),
            ("/end", self.end, END.json_schema()),
        ):
            app.router.add_api_route(
                f"/v1{path}",
                endpoint,
                methods=["POST"],
                response_model=Receipt,
                route_class_override=_DirectRoute,
                **describe(path, schema),
            )
        app.get("/v1/activity", **describe("/activity"))(self.activity)

    async def samples(self, request: Request) -> Response:
        """Send one sample, or a batch of up to an hour. A resent batch counts once."""

        def convert(body: bytes, phone: Phone) -> Batch:
            upload = parse(SAMPLES.validate_json, body)
            _check_own(upload.device, phone)
            return Batch(upload.columns())

        return await self._take(request, convert)

    async def sensor_logger(self, request: Request) -> Response:
        """The Sensor Logger app's HTTP push. Annotations become tags."""
        teach = request.query_params.get("teach", "").lower() in ("true", "1")

        def convert(body: bytes, phone: Phone) -> Batch:
            try:
                return phone.sensor_logger.convert(
                    parse(PUSH.decode, body), phone.device.name, teach=teach
                )
            except InputError as error:
                raise HTTPException(400, str(error)) from None

        return await self._take(request, convert)

    async def tags(self, request: Request) -> Response:
        """Send a tag or a list of tags, on the same clock as the samples."""

        def convert(body: bytes, phone: Phone) -> Batch:
            given = parse(TAGS.validate_json, body)
            tags: list[TagMessage] = given if isinstance(given, list) else [given]
            for tag in tags:
                _check_own(tag.device, phone)
                tag.device = phone.device.name
            return Batch(tags=tags)

        return await self._take(request, convert)

    async def end(self, request: Request) -> Response:
        """Say that the recording has finished, so that its last episode closes at once."""
        phone = self._phones.admit(request)
        async with self._bodies.read(request, phone) as body:
            end = parse(END.validate_json, body or b"{}")
        _check_own(end.device, phone)
        end.device = phone.device.name
        _require(await self._writer.write(end.device, [(self._topics.samples, end.to_bytes())]))
        return _answer(Batch())

    async def activity(self, request: Request) -> Status:
        """The token's device, and the activity last recognised for it."""
        phone = self._phones.admit(request)
        return Status(device=phone.device.name, latest=phone.activity)

    async def _take(self, request: Request, convert: Callable[[bytes, Phone], Batch]) -> Response:
        phone = self._phones.admit(request)

        def prepare(body: bytes) -> tuple[Batch, list[bytes]]:
            batch = convert(body, phone)
            if batch.samples > limits.SAMPLES or len(batch.tags) > limits.TAGS:
                raise too_large(f"{limits.SAMPLES:,} samples and {limits.TAGS:,} tags")
            return batch, batch.sample_messages(phone.device.name)

        async with self._bodies.read(request, phone) as body:
            long = len(body) > limits.SHORT_BODY_BYTES
            batch, samples = await asyncio.to_thread(prepare, body) if long else prepare(body)
            # The device may have been revoked or forgotten while its body was arriving.
            self._phones.identify(request)
            await self._write(phone, samples, [tag.to_bytes() for tag in batch.tags])
        return _answer(batch)

    async def _write(self, phone: Phone, samples: list[bytes], tags: list[bytes]) -> None:
        fresh = [message for message in samples if message not in phone.written]
        messages = [(self._topics.samples, message) for message in fresh]
        messages += [(self._topics.tags, message) for message in tags]
        acknowledged = await self._writer.write(phone.device.name, messages)
        for message, written in zip(fresh, acknowledged, strict=False):
            if written:
                phone.written.add(message)
        _require(acknowledged)


def _check_own(named: str, phone: Phone) -> None:
    if named and named != phone.device.name:
        raise HTTPException(403, "this token belongs to another device")


def _require(acknowledged: list[bool]) -> None:
    if not all(acknowledged):
        raise HTTPException(
            503, "Kafka did not acknowledge the write; send it again", {"Retry-After": "5"}
        )


def _answer(batch: Batch) -> Response:
    if batch.hint:
        return PlainTextResponse(batch.hint, 499)
    receipt = Receipt(samples=batch.samples, tags=len(batch.tags))
    return Response(receipt.model_dump_json(), media_type="application/json")
