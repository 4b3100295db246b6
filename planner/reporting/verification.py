"""Predicted figures beside simulated ones, for every command that can verify."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from planner.optimizer.sla import TIME_KEYS, Limit
from planner.reporting.formats import Format, TimeScale, decimals_for, fixed, percent
from planner.reporting.layout import Column, Styled, Table
from planner.simulation.confidence import Interval, is_decided, verdict

Kind = Literal["share", "time", "amount"]
AGREES, DIFFERS = "agrees", "differs"
RANGE_NOTE = "A simulation is never quite precise: with 95% certainty, the true figure is within the range shown."
_NEAR_ENOUGH = 0.02


@dataclass(frozen=True)
class Check:
    """One figure. A time is in the unit of the report."""

    label: str
    kind: Kind
    predicted: float | None  # None where there is no formula
    simulated: Interval
    target: float | None = None
    at_least: bool = False  # the target is a share to reach, not a ceiling

    @classmethod
    def of(cls, limit: Limit, label: str, predicted: float | None, simulated: Interval, *, is_target: bool) -> "Check":
        """A limit that is no target only names the figure."""
        kind: Kind = "time" if limit.key in TIME_KEYS else "share"
        return cls(label, kind, predicted, simulated, limit.target if is_target else None, limit.within is not None)

    @property
    def verdict(self) -> str | None:
        """Met, missed or too close to call. With no target, whether the prediction agrees or differs."""
        if self.target is not None:
            return verdict(self.simulated, self.target, at_least=self.at_least)
        if self.predicted is None:
            return None
        # One right prediction in twenty lies outside its interval, so that alone would cry wolf.
        estimate = self.simulated.estimate
        size = min(estimate, 1 - estimate) if self.kind == "share" else estimate
        same = math.isclose(self.predicted, estimate, abs_tol=_NEAR_ENOUGH * size + 1e-12 if size < math.inf else 0)
        return DIFFERS if not same and is_decided(self.simulated, self.predicted) else AGREES

    def record(self) -> dict[str, Any]:
        """As JSON has it."""
        estimate, low, high = self.simulated
        numbers = {"predicted": self.predicted, "simulated": estimate, "low": low, "high": high}
        numbers |= {} if self.target is None else {"target": self.target}
        finite = {key: None if value is None or math.isinf(value) else float(value) for key, value in numbers.items()}
        return finite | {"verdict": self.verdict}


def verification_table(checks: Sequence[Check], unit: str) -> Table:
    """Columns that no check fills are left out."""
    rows = []
    for check in checks:
        factor, style = _style(check, unit)
        numbers = (check.target, check.predicted, *check.simulated)
        cells = [None if value is None else Styled(value * factor, style) for value in numbers]
        rows.append((check.label, *cells, check.verdict))
    titles = ("Figure", "Target", "Predicted", "Simulated", "95% from", "95% to", "Verdict")
    columns = zip(titles, zip(*rows, strict=True), strict=True)
    return Table([Column(title, values) for title, values in columns if any(values)])


def _style(check: Check, unit: str) -> tuple[float, Format]:
    """A factor and a format, with about the digits that the interval supports."""
    estimate, half = check.simulated.estimate, check.simulated.half_width
    if check.kind == "share":
        return 1.0, percent(min(max(decimals_for([half * 100], 1), 1), 4) if half > 1e-9 else 1)
    scale = TimeScale.suited_to(estimate or half, unit) if check.kind == "time" else TimeScale("", 1.0)
    least, most = (decimals_for([(estimate or half) * scale.factor], digits) for digits in (3, 4))
    return scale.factor, fixed(min(max(decimals_for([half * scale.factor], 1), least), most, 6), scale.name)
