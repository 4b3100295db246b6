"""The recommendation and its explanation in plain sentences."""

import math

from planner.inputs.units import SECONDS
from planner.optimizer.design.explanation import MOST_GROWTH, Explanation
from planner.optimizer.design.growth import Outlook
from planner.reporting.book import GIVEN
from planner.reporting.design.words import DesignWords
from planner.reporting.formats import decimals_for, number_text, share_text, target_text, time_text
from planner.wording import listed

_NOTABLE_LOSS = 0.1
_OTHER_DEMAND = "Real demand that differs will change them."


class Reasons:
    def __init__(self, words: DesignWords, explanation: Explanation, outlook: Outlook | None) -> None:
        self._words, self._explanation, self._outlook = words, explanation, outlook
        self._best, self._problem = explanation.best, explanation.problem

    def headline(self, opening: str = "Use") -> str:
        words, cost = self._words, self._best.total_cost
        monthly = f" ({words.monthly(cost)})" if words.shows_month else ""
        lost = self._best.queue.block_probability + self._best.queue.abandon_probability
        losses = f" It loses {share_text(lost)} of customers." if lost >= _NOTABLE_LOSS else ""
        return f"{opening} {words.design(self._best)}, at a total cost of {words.cost(cost)}{monthly}.{losses}"

    def sentences(self) -> list[str]:
        paragraphs = [
            (self._choice(), self._cost_split()),
            (self._basis(), self._service(), self._failure(), self._percentile()),
            (self._neighbour("fewer"), self._neighbour("more")),
            (self._headroom(), self._growth()),
            (self._runner_up(),),
        ]
        return [" ".join(filter(None, parts)) for parts in paragraphs if any(parts)]

    def caveat(self) -> str:
        method = self._best.method
        doubt = "" if method != "approximate" else " So a target that is only just met may be missed."
        others = "Only the chances allow for other days." if self._problem.uncertainty else _OTHER_DEMAND
        return f"{GIVEN}, these figures are {method}.{doubt} {others}"

    def _choice(self) -> str:
        binding, sla = self._explanation.binding, self._problem.sla
        if confidence := self._problem.confidence:
            return f"This is the cheapest design that {self._words.holds} with {target_text(confidence)} confidence."
        if names := [self._words.sla.name(limit) for limit in sla if limit.name in binding]:
            return f"This is the cheapest design that meets the targets; its size is set by {listed(names)}."
        if "servers.count" in binding:
            return "This is the cheapest design within the allowed number of servers."
        if self._problem.waiting.is_free or "stability" in binding:
            return f"This is the cheapest design that keeps up with demand{' and meets the targets' * bool(sla)}."
        balance = "This design best balances the cost of servers against the cost of waiting"
        return f"{balance}{', and it meets the targets' * bool(sla)}."

    def _cost_split(self) -> str:
        best = self._best
        waiting = "waiting and lost customers" if self._problem.waiting.per_lost_customer else "waiting"
        parts = {"servers": best.server_cost, "centers": best.center_cost, "travel": best.travel_cost}
        shown = [
            f"{self._words.amount(cost)} for {name}"
            for name, cost in (parts | {waiting: best.waiting_cost}).items()
            if cost
        ]
        return f"Its cost is {listed(shown)}." if len(shown) > 1 else ""

    def _basis(self) -> str:
        problem, unit = self._problem, self._words.time_unit
        time = time_text(1 / self._best.option.service_rate, unit)
        period = "second" if problem.arrival_rate >= SECONDS[unit] else max(unit, "hour", key=SECONDS.__getitem__)
        rate = f"{number_text(problem.arrival_rate * SECONDS[period] / SECONDS[unit], 4)} arrivals per {period}"
        if problem.population < math.inf and problem.arrival_rate:
            rate = f"{problem.population:,} customers who each come after {time_text(1 / problem.arrival_rate, unit)}"
        return f"It is sized for {rate}, with {time} of service on average."

    def _percentile(self) -> str:
        limits = (limit for limit in self._problem.sla if limit.key == "response_time" and limit.class_index is None)
        if not (limit := next(limits, None)):
            return ""
        time = time_text(self._best.time_reached(limit), self._words.time_unit)
        return f"{'Even then, ' * self._words.has_failures}{target_text(limit.target)} finish within {time}."

    def _service(self) -> str:
        queue, problem = self._best.queue, self._problem
        parts = [f"{share_text(queue.wait_probability)} have to wait"]
        if problem.patience < math.inf:
            parts.append(f"{share_text(queue.abandon_probability)} give up")
        if problem.capacity < math.inf:
            parts.append(f"{share_text(queue.block_probability)} are turned away")
        return (
            f"Servers are busy {share_text(queue.utilization)} of the time. Of all customers, {listed(parts)}. "
            f"The average wait is {time_text(queue.mean_wait, self._words.time_unit)}."
        )

    def _failure(self) -> str:
        if not self._words.has_failures:
            return ""
        best = self._best
        holds = "the targets still hold" if self._problem.sla else "they still keep up"
        busy = share_text(best.degraded.utilization)
        return f"With {self._words.lost(best)}, the other {best.survivors:,} are busy {busy} and {holds}."

    def _neighbour(self, direction: str) -> str:
        other = self._explanation.one_fewer if direction == "fewer" else self._explanation.one_more
        if other is None:
            return ""
        alike = " of the same speed" * self._words.free_speed
        opening = f"With one {direction}{alike}{' at each center' * (other.siting.centers > 1)}"
        if other.is_undecided:
            return f"{opening}, it is too close to call: {self._words.misses(other)}."
        if not other.meets_sla:
            return f"{opening}, {self._words.misses(other)}."
        if not other.is_confident:
            return f"{opening}, the chance that it {self._words.holds} is {self._words.chance(other.chance)}."
        change = other.total_cost - self._best.total_cost
        if change == math.inf:
            return f"{opening}, the cost of waiting has no limit."
        effect = f"{'falls' if change < 0 else 'rises'} by {self._words.cost(abs(change))}"
        wait = time_text(other.queue.mean_wait, self._words.time_unit)
        return f"{opening}, the total {effect} and the average wait is {wait}."

    def _headroom(self) -> str:
        growth, limits = self._explanation.headroom
        if growth == math.inf:
            if not self._problem.sla:
                return ""
            if self._problem.is_open or self._problem.population < math.inf:
                return f"The targets hold even at {MOST_GROWTH:,} times the demand."
            return "More demand would not break the targets, but only because the extra customers would be lost."
        failure = "the servers are overloaded"
        if confidence := self._problem.confidence:
            failure = f"the chance falls below {target_text(confidence)}"
        if limits:
            failure = f"{listed(map(self._words.sla.name, limits))} misses its target"
        if growth < 1e-4:
            return f"There is no room for growth: with any more demand, {failure}."
        # Rounded down, so that the stated growth is safe.
        step = 10.0 ** -decimals_for([growth * 100], 2)
        return f"Demand can grow by {number_text(math.floor(growth * 100 / step + 1e-4) * step, 2)}% before {failure}."

    def _growth(self) -> str:
        if not (outlook := self._outlook):
            return ""
        last, pace = outlook.months[-1], f"At {number_text(outlook.rate * 100)}% growth a month"
        lasts = f"this design lasts until {outlook.breaks_on}" if outlook.breaks_on else "this design lasts"
        needed = f"takes {self._words.design(last.best)}" if last.best else "no allowed number of these will do"
        return f"{pace}, {lasts}; by {last.date} {'it ' * bool(last.best)}{needed}."

    def _runner_up(self) -> str:
        if not (other := self._explanation.runner_up):
            return ""
        return f"The best alternative is {self._words.design(other)}, at {self._words.cost(other.total_cost)}."
