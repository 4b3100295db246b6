"""The one result type that every queue model gives."""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

from planner.errors import UnsupportedError
from planner.queues.arguments import checked_count, checked_number, checked_share
from planner.queues.counts import CountDistribution
from planner.queues.times import TimeDistribution

if TYPE_CHECKING:
    from planner.queues.chain import Chain
    from planner.queues.transient import TransientResult

FIGURES = (
    "utilization",
    "throughput",
    "mean_in_system",
    "mean_in_queue",
    "mean_wait",
    "mean_response",
    "wait_probability",
    "block_probability",
    "abandon_probability",
)


class QueueResult(ABC):
    """A queue's long-run figures, in the time unit of its rates.

    Waits and response times are over admitted customers, those who give up included.
    Blocking, abandoning and the service level are shares of offered customers.
    """

    model: str
    method = "exact"
    method_note: str = ""  # one sentence, where `method` needs qualifying
    classes: tuple["QueueResult", ...] = ()  # priority classes, highest first
    servers: float
    stable = True
    servers_for_stability: int | None = None  # under overload, the fewest servers that would keep up
    utilization: float
    throughput: float
    mean_in_system: float
    mean_in_queue: float
    mean_wait: float
    mean_response: float
    wait_probability: float
    block_probability = 0.0
    abandon_probability = 0.0

    # The layers above read these. They are no promise to users, so `dir()` leaves them out.
    _INTERNAL: tuple[str, ...] = ("offered_rate", "count_distribution", "wait_distribution", "response_distribution")
    offered_rate: float

    @property
    @abstractmethod
    def count_distribution(self) -> CountDistribution: ...

    @property
    @abstractmethod
    def wait_distribution(self) -> TimeDistribution: ...

    @property
    @abstractmethod
    def response_distribution(self) -> TimeDistribution: ...

    def _served_within(self, t: float) -> float:
        """The share of admitted customers whose service starts within t."""
        return self.wait_distribution.cdf(t)

    def _chain_from(self, start: int) -> "Chain":
        """The rates of the number in the system, valid for a start with so many customers."""
        raise UnsupportedError(
            f"the course over time is not computed for {self.model}. It needs a birth-and-death model: "
            "Poisson arrivals of one class, and equal exponential servers."
        )

    def pmf(self, n: int) -> float:
        """Pₙ: the share of time with n customers in the system."""
        n = checked_count(n)
        return self.count_distribution.pmf(n) if self.stable else 0.0

    def wait_cdf(self, t: float) -> float:
        """The share of admitted customers who wait t or less."""
        return _cdf(self.wait_distribution, t)

    def wait_quantile(self, p: float) -> float:
        """The wait that a share p of admitted customers do not exceed."""
        return self.wait_distribution.quantile(checked_share(p))

    def response_cdf(self, t: float) -> float:
        """The share of admitted customers who are in the system for t or less."""
        return _cdf(self.response_distribution, t)

    def response_quantile(self, p: float) -> float:
        """The time in the system that a share p of admitted customers do not exceed."""
        return self.response_distribution.quantile(checked_share(p))

    def service_level(self, t: float) -> float:
        """The share of offered customers whose service starts within t."""
        if checked_number("t", t) < 0:
            return 0.0
        if t == math.inf:
            return 1 - self.block_probability - self.abandon_probability
        return min((1 - self.block_probability) * self._served_within(t), 1.0)

    def transient(self, t: float, start: int = 0) -> "TransientResult":
        """The system at time t, after starting with `start` customers in it."""
        from planner.queues.transient import transient_path

        return transient_path(self, [t], start)[0]

    def time_to_clear(self, start: int) -> float:
        """The mean time until nobody is waiting, from `start` in the system. Infinite under overload."""
        from planner.queues.transient import time_to_clear

        return time_to_clear(self, start)

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain values, with None for infinite ones."""
        figures = {name: getattr(self, name) for name in ("servers", *FIGURES)}
        return {
            "model": self.model,
            "method": self.method,
            "stable": self.stable,
            "servers_for_stability": self.servers_for_stability,
            **{name: value if math.isfinite(value) else None for name, value in figures.items()},
            **({"method_note": self.method_note} if self.method_note else {}),
            **({"classes": [part.to_dict() for part in self.classes]} if self.classes else {}),
        }

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in self._INTERNAL]

    def __repr__(self) -> str:
        return "\n  ".join(part._summary() for part in (self, *self.classes))

    def _repr_html_(self) -> str:
        """A table for notebooks. No text in it is a user's."""
        parts = {self.model: self} | {f"Class {number}": part for number, part in enumerate(self.classes, 1)}
        head = "".join(f"<th>{title}</th>" for title in ("", *parts))
        body = ""
        for name in ("method", "stable", *FIGURES):
            values = (format(getattr(part, name), ".6g" if name in FIGURES else "") for part in parts.values())
            body += f"<tr><th>{name}</th>{''.join(f'<td>{value}</td>' for value in values)}</tr>"
        return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"

    def _summary(self) -> str:
        if not self.stable:
            mend = f"; {self.servers_for_stability} servers would do" if self.servers_for_stability else ""
            return f"<{self.model}: unstable, the queue grows without bound{mend}>"
        figures = ", ".join(f"{name}={getattr(self, name):.6g}" for name in FIGURES)
        return f"<{self.model} ({self.method}): {figures}>"

    def _mark_unstable(self, capacity: float) -> None:
        self.stable = False
        self.utilization = self.wait_probability = 1.0
        self.throughput = capacity
        self.mean_in_system = self.mean_in_queue = self.mean_wait = self.mean_response = math.inf


def _cdf(distribution: TimeDistribution, t: float) -> float:
    if checked_number("t", t) < 0:
        return 0.0
    return 1.0 if t == math.inf else min(distribution.cdf(t), 1.0)
