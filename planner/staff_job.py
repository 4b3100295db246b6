"""Joins reading, optimizing and reporting into `planner.staff()`."""

import os
from collections.abc import Sequence
from pathlib import Path

from planner.errors import Override
from planner.inputs.changes import changed, changes_from_flags, from_working_folder
from planner.inputs.config_files import ConfigSource, holds_config, load_document
from planner.inputs.demand.read import read_demand
from planner.inputs.document import Document
from planner.inputs.staff_config import StaffConfig
from planner.inputs.units import Units
from planner.inputs.validation import validated_config
from planner.optimizer.staffing import verification
from planner.optimizer.staffing.need import Rules
from planner.optimizer.staffing.solution import solve
from planner.reporting.report import Plan
from planner.reporting.staffing.plan import StaffingPlan
from planner.scenario_job import with_scenarios
from planner.simulation.settings import Progress, Settings


def staff(config: ConfigSource, *, verify: bool = False, seed: int = 0) -> Plan:
    """Agents for each interval of a demand file, then shifts. `config` is a path or a mapping.

    `verify` also checks the plan by a simulation with this `seed`.
    Raises `InputError` for a bad config or file, and `InfeasibleError` if no number of agents meets the SLA.
    Shifts that cannot cover every interval give a plan whose schedule has the status `partial`.
    """
    return run(config, [], [], _silent, Settings(seed) if verify else None)


def run(
    source: ConfigSource,
    flags: Sequence[Override],
    pairs: Sequence[str],
    progress: Progress,
    simulation: Settings | None,
) -> Plan:
    """`source` may also be the demand file itself. `pairs` are those of --set."""
    is_config = not isinstance(source, str | os.PathLike) or holds_config(Path(source))
    document = load_document(source) if is_config else Document({"demand": {"file": str(source)}})
    if document.path:
        flags = [
            (flag, key, from_working_folder(value) if key[-1] == "profile" else value) for flag, key, value in flags
        ]
    document = changed(document.with_flags(flags), changes_from_flags(pairs, document.path))
    mend = Units.bare_mend if is_config else ""

    def plan(each: Document, is_base: bool) -> Plan:
        return _plan(each, mend, progress, simulation) if is_base else _plan(each, mend, _silent, None)

    return with_scenarios(document, plan, progress)


def _plan(document: Document, bare_mend: str, progress: Progress, simulation: Settings | None) -> Plan:
    with document.locating_errors():
        config = validated_config(StaffConfig, document.data, result_unit="second", bare_mend=bare_mend)
        rules = Rules(config)
        progress(f"Reading {config.demand.file}", 0, 0)
        demand = read_demand(config.demand, folder=document.folder, handle_time=config.demand.handle_time)
        staffing = solve(rules, demand, progress, document.adjustment)
        return StaffingPlan(staffing, document, verification.verify(staffing, simulation) if simulation else {})


def _silent(task: str, done: int, total: int) -> None:
    """Shows no progress."""
