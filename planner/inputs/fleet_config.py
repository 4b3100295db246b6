"""The schema of a `design` config with several pools."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import model_validator

from planner.errors import InputError, UnsupportedError, quoted
from planner.inputs.design_config import DesignConfig
from planner.inputs.design_files import DesignFiles, with_files
from planner.inputs.fields import (
    CURRENCY,
    NAME,
    SCENARIOS,
    CostRate,
    Count,
    Number,
    OneOrMore,
    Positive,
    Scenarios,
    Section,
    Text,
    TimeUnit,
    optional,
    required,
    time_unit_key,
)
from planner.inputs.goal_config import SlaConfig
from planner.inputs.stream_config import Stream
from planner.inputs.validation import validated_config

MOST_POOLS = 50
_ONE_POOL_ONLY = "works only in a config of one pool."
_NO_RISK = dict.fromkeys(("uncertainty", "confidence"), f"this {_ONE_POOL_ONLY} Remove it, or size each pool alone.")
_NOT_IN_A_POOL = {
    **_NO_RISK,
    **dict.fromkeys(
        ("time_unit", "currency", "budget", "quota", "scenarios"), "this holds for all pools. Move it to the top."
    ),
    "top": "one design is chosen for each pool, with no ranking. Remove this key.",
    "centers": f"a choice of centers {_ONE_POOL_ONLY} Remove this key.",
}
_NOT_IN_DEMAND = {
    "file": f"a demand file {_ONE_POOL_ONLY} Give the peak as a rate.",
    "growth": f"growth {_ONE_POOL_ONLY} Give the rate that you expect.",
}
_NOT_IN_SHARED_DEMAND = [key for key in Stream.model_fields if key not in ("name", "rate", "message_size")]
_NOT_IN_SHARED_SLA = [key for key in SlaConfig.model_fields if key != "max_mean_response"]


def _refuse(data: Any, reasons: dict[str, str], *above: str | int) -> None:
    """Looks at the keys as written, so that the reason comes before any complaint about their values."""
    if isinstance(data, list):
        for index, item in enumerate(data):
            _refuse(item, reasons, *above, index)
    elif isinstance(data, dict):
        for key, reason in reasons.items():
            if data.get(key) is not None:
                raise UnsupportedError(reason, key=(*above, key))


class PoolConfig(DesignConfig):
    name: Text = required("Pool", "A name of your own.", "web")
    visits: Annotated[Number, Positive] | None = optional(
        "Visits", "How often a request visits this pool, on average.", 3
    )
    demand: OneOrMore[Stream] = optional(
        "Own demand", "Instead of visits: what arrives at this pool alone.", {"rate": "20/s"}, default=[]
    )
    refused = (*_NOT_IN_A_POOL, *(f"demand.{key}" for key in _NOT_IN_DEMAND), "servers.service_rate")

    @model_validator(mode="before")
    @classmethod
    def _one_source_of_demand(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        _refuse(data, _NOT_IN_A_POOL)
        _refuse(data.get("demand"), _NOT_IN_DEMAND, "demand")
        if data.get("visits") is None:
            if data.get("demand") is None and set(data) <= set(cls.model_fields):
                raise InputError("this pool has no demand. Add visits, such as 'visits: 1', or a demand of its own.")
            return data
        if data.get("demand") is not None:
            raise InputError("a pool has either visits or a demand of its own. Remove one.", key=("visits",))
        # A stand-in until `FleetConfig.design_of` knows the rate.
        return {**data, "demand": {"rate": 0}}

    @model_validator(mode="after")
    def _can_be_combined(self) -> Self:
        if self.servers.service_rate:
            message = f"a continuous speed {_ONE_POOL_ONLY} List some speeds as options."
            raise UnsupportedError(message, key=("servers", "service_rate"))
        if self.visits and self.queue.capacity:
            raise UnsupportedError(
                "a pool with visits cannot turn requests away, since that would change the demand on the others. "
                "Remove this key, or give the pool a demand of its own.",
                key=("queue", "capacity"),
            )
        return self


class Quota(Section):
    servers: Count | None = optional("Most servers", "The limit over all pools, spares included.", 40)
    slots: Count | None = optional("Most slots", "The limit on slots, such as cores, over all pools.", 200)


class FleetConfig(Section):
    name: Text | None = NAME
    time_unit: TimeUnit = time_unit_key("hour")
    currency: Text | None = CURRENCY
    demand: OneOrMore[Stream] | None = optional("Requests", "The requests that visit the pools.", {"rate": "1200/s"})
    pools: OneOrMore[PoolConfig] = required(
        "Pools",
        "The pools to size together, each with the sections of a design.",
        [{"name": "web", "visits": 1, "servers": {"options": "prices.csv"}}],
    )
    budget: CostRate | None = optional(
        "Budget", "The limit on what is paid for the servers of all pools.", "9000/month"
    )
    quota: Quota | None = optional("Quota", "Limits on the sums over all pools.", {"servers": 40})
    sla: SlaConfig | None = optional(
        "End-to-end target", "The limit on a request's mean time over all its visits.", {"max_mean_response": "95ms"}
    )
    scenarios: Scenarios = SCENARIOS
    refused = (*(f"demand.{key}" for key in _NOT_IN_SHARED_DEMAND), *(f"sla.{key}" for key in _NOT_IN_SHARED_SLA))

    @model_validator(mode="before")
    @classmethod
    def _only_what_pools_share(cls, data: dict[str, Any]) -> Any:
        _refuse(data, dict.fromkeys(("servers", "queue", "waiting_cost"), "each pool has its own. Move it into one."))
        _refuse(data, _NO_RISK)
        steady = "requests that visit pools must be one steady Poisson stream. Remove this key, or move it to a pool "
        plain = dict.fromkeys(Stream.model_fields, steady + "with a demand of its own.") | _NOT_IN_DEMAND
        _refuse(data.get("demand"), {key: plain[key] for key in _NOT_IN_SHARED_DEMAND}, "demand")
        mean_only = "only max_mean_response can be set from end to end. Move this key to the sla of a pool."
        _refuse(data.get("sla"), dict.fromkeys(_NOT_IN_SHARED_SLA, mean_only), "sla")
        pools = data.get("pools")
        if isinstance(pools, dict):
            raise InputError("expected a list. Start each pool with '- name: ...'.", key=("pools",))
        if isinstance(pools, list) and len(pools) > MOST_POOLS:
            raise InputError(f"there are {len(pools):,} pools; the limit is {MOST_POOLS}.", key=("pools",))
        return data

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        for index, pool in enumerate(self.pools):
            if pool.name in (other.name for other in self.pools[:index]):
                raise InputError(f"{quoted(pool.name)} is used twice. Give each its own.", key=("pools", index, "name"))
            if pool.visits and not self.demand:
                message = "visits are per request, and no requests are given. Add a demand with a rate at the top."
                raise InputError(message, key=("pools", index, "visits"))
        if not any(pool.visits for pool in self.pools):
            for key in ("demand", "sla"):
                if getattr(self, key):
                    message = "this is about pools with visits, and there are none. Give some visits, or remove it."
                    raise InputError(message, key=(key,))
        if self.demand and not self.request_rate:
            raise InputError("0 is too small. Write a rate above zero.", key=("demand",))
        if len({stream.message_size for stream in self.demand or ()}) > 1:
            raise UnsupportedError("streams of unequal message_size cannot be merged. Give one.", key=("demand",))
        return self

    @property
    def request_rate(self) -> float:
        return sum(rate for stream in self.demand or () for rate in stream.rate or ())

    def design_of(self, pool: PoolConfig) -> DesignConfig:
        """The pool as a config of its own."""
        demand = pool.demand
        if pool.visits and self.demand:
            demand = [self.demand[0].model_copy(update={"rate": [self.request_rate * pool.visits]})]
        return pool.model_copy(update={"demand": demand, "time_unit": self.time_unit, "currency": self.currency})


def fleet_config(data: dict[str, Any]) -> FleetConfig:
    """Durations, rates and costs come out in the config's `time_unit`."""
    return validated_config(FleetConfig, data)


def with_price_lists(config: FleetConfig, folder: Path) -> tuple[FleetConfig, list[DesignFiles]]:
    """The config with each pool complete in itself, and what each pool's price list gave."""
    pools, files = [], []
    for index, pool in enumerate(config.pools):
        with in_pool(index):
            complete, read = with_files(config.design_of(pool), folder)
        # The next price list must be in the currency that this one named.
        config = config.model_copy(update={"currency": complete.currency})
        pools.append(complete)
        account, warnings = ([f"{pool.name}: {line}" for line in lines] for lines in (read.account, read.warnings))
        files.append(replace(read, account=account, warnings=warnings))
    return config.model_copy(update={"pools": pools}), files


@contextmanager
def in_pool(index: int) -> Iterator[None]:
    """Puts the pool in front of the key of an error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(str(error), key=("pools", index, *error._key)) from error.__cause__
