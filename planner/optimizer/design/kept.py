"""A design left as it is while its problem changes."""

from planner.optimizer.design.candidate import Design
from planner.optimizer.design.coverage import missing_formula
from planner.optimizer.design.problem import DesignProblem, SpeedChoice


def kept_under(design: Design, problem: DesignProblem) -> Design | None:
    """The same servers at the other problem's speeds and prices. None if it has none such, or no formula for them."""
    option = next((each for each in problem.options if each.name == design.option.name), None)
    siting = next((each for each in problem.sitings if each.centers == design.siting.centers), None)
    if isinstance(option, SpeedChoice):
        speed = design.option.service_rate
        option = option.at(speed) if option.slowest <= speed <= option.fastest else None
    if not option or not siting or missing_formula(problem):
        return None
    if problem.failures.survivors(design.servers) < 1 or design.servers > problem.most_that_fit(option):
        return None
    return Design(problem, option, siting, design.servers)
