"""Plans a config, and then each of its scenarios."""

from collections.abc import Callable
from typing import Any

from planner.errors import InfeasibleError
from planner.inputs.document import Document
from planner.inputs.scenarios import BASE_NAME, in_scenario, scenarios_of
from planner.reporting.report import ComparablePlan, Plan
from planner.reporting.scenarios.outcome import Case, Outcome
from planner.simulation.settings import Progress

# Takes a document, and whether it is the base: only that is checked by simulation.
Planner = Callable[[Document, bool], Plan]


def with_scenarios(document: Document, plan: Planner, progress: Progress | None) -> Plan:
    base_document, scenarios = scenarios_of(document)
    base = plan(base_document, True)
    if not scenarios:
        return base
    from planner.reporting.scenarios.plan import ComparedPlan

    cases = [Case(BASE_NAME, outcome=_outcome(base, base), failure=base._failure)]
    for scenario in scenarios:
        if progress:
            progress(f"Scenario {scenario.name}", 0, 0)
        try:
            with in_scenario(scenario.name):
                varied = plan(scenario.document, False)
                outcome = _outcome(varied, base)
        except InfeasibleError as error:
            cases.append(Case(scenario.name, scenario.changes, failure=str(error)))
            continue
        said = {*base.warnings, *scenario.document.adjustment.sentences()}
        warnings = [warning for warning in varied.warnings if warning not in said]
        cases.append(Case(scenario.name, scenario.changes, outcome, varied._failure, warnings))
    return ComparedPlan(base, cases, [path for scenario in scenarios for path in scenario.document.named_files()])


def _outcome(plan: Plan, base: Plan) -> Outcome:
    assert isinstance(plan, ComparablePlan) and isinstance(base, ComparablePlan)
    return plan._outcome(base, _kept(base._decision, plan._decision))


def _kept(before: Any, after: Any) -> Any:
    """One decision, judged under the problem of another."""
    from planner.optimizer.design.candidate import Design
    from planner.optimizer.design.kept import kept_under

    if isinstance(before, Design):
        # A simulated design can be judged only under its own problem.
        return before if before is after else kept_under(before, after.problem)
    from planner.optimizer.fleet.kept import kept_fleet
    from planner.optimizer.staffing.kept import kept_crew
    from planner.optimizer.staffing.solution import Staffing

    return kept_crew(before, after) if isinstance(before, Staffing) else kept_fleet(before, after.problem)
