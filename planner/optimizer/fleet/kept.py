"""The designs of several pools, left as they are while their problem changes."""

from dataclasses import dataclass

from planner.optimizer.design.candidate import Design
from planner.optimizer.design.kept import kept_under
from planner.optimizer.fleet.problem import FleetProblem, Measure, Pool, Usage, broken
from planner.optimizer.fleet.solution import FleetSolution


@dataclass(frozen=True)
class KeptFleet:
    totals: Usage
    short: list[tuple[Pool, Design]]  # the pools that miss their own targets or limits
    broken: list[Measure]  # of the shared limits

    @property
    def holds(self) -> bool:
        return not self.short and not self.broken


def kept_fleet(solution: FleetSolution, problem: FleetProblem) -> KeptFleet | None:
    """None if the other problem has other pools, or if one of the designs cannot be judged there."""
    before = {pool.name: design for pool, design in solution.rows}
    if before.keys() != {pool.name for pool in problem.pools}:
        return None
    rows = [(pool, design) for pool in problem.pools if (design := kept_under(before[pool.name], pool.problem))]
    if len(rows) < len(before):
        return None
    totals = problem.totals([design for _, design in rows])
    short = [(pool, design) for pool, design in rows if not (design.qualifies and design.is_allowed)]
    return KeptFleet(totals, short, broken(problem.limits, totals))
