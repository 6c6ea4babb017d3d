"""What a wearer did in each local hour, day or week.

Episodes become totals for each quarter of an hour (`buckets`), which add up to any period in any
time zone (`periods`, `summaries`). The history and recordings share these steps.
"""

from actistream.summary.buckets import BUCKET_S, Totals, bucket_totals
from actistream.summary.periods import By, Period, period_of, time_zone
from actistream.summary.summaries import Summary, summarize

__all__ = [
    "BUCKET_S",
    "By",
    "Period",
    "Summary",
    "Totals",
    "bucket_totals",
    "period_of",
    "summarize",
    "time_zone",
]
