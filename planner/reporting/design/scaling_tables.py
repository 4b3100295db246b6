"""Demand over time as tables, charts and plain records."""

from functools import cached_property
from typing import Any

import numpy as np

from planner.inputs.units import DAY
from planner.optimizer.scaling.solution import Scaling
from planner.reporting.design.scaling_words import ScalingWords, method, moment_format, moment_text, way
from planner.reporting.formats import WHOLE, MomentFormat, decimals_for, fixed, money_format, percent, serial_days
from planner.reporting.layout import Block, Chart, Column, Sheet, Table, Text

_MOST_POINTS = 400
_MOST_POINTS_IN_DETAIL = 288
_SUMMARY_LENGTHS = {"minute": 60, "quarter hour": 900, "hour": 3600, "day": DAY, "week": 7 * DAY}
_FIRST_MONDAY = 4 * DAY


class ScalingTables:
    def __init__(self, words: ScalingWords, scaling: Scaling) -> None:
        self._words, self._scaling, self._traffic = words, scaling, scaling.traffic
        self._schedule, self._month = scaling.schedule, words.design.month
        self._currency = f" ({words.design.currency})" * bool(words.design.currency)
        self._rates = self._traffic.rates * words.rate_factor

    def summary_record(self) -> dict[str, Any]:
        scaling, traffic = self._scaling, self._traffic
        effect, outlier, starts = scaling.burst_effect, scaling.outlier, self._starts
        plans = [
            {
                "kind": each.kind,
                "option": each.option.name,
                "reserved": each.reserved,
                "peak_servers": int(each.servers.max()),
                "mean_servers": each.mean_servers,
                "period_cost": each.cost,
                "monthly_cost": each.cost_rate * self._month,
                "method": method(each),
            }
            for each in scaling.purchases
        ]
        bursts = effect and {
            "length": effect.bursts.seconds / traffic.time_unit_seconds,
            "peak_rate": float(effect.bursts.rates.max()),
            "peak_servers": effect.at_peak and effect.at_peak.servers,
            "short_intervals": effect.short_intervals,
            "method": "approximate",
        }
        return {
            "interval": traffic.length,
            "period": traffic.period,
            "closed_intervals": traffic.closed,
            "peak_start": starts[traffic.peak],
            "peak_rate": float(traffic.rates.max()),
            "best": scaling.best.kind,
            "schedule": self._schedule.kind,
            "plans": plans,
            "bursts": bursts,
            "outlier": outlier and {"next_rate": outlier.next_rate, "total_cost_without": outlier.without.total_cost},
        }

    def record(self) -> dict[str, Any]:
        traffic = self._traffic
        columns = {
            "volume": traffic.volume,
            "rate": traffic.rates,
            "estimated": traffic.estimated,
            "servers": self._schedule.servers,
            "on_demand": self._schedule.on_demand,
            "cost": self._schedule.interval_costs,
        }
        rows = zip(self._starts, *(values.tolist() for values in columns.values()), strict=True)
        intervals = [dict(zip(("start", *columns), row, strict=True)) for row in rows]
        return {"over_time": self.summary_record(), "intervals": intervals}

    def comparison(self) -> list[Block]:
        purchases = self._scaling.purchases
        fixed_cost = purchases[0].cost

        def money(title: str, values: list[float]) -> Column:
            return Column(title + self._currency, values, money_format(max(values), 1000))

        reserved = Column("Reserved", [each.reserved for each in purchases], WHOLE)
        columns = [
            Column("Plan", list(map(way, purchases))),
            Column("Option", [each.option.name for each in purchases]),
            *[reserved] * any(reserved.values),
            Column("Servers at the peak", [int(each.servers.max()) for each in purchases], WHOLE),
            Column("Servers on average", [each.mean_servers for each in purchases], fixed(1)),
            money(f"Cost for {self._words.period}", [each.cost for each in purchases]),
            money("Cost per month", [each.cost_rate * self._month for each in purchases]),
            Column("Saving", [1 - each.cost / fixed_cost if fixed_cost else 0 for each in purchases], percent(1)),
        ]
        table = Table(columns, highlight=purchases.index(self._scaling.best))
        return [Text("Ways to pay, each with its cheapest option", "heading"), table, Text(self._words.note(), "note")]

    def charts(self) -> list[Block]:
        """A long file is drawn from above, and its busiest stretch in full."""
        columns, count, peak = self._interval_columns, len(self._rates), self._traffic.peak
        servers = [columns[key] for key in ("reserved", "servers") if key in columns]
        rows, title, charts = range(count), "Demand and servers", []
        if self._overview:
            name, (*labels, rate, _, mean, most, _) = self._overview
            x = self._axis(labels, rows)
            charts = [Chart(f"{title} by {name}", x, [mean, most], "Servers", "lines", behind=rate)]
            width = min(max(DAY // self._traffic.seconds, 48), _MOST_POINTS_IN_DETAIL)
            first = min(max(peak - width // 2, 0), count - width)
            rows, title = range(first, first + width), f"{title} around {moment_text(self._traffic, peak)}"
        x = self._axis([columns[key] for key in ("Day", "Time") if key in columns], rows)
        return [*charts, Chart(title, x, servers, "Servers", "lines", None, rows, columns["rate"])]

    def sheets(self) -> list[Sheet]:
        schedule, words = self._schedule, self._words
        name = "" if schedule.option.name == "server" else f" of {schedule.option.name}"
        note = Text(
            f"{way(schedule)}. Counts are {method(schedule)} for steady demand within each interval, and include "
            f"any spares.{' Closed intervals are not listed.' * bool(self._traffic.closed)}",
            "note",
        )
        tables = {"Intervals": (words.interval, list(self._interval_columns.values()))}
        if self._overview:
            tables[f"By {self._overview[0]}"] = self._overview
        return [
            Sheet(sheet, [Text(f"Servers{name} needed in each {length}", "title"), note, Table(columns, filtered=True)])
            for sheet, (length, columns) in tables.items()
        ]

    def _labels(self, start: np.ndarray, *, clock: bool = True) -> list[Column]:
        traffic, columns = self._traffic, []
        if (day := moment_format(traffic, clock=False)) != MomentFormat():
            columns.append(Column("Day", serial_days(start // DAY * DAY), day))
        return [*columns, *[Column("Time", (start % DAY / DAY).tolist(), moment_format(traffic, day=False))] * clock]

    def _axis(self, labels: list[Column], rows: range) -> Column:
        """Both day and time would crowd the axis."""
        return labels[0 if np.ptp(self._traffic.start[rows]) > 2 * DAY else -1]

    @cached_property
    def _starts(self) -> list[str]:
        return np.datetime_as_string(self._traffic.start.astype("datetime64[s]")).tolist()

    @cached_property
    def _interval_columns(self) -> dict[str, Column]:
        traffic, schedule = self._traffic, self._schedule
        columns = {
            **{column.title: column for column in self._labels(traffic.start)},
            "volume": Column("Requests", traffic.volume.tolist(), WHOLE),
            "rate": _figures(f"Demand (per {self._words.rate_unit})", self._rates),
            "servers": Column("Servers needed", schedule.servers.tolist(), WHOLE),
        }
        if schedule.reserved:
            columns["reserved"] = Column("Reserved", [schedule.reserved] * len(traffic.start), WHOLE)
            columns["on_demand"] = Column("On demand", schedule.on_demand.tolist(), WHOLE)
        columns["cost"] = _figures(f"Cost{self._currency}", schedule.interval_costs)
        if traffic.estimated.any():
            columns["note"] = Column("Note", [("gap, filled in" if gap else None) for gap in traffic.estimated])
        return columns

    @cached_property
    def _overview(self) -> tuple[str, list[Column]] | None:
        traffic, servers = self._traffic, self._schedule.servers
        if len(traffic.start) <= _MOST_POINTS:
            return None
        since_monday = traffic.start - _FIRST_MONDAY
        fitting = (pair for pair in _SUMMARY_LENGTHS.items() if np.unique(since_monday // pair[1]).size <= _MOST_POINTS)
        name, seconds = next(fitting, ("week", _SUMMARY_LENGTHS["week"]))
        groups, firsts, sizes = np.unique(since_monday // seconds, return_index=True, return_counts=True)
        return name, [
            *self._labels(groups * seconds + _FIRST_MONDAY, clock=seconds < DAY),
            _figures(f"Peak demand (per {self._words.rate_unit})", np.maximum.reduceat(self._rates, firsts)),
            Column("Requests", np.add.reduceat(traffic.volume, firsts).tolist(), WHOLE),
            Column("Servers on average", (np.add.reduceat(servers, firsts) / sizes).tolist(), fixed(1)),
            Column("Servers at most", np.maximum.reduceat(servers, firsts).tolist(), WHOLE),
            _figures(f"Cost{self._currency}", np.add.reduceat(self._schedule.interval_costs, firsts)),
        ]


def _figures(title: str, values: np.ndarray) -> Column:
    return Column(title, values.tolist(), fixed(decimals_for([float(values.max())])))
