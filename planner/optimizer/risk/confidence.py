"""The least padding of each day's calls that makes the day hold with a given chance."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from planner.errors import InfeasibleError
from planner.optimizer.risk.chance import Spread, chance_of_meeting
from planner.optimizer.risk.days import Days, Indices
from planner.optimizer.staffing.fewest import fewest_agents
from planner.queues.numerics import Floats

_SAME_PADDING = 1e-6  # intervals with equal calls gain their agents at the same padding
_HOPELESS = 4.0  # at e⁴ times the usual margin nobody waits, so more agents change nothing


@dataclass(frozen=True)
class Padded:
    log_padding: Floats  # by day
    agents: Floats  # by interval
    chance: Floats  # by day


def padded_agents(days: Days, log_padding: Floats, least: Floats) -> Floats:
    """The fewest that meet the SLA in every interval with that many more calls."""
    calls = days.scaled(log_padding).calls
    busy, agents = calls.rate > 0, least.copy()
    agents[busy] = np.maximum(fewest_agents(calls.only(busy), days.sla), least[busy])
    return agents


class Paddings:
    """Searches the plans that staff all of a day's intervals for the same share of extra calls.

    A plan that gave up some intervals to pamper others could reach the same daily figure for a little less.
    Each trial is kept, so that one confidence narrows the search for the next.
    """

    def __init__(self, days: Days, spread: Spread, least: Floats) -> None:
        self._days, self._spread, self._least = days, spread, least
        self.plain = Padded(np.zeros(days.count), least, chance_of_meeting(days, least, spread))
        # For each trial and day: the padding, the chance as a normal score, and the day's agents. NaN if not tried.
        self._trials = [np.array([self.plain.log_padding, special.ndtri(self.plain.chance), days.sum(least)])]

    def reaching(self, confidence: float) -> Padded:
        days, aim, every = self._days, special.ndtri(confidence), np.arange(self._days.count)
        usual = np.maximum(self._spread.mean.sum(axis=1) + aim * self._spread.of_work, 0)
        while True:
            paddings, scores, totals = np.stack(self._trials, axis=1)
            below, above = np.where(scores < aim, paddings, -np.inf), np.where(scores >= aim, paddings, np.inf)
            low, high = (below.argmax(axis=0), every), (above.argmin(axis=0), every)
            start, end = below[low], above[high]
            open_ended = np.isinf(end)
            unsettled = open_ended | ((end > 0) & (totals[high] - totals[low] > 1) & (end - start > _SAME_PADDING))
            if not unsettled.any():
                break
            if (start[open_ended] > usual[open_ended] + _HOPELESS).any():
                raise InfeasibleError(
                    f"No number of agents meets the targets on {confidence * 100:g}% of days: too often the calls "
                    "themselves take too long.\nMend: loosen the target on the response time, or lower the confidence."
                )
            # The score is nearly straight in the padding. The clip keeps the bracket shrinking where it is not.
            with np.errstate(all="ignore"):
                part = np.clip((aim - scores[low]) / (scores[high] - scores[low]), 0.15, 0.85)
                guess = np.where(open_ended, np.maximum(usual, 1.5 * start + 0.01), start + part * (end - start))
            self._try(np.flatnonzero(unsettled), guess[unsettled])
        return Padded(end, padded_agents(days, end, self._least), special.ndtr(scores[high]))

    def _try(self, chosen: Indices, log_padding: Floats) -> None:
        some, rows = self._days.take(chosen)
        agents = padded_agents(some, log_padding, self._least[rows])
        chance = chance_of_meeting(some, agents, self._spread.only(chosen))
        trial = np.full((3, self._days.count), np.nan)
        trial[:, chosen] = log_padding, special.ndtri(chance), some.sum(agents)
        self._trials.append(trial)
