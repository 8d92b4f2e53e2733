"""Copies that kernels can work on."""

import copy
from typing import Any

import numpy as np

_WITNESS = "_witness"


class OwnsItsArrays:
    """For objects that hold kernels' arrays, which must be writable to have the type that was compiled.

    Pickle's out-of-band buffers, as Ray sends them, arrive read-only. One more array travels along, and
    tells whether that has happened.
    """

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {_WITNESS: np.zeros(1)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        witness = state.pop(_WITNESS, None)
        vars(self).update(state if witness is None or witness.flags.writeable else copy.deepcopy(state))
