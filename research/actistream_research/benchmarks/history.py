"""How fast the history takes a fleet's results in, and answers for a month and for a week.

    python -m actistream_research.benchmarks.history DATABASE [PHONES [DAYS]]

An empty database is filled with the totals of PHONES × DAYS, copied from one made-up day. Then
10,000 live phones' messages are parsed and written a second at a time, as the service does.
"""

import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import count, product, takewhile
from typing import Any

from sqlalchemy import Connection, select

from actistream.summary import bucket_totals, time_zone
from actistream_schemas import EpisodeMessage, HealthMessage
from actistream_schemas._examples import EXAMPLES
from actistream_schemas.base import Message
from actistream_services.history import tables
from actistream_services.history.database import Database
from actistream_services.history.queries import History
from actistream_services.history.totals import update_blocks
from actistream_services.history.writer import write

DAY_S = 86_400
LIVE_PHONES = 10_000
LIVE_S = 10
HEALTH_EVERY_S = 60
# Each activity's weight, mean length in seconds and steps a second: an episode every 43 s.
_ACTIVITIES = {
    "still": (40, 70, 0.0),
    "other": (25, 20, 0.0),
    "walking": (30, 28, 1.8),
    "stairs": (3, 12, 1.5),
    "cycling": (1, 60, 0.0),
    "jogging": (1, 60, 2.7),
}


def episodes(device: str, start: float, chance: random.Random) -> Iterator[EpisodeMessage]:
    weights = [weight for weight, _, _ in _ACTIVITIES.values()]
    for seq in count():
        [activity] = chance.choices(list(_ACTIVITIES), weights)
        _, mean_s, cadence = _ACTIVITIES[activity]
        length = 3 + chance.expovariate(1 / (mean_s - 3))
        own: dict[str, Any] = {"device": device, "seq": seq, "start": start, "end": start + length}
        own |= {"activity": activity, "steps": round(length * cadence)}
        yield EpisodeMessage(**vars(EXAMPLES["episode"]) | own)
        start += length


def fill(connection: Connection, phones: int, days: int) -> int:
    """Totals from the start of 1970, in the order in which a live fleet would write them."""
    day = takewhile(lambda each: each.start < DAY_S, episodes("a", 0, random.Random(0)))
    pattern = [{"device": "", **each._asdict()} for each in bucket_totals(day, 0, DAY_S)]
    connection.execute(tables.totals.insert(), pattern)
    connection.execute(tables.devices.insert(), [{"device": _name(n)} for n in range(phones)])
    update_blocks(connection, [""], 0, DAY_S)
    device = tables.devices.c.device
    for table, number in product((tables.totals, tables.totals_3h), range(days)):
        first = table.alias()
        copy = select(device, first.c.start + number * DAY_S, *list(first.c)[2:])
        copy = copy.join_from(tables.devices, first, first.c.device == "")
        if connection.dialect.name != "sqlite":  # SQLite keeps them in the order of their key.
            copy = copy.order_by(first.c.start)
        connection.execute(table.insert().from_select(table.c.keys(), copy))
    return len(pattern) * phones * days


def live_seconds(database: Database, start: int) -> Iterator[list[tuple[type[Message], bytes]]]:
    """Each second's messages, from the middle of a bucket whose first half is stored."""
    chance, middle = random.Random(1), start + 450
    seconds: list[list[tuple[type[Message], bytes]]] = [[] for _ in range(LIVE_S)]
    earlier = []
    for number in range(LIVE_PHONES):
        for episode in episodes(_name(number), start, chance):
            if episode.end >= middle + LIVE_S:
                break
            if episode.end < middle:
                earlier.append((episode, 0))
            else:
                seconds[int(episode.end - middle)].append((EpisodeMessage, episode.to_bytes()))
        if (second := number % HEALTH_EVERY_S) < LIVE_S:
            own = {"device": _name(number), "heard_at": float(middle + second)}
            seconds[second].append(
                (HealthMessage, EXAMPLES["health"].model_copy(update=own).to_bytes())
            )
    timed(f"Catching up on {len(earlier):,} episodes", 1, lambda: write(database, earlier))
    return iter(seconds)


def timed(title: str, runs: int, work: Callable[[], object]) -> None:
    wall_s, cpu_s = [], []
    for _ in range(runs):
        began = time.perf_counter(), time.process_time()
        work()
        wall_s.append(time.perf_counter() - began[0])
        cpu_s.append(time.process_time() - began[1])
    wall, cpu = statistics.median(wall_s), statistics.median(cpu_s)
    print(f"{title}: {wall:.3f} s, with {cpu:.3f} s of this process's CPU", flush=True)


def main(location: str, phones: int = 1000, days: int = 90) -> None:
    with Database(location) as database:
        database.upgrade()
        history, zone = History(database), time_zone("Asia/Kathmandu")
        names, stored = [_name(number) for number in range(phones)], history.devices()
        if not stored:
            with database.writing() as connection:
                print(f"{fill(connection, phones, days):,} rows of totals", flush=True)
                if not database.is_sqlite:
                    connection.exec_driver_sql("ANALYZE")  # As its autovacuum would have by now.
        elif stored[0] != names[0]:
            sys.exit(f"{database.name} holds another history")
        end = date(1970, 1, 1) + timedelta(days)
        month, week = ((end - timedelta(length), end) for length in (30, 7))
        one = names[:1]
        timed("A phone's month", 3, lambda: history.summaries("day", lambda _: zone, one, *month))
        timed("The fleet's week", 3, lambda: history.summaries("day", lambda _: zone, names, *week))
        seconds = live_seconds(database, days * DAY_S)

        def ingest() -> None:
            write(database, [(kind.model_validate_json(text), 0) for kind, text in next(seconds)])

        timed(f"A second of {LIVE_PHONES:,} phones", LIVE_S, ingest)


def _name(number: int) -> str:
    return f"benchmark-{number:05}"


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
