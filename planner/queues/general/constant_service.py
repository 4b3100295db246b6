"""M/D/s and Eₖ/D/s."""

import math

import numpy as np
from scipy import special

from planner.queues.counts import CountDistribution
from planner.queues.general.phases import Phases, gamma_phases, wait_decay
from planner.queues.general.solution import Solution, ample_servers, fewest_present
from planner.queues.numerics import Floats, octaves
from planner.queues.times import TAIL_LENGTH, TimeDistribution

MOST_STAGES = 100_000  # servers × arrival phases


class ConstantService(Solution):
    """Erlang arrivals with k phases, and s servers that each take exactly 1.

    Customers go to the servers in turn, so they wait as in M/D/(k·s) at k times the load. There the queue
    one service time later is Q' = max(Q + arrivals − k·s, 0) (Crommelin).
    """

    def __init__(self, phases: int, load: float, servers: int) -> None:
        self._phases, self._rate = phases, phases * load
        self._queue = queue = _queue_length(self._rate, phases * servers)
        self._wait = CrommelinWait(queue, self._rate, phases * servers)
        self.wait_probability = self._wait.sf(0)
        self.mean_wait = (float(queue.states @ queue.listed) + queue.tail_mass * queue.tail_mean) / self._rate

    def wait(self) -> TimeDistribution:
        return self._wait

    def counts(self) -> CountDistribution:
        """Those present are those who queued one service time ago and those who came since, k phases each."""
        phases, queue = self._phases, self._queue
        first = fewest_present(self._rate, 1)
        arrived = _poisson(np.arange(first, ample_servers(self._rate, 1) + 1.0), self._rate)
        beyond = np.arange(1, arrived.size + 3 * phases)
        queued = np.append(queue.listed, queue.listed[-1] * np.exp(-queue.decay_rate * beyond))
        shares = np.convolve(queued, arrived)[: queued.size]
        # The phase of the next arrival is uniform, which rounds phases to customers up or down.
        whole, part = np.divmod(first % phases + np.arange(shares.size), phases)
        up = shares * part / phases
        listed: np.ndarray = np.bincount(whole, shares - up)[:-1] + np.bincount(whole + 1, up)[:-2]
        return CountDistribution(first // phases, listed, phases * queue.decay_rate)


class CrommelinWait(TimeDistribution):
    """The wait in M/D/c. For m − 1 ≤ t < m, P(W > t) = P(Q + Poisson(λ·(m − t)) ≥ m·c) (Franx)."""

    def __init__(self, queue: CountDistribution, rate: float, servers: int) -> None:
        self._queue, self._rate, self._servers = queue, rate, servers
        self.decay_rate = servers * queue.decay_rate
        self._at_least = np.cumsum(queue.listed[::-1])[::-1] + queue.tail_mass
        self._reach = int(12 * math.sqrt(servers)) + 30
        # From here on only the geometric part of Q counts, and the tail is exponential.
        self._smooth_from = 2.0 + (queue.last + 2 * self._reach) // servers
        self.atoms = ((0.0, self.cdf(0)),)

    def cdf(self, t: float) -> float:
        return 1 - self.sf(t)

    def sf(self, t: float) -> float:
        return min(float(self._mixed(np.array([t], dtype=float), density=False)[0]), 1.0)

    def density(self, t: Floats) -> Floats:
        parts = np.array_split(t, 1 + t.size * self._reach // 500_000)
        return self._rate * np.concatenate([self._mixed(part, density=True) for part in parts])

    def knots(self) -> Floats:
        end = TAIL_LENGTH / self.decay_rate + min(1, TAIL_LENGTH / self._servers**0.5)
        steps = np.arange(min(self._smooth_from, end))
        return np.union1d(octaves(min(1 / self.decay_rate, 1), end), steps)

    def _mixed(self, t: Floats, *, density: bool) -> Floats:
        queue, near = self._queue, np.minimum(t, self._smooth_from)[:, None]
        periods = np.floor(near) + 1
        mean, needed = self._rate * (periods - near), periods * self._servers
        likeliest = np.minimum(np.floor(mean * math.exp(min(queue.decay_rate, 600))), needed)
        arrived = np.maximum(likeliest - self._reach, 0) + np.arange(2 * self._reach)
        queued = (needed - arrived - density).astype(int)
        table = queue.listed if density else self._at_least
        shares = table[np.clip(queued, 0, queue.last)]
        shares = shares * np.exp(-queue.decay_rate * np.maximum(queued - queue.last, 0))
        total = (_poisson(arrived, mean) * np.where(queued < 0, float(not density), shares)).sum(axis=1)
        return total * np.exp(-self.decay_rate * (t - near[:, 0]))


def _poisson(count: Floats, mean: float | Floats) -> Floats:
    return np.exp(special.xlogy(count, mean) - mean - special.gammaln(count + 1))


def _queue_length(rate: float, servers: int) -> CountDistribution:
    """Q by Wiener-Hopf factorization: log E[z^Q] is the part of −log(1 − E[z^step]) with positive powers.

    An FFT finds that part on the circle through the saddle point, where small probabilities keep their digits.
    """
    decay = wait_decay(gamma_phases(1.0), Phases(()), rate / servers)
    size = 2 ** math.ceil(math.log2(64 * math.sqrt(servers) + 128))
    powers = np.arange(size // 2)
    radius = math.log(servers / rate)
    # The points lie half a step off the real axis, which holds the roots.
    log_z = radius + 2j * np.pi * (np.fft.fftfreq(size) + 0.5 / size)
    turn = np.exp(1j * np.pi * powers / size)
    log_step = rate * special.expm1(log_z) - servers * log_z

    def coefficients(values: np.ndarray) -> Floats:
        return (np.fft.fft(values)[: powers.size] / turn).real / size

    # In heavy traffic the roots 1 and exp(decay) pinch the circle, so they are divided out.
    heavy = rate * math.expm1(radius) - servers * radius > -1.2
    if heavy:
        roots = np.log(-special.expm1(-log_z)) + np.log(-special.expm1(log_z - decay))
        ladder = coefficients(roots - np.log(-special.expm1(log_step)))
    else:
        ladder = coefficients(-special.log1p(-np.exp(log_step)))
    ladder[0] = 0
    scaled = coefficients(special.expm1(np.fft.ifft(ladder * turn, size) * size))
    noise = 1e-13 * (1 if heavy else np.abs(scaled).max())
    kept = max(int(np.flatnonzero(np.abs(scaled) >= noise).max(initial=0)), 1) + 1
    scaled[0] = 1
    shrink = np.exp(-radius * powers)
    listed = (scaled * shrink)[:kept] * math.exp(-ladder @ shrink)
    if heavy:
        geometric = np.exp(-decay * powers[:kept])
        listed = np.cumsum(listed / geometric) * geometric * -math.expm1(-decay)
    return CountDistribution(0, np.maximum(listed, 0), decay)
