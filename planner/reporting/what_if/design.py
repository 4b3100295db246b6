"""The what-if of a design."""

import math
from collections.abc import Sequence

from planner.inputs.units import SECONDS
from planner.optimizer.design.candidate import Design
from planner.optimizer.sla import TIME_KEYS, Limit
from planner.queues.general.shape import EXPONENTIAL
from planner.reporting.design.words import DesignWords
from planner.reporting.formats import decimals_for, fixed, money_format, percent, round_step, time_text
from planner.reporting.formulas import Cell, Formula
from planner.reporting.layout import Styled
from planner.reporting.what_if.case import Case, Measure, Planned, add_shrinkage, add_targets, also_weighed, time_scale
from planner.reporting.what_if.erlang import MOST_SERVERS, MOST_SLOTS, Pool
from planner.reporting.what_if.inputs import Inputs

_MOST_CENTERS = 10_000
_LOSSES = {"max_abandon_probability": "patience", "max_block_probability": "capacity"}


def design_case(
    words: DesignWords,
    design: Design,
    origin: str = "",
    left_out: Sequence[str] = (),
    *,
    inputs: Inputs | None = None,
    rate: Formula | None = None,
) -> Case:
    """A caller whose demand follows from other cells gives its `rate`, and the `inputs` that it has begun."""
    problem, option, unit, inputs = design.problem, design.option, words.time_unit, inputs or Inputs()
    handle_time, each = 1 / option.service_rate, " per center" * words.has_centers
    rate = rate or add_rate(inputs, _arrival_rate(design), handle_time, unit)
    scale = time_scale(handle_time, unit)
    hint = "The average time to serve one customer or request, without waiting."
    handle = inputs.time(f"Handle time ({scale.name})", handle_time, hint, scale.factor, zero=False)
    most_slots = max(option.slots, MOST_SLOTS // MOST_SERVERS)
    most = min(MOST_SERVERS, MOST_SLOTS // most_slots)
    servers = inputs.count(f"Servers{each}", design.servers, "The number to try, spares included.", 0, most)
    slots = spare = zones = fewest = centers = center_price = None
    if words.has_slots:
        hint = "How many customers or requests one server handles at once."
        slots = inputs.count("Slots: handled at once by a server", option.slots, hint, 1, most_slots)
    if words.has_failures:
        hint = "The targets must hold with so many servers lost."
        spare = inputs.count("Spare servers that may fail", problem.failures.spare, hint, 0, most)
    if problem.failures.zones:
        hint = "Servers are spread evenly, and the targets must hold with the fullest zone lost."
        zones = inputs.count("Zones, of which one may fail", problem.failures.zones, hint, 2, MOST_SERVERS)
    if problem.fewest_servers > 1:
        fewest = inputs.count("Fewest servers allowed", problem.fewest_servers, "The need is never lower.", 0, most)
    if words.has_centers:
        centers = inputs.count("Centers", design.siting.centers, "Demand splits evenly over them.", 1, _MOST_CENTERS)
        hint, title = "Without its servers.", f"Cost of a center ({words.cost_unit})"
        center_price = inputs.amount(title, design.siting.center_price, hint, words.cost_factor)
    shrinkage = add_shrinkage(inputs, 0, "Breaks, training, absence or upkeep. It adds to the servers paid for.")
    hint, title = "What one is paid or rented for.", f"Cost of a server ({words.cost_unit})"
    price = inputs.amount(title, option.price, hint, words.cost_factor)
    usual_wait = round_step(handle_time * scale.factor / 20) / scale.factor
    # A target for everybody goes before one for a class.
    sla = sorted(problem.sla, key=lambda limit: limit.class_index is not None)
    measures = add_targets(inputs, sla, "started", usual_wait, unit)
    pool = Pool(
        rate / centers if centers else rate,
        handle,
        servers,
        {measure.limit.key: measure.target for measure in measures},
        most,
        fewest,
        slots,
        spare=spare,
        zones=zones,
        queue_per_server=problem.routing in ("random", "round-robin"),
    )
    origin = origin or f"It starts from the recommended design, {words.design(design)}."
    return Case(
        inputs,
        pool,
        measures,
        "server",
        f"Servers{each}",
        f"To schedule or pay for{each}, with shrinkage",
        shrinkage,
        price,
        cost_periods(words, words.shows_month),
        _planned(words, design, measures, origin, left_out),
        centers,
        center_price,
    )


def add_rate(inputs: Inputs, rate: float, handle_time: float, unit: str) -> Cell:
    """Machines' work is counted by the second, and people's by the hour or longer."""
    period = "second" if handle_time * SECONDS[unit] < 5 else max(unit, "hour", key=SECONDS.__getitem__)
    label = f"Volume ({'requests' if period == 'second' else 'arrivals'} per {period})"
    return inputs.amount(label, rate, "All that arrive, on average.", float(SECONDS[period] / SECONDS[unit]))


def cost_periods(words: DesignWords, monthly: bool) -> dict[str, float]:
    month = {f"Cost ({f'{words.currency} per month'.strip()})": words.month} if monthly else {}
    return {f"Cost ({words.cost_unit})": words.cost_factor, **month}


def _arrival_rate(design: Design) -> float:
    """A fixed set of customers has a rate for each, so theirs is what comes of it under this design."""
    if design.problem.population == math.inf:
        return design.problem.arrival_rate
    queues = design.survivors if design.problem.queue_per_server else 1
    return design.degraded.offered_rate * queues * design.siting.centers


def _planned(
    words: DesignWords, design: Design, measures: Sequence[Measure], origin: str, left_out: Sequence[str]
) -> Planned:
    problem = design.problem
    limits = [Limit(each.limit.key, each.limit.target, each.limit.within) for each in measures]
    losses = [Limit(key, 0) for key, cause in _LOSSES.items() if getattr(problem, cause) < math.inf]
    own = {}
    for limit in [*losses, *(limit for limit in problem.sla if limit.class_name)]:
        reached = design.reached(limit)
        if limit.key in TIME_KEYS:
            scale = time_scale(limit.target, words.time_unit)
            shown = fixed(decimals_for([limit.target * scale.factor]))
            own[f"{words.sla.label(limit)} ({scale.name})"] = Styled(reached * scale.factor, shown)
        else:
            own[words.sla.label(limit)] = Styled(reached, percent(1))
    for name, cost in (("waiting", design.waiting_cost), ("travel", design.travel_cost)):
        if shown_cost := cost * words.cost_factor:
            own[f"Cost of {name} ({words.cost_unit})"] = Styled(shown_cost, money_format(shown_cost))
    if words.has_failures:
        origin += " Service is shown as it is after the failure."
    warning = (
        f"Take care: the plan is for a fixed set of {problem.population:,} customers, who come less often when many "
        "are already waiting. This sheet assumes that they keep coming, and so can overstate waits many times over."
    )
    return Planned(
        origin,
        design.method,
        design.servers,
        design.survivors,
        design.servers,
        design.server_cost + design.center_cost,
        {limit.key: design.reached(limit) for limit in limits},
        _simplified(words, design),
        [*also_weighed(not problem.waiting.is_free, problem.confidence), *_left_out(words, design), *left_out],
        own,
        warning if problem.population < math.inf else "",
    )


def _simplified(words: DesignWords, design: Design) -> list[str]:
    problem, option = design.problem, design.option
    cases = {
        "A fixed set of customers. The volume starts at the rate at which they come under the plan.": (
            problem.population < math.inf
        ),
        f"Giving up. In the plan customers leave after {time_text(problem.patience, words.time_unit)} on average. "
        "Here all stay, which makes waits longer, and there is no target on giving up.": problem.patience < math.inf,
        f"Limited room. In the plan a queue holds {problem.capacity:,} and turns the rest away. Here all get in, "
        "which makes waits longer, and there is no target on turning away.": problem.capacity < math.inf,
        f"How much handle times vary: by {option.shape.cv:.0%} of their average in the plan, and here by 100% "
        "(exponential). More variation means longer waits.": option.shape != EXPONENTIAL or option.samples,
        f"How evenly customers arrive. The gaps vary by {problem.arrivals.cv:.0%} of their average in the plan, and "
        "here by 100% (at random). More variation means longer waits.": problem.arrivals != EXPONENTIAL,
        "Priorities. Here all classes share one line. Where only classes have a target on a figure, that of the "
        "highest is asked for everybody, which usually takes more servers.": problem.class_names,
        "The order of service. Here it is first come, first served.": problem.discipline in ("LCFS", "SIRO"),
        "Taking turns. Here each customer goes to a server at random, which makes waits longer.": (
            problem.routing == "round-robin"
        ),
        "A queue at each server. Here all share one, which makes waits shorter.": problem.routing == "least-busy",
    }
    return [text for text, applies in cases.items() if applies]


def _left_out(words: DesignWords, design: Design) -> list[str]:
    problem = design.problem
    cases = {
        "The cost of travel, which changes with the number of centers.": design.travel_cost,
        "The price of speed. In the plan a faster server has another cost; here you must change both.": (
            words.free_speed
        ),
        f"The plan's limit of {problem.most_servers:,} servers.": problem.most_servers < MOST_SERVERS,
    }
    return [text for text, applies in cases.items() if applies]
