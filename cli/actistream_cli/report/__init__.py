"""The self-contained HTML page of `analyze --report`."""

from pathlib import Path

from actistream.results import Results
from actistream.stages import Settings
from actistream_cli.report.section import Section
from actistream_cli.report.times import duration
from actistream_replay.recording import Recording
from actistream_services.web.colours import ASSETS, colour_of


class Report:
    """A page with a section for each recording that was analysed with `settings`.

    It keeps only what is drawn, so a page of many recordings needs little memory.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._sections: list[Section] = []

    def add(self, recording: Recording, results: Results) -> None:
        self._sections.append(Section(recording, results))

    def html(self) -> str:
        from jinja2 import Environment, FileSystemLoader, StrictUndefined

        templates = Environment(
            loader=FileSystemLoader([Path(__file__).parent, ASSETS]),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        templates.filters |= {
            "colour": colour_of,
            "duration": duration,
            "number": "{:,.0f}".format,
            "percent": "{:.0%}".format,
        }
        page = templates.get_template("report.html")
        return page.render(sections=self._sections, settings=self._settings)
