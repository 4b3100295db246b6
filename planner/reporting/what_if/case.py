"""What a what-if starts from, and the inputs that every kind of plan has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from planner.inputs.units import SECONDS
from planner.optimizer.sla import TIME_KEYS, Limit
from planner.reporting.formats import Format, TimeScale, decimals_for, fixed, percent, share_decimals, target_text
from planner.reporting.formulas import Cell
from planner.reporting.layout import Styled
from planner.reporting.what_if.erlang import Pool, Target
from planner.reporting.what_if.inputs import Inputs

NO_PRICE = -1
_MOST_SHRINKAGE = 0.95
# By SLA key, in the order shown: the name of the result, and of the input for its target.
_MEASURES = {
    "service_level": ("Service level: {started} in time", "Target: share {started} in time, at least"),
    "response_time": ("Finished in time", "Target: share finished in time, at least"),
    "max_wait_probability": ("Chance of having to wait", "Target: chance of having to wait, at most"),
    "max_mean_wait": ("Average wait", "Target: average wait, at most"),
    "max_mean_response": ("Average total time", "Target: average total time, at most"),
    "max_utilization": ("Occupancy: share of time busy", "Target: occupancy, at most"),
}
_ALWAYS = ("service_level", "max_wait_probability", "max_mean_wait", "max_utilization")


@dataclass(frozen=True)
class Measure:
    """A figure that the sheet follows."""

    limit: Limit  # the plan's, or a stand-in
    target: Target
    label: str
    factor: float
    format: Format


@dataclass(frozen=True)
class Case:
    inputs: Inputs
    pool: Pool
    measures: Sequence[Measure]
    noun: str  # server or agent
    count_label: str
    paid_label: str  # of the count with shrinkage added
    shrinkage: Cell
    price: Cell  # of one server; NO_PRICE if unknown
    cost_periods: Mapping[str, float]  # the label of each cost shown, and its length of time
    plan: "Planned"
    centers: Cell | None = None
    center_price: Cell | None = None
    closes_when_idle: bool = False  # with no demand, no server is needed


@dataclass(frozen=True)
class Planned:
    """The plan's own figures, and how its model differs."""

    origin: str  # what the starting values are
    method: str
    servers: int
    up: int
    paid: int
    cost: float | None
    figures: Mapping[str, float]  # by SLA key
    simplified: Sequence[str]  # where Erlang C differs from the plan's queue
    left_out: Sequence[str]  # what else the plan weighs in choosing a number
    only_in_plan: Mapping[str, Styled] = field(default_factory=dict)
    warning: str = ""  # where Erlang C is plainly the wrong model


def also_weighed(waiting_cost: bool, confidence: float | None) -> list[str]:
    cases = {
        "The cost of waiting. The plan goes beyond its targets wherever shorter waits pay for themselves.": (
            waiting_cost
        ),
        f"The margin for busy days. The plan meets its targets on {target_text(confidence or 0)} of days; "
        "here they need only hold at the volume entered.": confidence,
    }
    return [text for text, applies in cases.items() if applies]


def time_scale(time: float, unit: str) -> TimeScale:
    """As elsewhere, but 250 s is easier to change than 4.167 min."""
    if 1 <= time * SECONDS[unit] < 1200:
        return TimeScale("s", float(SECONDS[unit]))
    return TimeScale.suited_to(time, unit)


def add_shrinkage(inputs: Inputs, shrinkage: float, hint: str) -> Cell:
    return inputs.share("Shrinkage: paid time not available", shrinkage, hint, _MOST_SHRINKAGE)


def add_targets(
    inputs: Inputs, sla: Sequence[Limit], started: str, usual_wait: float, unit: str, scale: TimeScale | None = None
) -> list[Measure]:
    """The first limit on each figure counts. Times are shown in `scale`, or else each in a unit that suits it."""
    given = {limit.key: limit for limit in reversed(sla)}
    measures = []
    for key in (key for key in _MEASURES if key in given or key in _ALWAYS):
        limit = given.get(key) or Limit(key, 0, usual_wait if key == "service_level" else None)
        label, asked = (text.format(started=started) for text in _MEASURES[key])
        level, unset = limit.target if key in given else None, Target.unset(limit.within is not None)
        hint, within = "Empty means no such target.", None
        if key in TIME_KEYS:
            typical = level or usual_wait
            shown = scale or time_scale(typical, unit)
            cell = inputs.time(f"{asked} ({shown.name})", level, hint, shown.factor, unset, zero=True)
            decimals = fixed(max(decimals_for([typical * shown.factor]), 1))
            measures.append(Measure(limit, Target(cell), f"{label} ({shown.name})", shown.factor, decimals))
            continue
        cell = inputs.share(asked, level, hint, unset=unset)
        if limit.within is not None:
            shown = scale or time_scale(limit.within or usual_wait, unit)
            verb, span = (started, "wait") if key == "service_level" else ("finished", "wait plus handle time")
            title, hint = f"In time means {verb} within ({shown.name})", f"The longest {span} that counts as in time."
            within = inputs.time(title, limit.within, hint, shown.factor, zero=True)
        extreme = 0 < min(limit.target, 1 - limit.target) <= 0.0101
        measures.append(Measure(limit, Target(cell, within), label, 1, percent(share_decimals(limit.target) + extreme)))
    return measures
