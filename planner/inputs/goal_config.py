"""The `sla` and `waiting_cost` sections, which `design` and `staff` share."""

import re
from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, PlainValidator, ValidationInfo, model_validator

from planner.errors import InputError, quoted
from planner.inputs import units
from planner.inputs.fields import Duration, Money, Positive, Section, Share


def _not_a_lone_one(value: object) -> object:
    if str(value).strip() == "1":
        raise InputError("1 means 100% here, which limits nothing. Write 1% or 100%.")
    return value


Probability = Annotated[Share, BeforeValidator(_not_a_lone_one)]


def _not_a_share_with_a_percent_sign(value: object) -> object:
    if found := re.fullmatch(r"\s*(0[.,]\d+)\s*%\s*", str(value)):
        raise InputError(f"{quoted(value)} is less than 1%. Write {found[1]} without the sign, or a percentage.")
    return value


class Percentile(Section):
    target: Annotated[Share, Positive, BeforeValidator(_not_a_share_with_a_percent_sign)]
    within: Duration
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

    implied_unit = "s"


class SlaConfig(Section):
    service_level: ServiceLevel | None = None
    response_time: Percentile | None = None
    max_wait_probability: Probability | None = None
    max_mean_wait: Duration | None = None
    max_mean_response: Annotated[Duration, Positive] | None = None
    max_utilization: Annotated[Share, Positive] | None = None
    max_block_probability: Probability | None = None
    max_abandon_probability: Probability | None = None


def _formula(value: Any, info: ValidationInfo) -> str | Callable[..., float]:
    assert isinstance(info.context, units.Units)
    if info.context.bare is None:
        raise InputError("a formula needs a unit of time. Add time_unit, such as 'time_unit: hour', at the top.")
    if not isinstance(value, str | int | float) and not callable(value):
        raise InputError(f'expected a formula, found {quoted(value)}. Put it in quotes, like "40 * n".')
    return value if callable(value) else str(value)


FormulaSource = Annotated[Any, PlainValidator(_formula)]


class WaitingCostConfig(Section):
    g: FormulaSource = None
    h: FormulaSource = None
    per_lost_customer: Money = 0.0
