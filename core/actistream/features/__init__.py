"""Ways to describe a window of signal. A model can be trained on any in `FEATURE_SETS`."""

from actistream.features.biaxial import BIAXIAL
from actistream.features.classic import CLASSIC
from actistream.features.motion import MOTION, STRIDE
from actistream.features.sammple import SAMMPLE

FEATURE_SETS = {features.name: features for features in (MOTION, STRIDE, CLASSIC, BIAXIAL, SAMMPLE)}

__all__ = ["FEATURE_SETS"]
