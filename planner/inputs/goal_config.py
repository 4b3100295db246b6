"""The `sla` and `waiting_cost` sections, which `design` and `staff` share."""

import re
from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, PlainValidator, ValidationInfo, model_validator

from planner.errors import InputError, quoted
from planner.inputs import units
from planner.inputs.fields import (
    Duration,
    Money,
    Positive,
    Section,
    Share,
    Written,
    optional,
    required,
)


def _not_a_lone_one(value: object) -> object:
    if str(value).strip() == "1":
        raise InputError("1 means 100% here, which limits nothing. Write 1% or 100%.")
    return value


Probability = Annotated[Share, BeforeValidator(_not_a_lone_one)]


def _not_a_share_with_a_percent_sign(value: object) -> object:
    if found := re.fullmatch(r"\s*(0[.,]\d+)\s*%\s*", str(value)):
        raise InputError(f"{quoted(value)} is less than 1%. Write {found[1]} without the sign, or a percentage.")
    return value


def _not_with_its_time(value: object) -> object:
    if found := re.match(r"\s*([\d.,]+)\s*%?\s*(?:/|in |within )\s*\d", str(value)[:100]):
        share = found[1] + "%" * (not found[1].startswith(("0", ".", ",")))
        raise InputError(f"{quoted(value)} is a share and a time. Write {share} here, and give the time as within.")
    return value


Target = Annotated[
    Share, Positive, BeforeValidator(_not_a_share_with_a_percent_sign), BeforeValidator(_not_with_its_time)
]


class Percentile(Section):
    target: Target = required(
        "Share done in time", "The share who must be done within the response time: 99% for a p99.", "99%"
    )
    within: Duration = required(
        "Response time", "The time in which that share must be done, wait and service together.", "300ms"
    )
    short_form = Written("percentile")
    # Of a short form's time that has no unit.
    implied_unit: ClassVar[str] = ""

    @model_validator(mode="before")
    @classmethod
    def long_form(cls, data: Any) -> Any:
        if isinstance(data, dict):
            return data
        match = re.fullmatch(r"\s*([\d.,]+)\s*(%?)\s*(?:/|in |within )\s*(\d.*?)\s*", str(data)[:100])
        if not match:
            raise InputError(f"{quoted(data)} is not a target with a time. Write one like 80/20 or 99%/300ms.")
        target, percent, within = match.groups()
        unit = "%" if percent or units.number(target) >= 1 else ""
        return {
            "target": target + unit,
            "within": within + (cls.implied_unit if re.fullmatch(r"[\d.,]+", within) else ""),
        }


class ServiceLevel(Percentile):
    """`80/20` is the call-center way to write 80% within 20 seconds."""

    target: Target = required("Service level", "The share who must be answered in time: the 80 of 80/20.", "80%")
    within: Duration = required("Answered within", "The longest wait that counts as in time: the 20 of 80/20.", "20s")
    implied_unit = "s"


class SlaConfig(Section):
    service_level: ServiceLevel | None = optional(
        "Service level", "The share whose service must start within a time. 80/20 is 80% in 20 seconds.", "80/20"
    )
    response_time: Percentile | None = optional(
        "Response time", "The share who must be done within a time, wait included.", "99%/300ms"
    )
    max_wait_probability: Probability | None = optional(
        "Most who wait", "The largest share of customers who have to wait at all.", "20%"
    )
    max_mean_wait: Duration | None = optional(
        "Longest average wait", "The limit on the average time in the queue.", "30s"
    )
    max_mean_response: Annotated[Duration, Positive] | None = optional(
        "Longest average response", "The limit on the average of wait plus service.", "5min"
    )
    max_utilization: Annotated[Share, Positive] | None = optional(
        "Highest occupancy", "The largest share of their time that agents or servers may be busy.", "85%"
    )
    max_block_probability: Probability | None = optional(
        "Most turned away", "The largest share who find the queue full. Needs a capacity.", "1%"
    )
    max_abandon_probability: Probability | None = optional(
        "Most who give up", "The largest share who hang up or leave while waiting. Needs a patience.", "5%"
    )


def _formula(value: Any, info: ValidationInfo) -> str | Callable[..., float]:
    assert isinstance(info.context, units.Units)
    if info.context.bare is None:
        raise InputError("a formula needs a unit of time. Add time_unit, such as 'time_unit: hour', at the top.")
    if not isinstance(value, str | int | float) and not callable(value):
        raise InputError(f'expected a formula, found {quoted(value)}. Put it in quotes, like "40 * n".')
    return value if callable(value) else str(value)


FormulaSource = Annotated[Any, PlainValidator(_formula), Written("formula")]


class WaitingCostConfig(Section):
    g: FormulaSource = optional(
        "Cost of the queue", "A formula for the cost per time unit, with q waiting and n in the system.", "30 * q"
    )
    h: FormulaSource = optional(
        "Cost of a wait", "A formula for the cost of a customer who waits w time units, or is done after r.", "30 * w"
    )
    per_lost_customer: Money = optional(
        "Cost of a lost customer", "For each one who gives up or is turned away.", 12, default=0.0, written=0
    )


SLA = optional("Targets", "The service to reach. Any mix of targets.", {"service_level": "80/20"})
WAITING_COST = optional("Cost of waiting", "What waiting costs you. The parts add up.", {"h": "30 * w"})
