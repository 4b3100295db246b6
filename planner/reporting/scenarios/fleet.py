"""The outcome of a scenario with several pools."""

from planner.optimizer.fleet.kept import KeptFleet
from planner.optimizer.fleet.problem import Measure
from planner.optimizer.fleet.solution import FleetSolution
from planner.optimizer.sla import Limit
from planner.reporting.fleet.records import fleet_record, pool_records
from planner.reporting.fleet.words import LIMIT_NAMES, FleetWords
from planner.reporting.scenarios.design import cost_figures, verdict
from planner.reporting.scenarios.outcome import Figures, Kept, Outcome
from planner.wording import counted, listed


def fleet_outcome(words: FleetWords, solution: FleetSolution, kept: KeptFleet | None, *, with_month: bool) -> Outcome:
    totals, methods = solution.totals, {solution.method(pool) for pool, _ in solution.rows}
    label, costs = cost_figures(words.money, totals[Measure.COST], with_month)
    figures: Figures = {f"Pool {pool.name}": words.pools[pool.index].design(design) for pool, design in solution.rows}
    figures |= costs | _time(words, totals[Measure.TIME])
    figures["Figures are"] = "exact" if methods == {"exact"} else "approximate"
    decision = f"Use {counted(round(totals[Measure.SERVERS]), 'server')} in all, at {words.cost(totals[Measure.COST])}."
    record = {"pools": pool_records(solution, words.money.month), **fleet_record(solution, words.money.month)}
    return Outcome(decision, label, figures, record, _kept(words, kept) if kept else None)


def _kept(words: FleetWords, kept: KeptFleet) -> Kept:
    names = [pool.name for pool, _ in kept.short]
    if kept.short:
        pool, design = kept.short[0]
        others = f". So would {listed(names[1:])}" if names[1:] else ""
        text = f"for {pool.name} {verdict(words.pools[pool.index], design)}{others}"
    elif kept.broken:
        text = f"would break the {listed(LIMIT_NAMES[measure] for measure in kept.broken)}"
    else:
        text = "still meets the targets and limits"
    return Kept(kept.holds, f"The base plan {text}.", _time(words, kept.totals[Measure.TIME]), {"short_pools": names})


def _time(words: FleetWords, time: float) -> Figures:
    if not any(pool.visits for pool in words.problem.pools):
        return {}
    limit = Limit("max_mean_response", words.problem.limits.get(Measure.TIME, 0))
    return {"Average time from end to end": words.money.sla.styled(limit, time)}
