"""Processor time and state of the routine stage, over simulated days of one diligent diarist.

Each call brings one frame, as on a live worker.

    python -m actistream_research.benchmarks.routine_stage [DAYS]
"""

import sys
from collections.abc import Iterator
from time import process_time

import numpy as np

from actistream.records import Activity, Record, Routine, Tag
from actistream.stages.routine import RoutineStage
from actistream.state import pack

DAY_S = 86_400
ACTIVITIES = ("still", "walking", "jogging", "stairs")
BOUT_S = 20
MIXES = {
    "sleep": (0.99, 0.01, 0, 0),
    "chores": (0.5, 0.45, 0, 0.05),
    "commute": (0.1, 0.8, 0, 0.1),
    "office work": (0.93, 0.06, 0, 0.01),
    "exercise": (0.05, 0.2, 0.75, 0),
}
HOURS = [
    *(("sleep", 7), ("chores", 1), ("commute", 0.5), ("office work", 3.5), ("commute", 0.25)),
    *(("chores", 0.75), ("office work", 4), ("commute", 0.5), ("exercise", 1), ("chores", 1.5)),
    *(("office work", 2), ("chores", 0.5), ("sleep", 1.5)),
]


def simulated_day(day: int) -> Iterator[Record]:
    random, time = np.random.default_rng(day), float(day * DAY_S)
    for name, hours in HOURS:
        yield Tag(time, None, name, "routine", teach=True)
        bouts = random.choice(len(ACTIVITIES), round(hours * 3600 / BOUT_S), p=MIXES[name])
        for index in np.repeat(bouts, BOUT_S):
            yield Activity(time, time + 3, time + 4, ACTIVITIES[index], 1.0)
            time += 1


def main(days: int) -> None:
    stage = RoutineStage()
    print("day  CPU s  µs a phone-second  routines  state KB")
    for day in range(days):
        calls = [[record] for record in simulated_day(day)]
        routines, started = 0, process_time()
        for call in calls:
            said = stage.process(call)
            if len(said) > 1:
                routines += sum(type(record) is Routine for record in said)
        seconds, size = process_time() - started, len(pack(stage.snapshot()))
        print(
            f"{day + 1:3}{seconds:7.2f}{seconds / DAY_S * 1e6:19.1f}{routines:10}{size / 1e3:10.1f}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
