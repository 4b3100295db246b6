"""The states that arrivals find in G/PH/s, as one matrix a level: xₙ = xₙ₋₁·Rₙ, and xₙ = xₙ₋₁·R past s.

Two routes lead to the same matrices. Which reaches further depends on the number of arrival phases.
"""

import math
from collections import deque
from functools import lru_cache
from itertools import pairwise

import numpy as np

from planner.errors import UnsupportedError
from planner.queues.general.phases import Phases
from planner.queues.general.server_states import Level
from planner.queues.numerics import Floats

# These keep a solve to about 0.2 s.
_MOST_WORK_BY_PHASES = 2.4e8
_MOST_LEVELS = 200
_MOST_STATES_BY_GAPS = 650
_MOST_BUSY_STATES_BY_GAPS = 140
_MOST_SPREAD_BY_GAPS = 1500
_REMEMBERED = 12


@lru_cache(maxsize=1024)
def reach(arrivals: Phases, service: Phases) -> tuple[int, int]:
    """The most servers that `by_phases` and `by_gaps` solve in good time."""

    def states(busy: int) -> int:
        return math.comb(busy + service.size - 1, busy)

    phased = gapped = work = 0
    while arrivals.parts and phased < _MOST_LEVELS:
        cube = (arrivals.size * states(phased + 1)) ** 3
        work += cube
        # The repeating levels cost about as much as 20 of the others.
        if work + 20 * cube > _MOST_WORK_BY_PHASES:
            break
        phased += 1
    # The iteration for R slows down with the number of servers and the service cv together.
    while (
        (gapped + 1) * service.scv <= _MOST_SPREAD_BY_GAPS
        and sum(map(states, range(gapped + 2))) <= _MOST_STATES_BY_GAPS
        and states(gapped + 1) <= _MOST_BUSY_STATES_BY_GAPS
    ):
        gapped += 1
    return phased, gapped


def by_phases(arrivals: Phases, load: float, levels: list[Level]) -> tuple[list[Floats], Floats]:
    """R₁…Rₛ₋₁ and R, with the arrival phase as part of the state: a quasi-birth-and-death process."""
    start, onward, ending = arrivals.chain
    clock = load * (np.diag(onward[:-1], 1) - np.diag(onward + ending))
    same_phase, top = np.eye(arrivals.size), levels[-1]

    def within(level: Level) -> Floats:
        return _kron(clock, np.eye(len(level.within))) + _kron(same_phase, level.within)

    def stay(level: Level, returns: Floats) -> tuple[Floats, Floats]:
        """From just after an arrival until the level is left downward: the time in each state, and arrivals."""
        size = len(level.within)
        rates = within(level) + _kron(load * ending[:, None], returns)
        leaving = np.tile(level.down.sum(axis=1), arrivals.size)
        times = np.linalg.solve(_outflow(rates, leaving).T, _kron(start[:, None], np.eye(size))).T
        times = np.maximum(times, 0).reshape(size, arrivals.size, size)
        return times, load * np.tensordot(times, ending, (1, 0))

    identity = np.eye(len(top.within))
    up = _kron(load * np.outer(ending, start), identity)
    passage = _first_passage(up, within(top), _kron(same_phase, top.down @ top.entry))
    times, ratio = stay(top, _kron(start[None], identity) @ passage)
    steps = []
    for level, above in zip(levels[-2::-1], levels[:0:-1], strict=True):
        returns = above.entry @ (times.reshape(-1, len(above.down)) @ above.down).reshape(len(times), -1)
        times, found = stay(level, returns)
        steps.append(level.entry @ found)
    return steps[::-1], ratio


