"""Designs as plain values, for JSON, CSV and data frames."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from planner.optimizer.design.candidate import Design
from planner.optimizer.design.explanation import Explanation
from planner.optimizer.design.growth import Outlook
from planner.optimizer.sla import figure_name
from planner.queues.result import FIGURES, QueueResult

_COSTS = ("server_cost", "center_cost", "travel_cost", "waiting_cost", "total_cost")


def design_record(design: Design | None, month: float, *, with_chance: bool = False) -> dict[str, Any] | None:
    """`month` is the length of one in the result's time unit."""
    if design is None:
        return None
    record = {
        "option": design.option.name,
        "servers": design.servers,
        "centers": design.siting.centers,
        "slots": design.option.slots,
        "service_rate": design.option.service_rate,
        **{name: _finite(getattr(design, name)) for name in _COSTS},
        "monthly_cost": _finite(design.total_cost * month),
        **_state(design, design.queue, design.servers),
        "meets_sla": bool(design.meets_sla),
        "model": design.queue.model,
        "method": design.method,
    }
    if with_chance and design.problem.uncertainty:
        record["chance"] = design.chance
    if design.survivors != design.servers:
        record["degraded"] = {"servers": design.survivors, **_state(design, design.degraded, design.survivors)}
    return record


def explanation_record(explanation: Explanation, month: float) -> dict[str, Any]:
    best = explanation.best
    return {
        "sla": [
            {"key": limit.name, "target": limit.target, "within": limit.within, "reached": float(best.reached(limit))}
            | ({"time_reached": _finite(best.time_reached(limit))} if limit.key == "response_time" else {})
            for limit in best.problem.sla
        ],
        "binding": list(explanation.binding),
        "one_fewer": design_record(explanation.one_fewer, month),
        "one_more": design_record(explanation.one_more, month),
        "best_by_option": [
            {"option": family.option.name, "centers": family.siting.centers, "best": design_record(design, month)}
            for family, design in explanation.best_by_option
        ],
    }


def outlook_record(explanation: Explanation, outlook: Outlook | None, month: float) -> dict[str, Any]:
    """The parts that take searches of their own."""

    def record(design: Design | None) -> dict[str, Any] | None:
        return design_record(design, month)

    growth = outlook and {
        "monthly_rate": outlook.rate,
        "breaks_on": outlook.breaks_on and outlook.breaks_on.isoformat(),
        "months": [
            {"date": each.date.isoformat(), "demand_change": each.factor - 1, "best": record(each.best)}
            for each in outlook.months
        ],
    }
    return {
        "demand_headroom": _finite(explanation.headroom[0]),
        "sensitivity": [
            {"demand_change": case.change, "best": record(case.best), "recommended": record(case.recommended)}
            for case in explanation.sensitivity
        ],
        "frontier": [record(design) for design in explanation.frontier],
        "growth": growth,
        "confidence": explanation.problem.confidence,
        "confidence_steps": [
            {"confidence": step.confidence, "best": design_record(step.best, month, with_chance=True)}
            for step in explanation.confidence_steps
        ],
    }


def _state(design: Design, queue: QueueResult, servers: int) -> dict[str, Any]:
    queues = servers if design.problem.queue_per_server else 1

    def read(name: str, part: QueueResult) -> float:
        # Counts and rates are for a whole center, however many queues it has.
        return getattr(part, name) * (queues if name in ("throughput", "mean_in_system", "mean_in_queue") else 1)

    def figures(part: QueueResult, index: int | None) -> dict[str, Any]:
        shares = [limit for limit in design.problem.sla if limit.within is not None and limit.class_index == index]
        readers: dict[str, Callable[[QueueResult], float]] = {name: partial(read, name) for name in FIGURES}
        readers |= {figure_name(limit.key): replace(limit, class_index=None).reached for limit in shares}
        values = {**{name: _finite(reader(part)) for name, reader in readers.items()}, "stable": part.stable}
        if part.method == "simulated":
            from planner.simulation.result import SimulatedQueue, bounds

            assert isinstance(part, SimulatedQueue)
            return values | {"intervals": {name: bounds(part.interval(reader)) for name, reader in readers.items()}}
        return values

    classes = [{"name": name, **figures(queue.classes[i], i)} for i, name in enumerate(design.problem.class_names)]
    return figures(queue, None) | ({"classes": classes} if classes else {})


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
