"""What becomes of an action that is out of range or masked."""

import operator
import warnings
from typing import Any, Protocol

import numpy as np

from interdiction_gym.envs.observations.blocking import Blocking
from interdiction_gym.errors import IllegalMoveError, InputWarning


class Choice(Protocol):
    def mask(self) -> np.ndarray: ...


class ActionChecker:
    """A masked action plays the greedy choice, with one warning. If ``strict``, it raises instead.

    Below ``least_actions``, an action that the seat does not have counts as masked.
    """

    def __init__(self, strict: bool, least_actions: int = 0) -> None:
        self._strict, self._least_actions, self._warned = strict, least_actions, False

    def legal(self, choice: Choice, action: Any) -> tuple[int, bool]:
        """The action to play, and whether it replaces a masked one. Raises IllegalMoveError."""
        mask = choice.mask()
        try:
            index = operator.index(action)
        except TypeError:
            index = -1
        count = max(len(mask), self._least_actions)
        if not 0 <= index < count:
            raise IllegalMoveError(f"{action!r} is no action. Give a whole number from 0 to {count - 1}.")
        if index < len(mask) and mask[index]:
            return index, False
        problem = f"Action {index} is masked. Choose where action_mask is 1."
        if self._strict:
            raise IllegalMoveError(problem)
        if not self._warned:
            self._warned = True
            warnings.warn(f"{problem} The greedy choice is played instead.", InputWarning, stacklevel=2)
        greedy = choice.action_towards(choice.position.most_vital()) if isinstance(choice, Blocking) else 0
        return greedy, True
