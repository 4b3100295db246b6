"""The schema of a `design` config."""

import os
from typing import Annotated, Any, Self

from pydantic import (
    GetPydanticSchema,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from planner.errors import InputError, UnsupportedError
from planner.inputs.fields import (
    CURRENCY,
    NAME,
    SCENARIOS,
    CostRate,
    Count,
    Duration,
    OneOrMore,
    Positive,
    Rate,
    Scenarios,
    Section,
    Text,
    TimeUnit,
    Whole,
    Written,
    at_most,
    one_of,
    optional,
    refuse_other_command,
    refuse_repeats,
    required,
    time_unit_key,
)
from planner.inputs.goal_config import SLA, WAITING_COST, FormulaSource, SlaConfig, WaitingCostConfig
from planner.inputs.pool_fields import Bandwidth, ServiceTime
from planner.inputs.price_list.options import PriceListFile
from planner.inputs.stream_config import Queue, Spread, Stream
from planner.inputs.uncertainty import CONFIDENCE, UNCERTAINTY, Confidence, Uncertainty
from planner.inputs.units import Units
from planner.inputs.validation import validated, validated_config
from planner.queues.kendall import MOST_SERVERS

MOST_RANKED = 1000
MOST_SLOTS = 100_000

Servers = Annotated[Count, at_most(MOST_SERVERS)]


class Range(Section):
    @model_validator(mode="after")
    def _in_order(self) -> Self:
        low, high = self.__dict__["min"], self.__dict__["max"]
        if high is not None and low > high:
            raise InputError("min is above max. Swap them.", key=("min",))
        return self


class CountRange(Range):
    min: Servers = optional("Fewest servers", "The smallest number to consider.", 2, default=1, written=1)
    max: Servers | None = optional("Most servers", "The largest number to consider.", 40)
    short_form = Written("whole")

    @model_validator(mode="before")
    @classmethod
    def _fixed_count(cls, data: Any) -> Any:
        return data if isinstance(data, dict | list) else {"min": data, "max": data}


class SpeedRange(Range):
    min: Annotated[Rate, Positive] = required("Slowest speed", "The lowest service rate to consider.", "1/h")
    max: Annotated[Rate, Positive] = required("Fastest speed", "The highest service rate to consider.", "30/h")
    cost: FormulaSource = required(
        "Cost of speed", "A formula for a server's cost per time unit at the service rate mu.", "10 + 0.5 * mu^2"
    )


class ServerTraits(Spread):
    """Keys that an option may have, or `servers` for all options."""

    service_time: ServiceTime | None = optional(
        "Service time", "The average time to serve one customer, without waiting.", "4min"
    )
    slots: Annotated[Count, at_most(MOST_SLOTS)] | None = optional(
        "Slots", "How many customers one server handles at once, if more than 1.", 8
    )


class ServerOption(ServerTraits):
    name: Text | None = optional("Option", "A name of your own.", "standard")
    service_rate: Annotated[Rate, Positive] | None = optional(
        "Service rate", "Instead of a service time: how many one slot can serve.", "15/h"
    )
    bandwidth: Bandwidth | None = optional(
        "Bandwidth", "Instead of a service time: the speed of a link. Needs a message size.", "100Mbit/s"
    )
    cost: CostRate = required("Cost", "Of one server or agent.", "20/h")
    reserved_cost: CostRate | None = optional(
        "Reserved cost", "The price if it is paid for the whole period, used or not.", "43.80/month"
    )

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
    count: CountRange = optional(
        "Number of servers",
        "A fixed number, or a range to search. The search needs neither.",
        {"min": 1, "max": 40},
        default=CountRange.model_construct(),
    )
    options: Options | None = optional(
        "Options",
        "The kinds of server to choose from, or the path of a price list.",
        [{"name": "standard", "service_time": "4min", "cost": "20/h"}],
    )
    service_rate: SpeedRange | None = optional(
        "Any speed",
        "Instead of options: a range of speeds with a formula for their cost.",
        {"min": "1/h", "max": "30/h", "cost": "10 + 0.5 * mu^2"},
    )
    spare: Annotated[Whole, at_most(MOST_SERVERS)] = optional(
        "Spare servers", "The targets must hold with this many servers lost.", 1, default=0, written=0
    )
    zones: Annotated[Count, at_most(1000)] | None = optional(
        "Zones", "Servers are spread over this many zones, and the targets must hold with one lost.", 3
    )
    routing: Annotated[str, one_of("shared", "random", "round-robin", "least-busy")] = optional(
        "Routing",
        "One shared queue, or a queue for each server and the rule that picks one.",
        "random",
        default="shared",
        written="shared",
    )

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if (self.options is None) == (self.service_rate is None):
            message = "give either a list of options or a service_rate range with a cost formula."
            raise InputError(message, key=("options",))
        if self.service_rate and self.service_time:
            raise InputError("the search chooses the speed from service_rate. Remove this key.", key=("service_time",))
        if self.zones == 1:
            raise InputError("losing the only zone leaves no server. Write 2 or more, or remove it.", key=("zones",))
        if isinstance(self.options, list):
            refuse_repeats([option.name for option in self.options], "options", "name")
        return self


class CenterOption(Section):
    count: Servers = required("Number of centers", "Demand splits evenly over them.", 2)
    travel_time: Duration = optional(
        "Travel time", "For one customer, there and back.", "1min45s", default=0.0, written="0s"
    )


class Centers(Section):
    cost: CostRate = optional(
        "Cost of a center", "For each center, apart from its servers.", "18/h", default=0.0, written="0/h"
    )
    travel_cost: CostRate = optional(
        "Cost of travel", "For each customer who is on the way.", "50/h", default=0.0, written="0/h"
    )
    options: OneOrMore[CenterOption] = required(
        "Numbers of centers", "The numbers of centers to compare.", [{"count": 2, "travel_time": "2min"}]
    )

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        refuse_repeats([option.count for option in self.options], "options", "count")
        return self


class DesignConfig(Section):
    name: Text | None = NAME
    time_unit: TimeUnit = time_unit_key("hour")
    currency: Text | None = CURRENCY
    demand: OneOrMore[Stream] = required("Demand", "What arrives. Several demands are added up.", {"rate": "120/h"})
    queue: Queue = optional(
        "Queue", "How many may wait, and who is served first.", {"capacity": 50}, default=Queue.model_construct()
    )
    servers: ServerChoices = required("Servers", "The servers or agents to choose from.", {"options": "prices.csv"})
    centers: Centers | None = optional(
        "Centers", "Also choose how many sites share the demand.", {"options": [{"count": 1}, {"count": 2}]}
    )
    waiting_cost: WaitingCostConfig | None = WAITING_COST
    sla: SlaConfig | None = SLA
    top: Annotated[Count, at_most(MOST_RANKED)] = optional(
        "Designs to rank", "How many of the cheapest designs to show.", 5, default=10, written=10
    )
    uncertainty: Uncertainty | None = UNCERTAINTY
    confidence: Confidence | None = CONFIDENCE
    scenarios: Scenarios = SCENARIOS

    @model_validator(mode="before")
    @classmethod
    def _not_for_staff(cls, data: Any) -> Any:
        if isinstance(data, dict) and "servers" not in data:
            refuse_other_command(data, ("shifts", "shrinkage"), "staff")
        return data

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
