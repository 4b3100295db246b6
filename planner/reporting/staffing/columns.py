"""The columns that staffing tables are built from."""

from typing import Any

import numpy as np

from planner.optimizer.sla import Limit
from planner.optimizer.staffing.figures import Figures
from planner.optimizer.staffing.solution import Staffing
from planner.reporting.formats import WHOLE, Format, money_format, serial_days
from planner.reporting.layout import Column
from planner.reporting.staffing.words import StaffingWords

EVERY_ROW = slice(None)


def numbers(title: str, values: np.ndarray, shown: Format = WHOLE, *, detail: bool = False) -> Column:
    return Column(title, values.tolist(), shown, detail)


class Columns:
    def __init__(self, staffing: Staffing, words: StaffingWords) -> None:
        self.staffing, self.words = staffing, words
        self.several_queues = np.unique(staffing.demand.queue).size > 1
        self.shrinks = bool(staffing.rules.config.shrinkage)
        self.method_note = f"Service figures are {staffing.method}."

    def day(self, moments: np.ndarray) -> Column:
        return Column("Day", serial_days(moments.astype("datetime64[D]")), self.words.day_format)

    def time(self, moments: np.ndarray, title: str = "Time") -> Column:
        since_midnight = (moments - moments.astype("datetime64[D]")) / np.timedelta64(1, "D")
        return numbers(title, since_midnight, self.words.time_format)

    def money(self, title: str, values: np.ndarray) -> Column:
        currency = self.staffing.rules.config.currency
        return numbers(
            f"{title} ({currency})" if currency else title, values, money_format(np.abs(values).max(), np.inf, 2)
        )

    def interval_labels(self, rows: Any = EVERY_ROW) -> list[Column]:
        demand = self.staffing.demand
        queue = [Column("Queue", demand.queue[rows].tolist())] if self.several_queues else []
        return [*queue, self.day(demand.start[rows]), self.time(demand.start[rows])]

    def limits(self) -> list[Limit]:
        """The SLA's, then stand-ins for the other usual figures."""
        rules = self.staffing.rules
        usual = ["max_utilization", "max_mean_wait"] + ["max_abandon_probability"] * bool(rules.config.demand.patience)
        return [*rules.sla, *(Limit(key, 0) for key in usual if key not in {limit.key for limit in rules.sla})]

    def figures(self, figures: Figures, rows: Any = EVERY_ROW, *, blank: np.ndarray | None = None) -> list[Column]:
        """The terminal shows the first two."""
        columns = []
        for index, limit in enumerate(self.limits()):
            values = figures.values[limit.key]
            values = values if blank is None else np.where(blank, np.nan, values)
            columns.append(self.words.sla.column(limit, values[rows].tolist(), detail=index >= 2))
        return columns
