"""One recording's results as tables in the terminal."""

from statistics import fmean

from rich import box
from rich.table import Column, Table

from actistream.records import Episode
from actistream.results import Results
from actistream.timeline import Timeline
from actistream_cli.output.phrases import all_warnings, clock, named_figures, seconds_by_activity
from actistream_replay.recording import Recording
from actistream_services.terminal import out, printable, warn


def print_results(recording: Recording, results: Results) -> None:
    count = len(results.episodes)
    out.print(printable(recording.name), style="bold", end="")
    out.print(f"  {recording.format}, {count} episode{'s' * (count != 1)}")
    if results.episodes:
        out.print(_episodes(recording, results))
        totals = seconds_by_activity(results.episodes)
        out.print("In all: " + ", ".join(f"{printable(name)} {clock(s)}" for name, s in totals))
        out.print(_movement(results.episodes))
    if recording.tags and (figures := named_figures(results.scores)):
        out.print(_scores(figures))
    for warning in all_warnings(recording, results):
        warn(warning)
    out.print()


def _episodes(recording: Recording, results: Results) -> Table:
    tags = Timeline(tag for tag in recording.tags if tag.level == "activity")
    times = (Column(title, justify="right", no_wrap=True) for title in ("Start", "End"))
    table = Table(*times, "Activity", box=box.SIMPLE_HEAD, pad_edge=False)
    for title in ("Sure", "Steps", "Intensity"):
        table.add_column(title, justify="right", no_wrap=True)
    if tags:
        table.add_column("Tagged", style="dim")
    for episode in results.episodes:
        tag = tags.at((episode.start + episode.end) / 2)
        table.add_row(
            clock(episode.start - recording.origin),
            clock(episode.end - recording.origin),
            printable(episode.activity),
            f"{episode.confidence:.0%}",
            f"{episode.steps:,}",
            f"{episode.enmo_mg:.0f} mg",
            *([printable(tag.activity) if tag else ""] if tags else []),
        )
    return table


def _movement(episodes: list[Episode]) -> str:
    seconds = [episode.end - episode.start for episode in episodes]
    enmo_mg = fmean([episode.enmo_mg for episode in episodes], seconds)
    unworn_s = sum(episode.unworn_s for episode in episodes)
    unworn = f"; it seems to have lain unworn for {clock(unworn_s)}" if unworn_s else ""
    return f"Steps: {sum(e.steps for e in episodes):,}; mean ENMO: {enmo_mg:.0f} mg{unworn}"


def _scores(figures: dict[str, str]) -> Table:
    table = Table("Against the tags", Column(justify="right"), box=box.SIMPLE_HEAD, pad_edge=False)
    for title, value in figures.items():
        table.add_row(title, value)
    return table
