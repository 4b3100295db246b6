"""The outcome of a scenario of `planner.design()`."""

from typing import Any

from planner.optimizer.design.candidate import Design
from planner.optimizer.design.kept import kept_under
from planner.optimizer.sla import Limit
from planner.reporting.design.plan import DesignPlan
from planner.reporting.design.records import design_record
from planner.reporting.design.scaling_plan import ScalingPlan
from planner.reporting.design.scaling_words import method, way
from planner.reporting.design.words import DesignWords
from planner.reporting.formats import WHOLE, decimals_for, fixed
from planner.reporting.layout import Styled
from planner.reporting.scenarios.outcome import Figures, Kept, Outcome


def design_outcome(plan: DesignPlan, base: DesignPlan) -> Outcome:
    words, best = plan._words, plan._designs[0]
    figures: Figures = {} if words.free_speed else {"Option": best.option.name}
    if words.has_centers:
        figures["Centers"] = Styled(best.siting.centers, WHOLE)
    figures["Servers per center" if words.has_centers else "Servers"] = Styled(best.servers, WHOLE)
    if words.free_speed:
        speed = best.option.service_rate
        figures[f"Speed (per {words.time_unit})"] = Styled(speed, fixed(decimals_for([speed], 4)))
    record: dict[str, Any] = {"best": plan._record(best)}
    cost, how = best.total_cost, best.method
    decision = f"Use {words.design(best)}, at {words.cost(cost)}."
    if isinstance(plan, ScalingPlan):
        purchase = plan._scaling_words._scaling.best
        cost, how, decision = purchase.cost_rate, method(purchase), plan._scaling_words.headline()
        figures = {f"{label} for the peak": value for label, value in figures.items()} | {"Way to pay": way(purchase)}
        record["over_time"] = plan._scaling_tables.record()["over_time"]
    label, costs = cost_figures(words, cost, base._words.shows_month)
    figures |= {**costs, **_service(words, best, base), "Figures are": how}
    kept = best if plan is base else kept_under(base._designs[0], best.problem)
    return Outcome(decision, label, figures, record, _kept(words, kept, base) if kept else None)


def cost_figures(words: DesignWords, cost: float, with_month: bool) -> tuple[str, Figures]:
    """The label of the total cost, and the figures that give it."""
    label = f"Total cost ({words.cost_unit})"
    figures = {label: Styled(cost * words.cost_factor, fixed(words.cost_decimals(cost)))}
    return label, figures | ({"Total per month": Styled(cost * words.month, WHOLE)} if with_month else {})


def verdict(words: DesignWords, design: Design) -> str:
    if not design.meets_sla:
        return f"would fall short: {words.misses(design)}"
    if not design.is_confident:
        return f"would meet the targets too seldom, on {words.chance(design.chance)} of days"
    return f"still {words.holds}"


def _kept(words: DesignWords, design: Design, base: DesignPlan) -> Kept:
    record = design_record(design, words.month, with_chance=True) or {}
    subject = "At the peak, a fixed pool of the base plan's size" if isinstance(base, ScalingPlan) else "The base plan"
    return Kept(bool(design.qualifies), f"{subject} {verdict(words, design)}.", _service(words, design, base), record)


def _service(words: DesignWords, design: Design, base: DesignPlan) -> Figures:
    sla = design.problem.sla or (Limit("max_mean_wait", 0),)
    busy = [] if any(limit.name == "max_utilization" for limit in sla) else [Limit("max_utilization", 0)]
    wait = base._designs[0].queue.mean_wait
    figures = {words.sla.label(limit): words.sla.styled(limit, design.reached(limit), wait) for limit in (*sla, *busy)}
    return figures | ({"Chance to hold": words.chance(design.chance)} if design.problem.uncertainty else {})
