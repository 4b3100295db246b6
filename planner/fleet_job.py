"""Joins reading, optimizing and reporting for a `design` config with several pools."""

from planner.errors import InfeasibleError
from planner.inputs.design_files import unused_defaults
from planner.inputs.document import Document
from planner.inputs.fleet_config import fleet_config, with_price_lists
from planner.optimizer.design.infeasible import diagnose
from planner.optimizer.fleet.from_config import fleet_problem_from
from planner.optimizer.fleet.infeasible import diagnose_limits
from planner.optimizer.fleet.problem import Pool
from planner.optimizer.fleet.search import FleetSearch
from planner.optimizer.fleet.solution import solve_fleet
from planner.reporting.fleet.infeasible import clash_message, pool_message
from planner.reporting.fleet.plan import FleetPlan
from planner.reporting.fleet.words import FleetWords
from planner.reporting.report import Plan


def design_fleet(document: Document) -> Plan:
    """One design for each pool, at the least total cost within the shared limits.

    Raises `InputError` for a bad config and `InfeasibleError` if a pool's SLA or a shared limit cannot be met.
    """
    with document.locating_errors():
        config, files = with_price_lists(fleet_config(document.data), document.folder)
        for index, pool in enumerate(config.pools):
            files[index].warnings += [
                f"{pool.name}: {text}" for text in unused_defaults(pool, document, "pools", index)
            ]
        config = document.adjustment.of_fleet(config)
        search = FleetSearch(fleet_problem_from(config, files))
        words = FleetWords(search.problem, config.time_unit, config.currency)
        solution = solve_fleet(search)
        if isinstance(solution, Pool):
            message = pool_message(words, solution, diagnose(solution.problem))
        elif solution is None:
            message = clash_message(words, diagnose_limits(search))
        else:
            return FleetPlan(solution, words, config, document, files)
    # A row that was left out of a price list may be the cause.
    raise InfeasibleError("\n".join([message, *(warning for each in files for warning in each.warnings)]))
