"""A figure with its standard error."""

import math
from typing import NamedTuple

from planner.inputs.tables.column import Floats

# A difference counts as real beyond this many standard errors.
SURE = 3


class Estimate(NamedTuple):
    value: float
    error: float = math.nan

    def differs_from(self, other: float, by: float) -> bool:
        """By more than chance explains, and by more than the share `by`, below which it does not matter."""
        return abs(self.value - other) > max(SURE * self.error, by * other)


def mean_of(values: Floats) -> Estimate:
    return Estimate(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size))
