"""Joins reading, optimizing and reporting into `planner.design()`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from planner.errors import InfeasibleError, Override, UnsupportedError
from planner.inputs.changes import changed, changes_from_flags
from planner.inputs.config_files import ConfigSource, load_document
from planner.inputs.design_config import DesignConfig, design_config
from planner.inputs.design_files import DesignFiles, unused_defaults, with_files
from planner.inputs.document import Document
from planner.optimizer.design.coverage import missing_formula, require_formula
from planner.optimizer.design.from_config import problem_from, reserved_prices
from planner.optimizer.design.infeasible import diagnose
from planner.optimizer.design.problem import DesignProblem
from planner.optimizer.design.risk import shortfall
from planner.optimizer.design.solution import Solution, solve
from planner.optimizer.scaling.solution import check_scalable, scale
from planner.reporting.design.infeasible import infeasible_message, shortfall_message, unshown_message
from planner.reporting.design.plan import DesignPlan
from planner.reporting.design.scaling_plan import ScalingPlan
from planner.reporting.design.scaling_words import peak_sentence
from planner.reporting.design.words import DesignWords
from planner.reporting.report import Plan
from planner.scenario_job import with_scenarios
from planner.simulation.settings import Settings

# The simulator is loaded only when it is needed, which keeps a plain design quick.
if TYPE_CHECKING:
    from planner.optimizer.design.simulated_solution import Simulated
    from planner.reporting.design.checks import VerificationReport


def design(config: ConfigSource, *, verify: bool = False, seed: int = 0) -> Plan:
    """Ranks the cheapest designs that meet the SLA. `config` is the path of a config or input workbook, or a mapping.

    verify: check the best design by simulation, and move on if an approximation chose one that misses.
    seed: of that simulation, and of the search where there is no formula.

    Raises `InputError` for a bad config and `InfeasibleError` if no design meets the SLA.
    """
    return run(config, [], [], Settings(seed), checked=verify)


def run(
    source: ConfigSource, flags: Sequence[Override], pairs: Sequence[str], settings: Settings, *, checked: bool
) -> Plan:
    """`pairs` are those of --set."""
    document = load_document(source).with_flags(flags)
    document = changed(document, changes_from_flags(pairs, document.path))
    return with_scenarios(
        document, lambda each, is_base: _plan(each, settings, checked=checked and is_base), settings.progress
    )


def _plan(document: Document, settings: Settings, *, checked: bool) -> Plan:
    if "pools" in document.data:
        from planner.fleet_job import design_fleet

        if checked:
            raise UnsupportedError("--verify cannot be combined with pools. Verify each pool as a config of its own.")
        return design_fleet(document)
    with document.locating_errors():
        config, files = with_files(design_config(document.data), document.folder)
        files.warnings += unused_defaults(config, document)
        config = document.adjustment.of_design(config)
        files.traffic = files.traffic and document.adjustment.of_traffic(files.traffic)
        with files.locating_errors():
            problem = problem_from(config)
        if files.traffic:
            if checked:
                raise UnsupportedError("--verify cannot be combined with demand.file. Give the peak as demand.rate.")
            require_formula(problem, "demand.file")
            check_scalable(problem)
        elif missing_formula(problem):
            from planner.optimizer.design.simulated_solution import solve_by_simulation

            return _simulated_plan(solve_by_simulation(problem, config.top, settings), config, document, files, None)
        if not (solution := solve(problem, config.top)):
            raise InfeasibleError("\n".join([*_why_infeasible(problem, config, files), *files.warnings]))
        if checked:
            return _verified_plan(solution, config, document, files, settings)
    if files.traffic:
        scaling = scale(solution.designs[0], files.traffic, reserved_prices(config, problem))
        return ScalingPlan(solution, config, document, files, scaling)
    return DesignPlan(solution, config, document, files)


def _verified_plan(
    solution: Solution, config: DesignConfig, document: Document, files: DesignFiles, settings: Settings
) -> Plan:
    from planner.optimizer.design.verification import verify
    from planner.reporting.design.checks import VerificationReport

    verification = verify(solution, config.top, settings)
    check = VerificationReport(DesignWords(solution.problem, config.time_unit, config.currency), verification)
    if verification.instead:
        return _simulated_plan(verification.instead, config, document, files, check)
    return DesignPlan(solution, config, document, files, check)


def _simulated_plan(
    simulated: "Simulated",
    config: DesignConfig,
    document: Document,
    files: DesignFiles,
    check: "VerificationReport | None",
) -> Plan:
    from planner.reporting.design.simulated_plan import SimulatedPlan

    if simulated.solution:
        return SimulatedPlan(simulated, config, document, files, check)
    words = DesignWords(simulated.simulator.problem, config.time_unit, config.currency)
    first = [check.sentence()] if check else []
    raise InfeasibleError("\n".join([*first, unshown_message(words, simulated.closest), *files.warnings]))


def _why_infeasible(problem: DesignProblem, config: DesignConfig, files: DesignFiles) -> list[str]:
    words = DesignWords(problem, config.time_unit, config.currency)
    if problem.confidence and (short := shortfall(problem)):
        return [shortfall_message(words, short)]
    return [infeasible_message(words, diagnose(problem)), *([peak_sentence(files.traffic)] if files.traffic else [])]
