"""The paper's parameters, and how they are written after a segmenter's name."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

from actistream.errors import InputError
from actistream.features.classic import CLASSIC

_RANGES = {
    "epsilon": (0, math.inf),
    "epsilon_pca": (0, 1),
    "delta": (0, math.inf),
    "beta": (1, math.inf),
    "clusters": (2, len(CLASSIC.names)),
    "warm_up": (2, 30),
    "buffer": (4, 60),
    "frame_s": (0.1, 10),
}


@dataclass(frozen=True)
class Parameters:
    """The published method's settings. Residuals are in g², or are scaled to be comparable."""

    epsilon: float
    """ε, the bound on a segment's residual sum of squares."""
    beta: float
    """β, how many times the model's precision a frame's squared residual may be."""
    epsilon_pca: float = 0.95
    """The share of variance that the principal components keep."""
    delta: float = 0.001
    """δ, the weight of a model's cost against its precision."""
    manual: tuple[str, ...] = ("mean_x", "mean_y", "var_x")
    """The features of manual selection."""
    clusters: int = 6
    """How many groups PCA+ puts the features in."""
    warm_up: int = 6
    """The frames that Algorithms 1 and 4 read before they choose features and a model."""
    buffer: int = 20
    """The frames in SWAB's buffer."""
    frame_s: float = 1.0
    """τ, the length of a frame."""

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if not least <= value <= most or value == math.inf:
                allowed = f"at least {least}" if most == math.inf else f"from {least} to {most}"
                raise InputError(f"{name} must be a number {allowed}, not {value}")
        if not self.manual or not set(self.manual) <= set(CLASSIC.names):
            raise InputError(
                f"manual takes features joined by +, not {'+'.join(self.manual)!r};"
                f" choose from {', '.join(CLASSIC.names)}"
            )

    def updated(self, text: str) -> "Parameters":
        """Apply settings written as `name=value,name=value`.

        >>> Parameters(epsilon=1, beta=9).updated("beta=4,manual=mean_x+var_z").manual
        ('mean_x', 'var_z')
        """
        kinds: dict[str, Any] = {field.name: field.type for field in fields(self)}
        changes: dict[str, Any] = {}
        for setting in text.split(",") if text else ():
            name, _, value = (part.strip() for part in setting.partition("="))
            if name not in kinds:
                raise InputError(f"there is no parameter {name!r}; choose from {', '.join(kinds)}")
            try:
                changes[name] = tuple(value.split("+")) if name == "manual" else kinds[name](value)
            except ValueError:
                kind = "whole number" if kinds[name] is int else "number"
                raise InputError(f"{name} must be a {kind}, not {value!r}") from None
        return replace(self, **changes)
