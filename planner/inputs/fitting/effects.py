"""What each departure from Poisson arrivals, exponential service and endless patience does to the answer."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from scipy import special

from planner.queues.general.shape import EXPONENTIAL, Shape
from planner.queues.general.two_moments import estimate
from planner.queues.kendall import MOST_SERVERS
from planner.queues.markov import markov_queue

# The SLA is not known yet, so models are compared at a mean wait of this share of a service time.
YARDSTICK = 0.1


@dataclass(frozen=True)
class Effect:
    servers: int  # that meet the yardstick
    wait_factor: float  # on the mean wait, with the servers that the plain model needs


@dataclass(frozen=True)
class Effects:
    """An effect is None where the log agrees with the plain model, M/M/s."""

    plain_servers: int
    arrivals: Effect | None
    service: Effect | None
    shapes: Effect | None  # arrivals and service together
    patience: Effect | None

    @property
    def patience_wins(self) -> bool:
        """Whether patience moves the servers, then the wait, more than the shapes do."""
        if not self.patience or not self.shapes:
            return self.patience is not None
        sizes = [
            (abs(effect.servers - self.plain_servers), abs(math.log(max(effect.wait_factor, 1e-9))))
            for effect in (self.patience, self.shapes)
        ]
        return sizes[0] > sizes[1]


def compare_models(load: float, arrivals: Shape, service: Shape, patience: float | None) -> Effects | None:
    """`patience` is in service times. None if the load is past what the models solve."""
    if not 0 < load <= MOST_SERVERS / 2:
        return None

    def markov(mean_patience: float) -> Callable[[int], float]:
        return lambda servers: markov_queue(load, 1.0, servers, patience=mean_patience).mean_wait

    plain = _fewest(markov(math.inf), load)

    def effect(wait: Callable[[int], float]) -> Effect:
        return Effect(_fewest(wait, load), wait(plain) / markov(math.inf)(plain))

    def general(gaps: Shape, times: Shape) -> Effect | None:
        def wait(servers: int) -> float:
            if servers <= load:
                return math.inf
            found = estimate(gaps, times, load / servers, servers) if gaps.cv or times.cv else None
            return float(special.expit(found.log_odds)) * found.mean if found else 0.0

        return None if gaps == times == EXPONENTIAL else effect(wait)

    return Effects(
        plain,
        general(arrivals, EXPONENTIAL),
        general(EXPONENTIAL, service),
        general(arrivals, service),
        effect(markov(patience)) if patience else None,
    )


def _fewest(wait: Callable[[int], float], load: float) -> int:
    most = math.ceil(load) + 1
    while wait(most) > YARDSTICK:
        most += most - math.floor(load)
    return 1 + bisect_left(range(1, most), True, key=lambda servers: wait(servers) <= YARDSTICK)
