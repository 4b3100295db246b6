import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, linalg, special

from planner.queues.disciplines.order import ReorderedQueue
from tests import reference

NO_BREAKS = np.zeros(0)
DISCIPLINES = st.sampled_from(["LCFS", "SIRO"])


def followed(lam, mu, servers, discipline, t, size=150):
    """The wait and response cdfs from a chain on the number of rivals in the queue."""
    capacity, rho, j = servers * mu, lam / (servers * mu), np.arange(size)
    chosen = 1 / (j + 1) if discipline == "SIRO" else 1.0 * (j == 0)
    rates = np.zeros((size + 2, size + 2))
    rates[j[:-1], j[1:]] = lam
    rates[j[1:], j[:-1]] = capacity * (1 - chosen[1:])
    rates[j, size], rates[size, size + 1] = capacity * chosen, mu
    waits = float(reference.erlang_c(servers, lam / mu))
    found = (1 - rho) * rho**j if discipline == "SIRO" else chosen
    later = np.append(waits * found, [1 - waits, 0]) @ linalg.expm((rates - np.diag(rates.sum(axis=1))) * t)
    return later[-2:].sum(), later[-1]


@given(DISCIPLINES, st.integers(1, 30), st.floats(0.01, 0.8), st.floats(0.2, 5), st.floats(0.001, 10))
def test_the_distributions_match_a_followed_customer(discipline, servers, rho, mu, t):
    queue = ReorderedQueue(rho * servers * mu, mu, servers, discipline)
    expected = followed(rho * servers * mu, mu, servers, discipline, t)
    assert (queue.wait_cdf(t), queue.response_cdf(t)) == approx(expected, rel=1e-9)
    assert queue.service_level(t) == approx(expected[0], rel=1e-9)


@pytest.mark.parametrize("discipline", ["LCFS", "SIRO"])
@pytest.mark.parametrize(
    ("servers", "rho"), [(1, 1e-6), (1, 0.5), (3, 0.999), (2, 1 - 1e-6), (500, 0.9), (10**7, 0.9995)]
)
def test_the_moments_are_the_textbook_ones(discipline, servers, rho):
    queue = ReorderedQueue(rho * servers, 1.0, servers, discipline)
    slack = servers * (1 - rho)
    mean = queue.wait_probability / slack
    square = 2 * mean / slack / (1 - rho if discipline == "LCFS" else 1 - rho / 2)
    wait, response = queue.wait_distribution, queue.response_distribution
    assert wait.expectation(lambda t: t, NO_BREAKS) == approx(mean, rel=1e-7, abs=0)
    assert wait.expectation(np.square, NO_BREAKS) == approx(square, rel=1e-7, abs=0)
    assert response.expectation(np.square, NO_BREAKS) == approx(square + 2 * mean + 2, rel=1e-6)
    assert wait.decay_rate == approx(servers * (1 - math.sqrt(rho)) ** 2, rel=1e-8)
    late = queue.response_quantile(0.999)
    assert response.expectation(lambda t: 1.0 * (t > late), np.array([late])) == approx(0.001, rel=1e-6)


@pytest.mark.parametrize("lam", [2.0, 3.0])
def test_under_overload_lcfs_still_serves_a_share_soon(lam):
    def busy_period(t):
        root = math.sqrt(2 * lam)
        return math.sqrt(2 / lam) * special.ive(1, 2 * root * t) * math.exp((2 * root - 2 - lam) * t) / t

    queue = ReorderedQueue(lam, 1.0, 2, "LCFS")
    assert (queue.stable, queue.mean_wait, queue.servers_for_stability) == (False, math.inf, lam + 1)
    assert queue.wait_cdf(3) == approx(integrate.quad(busy_period, 0, 3)[0])
    served = integrate.quad(lambda t: busy_period(t) * -math.expm1(t - 3), 0, 3)[0]
    assert queue.response_cdf(3) == approx(served)
    assert queue.wait_quantile(queue.wait_cdf(3)) == approx(3)
    assert queue.wait_quantile(2 / lam) == math.inf
    assert ReorderedQueue(lam, 1.0, 2, "SIRO").wait_cdf(3) == 0


@given(DISCIPLINES, st.floats(0.05, 200), st.integers(0, 12), st.floats(0.001, 40))
def test_another_server_shortens_every_time(discipline, load, extra, t):
    few, more = (ReorderedQueue(load, 1.0, int(load) + extra + i, discipline) for i in (1, 2))
    assert more.wait_cdf(t) >= few.wait_cdf(t) - 1e-12
    assert more.response_cdf(t) >= few.response_cdf(t) - 1e-12


def test_no_load():
    queue = ReorderedQueue(0.0, 2.0, 3, "SIRO")
    assert (queue.wait_quantile(0.99), queue.response_cdf(1)) == (0, approx(1 - math.exp(-2)))
