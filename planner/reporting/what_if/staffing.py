"""The what-if of a staffing plan, for its busiest interval."""

import numpy as np

from planner.optimizer.staffing.solution import Staffing
from planner.reporting.formats import WHOLE, TimeScale, percent, target_text, time_text
from planner.reporting.layout import Styled
from planner.reporting.staffing.columns import Columns
from planner.reporting.what_if.case import NO_PRICE, Case, Planned, add_shrinkage, add_targets, also_weighed
from planner.reporting.what_if.erlang import MOST_SERVERS, Pool
from planner.reporting.what_if.inputs import Inputs

_HOUR, _USUAL_WAIT, _EXAMPLE_HANDLE_TIME, _MOST_CHATS = 3600, 20, 180, 100
_ON_PHONES = "Agents on the phones"


def staffing_case(columns: Columns) -> Case:
    staffing, inputs = columns.staffing, Inputs()
    config, demand, row = staffing.rules.config, staffing.demand, _busiest_row(columns)
    label, hint = f"Volume (calls per {time_text(demand.interval, 'second')})", "All that arrive, answered or not."
    volume = inputs.amount(label, float(demand.volume[row]), hint)
    handle_time = float(staffing.need.calls.handle_time[row]) or _EXAMPLE_HANDLE_TIME
    handle = inputs.time("Handle time (s)", handle_time, "The average of talk, hold and wrap-up.", zero=False)
    hint = "The number to try: those taking calls, without the people who cover shrinkage."
    agents = inputs.count(_ON_PHONES, int(staffing.need.agents[row]), hint, 0, MOST_SERVERS)
    chats = fewest = None
    if config.concurrency > 1:
        chats = inputs.number("Chats at once", config.concurrency, "For one agent, on average.", 1, _MOST_CHATS)
    if config.min_agents:
        fewest = inputs.count("Fewest agents allowed", config.min_agents, "The need is never lower.", 0, MOST_SERVERS)
    shrinkage = add_shrinkage(inputs, config.shrinkage, "Breaks, training and absence. It adds people to schedule.")
    per_hour, hint = f"{config.currency or ''} per hour".strip(), "The pay for one hour on the schedule."
    price = inputs.amount(f"Cost of an agent ({per_hour})", _wage(columns), hint, _HOUR, unset=NO_PRICE)
    measures = add_targets(inputs, staffing.rules.sla, "answered", _USUAL_WAIT, "second", TimeScale("s", 1))
    targets = {measure.limit.key: measure.target for measure in measures}
    return Case(
        inputs,
        Pool(
            volume / demand.interval, handle, agents, targets, fewest=fewest, slots=chats, fractional_slots=bool(chats)
        ),
        measures,
        "agent",
        _ON_PHONES,
        "People to schedule, with shrinkage",
        shrinkage,
        price,
        {f"Cost at this level ({per_hour})": _HOUR},
        _planned(columns, row),
        closes_when_idle=True,
    )


def _busiest_row(columns: Columns) -> int:
    """Of the queues at the peak that the summary names, the one with the most agents."""
    staffing, demand, moments = columns.staffing, columns.staffing.demand, columns.words.moments
    rows = np.flatnonzero(demand.start == moments.labels[moments.busiest()])
    return int(max(rows, key=lambda row: (staffing.need.agents[row], demand.volume[row])))


def _wage(columns: Columns) -> float | None:
    """Per second."""
    return columns.words.hourly_pay and columns.words.hourly_pay / _HOUR


def _planned(columns: Columns, row: int) -> Planned:
    staffing = columns.staffing
    figures = {key: float(values[row]) for key, values in staffing.planned.figures.values.items()}
    agents, people, wage = int(staffing.need.agents[row]), int(staffing.planned.people[row]), _wage(columns)
    own = {}
    if staffing.rules.config.demand.patience:
        own["Hang up"] = Styled(figures["max_abandon_probability"], percent(1))
    if staffing.covered:
        own["People that the shifts put at work"] = Styled(float(staffing.covered.people[row]), WHOLE)
    cost = None if wage is None else wage * people
    return Planned(
        _origin(columns, row),
        staffing.method,
        agents,
        agents,
        people,
        cost,
        figures,
        _simplified(staffing),
        also_weighed(bool(staffing.rules.pricing), staffing.rules.config.confidence),
        own,
    )


def _origin(columns: Columns, row: int) -> str:
    staffing = columns.staffing
    demand = staffing.demand
    if not demand.volume[row]:
        return "The plan has no calls at its peak, so the handle time is only an example. Enter a volume to begin."
    when = columns.words.moment(demand.start[row])
    queue = f", in its largest queue, {demand.queue[row]}" * columns.several_queues
    text = (
        f"It starts from the busiest interval{' of the forecast' * bool(staffing.outlook)}, {when}{queue}. "
        f"For another{' time or queue' * columns.several_queues}, type in its figures from the sheet Intervals."
    )
    if staffing.schedules:
        average = "" if staffing.rules.config.agent_cost else ", at the average pay of the plan's shifts"
        text += f" The cost is of this interval's people alone{average}; whole shifts add to it."
    return text


def _simplified(staffing: Staffing) -> list[str]:
    config = staffing.rules.config
    cases = {
        f"Hang-ups. In the plan callers hang up after {time_text(config.demand.patience or 0, 'second')} on average. "
        "Here all hold on, which makes waits longer, and there is no target on hang-ups.": config.demand.patience,
        f"Redials. In the plan {target_text(config.demand.redials)} of those who hang up call again.": (
            config.demand.redials
        ),
        "The plan's way of counting the service level, which leaves out some or all who hang up.": (
            config.demand.patience
            and config.sla
            and (config.sla.short_abandons or config.sla.service_level_of == "answered")
        ),
        "Carry-over. In the plan, calls from one interval run into the next. Here the interval stands alone.": (
            config.carry_over
        ),
    }
    return [text for text, applies in cases.items() if applies]
