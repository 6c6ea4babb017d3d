"""Online segmentation of accelerometer frames with adaptive feature and model selection.

The method as published, in parts that combine freely: `SEARCH/FEATURES/MODEL`, then optionally a
colon and `Parameters`.

>>> assemble("residual/pca+/adaptive:beta=20,frame_s=5").framing.window_s
5.0
"""

from dataclasses import replace
from functools import lru_cache
from itertools import product

from actistream.errors import InputError
from actistream.segmentation.base import MAX_CUT_LAG_S
from actistream.segmentation.polynomial.bottom_up import BottomUpBuffer
from actistream.segmentation.polynomial.growing import GrowingWindow
from actistream.segmentation.polynomial.parameters import Parameters
from actistream.segmentation.polynomial.residual import ResidualTest
from actistream.segmentation.polynomial.search import Search
from actistream.segmentation.polynomial.selection import Selection, manual, pca, pca_plus

SEARCHES: dict[str, type[Search]] = {
    "growing": GrowingWindow,
    "residual": ResidualTest,
    "swab": BottomUpBuffer,
}
SELECTIONS: dict[str, tuple[Selection, Parameters]] = {
    "manual": (manual, Parameters(epsilon=0.1, beta=5)),
    "pca": (pca, Parameters(epsilon=0.5, beta=6)),
    "pca+": (pca_plus, Parameters(epsilon=0.035, beta=7)),
}
"""Each has its own scale of residuals, and so its own default bounds."""

MODELS = {"order-1": (1,), "order-2": (2,), "order-3": (3,), "adaptive": (1, 2, 3)}
NAMES = tuple(map("/".join, product(SEARCHES, SELECTIONS, MODELS)))


def assemble(name: str) -> Search:
    """A new segmenter from a name that starts with one of `NAMES`."""
    parts, _, settings = name.partition(":")
    search, features, model = parts.split("/")
    return SEARCHES[search](
        SELECTIONS[features][0], MODELS[model], _parameters(search, features, settings)
    )


@lru_cache(maxsize=64)
def _parameters(search: str, features: str, settings: str) -> Parameters:
    parameters = SELECTIONS[features][1]
    if (search, features) == ("residual", "pca+"):
        parameters = replace(parameters, warm_up=8)  # Up to five terms must leave a residual.
    parameters = parameters.updated(settings)
    if search == "swab" and (parameters.buffer + 1) * parameters.frame_s > MAX_CUT_LAG_S:
        raise InputError(
            f"a buffer of {parameters.buffer} frames of {parameters.frame_s:g} s would hold a cut"
            f" back for over {MAX_CUT_LAG_S:g} s: lower buffer or frame_s"
        )
    return parameters
