"""A demand file as the traffic of one pool."""

from pathlib import Path

import numpy as np

from planner.errors import InputError
from planner.inputs.demand.options import DemandFile
from planner.inputs.demand.read import read_demand
from planner.inputs.demand.terms import DESIGN
from planner.inputs.traffic import Traffic
from planner.inputs.units import SECONDS
from planner.wording import first_few


def read_traffic(options: DemandFile, folder: Path, time_unit: str) -> tuple[Traffic, list[Path], list[str], list[str]]:
    """The traffic, the files read, the account and the warnings. Queues in the file are added up."""
    demand = read_demand(options, folder=folder, need_handle_time=False, with_finer=True, terms=DESIGN)
    start, position = np.unique(demand.start.astype(np.int64), return_inverse=True)
    volume = np.bincount(position, demand.volume).astype(float)
    if not volume.any():
        raise InputError(f"{options.file} has no requests at all. Check demand.columns.volume.")
    warnings = list(demand.warnings)
    if len(queues := np.unique(demand.queue).tolist()) > 1 and not options.queues:
        warnings.append(
            f"The file's queues ({first_few(queues)}) are added up for one pool. Choose with demand.queues."
        )
    traffic = Traffic(
        seconds=int(demand.interval),
        start=start,
        volume=volume,
        estimated=np.bincount(position, demand.filled) > 0,
        dated=demand.dated,
        weekdays_known=demand.weekdays_known,
        finer=demand.finer,
        time_unit_seconds=float(SECONDS[time_unit]),
    )
    return traffic, demand.files, demand.account, warnings
