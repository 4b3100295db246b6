"""The schema of a `staff` config. Durations come out in seconds, and costs per second."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, PlainValidator, model_validator

from planner.errors import InputError, Key, UnsupportedError, quoted
from planner.inputs import units
from planner.inputs.demand.options import DemandFile
from planner.inputs.fields import (
    CostRate,
    Duration,
    Number,
    OneOrMore,
    Positive,
    Section,
    Share,
    Text,
    TimeUnit,
    Whole,
    at_most,
    one_of,
)
from planner.inputs.goal_config import SlaConfig, WaitingCostConfig
from planner.inputs.pool_fields import Trend
from planner.inputs.shift_config import ShiftType
from planner.inputs.uncertainty import Confidence, Uncertainty
from planner.inputs.units import DAY
from planner.inputs.weekdays import parse_days

# Each is a weekday, and the seconds from its midnight to opening and to closing, which may be the next day.
OpenSpans = tuple[tuple[int, int, int], ...]
_SPANS = re.compile(r"([^\d]*?)[\s:]*(\d[\d:.]*\s?[apm.]*)\s*(?:[-–—]|to)\s*(\d[\d:.]*(?:\s?[ap]\.?m\.?)?)[\s,;]*")


def _opening_hours(value: Any) -> OpenSpans:
    """`08:00-20:00`, `mon-fri 08:00-20:00, sat 09:00-13:00`, or the same as a list or a mapping."""
    entries = [f"{days} {hours}" for days, hours in value.items()] if isinstance(value, dict) else value
    text = ", ".join(map(str, entries)) if isinstance(entries, list) else str(entries)
    rest, days = re.sub(r"""[\[\]'"]""", "", text[:1000].lower()).strip(), frozenset(range(7))
    spans: list[tuple[int, int, int]] = []
    while found := _SPANS.match(rest):
        days = parse_days(found[1]) if found[1].strip() else days
        opens, closes = (
            units.clock_time(time if re.search(r"\D", time) else f"{time}:00")
            for time in map(str.strip, found.groups()[1:])
        )
        if closes <= opens and not re.search(r"[:.apm]", found[3]):
            raise InputError(f"{quoted(found[0].strip())} closes before it opens. Write hours like 09:00-17:00.")
        spans += [(day, opens, closes if closes > opens else closes + DAY) for day in sorted(days)]
        rest = rest[found.end() :]
    if rest or not spans:
        raise InputError(
            f"{quoted(rest or text)} is not opening hours. Write them like 08:00-20:00 or "
            "'mon-fri 08:00-20:00, sat 09:00-13:00', and leave out the days that are closed."
        )
    return tuple(spans)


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
    handle_time: PositiveDuration | None = None
    patience: PositiveDuration | None = None
    redials: Part = 0.0
    growth: Trend | None = None


class StaffSla(SlaConfig):
    service_level_of: Annotated[str, one_of("offered", "answered")] = "offered"
    short_abandons: Duration = 0.0


class Scheduling(Section):
    max_people_per_day: Whole | None = None
    time_limit: PositiveDuration | None = None


class StaffConfig(Section):
    name: Text | None = None
    time_unit: TimeUnit = "second"
    currency: Text | None = None
    demand: StaffDemand
    sla: StaffSla | None = None
    shrinkage: Part = 0.0
    concurrency: Annotated[Number, AfterValidator(_at_least_one), at_most(100)] = 1.0
    min_agents: Annotated[Whole, at_most(1_000_000)] = 0
    opening_hours: Annotated[OpenSpans, PlainValidator(_opening_hours)] = ()
    pool: bool = False
    full_time_week: PositiveDuration = 40 * 3600.0
    agent_cost: Annotated[CostRate, Positive] | None = None
    waiting_cost: WaitingCostConfig | None = None
    shifts: OneOrMore[ShiftType] | None = None
    scheduling: Scheduling | None = None
    uncertainty: Uncertainty | None = None
    confidence: Confidence | None = None
    forecast: bool = False
    backtest: bool = False
    carry_over: bool = False
    scenarios: Any = None  # read by `scenarios_of`

    @property
    def from_history(self) -> bool:
        return self.forecast or self.backtest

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
