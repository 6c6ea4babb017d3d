"""How well results agree with tags."""

from actistream.evaluation.scoring import score
from actistream.evaluation.tallies import Tallies, figures

__all__ = ["Tallies", "figures", "score"]
