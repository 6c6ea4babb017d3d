"""Writes the dashboards: `python grafana/source/dashboards.py grafana/dashboards`."""

import sys
from pathlib import Path

from grafana_foundation_sdk.cog.encoder import JSONEncoder
from panels import bars, board, by_activity, lines, matrix, note, number, stacked
from phone import PHONE


def rate(metric: str, by: str = "") -> str:
    return f"sum{by and f' by ({by}) '}(rate(actistream_{metric}[$__rate_interval]))"


def total(metric: str, by: str = "") -> str:
    """Over the dashboard's time range."""
    return f"sum{by and f' by ({by}) '}(increase(actistream_{metric}[$__range]))"


def share(part: str, whole: str) -> str:
    return f"{part} / scalar({whole} > 0)"


def quantile(fraction: float, histogram: str, by: str = "le") -> str:
    return f"histogram_quantile({fraction}, {rate(f'{histogram}_bucket', by)})"


def score(name: str) -> str:
    """One of the recording rules in `prometheus/scores.yml`."""
    return f'actistream:{name}{{window="1h"}}'


def confusion(change: str) -> str:
    return total(f'confusion_seconds_total{{change="{change}"}}', "tagged, predicted")


PHONES = "sum(actistream_active_devices)"
LAG = "sum(actistream_consumer_lag_messages)"
WORKERS = '{job="actistream"}'

ACTIVITY_MIX = share(rate("frames_total", "activity"), rate("frames_total"))
SECONDS_BY_ACTIVITY = total("episode_seconds_total", "activity")
INTENSITY = f"{total('enmo_mg_seconds_total', 'activity')} / ({SECONDS_BY_ACTIVITY} > 0)"

FLEET = board(
    "Fleet",
    number("Active phones", PHONES),
    number("Coverage of the last day", "actistream:coverage", "percentunit"),
    number("Samples a second", rate("samples_total")),
    number("Steps", f"round({total('steps_total')})"),
    number("Episodes", f"round({total('episodes_total')})"),
    number("Routines", f"round({total('routines_total')})"),
    lines(
        "Phones",
        {"sending": PHONES, "heard in the last week": "sum(actistream_known_devices)"},
        width=8,
    ),
    lines("Coverage of the last day", {"fleet": "actistream:coverage"}, "percentunit", 8).max(1),
    bars("Phones that need attention", "concern", "sum by (concern) (actistream_unwell_devices)"),
    by_activity(stacked("Activity mix", {"{{activity}}": ACTIVITY_MIX}, "percentunit", 16).max(1)),
    by_activity(bars("Time in each activity", "activity", SECONDS_BY_ACTIVITY, "s")),
    by_activity(
        stacked(
            "Steps a minute, counted as episodes end",
            {"{{activity}}": f"60 * {rate('steps_total', 'activity')}"},
            width=16,
        )
    ),
    by_activity(bars("Intensity: mean ENMO", "activity", INTENSITY, "suffix: mg")),
    by_activity(
        stacked("Episodes a minute", {"{{activity}}": f"60 * {rate('episodes_total', 'activity')}"})
    ),
    bars("What ended the episodes", "cause", total("episodes_total", "cause"), width=6),
    bars("Routines", "routine", total("routines_total", "routine"), width=6),
    lines("Samples a second", {"samples": rate("samples_total")}, width=16),
    number(
        "Time that seems unworn",
        share(total("unworn_seconds_total"), total("episode_seconds_total")),
        "percentunit",
        width=8,
    ).height(8),
)

