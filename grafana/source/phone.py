"""The dashboard of one phone, on the history's tables in PostgreSQL."""

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.models.dashboard import VariableRefresh
from panels import HISTORY, board, by_activity, sql_columns, sql_lines, sql_number, sql_table

# Grafana expands its macros after its variables, so a quoted name could still be taken for SQL.
# The variable's value is the name in hexadecimal instead.
DEVICES = (
    "SELECT device AS __text, encode(convert_to(device, 'UTF8'), 'hex') AS __value"
    " FROM devices ORDER BY device"
)
OF_DEVICE = "device = convert_from(decode(${device:sqlstring}, 'hex'), 'UTF8')"
ZONE = "${__timezone:sqlstring}"
FROM, TO = "$__unixEpochFrom()", "$__unixEpochTo()"


def local(period: str, seconds: str) -> str:
    """The start of the hour or day that holds a Unix time, in the dashboard's time zone."""
    return f"date_trunc('{period}', to_timestamp({seconds}), {ZONE})"


def overall(figure: str) -> str:
    return f"SELECT {figure} FROM totals WHERE {OF_DEVICE} AND start >= {FROM} AND start < {TO}"


def by(period: str, figure: str, *, activities: bool = False) -> str:
    """The first period is whole, though the time range may begin within it."""
    since = f"extract(epoch FROM {local(period, FROM)})::bigint"
    metric = "activity AS metric, " if activities else ""
    return (
        f"SELECT {local(period, 'start')} AS time, {metric}{figure} FROM totals"
        f" WHERE {OF_DEVICE} AND start >= {since} AND start < {TO}"
        f" GROUP BY {'1, 2' if activities else '1'} ORDER BY 1"
    )


def health(figure: str) -> str:
    return (
        f"SELECT to_timestamp(heard_at) AS time, {figure} FROM health"
        f" WHERE {OF_DEVICE} AND bucket BETWEEN {FROM} - 900 AND {TO} ORDER BY 1"
    )


STEPS = "sum(steps)::float8 AS steps"
INTENSITY = "sum(enmo_mg_s) / nullif(sum(seconds), 0) AS intensity"
SECONDS = "sum(seconds) AS seconds"

PHONE = board(
    "Phone",
    sql_number("Steps", overall(STEPS)),
    sql_number("Walking bouts", overall("sum(bouts)::float8 AS bouts")),
    sql_number("Intensity: mean ENMO", overall(INTENSITY), "suffix: mg"),
    sql_number("Time covered", overall(SECONDS), "s"),
    sql_number("Time that seems unworn", overall("sum(unworn_s) AS unworn"), "s"),
    sql_number(
        "Last heard",
        f"SELECT 1000 * max(heard_at) AS heard FROM health WHERE {OF_DEVICE}",
        "dateTimeFromNow",
    ),
    sql_columns("Steps each day", by("day", STEPS)),
    by_activity(sql_columns("Activities each day", by("day", SECONDS, activities=True), "s")),
    by_activity(sql_columns("Activities each hour", by("hour", SECONDS, activities=True), "s", 24)),
    sql_columns("Steps each hour", by("hour", STEPS)),
    sql_columns("Intensity each hour", by("hour", INTENSITY), "suffix: mg"),
    sql_lines("Coverage of the day before", health("coverage"), "percentunit").min(0).max(1),
    sql_lines("Sample rate", health("rate_hz AS rate"), "hertz").min(0),
    sql_lines("Clock offset", health('clock_offset_s AS "offset"'), "s"),
    sql_table(
        "Latest episodes",
        'SELECT to_timestamp(start) AS start, activity, round("end" - start) AS seconds, steps,'
        f' round(enmo_mg) AS "ENMO, mg", labelled_by AS model FROM episodes WHERE {OF_DEVICE}'
        f' AND "end" > {FROM} AND start < {TO} ORDER BY "end" DESC LIMIT 200',
    ),
    sql_table(
        "Latest notices",
        "SELECT to_timestamp(at) AS at, code,"
        " CASE WHEN active THEN 'raised' ELSE 'cleared' END AS change, text"
        f" FROM notices WHERE {OF_DEVICE} ORDER BY 1 DESC LIMIT 200",
    ),
    source=HISTORY,
    variables=[
        dashboard.QueryVariable("device")
        .label("Device")
        .datasource(HISTORY)
        .query(DEVICES)
        .allow_custom_value(False)
        .refresh(VariableRefresh.ON_DASHBOARD_LOAD)
    ],
    since="now-13d/d",
    refresh="5m",
)
