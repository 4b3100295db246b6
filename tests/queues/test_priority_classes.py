import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

from planner.errors import UnsupportedError
from planner.queues.disciplines.priority import priority_queue
from tests import reference

NO_BREAKS = np.zeros(0)
CONSERVING = st.sampled_from(["PR", "PR-resume"])
SHARES = st.lists(st.sampled_from([0, 1e-9, 1e-3]) | st.floats(0.05, 1), min_size=2, max_size=4).filter(any)


def split(total, shares):
    return [total * share / sum(shares) for share in shares]


def generator(states, moves):
    """Moves to states that are not listed are left out."""
    index = {state: i for i, state in enumerate(states)}
    edges = [(rate, index[old], index[new]) for old in states for new, rate in moves(old) if new in index]
    rates, rows, columns = zip(*edges, strict=True)
    matrix = sparse.csr_array((rates, (rows, columns)), shape=(len(states),) * 2)
    return (matrix - sparse.diags_array(matrix.sum(axis=1))).tocsr()


def changed(counts, k, by):
    return (*counts[:k], counts[k] + by, *counts[k + 1 :])


@pytest.mark.parametrize(
    ("servers", "above", "own"),
    [(1, 0.3, 0.3), (2, 1.2, 0.1), (3, 0.2, 2), (8, 4, 2), (60, 10, 42), (150, 120, 5)],
)
def test_a_preempted_customer_matches_its_chain(servers, above, own):
    """The state is the number ahead. Freezing the clock in service gives the time out of it."""
    m = np.arange(servers + 250)
    found = np.cumprod(np.append(1, (above + own) / np.minimum(m[1:], servers)))
    found /= found.sum()
    rates = np.diag(np.full(m.size - 1, float(above)), 1) + np.diag(np.minimum(m[1:], servers), -1)
    rates -= np.diag(rates.sum(axis=1) + (m < servers))
    serving, waiting = slice(servers), slice(servers, None)
    leaves = np.linalg.solve(-rates[serving, serving], rates[serving, waiting])
    waits = found[waiting] + found[serving] @ leaves
    paused = rates[waiting, waiting] + rates[waiting, serving] @ leaves
    low = priority_queue([above, own, 1e3], 1.0, servers, "PR-resume").classes[1]
    assert low.wait_probability == approx(waits.sum(), rel=1e-9)
    assert low.mean_wait == approx(np.linalg.solve(-paused.T, waits).sum(), rel=1e-9)
    for t in (0.02, 0.7, 3):
        assert low.response_distribution.sf(t) == approx(expm_multiply(rates.T * t, found).sum(), rel=1e-9)
        assert low.wait_distribution.sf(t) == approx(expm_multiply(paused.T * t, waits).sum(), abs=1e-11)
        unstarted = expm_multiply(rates[waiting, waiting].T * t, found[waiting]).sum()
        assert low.service_level(t) == approx(1 - unstarted, rel=1e-9)
    if servers > 1:
        slowest = -np.linalg.eigvalsh(np.sign(rates) * np.sqrt(rates * rates.T))[-1]
        assert low.response_distribution.decay_rate == approx(min(slowest, tail_pole(servers, above, own)), rel=0.01)


def tail_pole(capacity, above, own):
    rho = (above + own) / capacity
    return (1 - rho) * own / rho if rho**2 > above / capacity else math.inf


@pytest.mark.parametrize("discipline", ["PR", "PR-resume"])
def test_classes_with_their_own_service_match_the_full_chain(discipline):
    lams, mus = [0.2, 0.05, 0.1], [3.0, 0.7, 1.5]

    def first(counts):
        return next((k for k in range(3) if counts[k]), None)

    def moves(state):
        counts, serving = state
        for k in range(3):
            more = changed(counts, k, 1)
            yield (more, serving if discipline == "PR" and serving is not None else first(more)), lams[k]
        if serving is not None:
            fewer = changed(counts, serving, -1)
            yield (fewer, first(fewer)), mus[serving]

    grid = [counts for counts in itertools.product(range(17), repeat=3) if sum(counts) < 17]
    states = [(n, k) for n in grid for k in ({first(n)} | {k for k in range(3) if n[k] and discipline == "PR"})]
    rates = generator(states, moves).T.tocsc()
    shares = np.append(1, spsolve(rates[1:, 1:], -rates[1:, [0]].toarray().ravel()))
    shares /= shares.sum()
    for k, part in enumerate(priority_queue(lams, mus, 1, discipline).classes):
        pmf = np.bincount([counts[k] for counts, _ in states], shares)
        assert [part.pmf(n) for n in range(5)] == approx(pmf[:5], abs=1e-7)
        assert part.mean_in_system == approx(pmf @ np.arange(pmf.size), rel=1e-6)


