"""The states of identical phase-type servers: how many of them are in each phase."""

from collections import Counter
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from planner.queues.general.phases import Phases
from planner.queues.numerics import Floats


class Level(NamedTuple):
    """The moves of n busy servers."""

    within: Floats  # rates of changes of phase, with all rates out of a state on the diagonal
    down: Floats  # rates of completions, into the states of n − 1 servers
    entry: Floats  # from the states of n − 1 servers, where one more service starts


@lru_cache(maxsize=400)
def level(service: Phases, busy: int) -> Level:
    start, onward, ending = service.chain
    state, phase, count, rest, moved = _moves(service.size, busy)
    size, fewer = state.max() + 1, rest.max() + 1
    within: np.ndarray = np.diag(-np.bincount(state, count * (onward + ending)[phase]))
    within[state, moved] += count * onward[phase]
    down, entry = np.zeros((size, fewer)), np.zeros((fewer, size))
    down[state, rest], entry[rest, state] = count * ending[phase], start[phase]
    return Level(within, down, entry)


@lru_cache(maxsize=400)
def _moves(phases: int, busy: int) -> np.ndarray:
    """For each state and each phase in use there: how many servers are in it, and the states once one of them
    has finished or has moved on. These hold for any rates, so shapes with as many phases share them.
    """
    states, fewer = (_numbered(phases, n) for n in (busy, busy - 1))
    moves = []
    for state, number in states.items():
        for phase, count in Counter(state).items():
            # Taking the last server in this phase keeps the state sorted when it moves on.
            place = state.index(phase) + count - 1
            before, after = state[:place], state[place + 1 :]
            # The last phase leads to no other. Its move has a rate of 0, and stays in the state.
            moved = states.get((*before, phase + 1, *after), number)
            moves.append((number, phase, count, fewer[before + after], moved))
    return np.array(moves).T


def _numbered(phases: int, busy: int) -> dict[tuple[int, ...], int]:
    return {state: index for index, state in enumerate(combinations_with_replacement(range(phases), busy))}
