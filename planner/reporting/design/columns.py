"""The columns that tables of designs are built from. A row may be None, where no design qualifies."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from planner.optimizer.design.candidate import Design
from planner.optimizer.sla import Limit
from planner.reporting.design.words import DesignWords
from planner.reporting.formats import WHOLE, decimals_for, fixed, percent
from planner.reporting.layout import Column, Text
from planner.reporting.queue_blocks import time_column
from planner.reporting.sla_words import yes_no

Rows = Sequence[Design | None]
_FIGURES_IN_TERMINAL = 3


class Columns:
    def __init__(self, words: DesignWords, best: Design) -> None:
        self.words, self._problem = words, words.problem
        self._money = words.cost_format(best.total_cost)
        self._monthly = words.monthly_format(best.total_cost)
        self.cost_title = f"Cost ({words.cost_unit})"

    def note(self, designs: Rows, *, monthly: bool = False) -> Text:
        failures = " Targets are judged with the failed servers gone." * self.words.has_failures
        unit = f"{self.words.currency} per month".strip() if monthly else self.words.cost_unit
        return Text(f"Costs are {unit}. Figures are {self.words.method(designs)}.{failures}", "note")

    def everything(self, designs: Rows) -> list[Column]:
        words = self.words
        columns = [] if words.free_speed else [Column("Option", _each(designs, lambda d: d.option.name))]
        if words.has_centers:
            columns.append(Column("Centers", _each(designs, lambda d: d.siting.centers), WHOLE))
        columns.append(self.servers(designs))
        if words.has_slots:
            columns.append(Column("Slots each", _each(designs, lambda d: d.option.slots), WHOLE))
        speeds = _each(designs, lambda d: d.option.service_rate)
        title = f"Speed (per {words.time_unit})"
        if words.free_speed:
            columns.append(Column(title, speeds, fixed(decimals_for(speeds, 4))))
        else:
            times = _each(designs, lambda d: 1 / d.option.service_rate)
            columns.append(replace(time_column("Service time", times, words.time_unit), detail=True))
        columns += self.costs(designs)
        if words.shows_month:
            columns.append(self.monthly(designs))
        if self._problem.uncertainty:
            columns.append(self.chances(designs))
        methods = _each(designs, lambda d: d.method)
        return [*columns, *self._figures(designs), Column("Method", methods, detail=len(set(methods)) == 1)]

    def names(self, title: str, designs: Rows) -> Column:
        return Column(title, [self.words.design(design) if design else "none qualifies" for design in designs])

    def servers(self, designs: Rows) -> Column:
        title = "Servers per center" if self.words.has_centers else "Servers"
        return Column(title, _each(designs, lambda design: design.servers), WHOLE)

    def costs(self, designs: Rows) -> list[Column]:
        # The terminal shows all parts of the total or, where they are too many, none.
        many = self.words.has_centers
        parts = [self.cost("Server cost", designs, lambda design: design.server_cost, detail=many)]
        if many:
            parts.append(self.cost("Center cost", designs, lambda design: design.center_cost, detail=True))
            parts.append(self.cost("Travel cost", designs, lambda design: design.travel_cost, detail=True))
        if not self._problem.waiting.is_free:
            parts.append(self.cost("Waiting cost", designs, lambda design: design.waiting_cost, detail=many))
        return [*(parts if len(parts) > 1 else []), self.cost("Total cost", designs)]

    def cost(
        self,
        title: str,
        designs: Rows,
        cost: Callable[[Design], float] = lambda d: d.total_cost,
        *,
        detail: bool = False,
    ) -> Column:
        return Column(title, _each(designs, lambda d: cost(d) * self.words.cost_factor), self._money, detail)

    def monthly(self, designs: Rows) -> Column:
        return Column("Total per month", _each(designs, lambda d: d.total_cost * self.words.month), self._monthly)

    def judged(self, limit: Limit, designs: Rows) -> Column:
        return self.words.sla.column(limit, _each(designs, lambda design: design.reached(limit)))

    def chances(self, designs: Rows) -> Column:
        # Rounded down like the sentences, which also keeps a certainty from being claimed.
        chances = _each(designs, lambda design: min(math.floor(design.chance * 1000), 999) / 1000)
        return Column("Chance to hold", chances, percent(1))

    def verdicts(self, designs: Sequence[Design]) -> Column:
        answers = [_verdict(design) for design in designs]
        return Column("Meets targets" if self._problem.sla else "Keeps up", answers)

    def _figures(self, designs: Rows) -> list[Column]:
        """Those of the SLA, then the other usual ones with all servers up."""
        problem = self._problem
        usual = ["max_utilization", "max_mean_wait", "max_wait_probability", "max_mean_response"]
        usual += ["max_block_probability"] * (problem.capacity < math.inf)
        usual += ["max_abandon_probability"] * (problem.patience < math.inf)
        others = [Limit(key, 0) for key in usual if key not in {limit.name for limit in problem.sla}]
        columns = [self.judged(limit, designs) for limit in problem.sla]
        for limit in others:
            column = self.words.sla.column(limit, [limit.reached(d.queue) if d else None for d in designs])
            columns.append(replace(column, title=f"{column.title}, all up") if self.words.has_failures else column)
        shown = _FIGURES_IN_TERMINAL - self.words.shows_month - bool(problem.uncertainty)
        return [replace(column, detail=index >= shown) for index, column in enumerate(columns)]


def _verdict(design: Design) -> str:
    if not design.degraded.stable:
        return "overloaded"
    if design.is_undecided:
        return "too close to call"
    return "too seldom" if design.meets_sla and not design.is_confident else yes_no(design.meets_sla)


def _each(designs: Rows, value: Callable[[Design], object]) -> list:
    return [value(design) if design else None for design in designs]
