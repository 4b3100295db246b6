"""The schema of a `design` config."""

import os
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    GetPydanticSchema,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from planner.errors import InputError, UnsupportedError, closest, quoted
from planner.inputs.demand.options import DemandFile
from planner.inputs.fields import (
    CostRate,
    Count,
    Duration,
    Number,
    OneOrMore,
    Positive,
    Rate,
    Section,
    Text,
    TimeUnit,
    Whole,
    at_most,
    one_of,
)
from planner.inputs.goal_config import FormulaSource, SlaConfig, WaitingCostConfig
from planner.inputs.pool_fields import Bandwidth, Growth, MessageSize, ServiceTime
from planner.inputs.price_list.options import PriceListFile
from planner.inputs.uncertainty import Confidence, Uncertainty
from planner.inputs.units import Units
from planner.inputs.validation import validated, validated_config
from planner.queues.kendall import DISCIPLINES, MOST_CUSTOMERS, MOST_SERVERS

MOST_RANKED = 1000
MOST_SLOTS = 100_000

Servers = Annotated[Count, at_most(MOST_SERVERS)]
Customers = Annotated[Count, at_most(MOST_CUSTOMERS)]
Discipline = Annotated[
    str,
    one_of(*DISCIPLINES),
    BeforeValidator(lambda name: {"FIFO": "FCFS", "LIFO": "LCFS"}.get(str(name).upper(), name)),
]


class Spread(Section):
    """How a time varies. With neither key it is exponential."""

    cv: Number | None = None
    distribution: Text | None = None


class CustomerClass(Section):
    name: Text
    rate: Rate
    sla: SlaConfig | None = None
    waiting_cost: WaitingCostConfig | None = None


class Stream(Spread):
    name: Text | None = None
    rate: OneOrMore[Rate] | None = None
    classes: OneOrMore[CustomerClass] | None = None  # highest priority first
    population: Customers | None = None
    patience: Annotated[Duration, Positive] | None = None
    message_size: MessageSize | None = None
    growth: Growth | None = None
    file: DemandFile | None = None

    @model_validator(mode="before")
    @classmethod
    def _gather_file_keys(cls, data: Any, info: ValidationInfo) -> Any:
        """The reader's keys stand beside `file`, as in `staff`, and its times are in seconds."""
        if not isinstance(data, dict) or data.get("file") is None:
            return data
        assert isinstance(info.context, Units)
        known = [*cls.model_fields, *DemandFile.model_fields]
        keys = {key: value for key, value in data.items() if closest(key, known) in DemandFile.model_fields}
        file = validated(DemandFile, keys, Units("second", info.context.bare))
        unread = [("columns", role) for role in ("handle_time", "handled", "agents") if file.columns.headers(role)]
        if key := (("handle_time_unit",) if file.handle_time_unit else next(iter(unread), None)):
            raise InputError("design reads only the demand from a file. Remove this key.", key=key)
        return {key: value for key, value in data.items() if key not in keys} | {"file": file}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file and self.rate is not None:
            raise InputError("the rates come from the file. Remove this one.", key=("rate",))
        if self.rate is None and self.classes is None and not self.file:
            raise InputError("this key is missing. Add one such as 120/h.", key=("rate",))
        if self.rate is not None and self.classes is not None:
            raise InputError("the classes have their own rates. Remove this one.", key=("rate",))
        if len(self.rate or ()) > 1 and (self.cv is not None or self.distribution):
            raise UnsupportedError("only Poisson streams can be merged. Give their total rate.", key=("rate",))
        _refuse_repeats([each.name for each in self.classes or []], "classes", "name")
        return self


class Queue(Section):
    capacity: Customers | None = None
    discipline: Discipline | None = None


class Range(Section):
    @model_validator(mode="after")
    def _in_order(self) -> Self:
        low, high = self.__dict__["min"], self.__dict__["max"]
        if high is not None and low > high:
            raise InputError("min is above max. Swap them.", key=("min",))
        return self


class CountRange(Range):
    min: Servers = 1
    max: Servers | None = None

    @model_validator(mode="before")
    @classmethod
    def _fixed_count(cls, data: Any) -> Any:
        return data if isinstance(data, dict | list) else {"min": data, "max": data}


class SpeedRange(Range):
    min: Annotated[Rate, Positive]
    max: Annotated[Rate, Positive]
    cost: FormulaSource


class ServerTraits(Spread):
    """Keys that an option may have, or `servers` for all options."""

    service_time: ServiceTime | None = None
    slots: Annotated[Count, at_most(MOST_SLOTS)] | None = None


class ServerOption(ServerTraits):
    name: Text | None = None
    service_rate: Annotated[Rate, Positive] | None = None
    bandwidth: Bandwidth | None = None
    cost: CostRate
    reserved_cost: CostRate | None = None  # paid for the whole period, used or not

    @model_validator(mode="after")
    def _one_speed(self) -> Self:
        if sum(speed is not None for speed in (self.service_time, self.service_rate, self.bandwidth)) > 1:
            raise InputError("the speed is given twice. Keep one of service_time, service_rate and bandwidth.")
        return self


