"""The outcome of a scenario with several pools."""

from planner.optimizer.design.kept import kept_under
from planner.optimizer.fleet.problem import Measure, broken
from planner.optimizer.sla import Limit
from planner.reporting.fleet.plan import FleetPlan
from planner.reporting.fleet.records import fleet_record
from planner.reporting.fleet.words import LIMIT_NAMES
from planner.reporting.scenarios.design import cost_figures, verdict
from planner.reporting.scenarios.outcome import Figures, Kept, Outcome
from planner.wording import counted, listed


def fleet_outcome(plan: FleetPlan, base: FleetPlan) -> Outcome:
    solution, words = plan._solution, plan._words
    totals, methods = solution.totals, {solution.method(pool) for pool, _ in solution.rows}
    label, costs = cost_figures(words.money, totals[Measure.COST], base._words.shows_month)
    figures: Figures = {f"Pool {pool.name}": words.pools[pool.index].design(design) for pool, design in solution.rows}
    figures |= costs | _time(plan, totals[Measure.TIME])
    figures["Figures are"] = "exact" if methods == {"exact"} else "approximate"
    decision = f"Use {counted(round(totals[Measure.SERVERS]), 'server')} in all, at {words.cost(totals[Measure.COST])}."
    record = {"pools": plan._records(), **fleet_record(solution, words.money.month)}
    return Outcome(decision, label, figures, record, _kept(plan, base))


def _kept(plan: FleetPlan, base: FleetPlan) -> Kept | None:
    problem, before = plan._solution.problem, {pool.name: design for pool, design in base._solution.rows}
    if before.keys() != {pool.name for pool in problem.pools}:
        return None
    designs = [design for pool in problem.pools if (design := kept_under(before[pool.name], pool.problem))]
    if len(designs) < len(before):
        return None
    totals = problem.totals(designs)
    short = [(pool, design) for pool, design in zip(problem.pools, designs, strict=True) if not design.qualifies]
    if short:
        pool, design = short[0]
        others = f" So would {listed(other.name for other, _ in short[1:])}" if short[1:] else ""
        text = f"for {pool.name} {verdict(plan._words.pools[pool.index], design)}{'.' * bool(others)}{others}"
    elif over := broken(problem.limits, totals):
        text = f"would break the {listed(LIMIT_NAMES[measure] for measure in over)}"
    else:
        text = "still meets the targets and limits"
    holds = not short and not broken(problem.limits, totals)
    return Kept(
        holds,
        f"The base plan {text}.",
        _time(plan, totals[Measure.TIME]),
        {"short_pools": [pool.name for pool, _ in short]},
    )


def _time(plan: FleetPlan, time: float) -> Figures:
    limit = Limit("max_mean_response", plan._solution.problem.limits.get(Measure.TIME, 0))
    return {"Average time from end to end": plan._words.money.sla.styled(limit, time)} if plan._solution.path else {}
