"""Joins solving, simulating and reporting for the command `planner analyze`."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.errors import UnsupportedError
from planner.queues.analysis import Queue
from planner.queues.result import QueueResult
from planner.reporting.queue_report import QueueReport
from planner.simulation.settings import Settings


class Backlog(NamedTuple):
    """A start to follow the system from."""

    customers: int
    until: float | None


def run(
    queue: Queue,
    settings: Settings,
    *,
    unit: str,
    within: float | None,
    backlog: Backlog | None,
    checked: bool,
    flags: Sequence[tuple[str, str]],
) -> QueueReport:
    """`flags` are those that were typed, for the report."""
    result, course, simulated = _by_formula(queue, within), None, None
    if backlog:
        from planner.queues.transient import follow

        if not result:
            raise UnsupportedError("--transient needs Poisson arrivals of one class and equal exponential servers.")
        course = follow(result, *backlog)
    if checked or not result:
        from planner.simulation.steady import simulate_steady

        simulated = simulate_steady(*queue, settings=settings)
    skipped = bool(result and simulated and not simulated.customers)
    report = QueueReport(result, None if skipped else simulated, unit, within, course, flags)
    if skipped:
        report.warnings.append("Nothing was simulated, since an unstable queue has no long-run figures to check.")
    return report


def _by_formula(queue: Queue, within: float | None) -> QueueResult | None:
    """None unless formulas give all that was asked for."""
    try:
        result = queue.solve()
        if within is not None:
            result.service_level(within)
    except UnsupportedError:
        return None
    return result
