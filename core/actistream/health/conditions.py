"""The mistakes that a phone's samples can show: their stable codes, and what to tell the user."""

from typing import NamedTuple

from actistream.records import Notice

CODES = (
    "values_in_ms2",
    "raw_counts",
    "no_gravity",
    "all_zero",
    "missing_values",
    "time_too_large",
    "time_step_too_large",
    "clock_ahead",
    "low_rate",
    "short_bursts",
)
(
    VALUES_IN_MS2,
    RAW_COUNTS,
    NO_GRAVITY,
    ALL_ZERO,
    MISSING_VALUES,
    TIME_TOO_LARGE,
    TIME_STEP_TOO_LARGE,
    CLOCK_AHEAD,
    LOW_RATE,
    SHORT_BURSTS,
) = range(len(CODES))

# For each condition: what is wrong and how to fix it, and what is said when that is over.
_TEXTS = (
    (
        "the acceleration is typically {figure:.1f}, which looks like m/s², not g. Divide x, y and"
        " z by 9.80665",
        "the acceleration is no longer in m/s²",
    ),
    (
        "the acceleration is typically {figure:.5g}, which looks like raw counts or mg, not g."
        " Take off any offset, and divide x, y and z by the counts in 1 g",
        "the acceleration is no longer in raw counts",
    ),
    (
        "the signal has no gravity, so postures cannot be told apart and labels are not to be"
        " trusted. Record total acceleration, which is 1 g at rest, not linear acceleration",
        "the signal has gravity again",
    ),
    (
        "the samples are all 0, 0, 0, as from a sensor that is asleep. Keep it awake, and record"
        " acceleration with gravity, which is 1 g at rest",
        "the samples are no longer all zero",
    ),
    (
        "most samples have null or NaN for {columns}, and cannot be used. Each needs a number for"
        " time, x, y and z: check that the sensor is on and permitted",
        "the samples have their values again",
    ),
    (
        "the times are around {figure:.3g}, which looks like Unix time in {unit}, not seconds."
        " Divide them by {per_s}",
        "the times are no longer too large for seconds",
    ),
    (
        "the times go up by {figure:.3g} from one sample to the next, which looks like {unit}, not"
        " seconds. Divide them by {per_s}. If they are seconds, sample at 50 Hz",
        "the times go up in steps that fit seconds",
    ),
    (
        "the clock is {span} ahead, so its times are in the future. Set the phone's date and time,"
        " and send Unix time in seconds, with no time zone added",
        "the clock is no longer ahead",
    ),
    (
        "from {start:.1f} s on, the sample rate is {figure:.3g} Hz, below the {min_rate_hz:g} Hz"
        " that the model needs, so labels there are not to be trusted. Sample at 50 Hz, and keep"
        " the phone from throttling the app",
        "the low sample rate of {figure:.3g} Hz lasted from {start:.1f} to {end:.1f} s",
    ),
    (
        "the samples come in bursts that last {figure:.2g} s, and the model needs {window_s:g} s"
        " with no gap. Record without a break, or for at least 10 s at a time",
        "the samples come in stretches that are long enough for the model",
    ),
)
COLUMNS = ("time", "x", "y", "z")
_SMALL_UNITS = ("milliseconds (ms)", "microseconds", "nanoseconds")
_SPANS = (("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3600), ("minutes", 60))


class Needs(NamedTuple):
    """What a model needs of a signal: its lowest rate, and the seconds in one of its windows."""

    min_rate_hz: float
    window_s: float


class Change(NamedTuple):
    """A condition began or cleared at the `sample` of that index in its device's batch.

    `figure` is the condition's own measure, such as the rate in Hz. `start` and `end` are seconds
    on the device's clock. `missing` has a bit for each of `COLUMNS` that last lacked a value.
    """

    sample: int
    condition: int
    active: bool
    figure: float
    start: float
    end: float
    missing: int

    def notice(self, needs: Needs, origin: float = 0.0) -> Notice:
        """Times in the text are seconds after `origin`."""
        # A date in milliseconds is about 1e12, and a step between samples about 20.
        typical = abs(self.figure) / (1e12 if self.condition == TIME_TOO_LARGE else 20)
        power = (typical > 50) + (typical > 50_000)
        span, span_s = next((s for s in _SPANS if self.figure >= 2 * s[1]), _SPANS[-1])
        text = _TEXTS[self.condition][not self.active].format(
            figure=self.figure,
            start=self.start - origin,
            end=self.end - origin,
            columns=", ".join(c for bit, c in enumerate(COLUMNS) if self.missing >> bit & 1),
            unit=_SMALL_UNITS[power],
            per_s=1000 ** (power + 1),
            span=f"{self.figure / span_s:,.0f} {span}",
            **needs._asdict(),
        )
        return Notice(CODES[self.condition], text, self.active)
