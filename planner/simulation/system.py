"""A queue with its rates and servers, checked and in the form that the engines take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.errors import InputError, UnsupportedError, quoted
from planner.queues.general.shape import DETERMINISTIC
from planner.queues.kendall import Kendall
from planner.queues.models import QueueModel
from planner.queues.naming import queue_name
from planner.queues.numerics import Floats
from planner.simulation.draws import Generator, Samples, Times, draw, draw_sums

ROUTINGS = ("shared", "random", "round-robin", "least-busy")
_MOST_POPULATION = 200_000
# Below this, the clock runs so far between customers that it no longer tells their service times apart.
_LEAST_LOAD = 1e-7


@dataclass(frozen=True)
class System:
    """`lines` equal queues of `servers` servers each. Capacity is per line, and the population is shared."""

    model: QueueModel
    service: Times
    arrival_rates: tuple[float, ...]  # of each class, before routing
    class_times: tuple[float, ...]  # each class's mean service time, at a speed of 1
    speeds: tuple[float, ...]  # of unequal servers, fastest first; else empty
    servers: float
    routing: str = "shared"
    lines: int = 1
    # Routing that ignores the queues makes them all alike, so one of so many is simulated.
    one_of: int = 1
    # An overloaded class always has somebody waiting, and those below it are never served.
    overloaded: int | None = None

    @property
    def name(self) -> str:
        model = self.model
        letters = model.arrivals.kendall, self.service.kendall
        routed = f"{self.routing} routing over {self.lines * self.one_of:,} such queues"
        return queue_name(
            Kendall(*letters, self.servers, model.capacity, model.population, model.discipline),
            unequal_servers=bool(self.speeds),
            patience=model.patience,
            balking=model.balking,
            speedup=model.speedup,
            routing="" if self.routing == "shared" else routed,
        )

    @property
    def work_per_customer(self) -> float:
        """In customers of the fast path. The general engine is about twelve times as slow."""
        return 1 if self.is_plain else 12 + self.lines / 100

    @property
    def is_plain(self) -> bool:
        """Whether the fast path takes it."""
        model = self.model
        in_order = model.discipline not in ("LCFS", "SIRO") and len(self.arrival_rates) == self.lines == 1
        unlimited = model.capacity == model.population == math.inf
        return in_order and unlimited and not (self.speeds or model.balking or model.speedup)

    @property
    def is_clockwork(self) -> bool:
        return self.model.arrivals == self.service == DETERMINISTIC

    @property
    def has_atoms(self) -> bool:
        """Whether many customers may have the very same wait or response time."""
        return isinstance(self.service, Samples) or self.service == DETERMINISTIC

    @property
    def has_ties(self) -> bool:
        """Whether a customer may come at the very time that another leaves."""
        return self.has_atoms and self.model.arrivals == DETERMINISTIC

    @property
    def restarts(self) -> bool:
        return self.model.discipline == "PR-restart" and len(self.arrival_rates) > 1 and self.servers < math.inf

    @property
    def line_rates(self) -> list[float]:
        """Each class's arrivals at one line, while the whole population is outside."""
        sources = self.model.population if self.model.population < math.inf else 1
        return [rate * sources / self.lines / self.one_of for rate in self.arrival_rates]

    @property
    def total_speed(self) -> float:
        return sum(self.speeds) if self.speeds else self.servers

    @property
    def mean_service(self) -> float:
        work = sum(rate * time for rate, time in zip(self.arrival_rates, self.class_times, strict=True))
        return work / sum(self.arrival_rates) / (self.total_speed / self.servers if self.speeds else 1)

    def gaps(self, generator: Generator, size: int) -> Floats:
        """Times between arrivals, or with a finite population the times that customers stay outside."""
        shape, rate = self.model.arrivals, sum(self.arrival_rates)
        if self.one_of == 1:
            return draw(shape, generator, size) / rate
        terms = generator.geometric(1 / self.one_of, size) if self.routing == "random" else np.full(size, self.one_of)
        return draw_sums(shape, generator, terms) / rate


def system_of(
    model: QueueModel,
    arrival_rates: Sequence[float],
    service_rates: Sequence[float],
    servers: float,
    slots: int = 1,
    routing: str = "shared",
    samples: Samples | None = None,
) -> System:
    classes = len(arrival_rates)
    if routing not in ROUTINGS:
        raise InputError(f"the routing is {quoted(routing)}. Write one of {', '.join(ROUTINGS)}.")
    if not all(arrival_rates):
        raise UnsupportedError("an arrival rate of 0 cannot be simulated: there is no customer to observe.")
    if math.inf > model.population > _MOST_POPULATION:
        raise UnsupportedError(f"a population above {_MOST_POPULATION:,} is not simulated. Take it as unlimited.")
    times, speeds = (1 / service_rates[0],) * classes, tuple[float, ...]()
    if model.rates_are_of_classes(classes, service_rates, servers):
        times = tuple(1 / rate for rate in service_rates)
    elif len(set(service_rates)) > 1:
        speeds = tuple(sorted((rate / service_rates[0] for rate in service_rates for _ in range(slots)), reverse=True))
    sources = model.population if model.population < math.inf else 1
    if sum(arrival_rates) * sources < _LEAST_LOAD * max(service_rates):
        raise UnsupportedError("arrivals over ten million service times apart cannot be simulated. Check the units.")
    common = model, samples or model.service, tuple(arrival_rates), times, speeds
    if routing == "shared":
        return System(*common, servers * slots)
    if speeds or model.speedup or servers == math.inf:
        raise UnsupportedError(f"{routing} routing needs a finite number of equal servers, without speed-up.")
    if routing == "least-busy" or model.population < math.inf:
        return System(*common, slots, routing, lines=int(servers))
    return System(*common, slots, routing, one_of=int(servers))
