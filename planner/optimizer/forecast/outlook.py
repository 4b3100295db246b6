"""The coming week's demand, with what its history says about how far to trust it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import InputError
from planner.inputs.demand.series import Demand
from planner.inputs.units import DAY, SECONDS
from planner.optimizer.forecast.backtest import Backtest, backtest
from planner.optimizer.forecast.cautions import cautions, unstaffed
from planner.optimizer.forecast.history import History
from planner.optimizer.forecast.past import ERROR_WEEKS, LEAST_DAYS, Past, replay
from planner.optimizer.forecast.profile import LEAST_WEEKS, PROFILE_WEEKS
from planner.optimizer.risk.assessment import factors_of, refuse_unless_monotone
from planner.optimizer.risk.chance import Factors
from planner.optimizer.staffing.need import Rules
from planner.wording import counted, first_few

_ENOUGH = (
    f"It takes {LEAST_WEEKS} weeks to forecast from and then {LEAST_DAYS} days with calls to measure the errors on, "
    "which is 5 weeks of weekdays"
)


@dataclass(frozen=True)
class Outlook:
    demand: Demand
    weeks: int  # that the profile rests on
    odd_days: list[str]  # left out of it, for at least one queue
    factors: dict[str, Factors] | None  # by queue
    error_days: int  # the fewest that a queue's estimate rests on; 0 if nothing is estimated
    backtest: Backtest | None
    alerts: list[str]  # the warnings that belong beside the headline
    drifts: dict[str, float]  # by queue, where recent days' calls ran notably above or below their forecasts


def look_ahead(rules: Rules, demand: Demand, tell: Callable[[str], None]) -> Outlook:
    config = rules.config
    tell("Forecasting")
    refuse_unless_monotone(rules)
    monthly = config.demand.growth.rate if config.demand.growth else 0.0
    weekly_growth = (1 + monthly) ** float(7 * DAY / SECONDS["month"])
    history = History(demand, weekly_growth, filled_are_known=config.demand.gaps == "zero")
    coming = history.count
    profiles = {queue: profile for queue in history.queues if (profile := history.forecast(queue, coming))}
    span = counted(np.ptp(demand.start.astype("datetime64[D]")).astype(int) + 1, "day")
    if not any(profile.volume.any() for profile in profiles.values()):
        raise InputError(
            f"a forecast needs calls in at least {LEAST_WEEKS} of the last {PROFILE_WEEKS} weeks, and this history "
            f"spans {span}. Export a longer one, or plan it as it is, without --forecast and --backtest."
        )
    alerts = unstaffed(history, profiles)
    warnings = [*demand.warnings, *alerts, *cautions(history, profiles)]
    past = replay(history, rules, 0 if config.backtest else coming - ERROR_WEEKS) if rules.sla else None
    factors, error_days = _factors(rules, past, list(profiles), coming)
    warnings += _understated(factors, past, coming) if past else []
    if factors and (young := [queue for queue in profiles if queue not in factors]):
        widest = max(factors, key=lambda queue: sum(factor.log_deviation**2 for factor in factors[queue]))
        # Another queue's decline is no reason to staff this one lower.
        borrowed = Factors(*(factor._replace(log_mean=max(factor.log_mean, 0)) for factor in factors[widest]))
        factors = {queue: factors.get(queue, borrowed) for queue in profiles}
        warnings.append(
            f"The history of {first_few(young)} is too short to tell how far days differ from the forecast, so the "
            f"widest estimate of the other queues stands in, that of {widest}. A new queue may vary more: to state "
            "its own, plan it apart with --queue and --uncertainty."
        )
    if rules.sla and (unknown := [queue for queue in profiles if queue not in factors]):
        whose = f" of {first_few(unknown)}" if len(profiles) > 1 else f", {span},"
        message = (
            f"history{whose} is too short to tell how far days differ from the forecast. {_ENOUGH}. "
            "Export more, or state it with --uncertainty 6% (config: uncertainty.volume)."
        )
        if config.confidence:
            raise InputError(f"the {message}", key=("confidence",))
        warnings.append(f"The {message}")
    tested = None
    if config.backtest:
        tell("Backtesting")
        if not (tested := backtest(past, config) if past else None):
            message = f"the history, {span}, is too short. {_ENOUGH}, and at least one more week to test."
            raise InputError(message, key=("backtest",))
    starts, weeks = history.starts(coming), min(coming, PROFILE_WEEKS)
    forecast = history.as_demand(
        (queue, starts[each.is_open], each.volume[each.is_open], each.handle_time[each.is_open])
        for queue, each in profiles.items()
    )
    odd = np.flatnonzero(np.any([each.odd_days for each in profiles.values()], axis=0))
    odd_days = (starts[0, 0].astype("datetime64[D]") + (odd - 7 * weeks).astype("timedelta64[D]")).astype(str).tolist()
    known = factors if len(factors) == len(profiles) else None
    drifts = {queue: drift for queue in profiles if past and (drift := past.drift(queue, coming))}
    return Outlook(replace(forecast, warnings=warnings), weeks, odd_days, known, error_days, tested, alerts, drifts)


def _understated(factors: dict[str, Factors], past: Past, week: int) -> list[str]:
    """A stated uncertainty replaces the estimate, and may be a starter's that was left in."""
    measured = {queue: each.volume.deviation for queue in factors if (each := past.factors(queue, week))}
    if not (worse := [size for queue, size in measured.items() if size > 1.2 * factors[queue].volume.deviation]):
        return []
    return [
        f"Past days differed from their forecasts by up to {max(worse):.1%}, more than the uncertainty that was "
        "stated, so the chances are too hopeful. To use the measured figure, remove uncertainty.volume."
    ]


def _factors(rules: Rules, past: Past | None, queues: list[str], week: int) -> tuple[dict[str, Factors], int]:
    """Those of the queues that have any, and the fewest days behind an estimate."""
    factors, days = {}, []
    for queue in queues:
        estimated = past.factors(queue, week) if past else None
        if found := factors_of(rules.config, estimated):
            factors[queue] = found
        if past and estimated:
            days.append(int(past.evidence(queue, week).sum()))
    return factors, min(days, default=0)
