"""The usual mistakes of a first client, each made of sound samples."""

import numpy as np

from actistream.records import Samples

YEAR_2100 = 4_102_444_800

# The name of each: its notice's code, words that the notice must have, and how to make it.
MISTAKES = {
    "m/s²": ("values_in_ms2", "by 9.80665", lambda t, v: Samples(t, v * 9.81)),
    "counts": ("raw_counts", "counts in 1 g", lambda t, v: Samples(t, np.rint(v * 4096))),
    "few counts": ("raw_counts", "counts in 1 g", lambda t, v: Samples(t, np.rint(v * 64))),
    "null": ("missing_values", "for x, y, z,", lambda t, v: Samples(t, v * np.nan)),
    "null y": ("missing_values", "for y,", lambda t, v: Samples(t, v * [1, np.nan, 1])),
    "zero": ("all_zero", "asleep", lambda t, v: Samples(t, v * 0)),
    "Unix ms": ("time_too_large", "milliseconds", lambda t, v: Samples(t * 1e3, v)),
    "Unix ns": ("time_too_large", "nanoseconds", lambda t, v: Samples(t * 1e9, v)),
    "boot ms": ("time_step_too_large", "by 1000.", lambda t, v: Samples((t - t[0] + 900) * 1e3, v)),
    "2100": ("clock_ahead", "years ahead", lambda t, v: Samples(t - t[0] + YEAR_2100, v)),
    "2 Hz": ("low_rate", "is 2 Hz", lambda t, v: Samples(t[::25], v[::25])),
    "no gravity": ("no_gravity", "no gravity", lambda t, v: Samples(t, v - v.mean(axis=0))),
}
