"""Algorithm 1: a window grows for as long as a model fits it."""

from actistream.segmentation.polynomial.search import Piece, Search


class GrowingWindow(Search):
    """Cuts before the frame that takes the residual sum of squares past ε.

    Features and model are chosen anew with every frame. Neither means anything on a few frames, so
    a segment has at least `warm_up`.
    """

    def _settled(self) -> Piece | None:
        window, parameters = self._window, self._parameters
        if len(window) <= parameters.warm_up:
            return None
        if self._describe(window).model.rss > parameters.epsilon:
            return self._describe(window[:-1])
        return None
