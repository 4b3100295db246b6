"""Quantities as engineers write them: bandwidths, message sizes, percentiles of a time, and growth."""

import datetime
import math
import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ValidationInfo, model_validator

from planner.errors import InputError, quoted
from planner.inputs import units
from planner.inputs.demand.options import FilePath
from planner.inputs.fields import (
    Count,
    Duration,
    Positive,
    Section,
    Text,
    TimeUnit,
    Written,
    at_most,
    optional,
    required,
)
from planner.inputs.units import SECONDS, Units

_PREFIXES = {
    "": 1,
    **{p: 1000**n for n, p in enumerate("kmgt", 1)},
    **{f"{p}i": 1024**n for n, p in enumerate("kmgt", 1)},
}
_DATA = re.compile(r"(?i)\s*([\d.,e+ ]*\d)\s*([kmgt]i?|)(bits?|bytes?|b)\s*")
_NORMAL_P99 = 2.3263478740408408


def _bits(value: object, example: str, *, lower_case_is_bits: bool = False) -> float:
    if not (found := _DATA.fullmatch(str(value)[:100])):
        raise InputError(f"{quoted(value)} has no unit of data that is known here. Write it like {example}.")
    amount, prefix, unit = found.groups()
    if unit == "b" and not lower_case_is_bits:
        raise InputError(f"{quoted(value)} could be bits or bytes. Write {prefix}bit or {prefix}B.")
    in_bytes = unit == "B" or unit.lower().startswith("byte")
    return float(units.number(amount)) * _PREFIXES[prefix.lower()] * (8 if in_bytes else 1)


def _bandwidth(value: object, info: ValidationInfo) -> float:
    """In bits per the result's time unit."""
    assert isinstance(info.context, Units)
    if not (found := re.fullmatch(r"(.*?)\s*(ps|/\s*s(?:ec)?)", str(value).strip()[:100])):
        raise InputError(f"{quoted(value)} is not a bandwidth. Write one like 100Mbit/s.")
    sure = found[2] == "ps" or bool(re.search("[KMGT]b$", found[1]))
    return _bits(found[1], "100Mbit/s", lower_case_is_bits=sure) * float(SECONDS[info.context.result])


Bandwidth = Annotated[float, BeforeValidator(_bandwidth), Positive, Written("bandwidth")]
MessageSize = Annotated[float, BeforeValidator(lambda value: _bits(value, "1500B")), Positive, Written("size")]


class ServiceTime(Section):
    """A mean, or a median and a 99th percentile, which fix a lognormal distribution, or a column of a log."""

    mean: Annotated[Duration, Positive] | None = optional(
        "Mean service time", "The average time to serve one customer.", "60ms"
    )
    p50: Annotated[Duration, Positive] | None = optional(
        "Median service time", "Half of all services are shorter. Give it with p99 instead of a mean.", "40ms"
    )
    p99: Annotated[Duration, Positive] | None = optional(
        "p99 of the service time", "99% of all services are shorter. Give it with p50 instead of a mean.", "250ms"
    )
    file: FilePath | None = optional("Log of service times", "A log whose own service times are used.", "requests.csv")
    column: Text | None = optional(
        "Column of the log", "The header or letter of the column that holds the service times.", "service_ms"
    )
    sheet: Text | None = optional("Sheet of the log", "The sheet, if the log is a workbook.", "March")
    unit: TimeUnit | None = optional(
        "Unit of the log", "The unit of that column's numbers, if its header gives none.", "millisecond"
    )
    short_form = Written("duration")

    @model_validator(mode="before")
    @classmethod
    def _mean_alone(cls, data: Any) -> Any:
        if isinstance(data, str) and re.search(r"(?i)p\d\d|median|[a-z]\s*[/;,]\s*\d", data[:100]):
            raise InputError(
                f"{quoted(data)} is not one mean, such as 60ms. For percentiles, write {{p50: 40ms, p99: 250ms}}."
            )
        return data if isinstance(data, dict) else {"mean": data}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.file or self.column or self.sheet or self.unit:
            if not (self.file and self.column) or self.mean or self.p50 or self.p99:
                raise InputError("for a log's own times give its file and column alone: {file: log.csv, column: ms}.")
            return self
        if (self.mean is None) != bool(self.p50 and self.p99) or bool(self.p50) != bool(self.p99):
            raise InputError("give a mean such as 60ms, or both percentiles: {p50: 40ms, p99: 250ms}.")
        if self.p50 and self.p99 and not self.p50 <= self.p99 <= 290 * self.p50:
            raise InputError("p99 must lie between p50 and 290 times p50. Check both and their units.", key=("p99",))
        return self

    def mean_and_cv(self) -> tuple[float, float | None]:
        if not (self.p50 and self.p99):
            return self.mean or 0.0, None
        variance = (math.log(self.p99 / self.p50) / _NORMAL_P99) ** 2
        return self.p50 * math.exp(variance / 2), math.sqrt(math.expm1(variance))


class LoggedTime(ServiceTime):
    """A service time whose file has been read."""

    times: tuple[float, ...] = ()


def _log_growth(value: object) -> float:
    """Per month."""
    found = re.fullmatch(r"\s*\+?(.*?%)\s*(?:/|per |an? )\s*(\w+)\s*", str(value)[:100])
    if not found:
        raise InputError(f"{quoted(value)} is not a rate of growth. Write one like 5%/month or 60%/year.")
    period = SECONDS["month" if found[2] == "m" else units.unit_name(found[2])]
    percent = found[1][:-1]
    share = (-units.number(percent[1:]) if percent.startswith(("-", "−")) else units.number(percent)) / 100
    return math.log1p(share) * SECONDS["month"] / period if share > -1 else -math.inf


def _monthly_change(value: object) -> float:
    if not math.log(0.1) <= (log_factor := _log_growth(value)) <= math.log(11):
        raise InputError(f"{quoted(value)} is out of range. Growth is from -90% to 1000% a month.")
    return math.expm1(log_factor)


def _monthly_growth(value: object) -> float:
    log_factor = _log_growth(value)
    if not 1e-6 <= log_factor <= math.log(11):
        raise InputError(f"{quoted(value)} is out of range. Growth is above 0% and at most 1000% a month.")
    return math.expm1(log_factor)


def _date(value: object) -> datetime.date:
    text = str(value).strip()[:10]
    try:
        day = datetime.date.fromisoformat(text if len(text) > 7 else f"{text}-01")
    except ValueError:
        day = datetime.date.min
    if not 1950 <= day.year <= 2150:
        raise InputError(f"{quoted(value)} is not a date from 1950 to 2150. Write one like 2027-01-31.")
    return day


class Growth(Section):
    """The rate comes out per month."""

    rate: Annotated[float, BeforeValidator(_monthly_growth), Written("growth")] = required(
        "Rate of growth", "How fast demand grows, compounded.", "4%/month"
    )
    start: Annotated[datetime.date, BeforeValidator(_date), Written("date")] | None = optional(
        "Start of growth", "The date of the stated demand, if it is not today.", "2027-01-31"
    )
    months: Annotated[Count, at_most(120)] = optional(
        "Months ahead", "How many months of growth to plan for.", 24, default=12, written=12
    )
    short_form = Written("growth")

    @model_validator(mode="before")
    @classmethod
    def _rate_alone(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"rate": data}


class Trend(Growth):
    """Growth that may be a decline."""

    rate: Annotated[float, BeforeValidator(_monthly_change), Written("growth")] = required(
        "Rate of growth", "How fast the calls grow, or fall with a minus sign.", "2%/month"
    )
    refused = ("start", "months")
