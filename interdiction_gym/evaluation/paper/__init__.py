"""The computational study of Ketkov and Prokopyev (Section 6), rerun and set beside the printed tables."""

from interdiction_gym.evaluation.paper.results import Reproduction
from interdiction_gym.evaluation.paper.study import reproduce

__all__ = ["Reproduction", "reproduce"]
