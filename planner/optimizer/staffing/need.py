"""How many agents each interval of some demand needs under a config."""

from dataclasses import dataclass

import numpy as np

from planner.errors import InfeasibleError, InputError
from planner.inputs.demand.series import Demand
from planner.inputs.staff_config import StaffConfig
from planner.inputs.units import SECONDS
from planner.optimizer.sla import RESPONSE_KEYS, Limit, Sla, sla_from
from planner.optimizer.staffing.calls import Calls
from planner.optimizer.staffing.cheapest import Pricing, cheapest_agents
from planner.optimizer.staffing.fewest import fewest_agents, fractional_agents
from planner.optimizer.waiting import waiting_cost_from
from planner.queues.kendall import MOST_SERVERS
from planner.queues.numerics import Floats

# 21 / (1 − 0.3) is 30.000000000000004.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Need:
    calls: Calls  # of all intervals, those with none too
    agents: Floats
    fractional: Floats


class Rules:
    """What a config asks of the agents."""

    def __init__(self, config: StaffConfig) -> None:
        self.config = config
        limits = sla_from(config.sla)
        # Blocking is a matter of phone lines, not of agents.
        self.line_limit = next((limit for limit in limits if limit.key == "max_block_probability"), None)
        self.sla: Sla = tuple(limit for limit in limits if limit is not self.line_limit)
        waiting = waiting_cost_from(config.waiting_cost)
        on_phones = (config.agent_cost or 0) / (1 - config.shrinkage)
        self.pricing = None if waiting.is_free else Pricing(on_phones, waiting, float(SECONDS[config.time_unit]))
        if not self.sla and not self.pricing:
            message = "there is no target to staff for. Set this to 80/20 or the like, or add --service-level 80/20."
            raise InputError(message, key=("sla", "service_level"))
        for key in ("uncertainty", "confidence", "backtest"):
            if getattr(config, key) and not self.sla:
                raise InputError("it is about meeting an SLA, and there is none. Add sla.service_level.", key=(key,))
        for limit in limits:
            if limit.is_absolute:
                raise InfeasibleError(
                    f"No number of agents can meet sla.{limit.key}: with random calls it always fails for some.\n"
                    "Mend: allow a small share of exceptions, as in 99.9% for 100%."
                )

    def scheduled(self, agents: Floats) -> Floats:
        return np.ceil(agents / (1 - self.config.shrinkage) * (1 - _ROUNDING))

    def on_phones(self, scheduled: Floats) -> Floats:
        """Whole agents, rounded down: the inverse of `scheduled`."""
        return np.floor(scheduled * (1 - self.config.shrinkage) * (1 + 2 * _ROUNDING))

    def need(self, demand: Demand) -> Need:
        everything = self.calls(demand)
        busy = np.flatnonzero(everything.rate > 0)
        calls, crew = everything.only(busy), self.config.min_agents
        if (too_large := busy[calls.load > MOST_SERVERS]).size:
            raise InputError(
                f"{_where(demand, too_large[0])} would take over {MOST_SERVERS:,} agents, which is the limit. "
                "Check its volume and handle time."
            )
        fewest, fractional = np.empty(busy.size), np.empty(busy.size)
        # If callers give up faster than they are served, more agents lengthen response times.
        hasty = calls.handle_time > (calls.patience or np.inf)
        easing = tuple(limit for limit in self.sla if limit.key not in RESPONSE_KEYS)
        for group, sla in ((~hasty, self.sla), (hasty, easing)):
            if group.any():
                some = calls.only(group)
                for limit in sla:
                    too_long = some.handle_time >= limit.longest_service_time() * (1 - 1e-9)
                    _refuse_if_any(limit, demand, busy[group][too_long])
                fewest[group] = fewest_agents(some, sla)
                fractional[group] = fractional_agents(some, sla, fewest[group])
        fewest = np.maximum(fewest, crew)
        for limit in (limit for limit in self.sla if limit not in easing):
            _refuse_if_any(limit, demand, busy[calls.served_by(fewest).excess((limit,)) > 0])
        if self.pricing:
            self.pricing.check(calls)
            cheapest = cheapest_agents(calls, self.sla, fewest, self.pricing)
            fractional = np.where((cheapest > fewest) | (not self.sla), cheapest, fractional)
            fewest = cheapest
        agents, fractions = (np.full(everything.rate.size, float(crew)) for _ in range(2))
        agents[busy], fractions[busy] = fewest, np.maximum(fractional, crew)
        return Need(everything, agents, fractions)

    def calls(self, demand: Demand) -> Calls:
        assert demand.handle_time is not None
        config, sla = self.config, self.config.sla
        return Calls(
            demand.volume / demand.interval,
            demand.handle_time,
            config.demand.patience,
            config.demand.redials,
            config.concurrency,
            of_answered=bool(sla and sla.service_level_of == "answered"),
            short_abandons=sla.short_abandons if sla else 0,
        )


def _refuse_if_any(limit: Limit, demand: Demand, rows: np.ndarray) -> None:
    """`rows` are where the handle time alone breaks a limit on the response time."""
    if not rows.size:
        return
    assert demand.handle_time is not None
    worst = rows[np.argmax(demand.handle_time[rows])]
    raise InfeasibleError(
        f"No number of agents can meet sla.{limit.key} in {rows.size:,} of the intervals: the calls themselves "
        f"take too long. The longest are {demand.handle_time[worst]:.0f} s on average, in {_where(demand, worst)}.\n"
        f"Mend: loosen the target, or bring the handle time below {limit.longest_service_time():.0f} s."
    )


def _where(demand: Demand, row: int) -> str:
    moment = demand.start[row].item()
    return f"the interval at {moment:{'%Y-%m-%d %H:%M' if demand.dated else '%H:%M'}}"
