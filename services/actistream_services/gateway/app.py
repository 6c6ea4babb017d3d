"""The gateway, put together: its routes, the phone page and the OpenAPI page."""

import time
from pathlib import Path

from fastapi_offline import FastAPIOffline
from starlette.types import ASGIApp

from actistream_services.gateway.callers import Callers
from actistream_services.gateway.openapi import DESCRIPTION, SECURITY_SCHEMES
from actistream_services.gateway.registry import Registry
from actistream_services.gateway.router import DirectRouter
from actistream_services.gateway.routes import Routes
from actistream_services.gateway.writer import Writer
from actistream_services.kafka.admin import ensure_topics
from actistream_services.kafka.reader import Reader
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.web.follower import Follower
from actistream_services.web.pages import add_page


def create_app(kafka: KafkaSettings, registry: Registry) -> ASGIApp:
    phones = Callers(registry)

    def read_activities() -> Reader:
        ensure_topics(kafka)
        return Reader(kafka, [kafka.topics.activities], since=time.time(), thrifty=True)

    follower = Follower(read_activities, phones.note_activity)
    app = FastAPIOffline(
        title="actistream gateway",
        version="1",
        description=DESCRIPTION,
        lifespan=lambda _: follower.running(),
        redoc_url=None,
        # A trace would record the URL, which may hold a token.
        telemetry={"tracing": False, "logs": False, "metrics": False},
        # Swagger's page would otherwise send the description's address to an outside validator.
        swagger_ui_parameters={"validatorUrl": None},
    )
    router = DirectRouter(app)
    Routes(phones, Writer(kafka), kafka.topics).add_to(router)
    add_page(app, Path(__file__).with_name("page"))
    described = app.openapi()
    described["components"]["securitySchemes"] = SECURITY_SCHEMES
    app.openapi = lambda: described  # type: ignore[method-assign]
    return router
