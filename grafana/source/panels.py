"""The few kinds of stock panel that the dashboards are made of. Widths are out of 24."""

from collections.abc import Mapping
from string import ascii_uppercase

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    prometheus,
    stat,
    table,
    text,
    timeseries,
)
from grafana_foundation_sdk.models.common import (
    BarGaugeDisplayMode,
    BigValueColorMode,
    DataSourceRef,
    LegendDisplayMode,
    LegendPlacement,
    StackingMode,
    VizOrientation,
)
from grafana_foundation_sdk.models.dashboard import (
    Dashboard,
    DashboardLinkType,
    DataTransformerConfig,
    DynamicConfigValue,
    FieldColorModeId,
)
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

from actistream_services.metrics.results import EVERYDAY
from actistream_services.web.colours import colour_of

# A variable, so that the dashboards work in any Grafana, whatever its data source is called.
_SOURCE = DataSourceRef("prometheus", "${datasource}")


def board(title: str, *panels) -> Dashboard:
    others = dashboard.DashboardLink("actistream").type(DashboardLinkType.DASHBOARDS)
    builder = (
        dashboard.Dashboard(title)
        .uid(f"actistream-{title.lower()}")
        .tags(["actistream"])
        .link(others.tags(["actistream"]).keep_time(True))
        .with_variable(
            dashboard.DatasourceVariable("datasource").label("Data source").type("prometheus")
        )
        .time("now-30m", "now")
        .refresh("10s")
    )
    for number, panel in enumerate(panels, 1):
        builder.with_panel(panel.id(number))
    built = builder.build()
    built.links[0].placement = None  # The SDK would hide the links in a menu.
    return built


def note(markdown: str) -> text.Panel:
    return text.Panel().content(markdown).transparent(True).span(24).height(2)


def number(title: str, query: str, unit: str = "short", width: int = 4) -> stat.Panel:
    """The value now. An instant query, so that a stale one is never shown."""
    panel = stat.Panel().color_mode(BigValueColorMode.NONE).reduce_options(_last())
    return _framed(panel, title, unit, width).height(4).with_target(_query(query).instant())


def lines(
    title: str, queries: Mapping[str, str], unit: str = "short", width: int = 12
) -> timeseries.Panel:
    """`queries` are keyed by their legends."""
    legend = common.VizLegendOptions().show_legend(True).display_mode(LegendDisplayMode.LIST)
    panel = timeseries.Panel().min(0).legend(legend.placement(LegendPlacement.BOTTOM))
    for letter, (name, query) in zip(ascii_uppercase, queries.items(), strict=False):
        panel.with_target(_query(query).range().legend_format(name).ref_id(letter))
    return _framed(panel, title, unit, width)


def stacked(
    title: str, queries: Mapping[str, str], unit: str = "short", width: int = 12
) -> timeseries.Panel:
    stacking = common.StackingConfig().mode(StackingMode.NORMAL)
    return lines(title, queries, unit, width).stacking(stacking).fill_opacity(60)


def bars(title: str, label: str, query: str, unit: str = "short", width: int = 8) -> bargauge.Panel:
    """A bar for each value of `label`, the longest first."""
    panel = (
        bargauge.Panel()
        .orientation(VizOrientation.HORIZONTAL)
        .display_mode(BarGaugeDisplayMode.BASIC)
        .color_scheme(dashboard.FieldColor().mode(FieldColorModeId.PALETTE_CLASSIC))
        .reduce_options(_last())
        .display_name("${__field.labels." + label + "}")  # Without one, a lone bar has no name.
        .min(0)
        .with_target(_query(f"sort_desc({query} > 0)").instant().legend_format("{{" + label + "}}"))
    )
    return _framed(panel, title, unit, width).no_value("none")


def matrix(title: str, rows: str, columns: str, query: str, unit: str) -> table.Panel:
    fields = {"rowField": rows, "columnField": columns, "valueField": "Value"}
    panel = (
        table.Panel()
        .with_target(_query(query).instant().format(PromQueryFormat.TABLE))
        .with_transformation(DataTransformerConfig("groupingToMatrix", options=fields))
    )
    return _framed(panel, title, unit, 24)


def by_activity(panel):
    """Gives the panel's activities the colours that they have on the pages."""
    for name in EVERYDAY:
        fixed = DynamicConfigValue("color", {"mode": "fixed", "fixedColor": colour_of(name)})
        panel.override_by_name(name, [fixed])
    return panel


def _framed(panel, title: str, unit: str, width: int):
    return panel.title(title).unit(unit).span(width).height(8).datasource(_SOURCE)


def _query(expression: str) -> prometheus.Dataquery:
    return prometheus.Dataquery().expr(expression).datasource(_SOURCE).ref_id("A")


def _last() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["lastNotNull"])
