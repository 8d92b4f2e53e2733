"""Costs as whole ticks, so that 0.1 + 0.2 ties with 0.3 on every platform."""

import warnings
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputWarning

_DIGITS = 11


class Unit(NamedTuple):
    """One tick is 10**exponent of the user's units."""

    exponent: int

    @classmethod
    def of(cls, costs: NDArray[np.float64]) -> "Unit":
        """10^-11 times the leading power of ten of the largest cost."""
        largest = float(costs.max(initial=0.0))
        # Decimal reads the exponent off the printed number, where log10 may round across a power of ten.
        return cls(max((Decimal(repr(largest)).adjusted() if largest else 0) - _DIGITS, -300))

    def ticks(self, costs: NDArray[np.float64]) -> NDArray[np.int64]:
        """Warns if a cost above zero becomes zero."""
        power = float(10 ** abs(self.exponent))
        ticks = np.rint(costs / power if self.exponent > 0 else costs * power).astype(np.int64)
        if lost := np.count_nonzero(costs) - np.count_nonzero(ticks):
            warnings.warn(
                f"{lost} costs are too small beside the largest, {costs.max():g}, and count as zero: "
                f"costs are compared in steps of 1e{self.exponent}. If huge costs mark closed arcs, "
                "remove those arcs.",
                InputWarning,
                stacklevel=2,
            )
        return ticks

    def tick_count(self, cost: float) -> int:
        """One cost of any size, which need not fit in int64."""
        return round(Decimal(repr(float(cost))).scaleb(-self.exponent))

    def cost(self, ticks: int) -> float:
        """The float nearest to this many ticks, in the user's units."""
        return float(ticks * 10**self.exponent) if self.exponent > 0 else ticks / 10**-self.exponent
