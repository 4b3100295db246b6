"""The building blocks of config sections. Quantities come out as floats in the result's time unit.

Validate with a `Units` as the context: `Model.model_validate(data, context=Units(...))`.
"""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, TypeVar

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

Kind = Literal[
    "text", "path", "choice", "yes_no", "number", "whole", "share", "duration", "rate", "cost_rate", "money", "clock",
    "date", "formula", "percentile", "growth", "bandwidth", "size", "days", "hours", "volume_kind", "time_unit",
    "scenarios",
]  # fmt: skip


@dataclass(frozen=True)
class Written:
    """Marks a type with how users write it, for the JSON Schema and the input workbook. It checks nothing."""

    kind: Kind
    choices: tuple[str, ...] = ()
    synonyms: tuple[str, ...] = ()  # accepted, but not offered


def required(label: str, meaning: str, example: object, *, alias: str | None = None) -> Any:
    """A key, with the words that editors and the input workbook explain it by."""
    return Field(title=label, description=meaning, examples=[example], alias=alias)


def optional(label: str, meaning: str, example: object, *, default: Any = None, written: object = None) -> Any:
    """`written` is the default as a user would write it, if it can be written."""
    extra: Any = None if written is None else {"default": written}
    return Field(default, title=label, description=meaning, examples=[example], json_schema_extra=extra)


def switch(label: str, meaning: str) -> Any:
    return optional(label, meaning, True, default=False, written=False)


class Section(BaseModel):
    """A group of keys that refuses unknown ones and names the key that was meant."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    # What validators add to the fields or take from them, so that `forms` can tell.
    short_form: ClassVar[Written | None] = None  # one value that stands for the group
    beside_file: ClassVar["type[Section] | None"] = None  # whose keys may stand beside `file`
    refused: ClassVar[tuple[str, ...]] = ()  # dotted keys that have a field and no use here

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


@dataclass(frozen=True)
class OneOf:
    choices: tuple[str, ...]

    def __call__(self, value: object) -> str:
        for choice in self.choices:
            if str(value).strip().lower() == choice.lower():
                return choice
        raise InputError(f"{quoted(value)} is not a choice here. Write one of {', '.join(self.choices)}.")


def one_of(*choices: str) -> BeforeValidator:
    """Accepts one of some words, in any case."""
    return BeforeValidator(OneOf(choices))


def as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def one_or_more(value: object) -> object:
    if not (values := as_list(value)):
        raise InputError("the list is empty. Give at least one value, or remove the key.")
    return values


@dataclass(frozen=True)
class AtMost:
    limit: int

    def __call__(self, value: float) -> float:
        if value > self.limit:
            raise InputError(f"{value:,} is past the limit. Write at most {self.limit:,}.")
        return value


def at_most(limit: int) -> AfterValidator:
    return AfterValidator(AtMost(limit))


def refuse_repeats(values: list[Any], list_key: str, key: str) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value is not None and value in seen:
            raise InputError(f"{quoted(value)} is used twice. Give each its own.", key=(list_key, index, key))
        seen.add(value)


def refuse_other_command(data: Any, its_keys: tuple[str, ...], other: str) -> None:
    """Looks for keys that only the other command has, before any of them is called unknown."""
    for key in its_keys if isinstance(data, dict) else ():
        if key in data:
            raise InputError(f"these are settings for `planner {other}`. Run that command instead.", key=(key,))


Item = TypeVar("Item")
OneOrMore = Annotated[list[Item], Field(max_length=LONGEST_LIST), BeforeValidator(one_or_more)]
Positive = AfterValidator(_above_zero)
Duration = Annotated[float, _converted(Units.duration), Written("duration")]
Rate = Annotated[float, _converted(Units.rate), Written("rate")]
PayRate = Annotated[float, _converted(Units.pay_rate), Written("cost_rate")]
CostRate = Annotated[float, _converted(Units.cost_rate), Written("cost_rate")]
Money = Annotated[float, _converted(Units.money), Written("money")]
Number = Annotated[float, BeforeValidator(lambda value: float(units.number(value))), Written("number")]
Share = Annotated[float, BeforeValidator(units.share), Written("share")]
ClockTime = Annotated[int, BeforeValidator(lambda value: units.clock_time(_clock_as_text(value))), Written("clock")]
TimeUnit = Annotated[str, BeforeValidator(units.unit_name), Written("time_unit", tuple(units.SECONDS))]
Whole = Annotated[int, BeforeValidator(_whole), Written("whole")]
Count = Annotated[Whole, Positive]
Text = Annotated[str, BeforeValidator(_text), Written("text")]
Scenarios = Annotated[Any, Written("scenarios")]  # read by `scenarios_of`

# The keys that every config has.
NAME = optional("Name", "The title of the report.", "Support line")
CURRENCY = optional("Currency", "Shown beside costs. All costs must be in it.", "USD")
SCENARIOS = optional(
    "Scenarios",
    "Named variations to compare side by side: each has a name and the settings that change.",
    [{"name": "Busy season", "demand": "+20%"}],
)


def time_unit_key(default: str) -> Any:
    return optional(
        "Time unit", "The unit of cost formulas and of numbers written without one.", "hour", default=default
    )
