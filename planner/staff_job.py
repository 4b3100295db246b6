"""Joins reading, optimizing and reporting into `planner.staff()`."""

import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from planner.errors import Override
from planner.inputs.changes import changed, changes_from_flags, from_working_folder
from planner.inputs.config_files import ConfigSource, holds_config, load_document
from planner.inputs.demand.read import read_demand
from planner.inputs.demand.series import Demand
from planner.inputs.document import Document
from planner.inputs.staff_config import StaffConfig, StaffDemand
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

    # Most scenarios leave the section `demand` alone, and then share one reading of its file.
    @lru_cache(maxsize=2)
    def read(source: StaffDemand) -> Demand:
        return read_demand(source, folder=document.folder, handle_time=source.handle_time)

    def plan(each: Document, is_base: bool) -> Plan:
        tell = progress if is_base else _silent
        with each.locating_errors():
            config = validated_config(StaffConfig, each.data, result_unit="second", bare_mend=mend)
            rules = Rules(config)
            tell(f"Reading {config.demand.file}", 0, 0)
            staffing = solve(rules, read(config.demand), tell, each.adjustment)
            checks = verification.verify(staffing, simulation) if simulation and is_base else {}
            return StaffingPlan(staffing, each, checks)

    return with_scenarios(document, plan, progress)


def _silent(task: str, done: int, total: int) -> None:
    """Shows no progress."""
