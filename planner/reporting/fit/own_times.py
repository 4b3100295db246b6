"""The service times of a log, in a file that a config can point at.

The log itself may not serve: its times may be sums or differences of columns, or those of one queue among several.
"""

import os
from itertools import count
from pathlib import Path

import numpy as np

from planner.inputs.fitting.service import Service
from planner.inputs.service_samples import FEWEST_SAMPLES
from planner.inputs.tables.column import Floats
from planner.reporting.output_files import write_atomically

_MOST_TIMES = 100_000


def can_save_times(service: Service) -> bool:
    return bool((service.times > 0).sum() >= FEWEST_SAMPLES)


def times_header(service: Service) -> str:
    """Zeros count only in a log of requests, which a word in a header marks."""
    return "service_seconds" if service.times.all() else "request_seconds"


def save_times(service: Service, config: Path) -> Path:
    """Beside the config, under a name that no file has."""
    paths = (config.with_name(f"{config.stem}-times{f'-{n}' * (n > 1)}.csv") for n in count(1))
    path = next(path for path in paths if not os.path.lexists(path))
    # With an exponent, no time can pass for one with a thousands mark.
    lines = [times_header(service), *(f"{time:.6e}" for time in _thinned(service.times).tolist())]
    write_atomically(path, lambda scratch: scratch.write_text("\n".join(lines) + "\n", encoding="utf-8"))
    return path


def _thinned(times: Floats) -> Floats:
    """The means of equal shares of the sorted times, which keeps both their mean and their percentiles."""
    if times.size <= _MOST_TIMES:
        return times
    edges = np.linspace(0, times.size, _MOST_TIMES + 1)
    sums = np.interp(edges, np.arange(times.size + 1), np.append(0, np.cumsum(times)))
    return np.diff(sums) / np.diff(edges)
