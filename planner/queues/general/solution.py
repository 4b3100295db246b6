"""What each method gives. Throughout the methods, the unit of time is the mean service time."""

import math
from abc import ABC, abstractmethod

import numpy as np

from planner.queues.counts import CountDistribution
from planner.queues.numerics import Floats
from planner.queues.times import TimeDistribution

# A smaller share of customers who wait is taken as none, before it underflows.
NOBODY = 1e-200


class Solution(ABC):
    """A stable queue. The distributions cost more than the means, so they are computed when asked for."""

    wait_probability = 0.0
    mean_wait = 0.0

    @abstractmethod
    def wait(self) -> TimeDistribution:
        """Asked for only if someone waits."""

    @abstractmethod
    def counts(self) -> CountDistribution: ...


def ample_servers(load: float, arrival_scv: float) -> int:
    """So many servers that under 1e-20 of customers wait, whatever the service times."""
    burst = max(arrival_scv, 1.0)
    return math.ceil(load + 12 * math.sqrt(burst * load) + 30 * burst)


def fewest_present(load: float, arrival_scv: float) -> int:
    """Below this number in the system, Pₙ is negligible."""
    return max(2 * math.floor(load) - ample_servers(load, arrival_scv), 0)


def from_logs(logs: Floats) -> Floats:
    """Weights in the given proportions, the largest of them 1."""
    return np.exp(logs - logs.max())
