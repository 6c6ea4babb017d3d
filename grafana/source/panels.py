"""The few kinds of stock panel that the dashboards are made of. Widths are out of 24."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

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
    BarAlignment,
    BarGaugeDisplayMode,
    BigValueColorMode,
    DataSourceRef,
    GraphDrawStyle,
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

# Variables, so that the dashboards work in any Grafana, whatever its data sources are called.
METRICS = DataSourceRef("prometheus", "${datasource}")
HISTORY = DataSourceRef("grafana-postgresql-datasource", "${datasource}")


class SqlQuery(NamedTuple):
    """A query of the history, for which the SDK has no builder. `form` is Grafana's `format`."""

    sql: str
    form: str = "table"

    def build(self) -> dict[str, object]:
        editor = {"editorMode": "code", "rawQuery": True, "refId": "A"}
        return {"datasource": HISTORY, "format": self.form, "rawSql": self.sql, **editor}


def board(
    title: str,
    *panels,
    source: DataSourceRef = METRICS,
    variables: Sequence[dashboard.QueryVariable] = (),
    since: str = "now-30m",
    refresh: str = "10s",
) -> Dashboard:
    others = dashboard.DashboardLink("actistream").type(DashboardLinkType.DASHBOARDS)
    builder = (
        dashboard.Dashboard(title)
        .uid(f"actistream-{title.lower()}")
        .tags(["actistream"])
        .link(others.tags(["actistream"]).keep_time(source is METRICS))
        .with_variable(
            dashboard.DatasourceVariable("datasource").label("Data source").type(source.type_val)
        )
        .time(since, "now")
        .refresh(refresh)
    )
    for variable in variables:
        builder.with_variable(variable)
    for number, panel in enumerate(panels, 1):
        builder.with_panel(panel.id(number))
    built = builder.build()
    built.links[0].placement = None  # The SDK would hide the links in a menu.
    return built


def note(markdown: str) -> text.Panel:
    return text.Panel().content(markdown).transparent(True).span(24).height(2)


def number(title: str, query: str, unit: str = "short", width: int = 4) -> stat.Panel:
    """The value now. An instant query, so that a stale one is never shown."""
    return _number(title, unit, width, METRICS).with_target(_query(query).instant())


def lines(
    title: str, queries: Mapping[str, str], unit: str = "short", width: int = 12
) -> timeseries.Panel:
    """`queries` are keyed by their legends."""
    panel = _series().min(0)
    for letter, (name, query) in zip(ascii_uppercase, queries.items(), strict=False):
        panel.with_target(_query(query).range().legend_format(name).ref_id(letter))
    return _framed(panel, title, unit, width)


def stacked(
    title: str, queries: Mapping[str, str], unit: str = "short", width: int = 12
) -> timeseries.Panel:
    return _stacked(lines(title, queries, unit, width))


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


def sql_number(title: str, sql: str, unit: str = "short") -> stat.Panel:
    return _number(title, unit, 4, HISTORY).with_target(SqlQuery(sql))


def sql_lines(title: str, sql: str, unit: str = "short", width: int = 8) -> timeseries.Panel:
    """`sql` gives `time`, perhaps a `metric` that names each series, and a value."""
    return _framed(_series().with_target(SqlQuery(sql, "time_series")), title, unit, width, HISTORY)


def sql_columns(title: str, sql: str, unit: str = "short", width: int = 12) -> timeseries.Panel:
    """A column for each period, which begins at its `time`."""
    panel = _stacked(sql_lines(title, sql, unit, width)).min(0)
    return panel.draw_style(GraphDrawStyle.BARS).bar_alignment(BarAlignment.AFTER)


def sql_table(title: str, sql: str) -> table.Panel:
    panel = table.Panel().with_target(SqlQuery(sql))
    return panel.title(title).span(12).height(10).datasource(HISTORY)


def by_activity(panel):
    """Gives the panel's activities the colours that they have on the pages."""
    for name in EVERYDAY:
        fixed = DynamicConfigValue("color", {"mode": "fixed", "fixedColor": colour_of(name)})
        panel.override_by_name(name, [fixed])
    return panel


def _number(title: str, unit: str, width: int, source: DataSourceRef) -> stat.Panel:
    panel = stat.Panel().color_mode(BigValueColorMode.NONE).reduce_options(_last())
    return _framed(panel, title, unit, width, source).height(4)


def _series() -> timeseries.Panel:
    legend = common.VizLegendOptions().show_legend(True).display_mode(LegendDisplayMode.LIST)
    return timeseries.Panel().legend(legend.placement(LegendPlacement.BOTTOM))


def _stacked(panel: timeseries.Panel) -> timeseries.Panel:
    return panel.stacking(common.StackingConfig().mode(StackingMode.NORMAL)).fill_opacity(60)


def _framed(panel, title: str, unit: str, width: int, source: DataSourceRef = METRICS):
    return panel.title(title).unit(unit).span(width).height(8).datasource(source)


def _query(expression: str) -> prometheus.Dataquery:
    return prometheus.Dataquery().expr(expression).datasource(METRICS).ref_id("A")


def _last() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["lastNotNull"])
