"""A stock Faust agent that reports whoever has been still for an hour.

python examples/sitting_too_long.py worker --without-web
"""

import os

import faust

BROKER = os.environ.get("ACTISTREAM_BROKER", "localhost:9092")
PREFIX = os.environ.get("ACTISTREAM_TOPIC_PREFIX", "actistream")
HOUR_S, GAP_S = 3600, 60

app = faust.App(f"{PREFIX}.sitting", broker=f"kafka://{BROKER}", value_serializer="json")
reminders = app.topic(f"{PREFIX}.reminders")
runs: dict[str, tuple[float, float]] = {}  # For each device: still since, and heard until.


@app.agent(app.topic(f"{PREFIX}.activities"))
async def remind(frames: faust.StreamT) -> None:
    async for frame in frames:
        device, start, end = frame["device"], frame["start"], frame["end"]
        since, heard = runs.get(device, (start, end))
        if end <= heard - GAP_S:
            continue  # A backlog, which is too late to remind anyone of.
        if frame["activity"] != "still" or start > heard + GAP_S:
            since = end
        elif end - since >= HOUR_S:
            await reminders.send(key=device.encode(), value={"still_since": since, "until": end})
            since = end
        runs[device] = since, end


if __name__ == "__main__":
    app.main()
