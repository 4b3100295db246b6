"""The `demand` and `queue` sections of a `design` config."""

from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ValidationInfo,
    model_validator,
)

from planner.errors import InputError, UnsupportedError, closest
from planner.inputs.demand.options import DemandFile
from planner.inputs.fields import (
    Count,
    Duration,
    Number,
    OneOrMore,
    Positive,
    Rate,
    Section,
    Text,
    Written,
    at_most,
    one_of,
    optional,
    refuse_repeats,
    required,
)
from planner.inputs.goal_config import SLA, WAITING_COST, SlaConfig, WaitingCostConfig
from planner.inputs.pool_fields import Growth, MessageSize
from planner.inputs.units import Units
from planner.inputs.validation import validated
from planner.queues.general.shape import DISTRIBUTIONS
from planner.queues.kendall import DISCIPLINES, MOST_CUSTOMERS

_UNREAD_COLUMNS = ("handle_time", "handled", "agents")

Customers = Annotated[Count, at_most(MOST_CUSTOMERS)]
Discipline = Annotated[
    str,
    one_of(*DISCIPLINES),
    BeforeValidator(lambda name: {"FIFO": "FCFS", "LIFO": "LCFS"}.get(str(name).upper(), name)),
    Written("choice", DISCIPLINES, synonyms=("FIFO", "LIFO")),
]


class Spread(Section):
    """How a time varies. With neither key it is exponential."""

    cv: Number | None = optional(
        "Variation (cv)", "The times' standard deviation over their mean: 0 is constant, 1 is random.", 0.5
    )
    distribution: Annotated[Text, Written("choice", DISTRIBUTIONS)] | None = optional(
        "Distribution", "The shape of the times, if they are not exponential.", "lognormal"
    )


class CustomerClass(Section):
    name: Text = required("Class", "A name of your own.", "urgent")
    rate: Rate = required("Arrivals", "How many of this class arrive.", "18/h")
    sla: SlaConfig | None = SLA
    waiting_cost: WaitingCostConfig | None = WAITING_COST


class Stream(Spread):
    name: Text | None = optional("Name", "A name for this demand, among several that are added up.", "web")
    rate: OneOrMore[Rate] | None = optional(
        "Arrivals", "How many customers or requests arrive at the peak. Several rates are added up.", "120/h"
    )
    classes: OneOrMore[CustomerClass] | None = optional(
        "Priority classes",
        "Instead of one rate: kinds of customer, highest priority first.",
        [{"name": "urgent", "rate": "18/h"}],
    )
    population: Customers | None = optional(
        "Population", "A fixed set of customers or machines. The arrivals are then for each one.", 20
    )
    patience: Annotated[Duration, Positive] | None = optional(
        "Patience", "How long customers would wait on average before giving up. Without it nobody does.", "2min"
    )
    message_size: MessageSize | None = optional(
        "Message size", "The average size, for options that are given as a bandwidth.", "1500B"
    )
    growth: Growth | None = optional("Growth", "How fast demand grows: shows when the design runs out.", "4%/month")
    file: Annotated[DemandFile, Written("path")] | None = optional(
        "File of demand", "A file of demand over time instead of one rate, from this file's folder.", "traffic.csv"
    )
    beside_file = DemandFile
    refused = ("handle_time_unit", *(f"columns.{role}" for role in _UNREAD_COLUMNS))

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
        unread = [("columns", role) for role in _UNREAD_COLUMNS if file.columns.headers(role)]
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
        refuse_repeats([each.name for each in self.classes or []], "classes", "name")
        return self


class Queue(Section):
    capacity: Customers | None = optional(
        "Capacity", "The most in the system, those in service included. The rest are turned away.", 50
    )
    discipline: Discipline | None = optional(
        "Order of service", "First come (FCFS), last come (LCFS), random (SIRO), or by priority class (PR).", "FCFS"
    )
