"""Moves a recorded gait to another place on the body."""

from typing import NamedTuple, Self

import numpy as np

from actistream.recognition.training.everyday.physics import UP, between, on_limb, spring
from actistream.recognition.training.everyday.strides import Strides
from actistream.records import Floats

_SWINGING = 0.3  # The shares of simulated places that are on an arm,
_CUSHIONED = 0.6  # and that soften the body's jolts, as a hand or a bag does.


class Carrying(NamedTuple):
    """One way to carry a phone, from which the waist, an arm, a hand or a bag can all come.

    Args:
        gains: How much of the trunk's movement reaches the phone: forward, sideways and up.
        sway_g: The spread of the sway from side to side.
        limp: How much is kept of what differs between a left and a right step.
        swing_rad: How far the arm swings each way.
        radius_m: From the shoulder to the phone.
        pitch_hz: The resonance of whatever holds the phone, or 0 if it is held fast.
        damping: That resonance's damping ratio.
    """

    gains: Floats
    sway_g: float
    limp: float
    swing_rad: float
    radius_m: float
    pitch_hz: float
    damping: float

    @classmethod
    def draw(cls, rng: np.random.Generator) -> Self:
        return cls(
            np.array([between(0.4, 1.2, rng), between(0.3, 1, rng), between(0.7, 1.15, rng)]),
            between(0.04, 0.16, rng),
            rng.uniform(0, 0.5),
            rng.uniform(0.05, 0.45) * (rng.random() < _SWINGING),
            rng.uniform(0.1, 0.65),
            between(3, 10, rng) * (rng.random() < _CUSHIONED),
            rng.uniform(0.45, 0.9),
        )

    def felt(self, strides: Strides, rng: np.random.Generator) -> Floats:
        """The signal of a phone carried in this way through those strides, with gravity."""
        body = (strides.trunk + self.limp * strides.sway) * self.gains
        sway = strides.sway[:, 1] + 0.05 * np.sin(strides.phase / 2)
        body[:, 1] += sway * self.sway_g / max(sway.std(), 0.03)
        if self.pitch_hz:
            body = spring(body, self.pitch_hz, self.damping)
        # An arm is farthest out as a heel strikes.
        angle = self.swing_rad * np.cos(strides.phase / 2 + rng.normal(0.2, 0.3))
        return on_limb(body + UP, angle, self.radius_m)
