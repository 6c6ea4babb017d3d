"""The live page's server. Its `/api` routes belong to the page, and change with it."""

import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from datetime import UTC, date
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic_core import to_json

from actistream.errors import ActistreamError, InputError
from actistream.summary import time_zone
from actistream_services.history.queries import History
from actistream_services.kafka.reader import Reader
from actistream_services.kafka.settings import KafkaSettings
from actistream_services.live.access import Access
from actistream_services.live.days import ZoneOf, days_view, week_view
from actistream_services.live.fleet import Fleet
from actistream_services.live.health import recall_health
from actistream_services.live.views import device_view, fleet_view
from actistream_services.web.follower import Follower
from actistream_services.web.pages import add_page

_DAY_S = 86_400
_NO_HISTORY = (
    "This page has no history to show. `actistream serve` keeps one, and `actistream live` reads "
    "one that --database names."
)

Limit = Annotated[int, Query(ge=0)]
Day = Annotated[date | None, Query(ge=date(1000, 1, 1), le=date(5000, 1, 1))]


def create_app(
    kafka: KafkaSettings,
    access: Access,
    history_s: float,
    history: History | None = None,
    zones: Callable[[], ZoneOf] = lambda: lambda _: UTC,
) -> FastAPI:
    """The page of the fleet on `kafka`, whose last `history_s` seconds it reads on starting.

    Earlier days come from `history`, in the time zones that `zones` gives at each request.
    """
    fleet = Fleet()
    topics = kafka.topics

    def read(names: list[str], back_s: float) -> Reader:
        return Reader(kafka, names, since=max(0, time.time() - back_s))

    @cache
    def health_back_s() -> float:
        """Silent phones matter most, and have sent nothing lately."""
        recalled = history is not None and recall_health(history, fleet)
        return history_s if recalled else max(history_s, _DAY_S)

    followed = [topics.samples, topics.activities, topics.episodes, topics.routines, topics.scores]
    results = Follower(lambda: read(followed, history_s), fleet.take)
    health = Follower(lambda: read([topics.health, topics.notices], health_back_s()), fleet.take)

    @asynccontextmanager
    async def following(_: FastAPI) -> AsyncIterator[None]:
        async with results.running(), health.running():
            yield

    api = APIRouter(prefix="/api", dependencies=[Depends(access)])

    @api.get("/fleet")
    def get_fleet(
        search: str = "", activity: str | None = None, limit: Limit = 100, unwell: bool = False
    ) -> Response:
        with fleet.lock:
            view = fleet_view(fleet, search, activity, limit, unwell)
        caught_up = results.caught_up and health.caught_up
        return _json(view | {"problem": results.problem or health.problem, "caught_up": caught_up})

    @api.get("/device")
    def get_device(name: str, span_s: Annotated[int | None, Query(gt=0)] = None) -> Response:
        with fleet.lock:
            if name not in fleet.tracks:
                raise HTTPException(404, "no such device has been heard")
            return _json(device_view(fleet.tracks[name], span_s))

    _add_history(api, fleet, history, zones)
    app = FastAPI(openapi_url=None, lifespan=following)
    app.include_router(api)
    app.add_exception_handler(ActistreamError, _explain)
    add_page(app, Path(__file__).with_name("page"))
    return app


def _add_history(
    api: APIRouter, fleet: Fleet, history: History | None, zones: Callable[[], ZoneOf]
) -> None:
    def stored() -> tuple[History, list[str]]:
        """The page may hear of a forgotten wearer before the history has."""
        if history is None:
            raise ActistreamError(_NO_HISTORY)
        return history, [name for name in history.devices() if not fleet.is_forgotten(name)]

    def zone_of(chosen: str | None) -> ZoneOf:
        if chosen is None:
            return zones()
        zone = time_zone(chosen)
        return lambda _: zone

    @api.get("/days")
    def get_days(
        search: str = "",
        limit: Limit = 100,
        last: Day = None,
        count: Annotated[int, Query(ge=1, le=62)] = 28,
        zone: str | None = None,
    ) -> Response:
        opened, known = stored()
        names = sorted((n for n in known if search.casefold() in n.casefold()), key=str.casefold)
        view = days_view(opened, zone_of(zone), names[:limit], last, count)
        return _json(view | {"devices": len(known), "matching": len(names)})

    @api.get("/week")
    def get_week(name: str, last: Day = None, zone: str | None = None) -> Response:
        opened, known = stored()
        if name not in known:
            raise HTTPException(404, "the history has no such device")
        return _json(week_view(opened, zone_of(zone)(name), name, last))


def _explain(_: Request, error: Exception) -> Response:
    return JSONResponse({"detail": str(error)}, 400 if isinstance(error, InputError) else 503)


def _json(view: dict[str, Any]) -> Response:
    return Response(to_json(view, inf_nan_mode="null"), media_type="application/json")