def by_gaps(arrivals: Phases, load: float, levels: list[Level], decay: float) -> tuple[list[Floats], Floats]:
    """The same from the moves between one arrival and the next. `decay` is that of the wait."""
    top = levels[-1]
    restart = top.down @ top.entry
    ratio = _ratio_by_iteration(arrivals, load, top.within, restart, decay)
    edges = np.cumsum([0, 1] + [len(level.within) for level in levels])
    spans = [slice(low, high) for low, high in pairwise(edges)]
    generator = np.zeros((edges[-1], edges[-1]))
    for n, level in enumerate(levels, 1):
        generator[spans[n], spans[n]], generator[spans[n], spans[n - 1]] = level.within, level.down
    # This term stands for all that comes down from the levels above s.
    generator[spans[-1], spans[-1]] += ratio @ restart
    moves = np.maximum(arrivals.evolve(generator / load), 0)
    rows = top.entry @ moves[spans[-1], : edges[-2]]
    steps = []
    for n in range(len(levels) - 1, 0, -1):
        # Level n is cut out of the chain; `rows` are its moves, by way of the levels cut before.
        entering, lower = levels[n - 1].entry @ moves[spans[n]], rows[:, : edges[n]]
        outflow = _outflow(rows[:, spans[n]], lower.sum(axis=1))
        steps.append(np.maximum(np.linalg.solve(outflow.T, entering[:, spans[n]].T).T, 0))
        rows = entering[:, : edges[n]] + steps[-1] @ lower
    return steps[::-1], ratio


def _kron(left: Floats, right: Floats) -> Floats:
    """Several times quicker than `np.kron` on small matrices."""
    return (left[:, None, :, None] * right[None, :, None, :]).reshape(len(left) * len(right), -1)


def _outflow(moves: Floats, leaving: Floats) -> Floats:
    """Minus the moves within a level. The diagonal comes from sums: by subtraction, errors grow level by level."""
    matrix = -moves
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, leaving - matrix.sum(axis=1))
    return matrix


def _first_passage(up: np.ndarray, within: Floats, down: np.ndarray) -> Floats:
    """G with down + within·G + up·G² = 0, by cyclic reduction.

    G's eigenvalue 1 is shifted to 0 first, which keeps the speed and the digits as the load nears capacity.
    """
    size = len(up)
    shift = np.full((size, size), 1 / size)
    down = first_down = down - down @ shift
    within = boundary = within + up @ shift
    for _ in range(60):
        solved = np.linalg.solve(within, np.hstack([down, up]))
        downs, ups = down @ solved, up @ solved
        boundary = boundary - ups[:, :size]
        if np.abs(ups[:, :size]).max() < 1e-17 * np.abs(boundary).max():
            break
        within = within - ups[:, :size] - downs[:, size:]
        down, up = -downs[:, :size], -ups[:, size:]
    return np.maximum(shift - np.linalg.solve(boundary, first_down), 0)


def _ratio_by_iteration(arrivals: Phases, load: float, within: Floats, restart: Floats, decay: float) -> Floats:
    """R = E[exp((within + R·restart)·gap)].

    The iteration starts from R's known largest eigenvalue and its left vector, and keeps them. That removes
    the one direction in which it would be slow near capacity.
    """
    largest = math.exp(arrivals.log_transform(decay / load))
    values, vectors = np.linalg.eig((within + largest * restart).T)
    left = np.abs(vectors[:, values.real.argmax()])
    ratio = np.tile(largest * left / left.sum(), (len(left), 1))
    images: deque[Floats] = deque(maxlen=_REMEMBERED)
    changes: deque[Floats] = deque(maxlen=_REMEMBERED)
    for step in range(2000):
        image = np.maximum(arrivals.evolve((within + ratio @ restart) / load), 0)
        if largest > 0.5:
            # Rounding would let the eigenvalue drift, and near capacity everything hangs on it.
            image += (largest * left - left @ image) / left.sum()
        if np.abs(image - ratio).max() <= 1e-14 * (1 + step) * image.max():
            # The equation has other solutions, with larger eigenvalues.
            if np.abs(np.linalg.eigvals(image)).max() > largest * (1 + 1e-9) > 0.5:
                break
            return np.maximum(image, 0)
        images.append(image.ravel())
        changes.append((image - ratio).ravel())
        ratio = image
        if step >= _REMEMBERED:
            # Anderson's extrapolation: a large service cv would otherwise take many thousands of steps.
            mix = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-10)[0]
            ratio = image - (mix @ np.diff(images, axis=0)).reshape(image.shape)
    raise UnsupportedError("the matrix method does not converge for these shapes. Use a smaller cv.")
