"""Steps, intensity and unworn time, measured on the signal itself.

These modules' kernels call each other, and numba's cache notices a change only in a kernel's own
file. After editing one, delete this folder's `__pycache__`.
"""

from actistream.movement.history import METER
from actistream.movement.meter import Meter
from actistream.movement.steps import StepRules

__all__ = ["METER", "Meter", "StepRules"]
