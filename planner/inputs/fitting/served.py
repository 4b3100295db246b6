"""Which times in a log are service times. `fit` and `design` both go by this, so that they agree."""

import re

import numpy as np

from planner.inputs.demand.notes import Notes
from planner.inputs.demand.source import Source
from planner.inputs.demand.vocabulary import any_word
from planner.inputs.tables.column import Floats, Mask
from planner.inputs.tables.words import folded

_SHORTEST_CALLS = 10  # seconds, at the median
_MACHINE_WORDS = re.compile(any_word("requests? jobs? http url upstream cache* latency tokens"))


def holds_calls(source: Source, times: Floats, gave_up: Mask) -> bool:
    """People take a while. Machines are quick, or their logs have words of their own."""
    if any(_MACHINE_WORDS.search(folded(column.name)) for column in source.table.columns):
        return False
    return bool(np.median(times[times > 0]) >= _SHORTEST_CALLS if (times > 0).any() else gave_up.any())


def usable_times(times: Floats, is_call: Mask | bool, notes: Notes) -> Mask:
    """A request that takes no time, such as a cache hit, is in the rate and so must be in the mean.

    A call of no time was never served, and would have taken as long as the others.
    """
    zeros = (times == 0) & np.logical_not(is_call)
    usable = (times > 0) | zeros
    if zeros.sum() > 0.05 * usable.sum():
        notes.tell("Service", f"{zeros.sum() / usable.sum():.0%} of the times are zero, and count in the figures")
    return usable
