"""Joins reading, optimizing and reporting into `planner.staff()`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from planner.errors import Key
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
from planner.simulation.settings import Progress, Settings


def staff(config: ConfigSource, *, verify: bool = False, seed: int = 0) -> Plan:
    """Agents for each interval of a demand file, then shifts. `config` is a path or a mapping.

    `verify` also checks the plan by a simulation with this `seed`.
    Raises `InputError` for a bad config or file, and `InfeasibleError` if no number of agents meets the SLA.
    Shifts that cannot cover every interval give a plan whose schedule has the status `partial`.
    """
    return run(config, [], lambda task, done, total: None, Settings(seed) if verify else None)


def run(
    source: ConfigSource, flags: Sequence[tuple[str, Key, Any]], progress: Progress, simulation: Settings | None
) -> Plan:
    """`source` may also be the demand file itself. Each (flag, key, value) overrides the config."""
    is_config = not isinstance(source, str | os.PathLike) or holds_config(Path(source))
    document = load_document(source) if is_config else Document({"demand": {"file": str(source)}})
    if document.path:
        # A path in a flag starts from the working folder, and one in a config from the config's.
        flags = [(flag, key, Path(value).absolute() if key[-1] == "profile" else value) for flag, key, value in flags]
    document = document.with_flags(flags)
    with document.locating_errors():
        mend = Units.bare_mend if is_config else ""
        config = validated_config(StaffConfig, document.data, result_unit="second", bare_mend=mend)
        rules = Rules(config)
        progress(f"Reading {config.demand.file}", 0, 0)
        demand = read_demand(config.demand, folder=document.folder, handle_time=config.demand.handle_time)
        staffing = solve(rules, demand, progress)
        return StaffingPlan(staffing, document, verification.verify(staffing, simulation) if simulation else {})
