"""M/M/s with any mix of finite room, finite population, impatience, balking and speed-up."""

import math

import numpy as np

from planner.queues.birth_death import BirthDeathQueue
from planner.queues.chain import Chain, single_peaked_distribution
from planner.queues.erlang_c import ErlangC
from planner.queues.kendall import Kendall
from planner.queues.naming import queue_name
from planner.queues.numerics import Floats
from planner.queues.result import QueueResult


def markov_queue(
    arrival_rate: float,
    service_rate: float,
    servers: float,
    *,
    capacity: float = math.inf,
    population: float = math.inf,
    patience: float = math.inf,
    balking: float = 0.0,
    speedup: float = 0.0,
) -> QueueResult:
    """λₙ = λ·(N − n)·min(1, s/(n+1))^balking below K; μₙ = μ·min(n, s)·max(1, n/s)^speedup + (n − s)⁺/patience."""
    if servers < math.inf == capacity == population == patience and not balking and not speedup:
        return ErlangC(arrival_rate, service_rate, int(servers))
    largest = min(capacity, population)
    can_wait = servers < largest

    def offered(n: Floats) -> Floats:
        return arrival_rate * (np.maximum(population - n, 0) if population < math.inf else np.ones_like(n))

    def joining(n: Floats) -> Floats:
        rate = offered(n) * np.minimum(servers / (n + 1), 1) ** balking if balking else offered(n)
        return rate * (n < capacity) if capacity < math.inf else rate

    def service(n: Floats) -> Floats:
        rate = service_rate * np.minimum(n, servers)
        return rate * np.maximum(n / servers, 1) ** speedup if speedup else rate

    server_rate = None if speedup and can_wait else service_rate
    chain = Chain(offered, joining, service, servers, largest, 1 / patience, server_rate)
    kendall = Kendall("M", "M", servers, capacity, population)
    model = queue_name(kendall, patience=patience, balking=balking, speedup=speedup)
    return BirthDeathQueue(model, chain, single_peaked_distribution(chain))