def test_without_preemption_a_wait_matches_its_chain():
    servers, lams = 4, [1.0, 1.5, 0.7]
    m, rho = np.arange(200), 2.5 / 4
    rates = np.diag(np.full(199, 1.0), 1) + np.diag(np.full(199, 4.0), -1) - 5 * np.eye(200)
    found = float(reference.erlang_c(servers, 3.2)) * (1 - rho) * rho**m
    middle = priority_queue(lams, 1.0, servers, "PR").classes[1]
    assert middle.wait_cdf(0.8) == approx(1 - expm_multiply(rates.T * 0.8, found).sum(), rel=1e-10)


def check_distributions(queue):
    for part in (queue, *queue.classes):
        pairs = (part.wait_distribution, part.mean_wait), (part.response_distribution, part.mean_response)
        for time, mean in pairs:
            assert time.cdf(0) + time.sf(0) == approx(1, abs=1e-7)
            assert time.expectation(lambda t: t, NO_BREAKS) == approx(mean, rel=1e-6, abs=1e-250)
        assert part.mean_in_queue == approx(part.offered_rate * part.mean_wait)
        assert part.wait_cdf(0) == approx(1 - part.wait_probability)


@given(CONSERVING, SHARES, st.sampled_from([1, 2, 5, 40, 700]), st.sampled_from([1e-4, 0.3, 0.8, 0.97, 0.9999]))
def test_equal_jobs_conserve_the_number_in_the_system(discipline, shares, servers, rho):
    queue = priority_queue(split(2 * rho * servers, shares), 2.0, servers, discipline)
    waiting = float(reference.erlang_c(servers, rho * servers)) * rho / (1 - rho)
    assert queue.mean_in_queue == approx(waiting, rel=1e-8, abs=1e-290)
    assert queue.utilization == approx(rho)
    assert queue.count_distribution.expectation(lambda n: n, NO_BREAKS) == approx(queue.mean_in_system)
    check_distributions(queue)


@given(CONSERVING, SHARES, st.lists(st.floats(0.03, 30), min_size=4, max_size=4), st.floats(0.01, 0.9))
def test_unequal_jobs_conserve_work(discipline, shares, mus, rho):
    loads = split(rho, shares)
    mus = mus[: len(loads)]
    queue = priority_queue([load * mu for load, mu in zip(loads, mus, strict=True)], mus, 1, discipline)
    work = sum(part.mean_in_system / mu for part, mu in zip(queue.classes, mus, strict=True))
    assert work == approx(sum(load / mu for load, mu in zip(loads, mus, strict=True)) / (1 - rho))
    check_distributions(queue)
    for part in queue.classes:
        if part.offered_rate < 300 * part.response_distribution.decay_rate:
            counts = part.count_distribution
            assert counts.expectation(np.ones_like, NO_BREAKS) == approx(1, abs=1e-9)
            assert counts.expectation(lambda n: n, NO_BREAKS) == approx(part.mean_in_system, rel=1e-7)


@given(CONSERVING, SHARES, st.floats(0.05, 60), st.integers(-3, 10), st.floats(0.001, 30))
def test_another_server_shortens_every_time_of_every_class(discipline, shares, load, extra, t):
    servers = max(int(load) + extra, 1)
    few, more = (priority_queue(split(load, shares), 1.0, servers + i, discipline) for i in (0, 1))
    for before, after in zip(few.classes, more.classes, strict=True):
        for figure in ("wait_cdf", "response_cdf", "service_level"):
            assert getattr(after, figure)(t) >= getattr(before, figure)(t) - 1e-10
        assert after.mean_wait <= before.mean_wait


def test_unequal_jobs_keep_their_digits_near_overload():
    lams, mus = [0.5, 0.999998, 0.0], [1.0, 2.0, 0.5]
    probe = priority_queue(lams, mus, 1, "PR").classes[2]
    mean = (0.5 + 0.999998 / 4) / 1e-12
    assert probe.wait_distribution.expectation(lambda t: t, NO_BREAKS) == approx(mean)


