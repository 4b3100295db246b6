"""Agents, and their service, with the work that each interval leaves to the next."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from planner.errors import InputError, UnsupportedError
from planner.inputs.demand.series import Demand
from planner.inputs.units import DAY
from planner.optimizer.sla import Sla
from planner.optimizer.staffing.calls import Calls, Service
from planner.optimizer.staffing.carried_queue import (
    EMPTY,
    MOST_STATES,
    CarriedQueues,
    Stretch,
    chance_surge,
    too_many_calls,
)
from planner.optimizer.staffing.fewest import fewest_meeting
from planner.optimizer.staffing.figures import Figures, figures_of
from planner.optimizer.staffing.need import Need, Rules
from planner.queues.numerics import Floats

MOST_INTERVALS = 10_000


def _unbroken_runs(demand: Demand, staffed: np.ndarray) -> Iterator[np.ndarray]:
    """The rows of each queue that follow one another with agents. Work in hand at the end of a run gets finished."""
    for queue in np.unique(demand.queue):
        rows = np.flatnonzero((demand.queue == queue) & staffed)
        breaks = np.flatnonzero(np.diff(demand.start[rows].astype(np.int64)) != demand.interval)
        yield from (run for run in np.split(rows, breaks + 1) if run.size)


def corrected(rules: Rules, demand: Demand, steady: Need, tell: Callable[[int, int], None]) -> Need:
    """In time order, the fewest agents that meet the SLA given the calls that the intervals before have left."""
    if refusal := carry_over_refusal(rules, demand):
        raise refusal
    calls, crew = steady.calls, rules.config.min_agents
    agents, fractional, done = steady.agents.copy(), steady.fractional.copy(), 0
    for run in _unbroken_runs(demand, steady.agents > 0):
        present, correction = _opening(demand, calls, run[0], steady.agents), 0.0
        for row in run.tolist():
            tell(done := done + 1, agents.size)
            trials = _Trials(calls.only([row]), rules.sla, demand.interval, present)
            if calls.rate[row]:
                guess = steady.agents[[row]] + correction
                agents[row] = fewest_meeting(trials.excesses, np.full(1, max(crew, 1) - 1.0), guess)[0]
                fractional[row] = trials.just_met(agents[row])
            present, correction = trials.left_by(agents[row]), agents[row] - steady.agents[row]
    return replace(steady, agents=agents, fractional=fractional)


def carried_figures(demand: Demand, calls: Calls, agents: Floats, sla: Sla) -> Figures:
    found: dict[int, Floats] = {}
    for run in _unbroken_runs(demand, agents > 0):
        present = _opening(demand, calls, run[0], agents)
        for row in run.tolist():
            found[row], present = _stretch(calls, row, agents[row], demand.interval).run(present)
    rows = np.flatnonzero((calls.rate > 0) & (agents > 0))
    return figures_of(
        calls, agents, sla, _service(calls.only(rows), agents[rows], [found[row] for row in rows.tolist()])
    )


class _Trials:
    """One interval with different numbers of agents."""

    def __init__(self, calls: Calls, sla: Sla, length: float, present: Floats) -> None:
        self._calls, self._sla, self._length, self._present = calls, sla, length, present
        self._excess: dict[float, float] = {}
        self._left: dict[float, Floats] = {}

    def excesses(self, _: Any, agents: Floats) -> Floats:
        found, self._left[agents[0]] = _stretch(self._calls, 0, agents[0], self._length).run(self._present)
        excess = _service(self._calls, agents, [found]).excess(self._sla)
        self._excess[agents[0]] = excess[0]
        return excess

    def left_by(self, agents: float) -> Floats:
        if agents not in self._left:
            self.excesses(None, np.array([agents]))
        return self._left[agents]

    def just_met(self, agents: float) -> float:
        missed, spare = self._excess.get(agents - 1), self._excess[agents]
        return agents if missed is None else agents + spare / (missed - spare)


def _stretch(calls: Calls, row: int, agents: float, length: float) -> Stretch:
    return Stretch(calls.rate[row], calls.handle_time[row], round(agents * calls.concurrency), calls.patience, length)


def _service(calls: Calls, agents: Floats, found: list[Floats]) -> Service:
    servers = agents * calls.concurrency
    return Service(calls, CarriedQueues(calls.rate, calls.handle_time, servers, calls.patience, found))


def _opening(demand: Demand, calls: Calls, row: int, agents: Floats) -> Floats:
    """Nobody is there when the lines open. At midnight they were open already, though the file does not show it."""
    under_way = demand.start[row].astype(np.int64) % DAY < demand.interval
    if under_way and calls.rate[row] and (calls.patience or agents[row] > calls.load[row]):
        return _stretch(calls, row, agents[row], demand.interval).steady()
    return EMPTY


def carry_over_refusal(rules: Rules, demand: Demand) -> InputError | None:
    """Why carry-over cannot be worked out, if so. Advice to use it asks here too."""
    if refusal := rules.config.carry_over_refusal():
        return refusal
    if demand.start.size > MOST_INTERVALS:
        return InputError(
            f"it is worked out interval by interval, for at most {MOST_INTERVALS:,}; there are "
            f"{demand.start.size:,}. Plan a shorter period, fewer queues or longer intervals.",
            key=("carry_over",),
        )
    for limit in rules.sla:
        wait = limit.target if limit.key == "max_mean_wait" else limit.within or 0
        if wait > demand.interval / 4:
            return UnsupportedError(
                f"the wait in sla.{limit.key} is over a quarter of an interval, so it would depend on the agents of "
                "later intervals. Use a longer --interval.",
                key=("carry_over",),
            )
    calls = rules.calls(demand)
    if np.any(calls.rate * calls.handle_time + chance_surge(demand.volume) > MOST_STATES):
        return too_many_calls()
    return None
