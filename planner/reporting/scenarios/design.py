"""The outcome of a scenario of `planner.design()`."""

from typing import Any

from planner.optimizer.design.candidate import Design
from planner.optimizer.scaling.solution import Scaling
from planner.optimizer.sla import Limit
from planner.reporting.design.records import design_record
from planner.reporting.design.scaling_words import method, way
from planner.reporting.design.words import DesignWords
from planner.reporting.formats import WHOLE, decimals_for, fixed
from planner.reporting.layout import Styled
from planner.reporting.scenarios.outcome import Figures, Kept, Outcome


class DesignComparison:
    """`words` are the scenario's. The `base` design sets the units, so that figures can stand side by side."""

    def __init__(self, words: DesignWords, base: Design, *, with_month: bool) -> None:
        self._words, self._base, self._with_month = words, base, with_month

    def outcome(self, best: Design, kept: Design | None) -> Outcome:
        words = self._words
        label, costs = cost_figures(words, best.total_cost, self._with_month)
        figures = {**self._size(best), **costs, **self._service(best), "Figures are": best.method}
        decision = f"Use {words.design(best)}, at {words.cost(best.total_cost)}."
        return Outcome(decision, label, figures, {"best": self._record(best)}, self._kept("The base plan", kept))

    def over_time(self, scaling: Scaling, decision: str, record: dict[str, Any], kept: Design | None) -> Outcome:
        peak, purchase = scaling.peak, scaling.best
        label, costs = cost_figures(self._words, purchase.cost_rate, self._with_month)
        figures = {f"{name} for the peak": value for name, value in self._size(peak).items()}
        figures |= {"Way to pay": way(purchase), **costs, **self._service(peak), "Figures are": method(purchase)}
        judged = self._kept("At the peak, a fixed pool of the base plan's size", kept)
        return Outcome(decision, label, figures, {"best": self._record(peak), "over_time": record}, judged)

    def _record(self, design: Design) -> dict[str, Any]:
        return design_record(design, self._words.month, with_chance=True) or {}

    def _size(self, design: Design) -> Figures:
        words = self._words
        figures: Figures = {} if words.free_speed else {"Option": design.option.name}
        if words.has_centers:
            figures["Centers"] = Styled(design.siting.centers, WHOLE)
        figures["Servers per center" if words.has_centers else "Servers"] = Styled(design.servers, WHOLE)
        if words.free_speed:
            speed = design.option.service_rate
            figures[f"Speed (per {words.time_unit})"] = Styled(speed, fixed(decimals_for([speed], 4)))
        return figures

    def _kept(self, subject: str, design: Design | None) -> Kept | None:
        if not design:
            return None
        sentence = f"{subject} {verdict(self._words, design)}."
        return Kept(bool(design.qualifies and design.is_allowed), sentence, self._service(design), self._record(design))

    def _service(self, design: Design) -> Figures:
        words, wait = self._words, self._base.queue.mean_wait
        sla = design.problem.sla or (Limit("max_mean_wait", 0),)
        busy = [] if any(limit.name == "max_utilization" for limit in sla) else [Limit("max_utilization", 0)]
        figures = {words.sla.label(x): words.sla.styled(x, design.reached(x), wait) for x in (*sla, *busy)}
        return figures | ({"Chance to hold": words.chance(design.chance)} if design.problem.uncertainty else {})


def cost_figures(words: DesignWords, cost: float, with_month: bool) -> tuple[str, Figures]:
    """The label of the total cost, and the figures that give it."""
    label = f"Total cost ({words.cost_unit})"
    figures = {label: Styled(cost * words.cost_factor, words.cost_format(cost))}
    return label, figures | (
        {"Total per month": Styled(cost * words.month, words.monthly_format(cost))} if with_month else {}
    )


def verdict(words: DesignWords, design: Design) -> str:
    if not design.meets_sla:
        return f"would fall short: {words.misses(design)}"
    if not design.is_confident:
        return f"would meet the targets too seldom, on {words.chance(design.chance)} of days"
    if not design.is_allowed:
        return f"would have {'more' if design.servers > design.problem.most_servers else 'fewer'} servers than allowed"
    return f"still {words.holds}"
