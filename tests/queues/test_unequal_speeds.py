import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.linalg import expm

from planner.errors import UnsupportedError
from planner.queues.unequal_servers import unequal_servers_queue
from tests import reference

NO_BREAKS = np.zeros(0)
SPEEDS = st.lists(st.sampled_from([0.05, 0.5, 1.0, 1.7, 4.0]), min_size=2, max_size=5)


def brute_force(lam, mus, room, theta, t):
    """Every server on its own, and one customer followed through the queue."""
    mus, s, total = sorted(mus, reverse=True), len(mus), sum(mus)
    states = [(busy, 0) for busy in itertools.product((0, 1), repeat=s)]
    states += [((1,) * s, waiting) for waiting in range(1, room + 1)]
    rates = np.zeros((len(states),) * 2)
    for i, (busy, waiting) in enumerate(states):
        if waiting:
            rates[i, i - 1], rates[i - 1, i] = total + theta * waiting, lam
        for k in range(0 if waiting else s):
            other = states.index(((*busy[:k], 1 - busy[k], *busy[k + 1 :]), 0))
            rates[i, other] = mus[k] if busy[k] else lam * (busy.index(0) == k)
    rates -= np.diag(rates.sum(axis=1))
    shares = np.linalg.solve(np.vstack([rates.T[1:], np.ones(len(states))]), np.eye(len(states))[-1])
    # The customer is at a server, at a place in the queue, served, or gone.
    moves, start = np.zeros((s + room + 2,) * 2), np.zeros(s + room + 2)
    moves[:s, -2], moves[s:-2, -1] = mus, theta
    for place in range(room):
        moves[s + place, s + place - 1 if place else slice(s)] = total + theta * place if place else mus
    for (busy, waiting), share in zip(states[:-1], shares, strict=False):
        start[busy.index(0) if 0 in busy else s + waiting] += share
    later = start @ expm((moves - np.diag(moves.sum(axis=1))) * t)
    started = later[:s].sum() + later[-2]
    pmf = np.bincount([sum(busy) + waiting for busy, waiting in states], shares)
    return pmf, ((started + later[-1]) / start.sum(), later[-2:].sum() / start.sum(), started)


@given(SPEEDS, st.floats(0.1, 12), st.integers(0, 6), st.sampled_from([math.inf, 0.3, 5]), st.floats(0.01, 6))
def test_a_finite_room_matches_the_full_chain(mus, lam, room, patience, t):
    queue = unequal_servers_queue(lam, mus, capacity=len(mus) + room, patience=patience)
    pmf, cdfs = brute_force(lam, mus, room, 1 / patience, t)
    assert [queue.pmf(n) for n in range(pmf.size)] == approx(pmf, abs=1e-11)
    assert queue.block_probability == approx(pmf[-1], abs=1e-11)
    assert (queue.wait_cdf(t), queue.response_cdf(t), queue.service_level(t)) == approx(cdfs, rel=1e-8)


def test_an_endless_room_matches_a_long_one():
    mus = [0.6, 2.8, 1.2]
    queue, (pmf, cdfs) = unequal_servers_queue(3.5, mus), brute_force(3.5, mus, 120, 0, 1.3)
    assert queue.mean_in_system == approx(pmf @ np.arange(pmf.size))
    assert (queue.wait_cdf(1.3), queue.response_cdf(1.3), queue.service_level(1.3)) == approx(cdfs)


@given(SPEEDS, st.floats(0.001, 0.999), st.sampled_from([math.inf, 2.0]))
def test_littles_law_holds_for_the_distributions(mus, rho, patience):
    queue = unequal_servers_queue(rho * sum(mus), mus, patience=patience)
    mean_response = queue.response_distribution.expectation(lambda t: t, NO_BREAKS)
    assert mean_response * queue.offered_rate == approx(queue.mean_in_system)
    assert queue.count_distribution.expectation(np.ones_like, NO_BREAKS) == approx(1)


@pytest.mark.parametrize("load", [5, 60, 95])
def test_nearly_equal_speeds_give_erlang_c_with_all_its_digits(load):
    queue = unequal_servers_queue(load, [1.0] * 60 + [1 + 1e-12] * 40)
    assert queue.wait_probability == approx(float(reference.erlang_c(100, load)), rel=1e-8, abs=0)


def test_no_load_and_overload():
    idle = unequal_servers_queue(0.0, [1, 4])
    assert (idle.mean_response, idle.response_cdf(1)) == approx((0.25, 1 - math.exp(-4)))
    overloaded = unequal_servers_queue(9.0, [1, 4])
    assert (overloaded.stable, overloaded.throughput, overloaded.servers_for_stability) == (False, 5, 4)
    swamped = unequal_servers_queue(500.0, [1, 4], patience=10)
    assert (swamped.abandon_probability, swamped.response_cdf(1e3)) == approx((0.99, 1))


def test_what_is_not_solved_is_named():
    with pytest.raises(UnsupportedError, match="too many"):
        unequal_servers_queue(1, range(1, 14))
    with pytest.raises(UnsupportedError, match="unequal servers"):
        unequal_servers_queue(1, [1, 2]).transient(1)
    with pytest.raises(UnsupportedError, match="billion"):
        unequal_servers_queue(1e12, [1, 2], capacity=5)
