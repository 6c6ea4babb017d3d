"""What reprocessing changed, as tables or as a line of JSON."""

import json

from actistream_cli.output.phrases import clock, named_figures
from actistream_cli.output.tables import print_figures
from actistream_services.reprocess.comparison import Comparison, SideTotals
from actistream_services.terminal import out

_CHANGES_SHOWN = 10


def comparison_line(comparison: Comparison) -> str:
    changes = [{"old": old, "new": new, "seconds": s} for old, new, s in comparison.changes]
    line = {
        "devices": comparison.devices,
        "covered_s": comparison.covered_s,
        "compared_s": comparison.compared_s,
        "agreement": comparison.agreement,
        "changes": changes,
    }
    sides = {
        name: {"episodes": s.episodes, "labelled_by": sorted(s.labelled_by), "scores": _scores(s)}
        for name, s in [("old", comparison.old), ("new", comparison.new)]
    }
    return json.dumps(line | sides)


def print_comparison(comparison: Comparison) -> None:
    if not comparison.devices:
        out.print("Kafka has no samples that give an episode in that selection.")
        return
    devices = f"{comparison.devices:,} device{'s' * (comparison.devices != 1)}"
    out.print(f"Reprocessed {clock(comparison.covered_s)} of {devices}.")
    if comparison.agreement is None:
        out.print("The workers have written no episodes of that time to compare with.")
    else:
        compared = clock(comparison.compared_s)
        out.print(f"Agreement: {comparison.agreement:.1%} of the {compared} that both cover.\n")
    old, new = _column(comparison.old), _column(comparison.new)
    rows = [(title, old.get(title, ""), value) for title, value in new.items()]
    print_figures("Old and new", ["", "Old", "New"], rows)
    if changes := comparison.changes[:_CHANGES_SHOWN]:
        rows = [(before, after, clock(seconds)) for before, after, seconds in changes]
        print_figures("The largest changes", ["Was", "Is", "Time"], rows)


def _column(side: SideTotals) -> dict[str, str]:
    names = ", ".join(sorted(filter(None, side.labelled_by)))
    heading = {"Labelled by": names, "Episodes": f"{side.episodes:,}"}
    return heading | named_figures(_scores(side) or {})


def _scores(side: SideTotals) -> dict[str, float | None] | None:
    return side.tallies.figures() if side.tallies.confusion else None
