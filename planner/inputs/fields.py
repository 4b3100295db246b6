"""The building blocks of config sections. Quantities come out as floats in the result's time unit.

Validate with a `Units` as the context: `Model.model_validate(data, context=Units(...))`.
"""

import datetime
import re
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from planner.errors import InputError, closest, quoted
from planner.inputs import units
from planner.inputs.document import Scaled
from planner.inputs.units import Units

LONGEST_NAME = 200
LONGEST_LIST = 2000


class Section(BaseModel):
    """A group of keys that refuses unknown ones and names the key that was meant."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key, value in data.items():
            if key not in known:
                raise InputError(f"unknown key. {_unknown_key_mend(str(key), value, known)}", key=(str(key),))
        # A key left empty counts as not given.
        return {key: value for key, value in data.items() if value is not None}


def _unknown_key_mend(key: str, value: object, known: list[str]) -> str:
    if value is None and key[:1].isdigit():
        return "A comma inside { } starts a new key: write the number before it without a comma."
    if value is None and ":" in key:
        return "Put a space after the colon."
    if re.fullmatch(r"[pP][\d.]+", key):
        if "p99" in known:
            return "Only p50 and p99 can be given. Without them, give the mean and a cv."
        if "response_time" in known:
            return f"Write it like 'response_time: {key[1:]}%/300ms'."
    if guess := closest(key, known):
        return f"Did you mean '{guess}'?"
    return f"Check its indentation. The keys here are {', '.join(known)}."


def _converted(method: Callable[[Units, object], float]) -> BeforeValidator:
    def convert(value: object, info: ValidationInfo) -> float:
        assert isinstance(info.context, Units)
        value, factor = (value.written, value.factor) if isinstance(value, Scaled) else (value, 1)
        return method(info.context, _clock_as_text(value)) * factor

    return BeforeValidator(convert)


def _clock_as_text(value: object) -> object:
    """TOML has a type of its own for `08:00:00`."""
    return value.isoformat() if isinstance(value, datetime.time) else value


def _above_zero(value: float) -> float:
    if value <= 0:
        raise InputError("0 is too small. Write a value above zero.")
    return value


def _whole(value: object) -> int:
    exact = units.number(value)
    if exact.denominator != 1:
        raise InputError(f"{quoted(value)} is not a whole number. Round it.")
    return int(exact)


def _text(value: object) -> str:
    if isinstance(value, dict | list | tuple):
        raise InputError(f"expected text, found {quoted(value)}. Put the text in quotes.")
    text = str(value).strip()
    if not 0 < len(text) <= LONGEST_NAME:
        raise InputError(f"{quoted(text)} is empty or too long. Write 1 to {LONGEST_NAME} characters.")
    return text


def one_of(*choices: str) -> BeforeValidator:
    """Accepts one of some words, in any case."""

    def choose(value: object) -> str:
        for choice in choices:
            if str(value).strip().lower() == choice.lower():
                return choice
        raise InputError(f"{quoted(value)} is not a choice here. Write one of {', '.join(choices)}.")

    return BeforeValidator(choose)


def as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def one_or_more(value: object) -> object:
    if not (values := as_list(value)):
        raise InputError("the list is empty. Give at least one value, or remove the key.")
    return values


def at_most(limit: int) -> AfterValidator:
    def check(value: float) -> float:
        if value > limit:
            raise InputError(f"{value:,} is past the limit. Write at most {limit:,}.")
        return value

    return AfterValidator(check)


Item = TypeVar("Item")
OneOrMore = Annotated[list[Item], Field(max_length=LONGEST_LIST), BeforeValidator(one_or_more)]
Positive = AfterValidator(_above_zero)
Duration = Annotated[float, _converted(Units.duration)]
Rate = Annotated[float, _converted(Units.rate)]
CostRate = Annotated[float, _converted(Units.cost_rate)]
Money = Annotated[float, _converted(Units.money)]
Number = Annotated[float, BeforeValidator(lambda value: float(units.number(value)))]
Share = Annotated[float, BeforeValidator(units.share)]
ClockTime = Annotated[int, BeforeValidator(lambda value: units.clock_time(_clock_as_text(value)))]
TimeUnit = Annotated[str, BeforeValidator(units.unit_name)]
Whole = Annotated[int, BeforeValidator(_whole)]
Count = Annotated[Whole, Positive]
Text = Annotated[str, BeforeValidator(_text)]
