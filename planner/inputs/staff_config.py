"""The schema of a `staff` config. Durations come out in seconds, and costs per second."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, PlainValidator, model_validator

from planner.errors import InputError, Key, UnsupportedError
from planner.inputs.demand.options import DemandFile
from planner.inputs.fields import (
    CURRENCY,
    NAME,
    SCENARIOS,
    Duration,
    Number,
    OneOrMore,
    PayRate,
    Positive,
    Scenarios,
    Section,
    Share,
    Text,
    TimeUnit,
    Whole,
    Written,
    at_most,
    one_of,
    optional,
    refuse_other_command,
    required,
    switch,
    time_unit_key,
)
from planner.inputs.goal_config import SLA, WAITING_COST, Probability, SlaConfig, WaitingCostConfig
from planner.inputs.opening_hours import OpenSpans, parse_hours
from planner.inputs.pool_fields import Trend
from planner.inputs.shift_config import ShiftType
from planner.inputs.uncertainty import CONFIDENCE, UNCERTAINTY, Confidence, Uncertainty


def _below_all(share: float) -> float:
    if share > 0.95:
        raise InputError(f"{share:.0%} is too high. Write at most 95%.")
    return share


def _at_least_one(chats: float) -> float:
    if chats < 1:
        raise InputError(f"{chats:g} is less than one chat at a time. Write 1 or more.")
    return chats


Part = Annotated[Share, AfterValidator(_below_all)]
PositiveDuration = Annotated[Duration, Positive]


class StaffDemand(DemandFile):
    handle_time: PositiveDuration | None = optional(
        "Handle time", "The average of talk, hold and wrap-up. It replaces the handle times in the export.", "4min30s"
    )
    patience: PositiveDuration | None = optional(
        "Patience", "How long callers would wait on average before hanging up. Without it nobody does.", "3min"
    )
    redials: Part = optional(
        "Redials", "Of those who hang up, the share who call again.", "30%", default=0.0, written="0%"
    )
    growth: Trend | None = optional("Growth", "How fast the calls grow in a forecast.", "2%/month")


class StaffSla(SlaConfig):
    max_block_probability: Probability | None = optional(
        "Most busy tones", "Also size the phone lines, for this share of calls that find none free.", "1%"
    )
    service_level_of: Annotated[str, one_of("offered", "answered")] = optional(
        "Service level counts",
        "Whether it is a share of the calls offered or of those answered.",
        "answered",
        default="offered",
        written="offered",
    )
    short_abandons: Duration = optional(
        "Short abandons",
        "Callers who hang up this soon do not count in the service level.",
        "5s",
        default=0.0,
        written="0s",
    )


class Scheduling(Section):
    max_people_per_day: Whole | None = optional(
        "Most people a day", "The limit on people at work in a day, over all shifts.", 60
    )
    time_limit: PositiveDuration | None = optional(
        "Time for the search", "How long to search for the cheapest shifts.", "30s"
    )


class StaffConfig(Section):
    name: Text | None = NAME
    time_unit: TimeUnit = time_unit_key("second")
    currency: Text | None = CURRENCY
    demand: StaffDemand = required("Calls", "The file of calls, and how callers behave.", {"file": "week.csv"})
    sla: StaffSla | None = SLA
    shrinkage: Part = optional(
        "Shrinkage",
        "Paid time away from the phones, apart from the breaks listed with the shifts.",
        "30%",
        default=0.0,
        written="0%",
    )
    concurrency: Annotated[Number, AfterValidator(_at_least_one), at_most(100)] = optional(
        "Chats at once", "How many chats an agent holds at the same time.", 2, default=1.0, written=1
    )
    min_agents: Annotated[Whole, at_most(1_000_000)] = optional(
        "Fewest agents", "The smallest crew on the phones in every open interval.", 2, default=0, written=0
    )
    opening_hours: Annotated[OpenSpans, PlainValidator(parse_hours), Written("hours")] = optional(
        "Opening hours", "Calls outside these hours are left out.", "mon-fri 08:00-20:00, sat 09:00-13:00", default=()
    )
    pool: bool = switch("Pool the queues", "Staff all queues as one team.")
    full_time_week: PositiveDuration = optional(
        "Full-time week", "The paid time of one full-time person.", "37h30min", default=40 * 3600.0, written="40h"
    )
    agent_cost: Annotated[PayRate, Positive] | None = optional(
        "Pay of an agent", "Prices the paid hours, and is weighed against a cost of waiting.", "25/h"
    )
    waiting_cost: WaitingCostConfig | None = WAITING_COST
    shifts: OneOrMore[ShiftType] | None = optional(
        "Shifts", "The kinds of shift to cover the need with.", [{"name": "full", "length": "8h", "cost": "22/h"}]
    )
    scheduling: Scheduling | None = optional(
        "Scheduling", "Limits on the shifts as a whole.", {"max_people_per_day": 60}
    )
    uncertainty: Uncertainty | None = UNCERTAINTY
    confidence: Confidence | None = CONFIDENCE
    forecast: bool = switch("Forecast", "The calls are history: plan the week after them.")
    backtest: bool = switch("Test the forecast", "Forecast, and test that on the history's own past weeks.")
    carry_over: bool = switch("Carry-over", "Allow for work left by earlier intervals, as with long calls.")
    scenarios: Scenarios = SCENARIOS

    @model_validator(mode="before")
    @classmethod
    def _not_for_design(cls, data: Any) -> Any:
        refuse_other_command(data, ("servers", "pools"), "design")
        return data

    @property
    def from_history(self) -> bool:
        return self.forecast or self.backtest

    @property
    def headcount_limits(self) -> dict[str | None, int]:
        """The most people a day, by the name of a shift, or None for all shifts together."""
        limits: dict[str | None, int | None] = {kind.name: kind.max_per_day for kind in self.shifts or []}
        limits[None] = self.scheduling.max_people_per_day if self.scheduling else None
        return {name: most for name, most in limits.items() if most is not None}

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        sla, patient = self.sla or StaffSla.model_construct(), self.demand.patience is None
        lost = self.waiting_cost and self.waiting_cost.per_lost_customer
        needing_patience = {
            ("demand", "redials"): self.demand.redials,
            ("sla", "max_abandon_probability"): sla.max_abandon_probability is not None,
            ("sla", "short_abandons"): sla.short_abandons,
            ("waiting_cost", "per_lost_customer"): lost,
        }
        for key, given in needing_patience.items():
            if given and patient:
                message = "nobody hangs up without a patience. Add --patience 2min (config: demand.patience)."
                raise InputError(message, key=key)
        if sla.short_abandons and sla.service_level_of == "answered":
            message = "a service level of answered calls leaves out all abandons already. Remove one of the two."
            raise InputError(message, key=("sla", "short_abandons"))
        if self.waiting_cost and self.agent_cost is None:
            raise InputError("it is weighed against pay. Add agent_cost, such as 25/h.", key=("waiting_cost",))
        if self.scheduling and not self.shifts:
            raise InputError("there are no shifts to schedule. Add shifts, or remove this key.", key=("scheduling",))
        return self

    @model_validator(mode="after")
    def _risk_fits(self) -> Self:
        if self.confidence and not (self.from_history or (self.uncertainty and self.uncertainty.model_fields_set)):
            raise InputError(
                "it needs to know how far days differ from the plan. Add --uncertainty 6% (config: "
                "uncertainty.volume), or --forecast if the file is a history of 5 weeks or more.",
                key=("confidence",),
            )
        if growth := self.demand.growth:
            if not self.from_history:
                raise InputError("it scales a forecast. Add --forecast, or remove it.", key=("demand", "growth"))
            if growth.model_fields_set != {"rate"}:
                raise InputError("a forecast takes only the rate, such as 2%/month.", key=("demand", "growth"))
        if self.from_history and self.demand.columns.agents:
            message = "a column of past agents says nothing about the coming week. Use it without a forecast."
            raise InputError(message, key=("demand", "columns", "agents"))
        return self

    @model_validator(mode="after")
    def _carry_over_fits(self) -> Self:
        if self.carry_over and (refusal := self.carry_over_refusal()):
            raise refusal
        return self

    def carry_over_refusal(self) -> InputError | None:
        """Why these settings rule out carry-over, whether or not it is asked for."""
        unsolved: dict[Key, object] = {
            ("backtest",): self.backtest,
            ("demand", "redials"): self.demand.redials,
            ("waiting_cost",): self.waiting_cost,
            ("sla", "response_time"): self.sla and self.sla.response_time,
            ("sla", "max_mean_response"): self.sla and self.sla.max_mean_response,
        }
        for key, given in unsolved.items():
            if given:
                return UnsupportedError("it cannot be combined with carry-over. Remove one of the two.", key=key)
        if self.concurrency % 1:
            message = "carry-over needs a whole number of chats an agent. Round it."
            return UnsupportedError(message, key=("concurrency",))
        return None
