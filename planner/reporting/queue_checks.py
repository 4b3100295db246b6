"""What a simulation adds to the report of `planner analyze`: intervals, and a check of the predicted figures."""

from collections.abc import Iterator
from operator import attrgetter, methodcaller
from typing import Any

from planner.errors import UnsupportedError
from planner.queues.result import QueueResult
from planner.reporting.formats import time_text
from planner.reporting.layout import Block, Text
from planner.reporting.verification import DIFFERS, Check, Kind, verification_table
from planner.simulation.result import Figure, SimulatedQueue, bounds
from planner.wording import first_few

_FIGURES: dict[str, tuple[str, Kind]] = {
    "utilization": ("Servers busy", "share"),
    "throughput": ("Served per {unit}", "amount"),
    "mean_in_system": ("Number in the system", "amount"),
    "mean_in_queue": ("Number waiting", "amount"),
    "mean_response": ("Average total time", "time"),
    "mean_wait": ("Average wait", "time"),
    "wait_probability": ("Have to wait", "share"),
    "block_probability": ("Turned away", "share"),
    "abandon_probability": ("Give up waiting", "share"),
}
_SHOWN_FOR_A_CLASS = ("mean_wait", "wait_probability", "service_level")
_PERCENTILES = (0.9, 0.99)


class QueueChecks:
    def __init__(
        self, predicted: QueueResult | None, simulated: SimulatedQueue, unit: str, within: float | None
    ) -> None:
        self._predicted, self._simulated, self._unit, self._within = predicted, simulated, unit, within
        self._whole = dict(self._checks(predicted, simulated, ""))
        self._classes = [
            dict(self._checks(predicted and predicted.classes[rank], part, f"Class {rank + 1}: "))
            for rank, part in enumerate(simulated.classes)
        ]
        self._shown = list(self._whole.values()) if simulated.stable or (predicted and predicted.stable) else []
        for checks, part in zip(self._classes, simulated.classes, strict=True):
            self._shown += [check for name, check in checks.items() if name in _SHOWN_FOR_A_CLASS and part.stable]

    def warnings(self) -> list[str]:
        warnings = ["The simulation is rough: it was too short for the precision asked for."] * (
            not self._simulated.precise
        )
        if differing := [check.label.lower() for check in self._shown if check.verdict == DIFFERS]:
            warnings.append(f"The simulation differs from the prediction in: {first_few(differing)}.")
        return warnings

    def blocks(self) -> list[Block]:
        if not self._shown:
            return []
        table = verification_table(self._shown, self._unit)
        if not self._predicted:
            return [Text("Confidence intervals", "heading"), table]
        return [Text("Checked by simulation", "heading"), table, Text(self._simulated.method_note, "note")]

    def added_to(self, record: dict[str, Any]) -> dict[str, Any]:
        """The queue's record, with the checks or with the intervals that its result does not list itself."""
        for part, checks in zip((record, *record.get("classes", ())), (self._whole, *self._classes), strict=True):
            if self._predicted:
                part["verification"] = {name: check.record() for name, check in checks.items()}
            else:
                part["intervals"] |= {name: bounds(check.simulated) for name, check in checks.items()}
        return record | {"simulation": self._simulated.to_dict()["simulation"]}

    def _checks(
        self, predicted: QueueResult | None, simulated: SimulatedQueue, prefix: str
    ) -> Iterator[tuple[str, Check]]:
        for name, label, kind, figure in self._figures():
            try:
                value = figure(predicted) if predicted else None
            except UnsupportedError:
                value = None
            yield name, Check(prefix + (label.lower() if prefix else label), kind, value, simulated.interval(figure))

    def _figures(self) -> Iterator[tuple[str, str, Kind, Figure]]:
        for name, (label, kind) in _FIGURES.items():
            yield name, label.format(unit=self._unit), kind, attrgetter(name)
        if self._within is not None:
            label = f"Start within {time_text(self._within, self._unit)}"
            yield "service_level", label, "share", methodcaller("service_level", self._within)
        for name, words in (("wait", "Wait"), ("response", "Total time")):
            for p in _PERCENTILES:
                yield f"{name}_p{p * 100:.0f}", f"{words}, {p:.0%} at most", "time", methodcaller(f"{name}_quantile", p)
