"""SLA limits in plain words and as table cells."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planner.optimizer.sla import TIME_KEYS, Limit
from planner.reporting.formats import (
    TimeScale,
    decimals_for,
    fixed,
    percent,
    share_decimals,
    share_text,
    target_text,
    time_text,
)
from planner.reporting.layout import Column, Styled, Table

_SHORT_TABLE = 50
_TARGET_DIGITS = 5
LABELS = {
    "service_level": "Start service within {}",
    "response_time": "Finished within {}",
    "max_wait_probability": "Have to wait",
    "max_mean_wait": "Average wait",
    "max_mean_response": "Average total time",
    "max_utilization": "Servers busy",
    "max_block_probability": "Turned away",
    "max_abandon_probability": "Give up waiting",
}


@dataclass(frozen=True)
class SlaWords:
    time_unit: str
    labels: Mapping[str, str] = field(default_factory=lambda: LABELS)

    def label(self, limit: Limit) -> str:
        label = self.labels[limit.key].format(time_text(limit.within or 0, self.time_unit, _TARGET_DIGITS))
        return f"{limit.class_name}: {label.lower()}" if limit.class_name else label

    def name(self, limit: Limit) -> str:
        """For use inside a sentence."""
        label = self.label(limit)
        return f'"{label if limit.class_name else label.lower()}"'

    def target(self, limit: Limit) -> str:
        amount = (
            time_text(limit.target, self.time_unit, _TARGET_DIGITS)
            if limit.key in TIME_KEYS
            else target_text(limit.target)
        )
        return f"{'at most' if limit.within is None else 'at least'} {amount}"

    def value(self, limit: Limit, reached: float) -> str:
        return time_text(reached, self.time_unit) if limit.key in TIME_KEYS else share_text(reached, limit.target)

    def against_target(self, limit: Limit, reached: float) -> str:
        return f"{self.name(limit)} is {self.value(limit, reached)} (target: {self.target(limit)})"

    def column(self, limit: Limit, values: Sequence[Any], *, detail: bool = False) -> Column:
        """The figure that a limit is about, for many rows. None stands for no value."""
        if limit.key not in TIME_KEYS:
            shown = share_decimals(limit.target) + (0 < min(limit.target, 1 - limit.target) <= 0.0101)
            if len(values) <= _SHORT_TABLE and not limit.is_absolute:
                # A near miss must not read as its target.
                misses = [value for value in values if value is not None and limit.excess(value) > 0]
                shown = max(shown, share_decimals(*(abs(value - limit.target) * 2 for value in misses)))
            return Column(self.label(limit), values, percent(shown), detail)
        known = [value for value in values if value is not None and 0 < value < math.inf]
        typical = limit.target or (max(known[0], statistics.median(known)) if known else 0)
        scale = TimeScale.suited_to(typical, self.time_unit)
        scaled = [None if value is None else value * scale.factor for value in values]
        shown = decimals_for([typical * scale.factor])
        return Column(f"{self.label(limit)} ({scale.name})", scaled, fixed(shown), detail)

    def styled(self, limit: Limit, value: float, typical: float = 0, beside: Sequence[float] = ()) -> Styled:
        """A figure in a unit that suits the target, or else `typical`, with the decimals that those `beside` need."""
        if limit.key not in TIME_KEYS:
            shares = (limit.target, value, *beside)
            return Styled(value, percent(share_decimals(*shares, unlike=limit.target) if limit.target else 1))
        typical = limit.target or typical or value
        scale = TimeScale.suited_to(typical, self.time_unit)
        return Styled(value * scale.factor, fixed(decimals_for([typical * scale.factor]), scale.name))

    def table(self, sla: Sequence[Limit], states: Mapping[str, Sequence[float]]) -> Table:
        """Each target beside the values reached, in one or more states."""
        rows, verdicts = [], []
        for limit, *values in zip(sla, *states.values(), strict=True):
            rows.append([self.styled(limit, value, beside=values) for value in (limit.target, *values)])
            verdicts.append(yes_no(max(map(limit.excess, values)) <= 0))
        return Table(
            [
                Column("Measure", [self.label(limit) for limit in sla]),
                Column("Must be", ["at most" if limit.within is None else "at least" for limit in sla]),
                *map(Column, ("Target", *states), zip(*rows, strict=True)),
                Column("Met", verdicts),
            ]
        )


def yes_no(answer: bool) -> str:
    return "yes" if answer else "no"