def _price_list_or_options(value: Any, options: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    if isinstance(value, str | os.PathLike):
        value = {"file": value}
    if isinstance(value, dict) and value.keys() & PriceListFile.model_fields.keys():
        assert isinstance(info.context, Units)
        return validated(PriceListFile, value, info.context)
    return options(value)


# Checked as one or the other, so that an error names the key as it was written.
Options = Annotated[
    list[ServerOption] | PriceListFile,
    GetPydanticSchema(lambda _, schema_of: schema_of(OneOrMore[ServerOption])),
    WrapValidator(_price_list_or_options),
]


class ServerChoices(ServerTraits):
    count: CountRange = CountRange.model_construct()
    options: Options | None = None
    service_rate: SpeedRange | None = None
    spare: Annotated[Whole, at_most(MOST_SERVERS)] = 0
    zones: Annotated[Count, at_most(1000)] | None = None
    routing: Annotated[str, one_of("shared", "random", "round-robin", "least-busy")] = "shared"

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if (self.options is None) == (self.service_rate is None):
            raise InputError("give either a list of options or a service_rate range with a cost formula.")
        if self.service_rate and self.service_time:
            raise InputError("the search chooses the speed from service_rate. Remove this key.", key=("service_time",))
        if self.zones == 1:
            raise InputError("losing the only zone leaves no server. Write 2 or more, or remove it.", key=("zones",))
        if isinstance(self.options, list):
            _refuse_repeats([option.name for option in self.options], "options", "name")
        return self


class CenterOption(Section):
    count: Servers
    travel_time: Duration = 0.0


class Centers(Section):
    cost: CostRate = 0.0
    travel_cost: CostRate = 0.0
    options: OneOrMore[CenterOption]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        _refuse_repeats([option.count for option in self.options], "options", "count")
        return self


class DesignConfig(Section):
    name: Text | None = None
    time_unit: TimeUnit = "hour"
    currency: Text | None = None
    demand: OneOrMore[Stream]
    queue: Queue = Field(default_factory=Queue.model_construct)
    servers: ServerChoices
    centers: Centers | None = None
    waiting_cost: WaitingCostConfig | None = None
    sla: SlaConfig | None = None
    top: Annotated[Count, at_most(MOST_RANKED)] = 10
    uncertainty: Uncertainty | None = None
    confidence: Confidence | None = None
    scenarios: Any = None  # read by `scenarios_of`

    @property
    def is_uncertain(self) -> bool:
        return bool(self.uncertainty and (self.uncertainty.volume or self.uncertainty.handle_time))

    @model_validator(mode="after")
    def _streams_can_merge(self) -> Self:
        for index, stream in enumerate(self.demand if len(self.demand) > 1 else []):
            for key in sorted(stream.model_fields_set - {"name", "rate"}):
                if key not in ("patience", "message_size", "growth"):
                    message = "only plain Poisson streams can be merged. Give one stream."
                    raise UnsupportedError(message, key=("demand", index, key))
                if any(getattr(other, key) != getattr(stream, key) for other in self.demand):
                    message = "streams that differ in this cannot be merged. Give each the same."
                    raise UnsupportedError(message, key=("demand", index, key))
        return self

    @model_validator(mode="after")
    def _file_has_a_model(self) -> Self:
        stream = self.demand[0]
        obstacles = {
            ("demand", "classes"): stream.classes,
            ("demand", "population"): stream.population,
            ("servers", "service_rate"): self.servers.service_rate,
            ("centers",): self.centers,
            ("waiting_cost",): self.waiting_cost,
            ("uncertainty",): self.uncertainty,
            ("confidence",): self.confidence,
        }
        for key, given in obstacles.items():
            if given and stream.file:
                message = "this cannot be combined with demand.file. Remove it, or give the peak as demand.rate."
                raise UnsupportedError(message, key=key)
        return self

    @model_validator(mode="after")
    def _confidence_has_a_basis(self) -> Self:
        if self.confidence and not self.is_uncertain:
            raise InputError(
                "a confidence needs to know how far days differ from the forecast. Add to the config a line such as "
                "'uncertainty: {volume: 10%, handle_time: 5%}'. Designs that need simulation cannot have one.",
                key=("confidence",),
            )
        return self


def design_config(data: dict[str, Any]) -> DesignConfig:
    """Durations, rates and costs come out in the config's `time_unit`."""
    return validated_config(DesignConfig, data)


def _refuse_repeats(values: list[Any], list_key: str, key: str) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value is not None and value in seen:
            raise InputError(f"{quoted(value)} is used twice. Give each its own.", key=(list_key, index, key))
        seen.add(value)
