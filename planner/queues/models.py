"""From what a queue is like to the solver that fits, or to a refusal that names the combination."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from planner.errors import InputError, UnsupportedError
from planner.queues.general.shape import EXPONENTIAL, Shape
from planner.queues.kendall import MOST_CLASSES
from planner.queues.markov import markov_queue
from planner.queues.result import QueueResult

_CAPACITY, _PATIENCE, _ENDLESS = "a finite capacity", "impatience", "infinitely many servers"


@dataclass(frozen=True)
class QueueModel:
    """Everything about a queue but its rates and its number of servers."""

    arrivals: Shape = EXPONENTIAL
    service: Shape = EXPONENTIAL
    discipline: str = "FCFS"
    capacity: float = math.inf
    population: float = math.inf
    patience: float = math.inf
    balking: float = 0.0
    speedup: float = 0.0

    def solve(self, arrival_rates: Sequence[float], service_rates: Sequence[float], servers: float) -> QueueResult:
        """Several arrival rates are priority classes. Several service rates are theirs, or else the servers'.

        Each solver is imported when first needed, since most runs need only the last.
        """
        of_classes = self.rates_are_of_classes(len(arrival_rates), service_rates, servers)
        if self.has_priorities:
            from planner.queues.disciplines.priority import priority_queue

            self._allow(f"priority classes ({self.discipline})", servers)
            if len(set(service_rates)) > 1 and not of_classes:
                raise UnsupportedError("no model here has priority classes together with servers of unequal speed.")
            speeds = service_rates if of_classes else service_rates[0]
            return priority_queue(arrival_rates, speeds, int(servers), self.discipline)
        arrival_rate, service_rate = arrival_rates[0], service_rates[0]
        if len(set(service_rates)) > 1:
            from planner.queues.unequal_servers import unequal_servers_queue

            self._allow("servers of unequal speed", servers, _CAPACITY, _PATIENCE)
            return unequal_servers_queue(arrival_rate, service_rates, capacity=self.capacity, patience=self.patience)
        if self.discipline != "FCFS":
            from planner.queues.disciplines.order import ReorderedQueue

            self._allow(self.discipline, servers, self.discipline)
            return ReorderedQueue(arrival_rate, service_rate, int(servers), self.discipline)
        if not self._is_exponential:
            from planner.queues.general.solver import general_queue

            self._allow(self._shapes, servers, self._shapes, _CAPACITY, _ENDLESS)
            shapes = {"arrivals": self.arrivals, "service": self.service}
            return general_queue(arrival_rate, service_rate, servers, **shapes, capacity=self.capacity)
        return markov_queue(
            arrival_rate,
            service_rate,
            servers,
            capacity=self.capacity,
            population=self.population,
            patience=self.patience,
            balking=self.balking,
            speedup=self.speedup,
        )

    def rates_are_of_classes(self, classes: int, service_rates: Sequence[float], servers: float) -> bool:
        """Whether several service rates are the classes' and not the servers'. Refuses lists that fit neither."""
        count, has_priorities = len(service_rates), self.has_priorities
        if classes > MOST_CLASSES:
            raise InputError(f"there are {classes} priority classes; give from 1 to {MOST_CLASSES}.")
        if classes > 1 and not has_priorities:
            raise UnsupportedError(
                f"classes of customers cannot be served {self.discipline}. Name PR, PR-resume or PR-restart "
                "as the discipline, or add the rates up."
            )
        if has_priorities and count == classes == servers and len(set(service_rates)) > 1:
            raise UnsupportedError(
                f"with {count} classes and {count} servers, {count} service rates could be those of either. "
                "To give them to the servers, split a class in two; to give them to the classes, also repeat its rate."
            )
        if count in (1, servers):
            return False
        if not has_priorities:
            raise InputError(f"there are {count} service rates for {servers} servers. Give one for each.")
        if count != classes:
            raise InputError(f"there are {classes} priority classes but {count} service rates.")
        return True

    @property
    def has_priorities(self) -> bool:
        return self.discipline.startswith("PR")

    @property
    def method_changes_after(self) -> float:
        """The number of servers past which figures are approximated instead of solved."""
        if self._is_exponential:
            return math.inf
        from planner.queues.general.solver import exact_up_to

        return exact_up_to(self.arrivals, self.service)

    @property
    def _is_exponential(self) -> bool:
        return self.arrivals == self.service == EXPONENTIAL

    @property
    def _shapes(self) -> str:
        return "arrivals that are not Poisson" if self.service == EXPONENTIAL else "service that is not exponential"

    def _allow(self, subject: str, servers: float, *allowed: str) -> None:
        """Refuses every feature but those that the solver for `subject` takes."""
        features = {
            self._shapes: not self._is_exponential,
            self.discipline: self.discipline in ("LCFS", "SIRO"),
            _CAPACITY: self.capacity < math.inf,
            "a finite population": self.population < math.inf,
            _PATIENCE: self.patience < math.inf,
            "balking": self.balking > 0,
            "speed-up": self.speedup > 0,
            _ENDLESS: servers == math.inf,
        }
        if others := [name for name, present in features.items() if present and name not in allowed]:
            raise UnsupportedError(f"no model here has {subject} together with {' and '.join(others)}. Leave one out.")
