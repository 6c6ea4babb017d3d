"""The self-contained HTML page of `analyze --report`."""

from typing import Any

from actistream.results import Results
from actistream.stages import Settings
from actistream_cli.output.phrases import all_warnings, clock, named_figures, seconds_by_activity
from actistream_cli.report.chart import WIDTH, Chart, Palette
from actistream_replay.recording import Recording


class Report:
    """Keeps only what is drawn, so a page of many recordings needs little memory."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._palette = Palette()
        self._sections: list[dict[str, Any]] = []

    def add(self, recording: Recording, results: Results) -> None:
        self._sections.append(
            {
                "name": recording.name,
                "format": recording.format,
                "origin": recording.origin,
                "episodes": results.episodes,
                "chart": Chart(recording, results) if results.episodes else None,
                "totals": seconds_by_activity(results.episodes),
                "scores": named_figures(results.scores) if recording.tags else {},
                "warnings": all_warnings(recording, results),
            }
        )

    def html(self) -> str:
        from jinja2 import Environment, PackageLoader, StrictUndefined

        templates = Environment(
            loader=PackageLoader(__name__, "."),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        templates.filters |= {"clock": clock, "colour": self._palette.colour}
        page = templates.get_template("report.html")
        return page.render(sections=self._sections, settings=self._settings, width=WIDTH)
