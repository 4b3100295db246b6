import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.linalg import expm

import planner
from planner.errors import InputError, UnsupportedError
from planner.queues.disciplines.order import ReorderedQueue
from planner.queues.erlang_c import ErlangC
from planner.queues.markov import markov_queue
from planner.queues.transient import transient_path
from tests import reference


@given(
    lam=st.floats(0.05, 12),
    servers=st.integers(1, 5),
    room=st.sampled_from([0, 1, 4, 90]),
    population=st.none() | st.integers(1, 12),
    patience=st.sampled_from([math.inf, 0.001, 4]),
    balking=st.sampled_from([0, 0.4]),
    speedup=st.sampled_from([0, 0.3]),
    t=st.sampled_from([0, 1e-6, 0.3, 2, 17, 400]),
    fill=st.floats(0, 1),
)
def test_every_model_matches_the_matrix_exponential(
    lam, servers, room, population, patience, balking, speedup, t, fill
):
    extras = {"patience": patience, "balking": balking, "speedup": speedup}
    queue = markov_queue(lam, 1, servers, capacity=servers + room, population=population or math.inf, **extras)
    brute = reference.BruteQueue(lam, 1, servers, servers + room, population, **extras)
    start = round(fill * brute.top)
    rates = np.diag(brute.joining[:-1], 1) + np.diag((brute.service + brute.theta * brute.queued)[1:], -1)
    rates -= np.diag(rates.sum(axis=1))
    shares, later = expm(rates * t)[start], queue.transient(t, start)
    assert [later.pmf(n) for n in brute.n] == approx(shares, abs=1e-8)
    busy = np.minimum(brute.n, servers) @ shares / servers
    expected = brute.n @ shares, brute.queued @ shares, busy
    assert (later.mean_in_system, later.mean_in_queue, later.utilization) == approx(expected, abs=1e-6)
    if (admitted := brute.joining * shares).any():
        assert later.wait_probability == approx(admitted[servers:].sum() / admitted.sum(), abs=1e-7)
    if start > servers and lam < servers and not population:
        backlog = rates[servers + 1 :, servers + 1 :]
        times = np.linalg.solve(-backlog, np.ones(len(backlog)))
        assert queue.time_to_clear(start) == approx(times[start - servers - 1])


def test_endless_servers_give_a_binomial_plus_a_poisson():
    times = [3.0, 0.2, 1e9, 0.2]
    for t, later in zip(times, transient_path(markov_queue(3000, 1, math.inf), times, 500), strict=True):
        mean = 500 * math.exp(-t) - 3000 * math.expm1(-t)
        stayed = np.arange(501)
        come = stats.poisson.pmf(int(mean) - stayed, -3000 * math.expm1(-t))
        pmf = stats.binom.pmf(stayed, 500, math.exp(-t)) @ come
        assert (later.time, later.mean_in_system, later.pmf(int(mean))) == approx((t, mean, pmf), rel=1e-7)


@pytest.mark.parametrize("lam", [1000, 2500])
def test_a_large_backlog_moves_as_a_difference_of_poissons(lam):
    later = ErlangC(lam, 1.0, 2000).transient(20, 100_000)
    change = 20 * (lam - 2000)
    assert later.mean_in_queue == approx(98_000 + change, rel=1e-9)
    assert later.pmf(100_100 + change) == approx(stats.skellam.pmf(100 + change, 20 * lam, 40_000), rel=1e-6)


def test_at_full_load_the_queue_grows_as_a_root():
    later = ErlangC(1.0, 1.0, 1).transient(1e6)
    assert later.mean_in_system == approx(2 * math.sqrt(1e6 / math.pi) - 0.5, rel=1e-6)


def test_a_long_time_gives_the_long_run():
    later = ReorderedQueue(0.99, 1.0, 1, "LCFS").transient(1e30, 500)
    assert (later.mean_in_system, later.pmf(0), later.wait_probability) == approx((99, 0.01, 0.99))


def test_functions_are_read_as_far_as_the_backlog():
    queue = planner.birth_death(lambda n: 1.0, lambda n: 2.0 * n)
    assert queue.transient(0.1, 20_000).mean_in_system == approx(19_999.5 * math.exp(-0.2) + 0.5, rel=1e-9)
    stepped = planner.birth_death(lambda n: 1.0, lambda n: 2.0 if n < 10_000 else 5.0)
    assert stepped.time_to_clear(20_000) == approx(9_998 + 10_001 / 4, abs=1)


def test_the_time_to_clear():
    assert ErlangC(9.0, 1.0, 10).time_to_clear(10**9) == 10**9 - 10
    assert (ErlangC(10.0, 1.0, 10).time_to_clear(11), ErlangC(10.0, 1.0, 10).time_to_clear(10)) == (
        math.inf,
        0,
    )
    assert markov_queue(9, 1, 10, capacity=10**9).time_to_clear(100_010) == approx(100_000)
    assert markov_queue(0, 1, 1, patience=1).time_to_clear(4) == approx(1 / 2 + 1 / 3 + 1 / 4)
    assert markov_queue(30, 1, 10, capacity=5000).time_to_clear(20) == math.inf
    assert markov_queue(0, 1, 2, capacity=9).transient(5).pmf(0) == 1


@pytest.mark.parametrize(
    ("t", "start", "words"),
    [
        (-1, 0, "t is -1"),
        (math.nan, 0, "t is nan"),
        ("1", 0, "t is '1'"),
        (1, -1, "start is -1"),
        (1, 1.5, "whole number"),
        (1, True, "whole number"),
        (1, 6, "at most 5"),
    ],
)
def test_bad_arguments_are_named(t, start, words):
    with pytest.raises(InputError, match=words):
        markov_queue(1, 1, 2, capacity=5).transient(t, start)


def test_too_long_a_course_is_refused():
    with pytest.raises(UnsupportedError, match="earlier time"):
        ErlangC(2.0, 1.0, 1).transient(1e9)