def test_a_high_class_is_stable_while_lower_ones_are_not():
    queue = priority_queue([1.0, 3.0, 1.0], 1.0, 2, "PR")
    assert [part.stable for part in (queue, *queue.classes)] == [False, True, False, False]
    assert [part.servers_for_stability for part in (queue, *queue.classes)] == [6, None, 5, 6]
    assert [part.utilization for part in queue.classes] == [0.5, 0.5, 0]
    # The servers are always busy, so the top class waits an exponential time of rate 2 − 1.
    assert queue.classes[0].wait_cdf(1.5) == approx(1 - math.exp(-1.5))
    assert (queue.wait_quantile(0.1), queue.wait_quantile(0.3)) == (approx(math.log(2)), math.inf)
    assert (queue.throughput, queue.mean_wait) == (2, math.inf)
    assert [part["mean_wait"] for part in queue.to_dict()["classes"]] == [1, None, None]
    assert "class 2: unstable" in repr(queue)


@pytest.mark.parametrize("discipline", ["PR", "PR-resume", "PR-restart"])
def test_no_load(discipline):
    queue = priority_queue([0.0, 0.0], [2.0, 4.0], 1, discipline)
    assert (queue.mean_wait, queue.pmf(0), queue.classes[1].mean_response) == (0, 1, 0.25)


def simulate_restarts(lams, mus, jobs):
    """For each class: the mean response time, the share who wait, and the mean time in service."""
    draw = random.Random(5)
    queues, done, now = [[] for _ in lams], [[] for _ in lams], 0.0
    due = [draw.expovariate(lam) for lam in lams]
    serving = started = None
    while jobs:
        k = due.index(min(due))
        if serving is not None and started + queues[serving][0][1] <= due[k]:
            came, length, lost = queues[serving].pop(0)
            now = started + length
            done[serving].append((now - came, started > came, lost + length))
            serving = None
        else:
            now, jobs = due[k], jobs - 1
            due[k] += draw.expovariate(lams[k])
            queues[k].append([now, draw.expovariate(mus[k]), 0.0])
            if serving is not None and k < serving:
                queues[serving][0][2] += now - started
                serving = None
        if serving is None:
            serving, started = next((k for k, queue in enumerate(queues) if queue), None), now
    return [np.mean(rows, axis=0) for rows in done]


def test_restarts_match_a_simulation():
    lams, mus = [0.2, 0.3, 0.6], [1.0, 1.6, 4.0]
    queue = priority_queue(lams, mus, 1, "PR-restart")
    for part, seen in zip(queue.classes, simulate_restarts(lams, mus, 400_000), strict=True):
        figures = part.mean_response, part.wait_probability, part.utilization / part.offered_rate
        assert figures == approx(seen, rel=0.03)


def test_restarts_overload_early():
    endless_mean = priority_queue([0.6, 0.05], 1.0, 1, "PR-restart")
    assert (endless_mean.stable, endless_mean.mean_wait) == (True, math.inf)
    assert endless_mean.utilization == approx(0.6 + 0.05 / 0.4)
    overloaded = priority_queue([0.5, 0.3], 1.0, 1, "PR-restart")
    assert (overloaded.stable, overloaded.classes[1].throughput) == (False, approx(0.25))
    assert overloaded.classes[0].wait_cdf(2) == approx(1 - 0.5 * math.exp(-1))


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda: priority_queue([1, 1], [2, 3], 2, "PR"), UnsupportedError, "different service times"),
        (lambda: priority_queue([1, 1], 9, 2, "PR-restart"), UnsupportedError, "PR-restart"),
        (lambda: priority_queue([1, 1], 9, 1, "PR-restart").wait_cdf(1), UnsupportedError, "PR-restart"),
        (lambda: priority_queue([1, 1], 9, 1, "PR-restart").pmf(1), UnsupportedError, "PR-restart"),
        (lambda: priority_queue([1, 1], [8, 9], 1, "PR").pmf(1), UnsupportedError, "times differ"),
        (lambda: priority_queue([1, 1], 9, 2, "PR").classes[0].pmf(1), UnsupportedError, "one server"),
        (lambda: priority_queue([1, 1], 9, 2, "PR").transient(1), UnsupportedError, "birth-and-death"),
    ],
)
def test_what_is_not_solved_is_named(ask, error, words):
    with pytest.raises(error, match=words):
        ask()