QUALITY = board(
    "Quality",
    note(
        "Scores against tags, for the whole fleet over the last hour. Simulated phones, such as "
        "the Compose replay's, exercise these panels but say nothing about accuracy on people."
    ),
    number("F-measure", score("f_measure"), "none").decimals(3),
    number("Precision", score("precision"), "none").decimals(3),
    number("Recall", score("recall"), "none").decimals(3),
    number("Delay", score("delay_seconds"), "s"),
    number("Decision lag", score("decision_lag_seconds"), "s"),
    number("Accuracy", score("accuracy"), "percentunit"),
    lines(
        "Segments against tags",
        {
            "F-measure": score("f_measure"),
            "precision": score("precision"),
            "recall": score("recall"),
            "weighted F-measure": score("weighted_f_measure"),
            "weighted precision": score("weighted_precision"),
            "weighted recall": score("weighted_recall"),
        },
        "none",
        width=8,
    ),
    lines(
        "Boundaries and labels",
        {"boundary F1": score("boundary_f1"), "accuracy": score("accuracy")},
        "none",
        width=8,
    ),
    lines(
        "Delay and decision lag",
        {"delay": score("delay_seconds"), "decision lag": score("decision_lag_seconds")},
        "s",
        width=8,
    ),
    matrix(
        "Confusion: tags down, predictions across",
        "tagged",
        "predicted",
        f"{confusion('added')} - {confusion('retracted')}",
        "s",
    ),
    lines(
        "Pseudo-labels, as a share of frames",
        {"{{outcome}}": share(rate("pseudo_labels_total", "outcome"), rate("frames_total"))},
        "percentunit",
        width=8,
    ),
    bars(
        "Features chosen, as a share of episodes",
        "feature",
        share(total("segment_features_total", "feature"), total("episodes_total")),
        "percentunit",
    ),
    bars(
        "Model orders chosen",
        "model",
        share(total("segment_models_total", "model"), total("episodes_total")),
        "percentunit",
    ),
)

PIPELINE = board(
    "Pipeline",
    number("Workers", f"sum(up{WORKERS})", width=3),
    number("Reaching Kafka", "sum(actistream_kafka_reachable)", width=3),
    number("Partitions owned", "sum(actistream_partitions)", width=3),
    number("Consumer lag", LAG, width=3),
    number("Latency, p99", quantile(0.99, "latency_seconds"), "s", width=3),
    number("Rejects", f"round({total('rejects_total')})", width=3),
    number("Input lost", f"round({total('lost_messages_total')})", width=3),
    number("Restarts", f"sum(changes(process_start_time_seconds{WORKERS}[$__range]))", width=3),
    lines("Consumer lag, in messages", {"{{instance}}": "actistream_consumer_lag_messages"}),
    lines(
        "Latency from input to commit",
        {"median": quantile(0.5, "latency_seconds"), "p99": quantile(0.99, "latency_seconds")},
        "s",
    ),
    lines(
        "Latency of each stage: a fetch's CPU time, p99",
        {"{{stage}}": quantile(0.99, "stage_duration_seconds", "le, stage")},
        "s",
    ),
    stacked(
        "Cost of each stage: CPU time for a message",
        {"{{stage}}": share(rate("stage_duration_seconds_sum", "stage"), rate("messages_total"))},
        "s",
    ),
    stacked("Rejects a second, by reason", {"{{reason}}": rate("rejects_total", "reason")}),
    stacked("Samples dropped a second", {"{{reason}}": rate("samples_dropped_total", "reason")}),
    lines(
        "State size of a phone",
        {
            "mean": share(rate("snapshot_bytes_sum"), rate("snapshot_bytes_count")),
            "p99": quantile(0.99, "snapshot_bytes"),
        },
        "decbytes",
        width=8,
    ),
    lines(
        "Memory", {"{{instance}}": f"process_resident_memory_bytes{WORKERS}"}, "decbytes", width=8
    ),
    lines(
        "CPU, as a share of one core",
        {"{{instance}}": f"rate(process_cpu_seconds_total{WORKERS}[$__rate_interval])"},
        "percentunit",
        width=8,
    ),
)

if __name__ == "__main__":
    for dashboard in (FLEET, QUALITY, PIPELINE, PHONE):
        text = JSONEncoder(indent=1, sort_keys=True).encode(dashboard)
        Path(sys.argv[1], f"{dashboard.title.lower()}.json").write_text(text + "\n")
