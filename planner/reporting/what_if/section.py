"""One pool's what-if: its results and chart, and the workings behind them."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from planner.reporting.formats import TEXT, WHOLE, Format, money_format, percent
from planner.reporting.formulas import AND, IF, INT, MAX, MIN, OR, Cell, Formula, Term, first_of, rounded_up
from planner.reporting.layout import Block, Chart, Column, Styled, Table, Text
from planner.reporting.what_if.case import Case, Measure
from planner.reporting.what_if.erlang import OVERLOADED, Trial, search, trial
from planner.reporting.what_if.inputs import DIGITS, GENERAL
from planner.wording import counted, listed

CHECK_INPUTS, MISSED = "check inputs", "missed"
BAD_INPUT = "A yellow cell holds something that cannot be used. See the note beside it."
_OUT_OF_REACH = "In this model no number is enough: a target asks for perfection, or the handle time alone breaks it."
_UNMET, _NO_DEMAND = "cannot be met", "no demand"
_BARS_EACH_SIDE = 7
_COUNTS = {"Servers", "Still up", "Slots", "Slots of a queue", "Too few"}
# A sheet whose need is further than this from the plan's gets a warning.
_FAR_OFF = 0.1


class Section:
    def __init__(self, case: Case) -> None:
        self.case, self._pool = case, case.pool
        pool, self._steps = case.pool, dict[str, Cell]()
        self.usable = self._step("All inputs usable", case.inputs.usable)
        self._load = load = self._step("Load (erlangs)", pool.rate * pool.handle_time)
        self._reachable = self._step("Targets within reach", AND(*map(pool.can_reach, pool.targets)))
        self._search, found = search(pool, load, self._reachable)
        idle = load.equals(0)
        found = IF(idle, 0, found) if case.closes_when_idle else found
        self.yours = self._trial(pool.servers)
        self.needed = self._trial(MAX(found, pool.fewest) if pool.fewest else found)
        self._has_need = self._step("A need was found", self.needed.servers <= pool.most)
        self._too_many = f"over {pool.most:,}"
        self._bars = self._bar_trials()

    def counted(self, tried: Trial, amount: Term) -> Formula:
        """An amount that follows from a number of servers, or why there is none."""
        if tried is self.needed:
            amount = IF(self._has_need, amount, IF(self._reachable, self._too_many, _UNMET))
        return IF(self.usable, amount, CHECK_INPUTS)

    def served(self, tried: Trial, figure: Term) -> Formula:
        """A figure of service, or why there is none."""
        return self.counted(tried, IF(self._load > 0, IF(tried.keeps_up, figure, OVERLOADED), _NO_DEMAND))

    def paid(self, tried: Trial) -> Formula:
        return rounded_up(tried.servers / (1 - self.case.shrinkage))

    def cost(self, tried: Trial) -> Formula:
        case = self.case
        cost = self.paid(tried) * case.price
        return (cost + case.center_price) * case.centers if case.centers else cost

    def verdict(self, tried: Trial) -> Formula:
        return self.served(tried, IF(tried.meets, "met", MISSED))

    def blocks(self, *introduction: Block, name: str = "") -> list[Block]:
        """`name` tells the charts of several pools apart."""
        case = self.case
        left_out = [*case.plan.simplified, *case.plan.left_out]
        return [
            self._headline(),
            *introduction,
            Text(case.plan.origin),
            *self._caution(),
            case.inputs.table(),
            self._results(),
            replace(self._chart, title=f"{name}: {self._chart.title.lower()}") if name else self._chart,
            *([Text("What these results leave out", "heading")] if left_out else []),
            *map(Text, left_out),
        ]

    def workings(self) -> list[Block]:
        rows = [("Your number", self.yours), ("The number needed", self.needed)]
        rows += [(f"Chart, bar {number}", tried) for number, tried in enumerate(self._bars, 1)]
        values = [Styled(cell, _working_format(title, cell)) for title, cell in self._steps.items()]
        return [
            self.case.inputs.workings(),
            Table([Column("Step", list(self._steps)), Column("Value", values)]),
            _trial_table([(f"Search, step {number}", tried) for number, tried in enumerate(self._search, 1)]),
            _trial_table(rows),
            Table([Column("Chart", [name for name, _ in rows[2:]]), self._chart.x, *self._chart.series]),
        ]

    def _step(self, title: str, formula: Formula) -> Cell:
        return self._steps.setdefault(title, Cell(formula))

    def _trial(self, count: Term) -> Trial:
        return trial(self._pool, count, self._load, self._reachable)

    def _bar_trials(self) -> list[Trial]:
        """Spaced so that those left of the need reach down to about overload."""
        pool = self._pool
        middle = self._step("Middle of the chart", MAX(IF(self._has_need, self.needed.servers, pool.servers), 1))
        idle = self._step("Idle servers there", MAX(middle - self._load / (pool.slots or 1), 0))
        stride = self._step("Servers between bars", MAX(INT(idle / (_BARS_EACH_SIDE - 1) + 1e-9), 1))
        before = MIN(INT((middle - 1) / stride), INT(idle / stride + 1e-9) + 1, _BARS_EACH_SIDE)
        first = self._step("First bar", middle - stride * before)
        return [self._trial(first + stride * bar) for bar in range(2 * _BARS_EACH_SIDE + 1)]

    @cached_property
    def _chart(self) -> Chart:
        """Counts are categories, so that no axis needs fixed bounds. Every bar is a number, 0 under overload."""

        # The service level is a stand-in where the plan's target is on finishing in time.
        shares = (each.limit.key for each in self.case.measures if each.limit.within is not None and each.limit.target)
        key = next(shares, "service_level")
        name = "Service level" if key == "service_level" else "Share finished in time"

        def bars(title: str, meeting: bool) -> Column:
            levels = (
                IF(AND(self.usable, tried.keeps_up, tried.meets.equals(meeting)), tried.figures[key], 0)
                for tried in self._bars
            )
            return Column(title, list(map(Cell, levels)), percent(0))

        counts = Column(self.case.count_label, [Cell(tried.servers) for tried in self._bars], WHOLE)
        series = [bars("Misses a target", False), bars("Meets every target", True)]
        title = f"{name} by number of {self.case.noun}s (no bar means overload)"
        return Chart(title, counts, series, name, "stacks")

    @property
    def _is_simpler(self) -> bool:
        plan = self.case.plan
        return bool(plan.simplified or (plan.left_out and self.needed.servers.value != plan.servers))

    def _headline(self) -> Text:
        yours, noun, targets = self.yours, self.case.noun, self._pool.targets.values()
        any_target = self._step("Any target set", OR(*(target.is_set for target in targets)))
        verdict = first_of(
            (yours.meets, IF(any_target, "the targets are met. ", "the work gets done. ")),
            (yours.keeps_up, "a target is missed. "),
            otherwise="the queue grows without end. ",
        )
        # Else the untouched sheet could seem to say that the plan fails.
        opening = "By this simpler model, with " if self._is_simpler else "With "
        service = opening & yours.servers & f" {noun}" & IF(yours.servers.equals(1), ", ", "s, ") & verdict
        goal = IF(any_target, " to meet the targets.", " to keep up; no target is set.")
        need = first_of(
            (self._has_need, "It takes " & self.needed.servers & goal),
            (self._reachable, f"The need is {self._too_many}, which is past what this sheet works out."),
            otherwise=_OUT_OF_REACH,
        )
        sentence = IF(self._load > 0, service & need, "There is no demand, so nobody waits.")
        longest = f"{opening}5000 {noun}s, the queue grows without end. {_OUT_OF_REACH}"
        return Text(longest, "headline", Cell(IF(self.usable, sentence, BAD_INPUT)))

    def _caution(self) -> list[Block]:
        plan, most, noun = self.case.plan, self._pool.most, self.case.noun
        if plan.servers > most:
            return [Text(f"This sheet works for up to {most:,} {noun}s, and the plan has {plan.servers:,}.", "warning")]
        need = self.needed.servers.value
        text = f"The service figures use the plan's own model (Erlang C), and are {plan.method}."
        if plan.simplified:
            text = "The results use a simpler model (Erlang C) than the plan does, so they are approximate."
        if not (plan.simplified or plan.left_out):
            return [Text(text, "note")]
        # Each of these opens with its name.
        names = (re.split("[.:,]", each)[0] for each in (*plan.simplified, *plan.left_out))
        text += f" They leave out {listed(name[0].lower() + name[1:] for name in names)}, as explained below the chart."
        if need != plan.servers:
            asked = f"asks for {counted(need, noun)}" if self._has_need.value else "finds no number that will do"
            text += (
                f" With the plan's values this sheet {asked}, where the plan has {plan.servers:,}. Use it to see "
                "which way things move, and have the plan run again before you decide."
            )
        far_off = abs(need - plan.servers) > max(_FAR_OFF * plan.servers, 1) or not self.yours.keeps_up.value
        return [
            *[Text(plan.warning, "warning")] * bool(plan.warning),
            Text(text, "warning" if far_off or need < plan.servers else "body"),
        ]

    def _results(self) -> Table:
        case, plan = self.case, self.case.plan
        rows: list[tuple[str, Styled, Styled, Styled, Styled]] = []

        def add(label: str, shown: Format, live: Callable[[Trial], Term], planned: object, met: Term = "") -> None:
            yours, needed = (Styled(Cell(live(tried)), shown) for tried in (self.yours, self.needed))
            rows.append((label, yours, Styled(planned, shown), needed, Styled(Cell(met), TEXT)))

        add(case.count_label, WHOLE, lambda tried: self.counted(tried, tried.servers), plan.servers)
        if self._pool.spare:
            add("Still up after the failure", WHOLE, lambda tried: self.counted(tried, tried.up), plan.up)
        add(case.paid_label, WHOLE, lambda tried: self.counted(tried, self.paid(tried)), plan.paid)
        for label, period in case.cost_periods.items():
            planned = None if plan.cost is None else plan.cost * period
            add(
                label,
                money_format(planned),
                partial(self._cost_for, period),
                "not given" if planned is None else planned,
            )
        for measure in case.measures:
            figure = plan.figures.get(measure.limit.key)
            shown = "not worked out" if figure is None else figure * measure.factor
            add(measure.label, measure.format, partial(self._figure, measure), shown, self._met(measure))
        absent, blank = Styled("left out", TEXT), Styled(None, TEXT)
        rows += [(label, absent, value, absent, blank) for label, value in plan.only_in_plan.items()]
        titles = (
            "Result",
            "With your number",
            f"In the plan ({plan.method})",
            "With the number needed",
            "Target, with your number",
        )
        alarms = (MISSED, OVERLOADED, CHECK_INPUTS, _UNMET, self._too_many)
        return Table(list(map(Column, titles, zip(*rows, strict=True))), highlight=0, alarms=alarms)

    def _cost_for(self, period: float, tried: Trial) -> Formula:
        return self.counted(tried, IF(self.case.price >= 0, self.cost(tried) * period, "enter a cost"))

    def _figure(self, measure: Measure, tried: Trial) -> Formula:
        return self.served(tried, tried.figures[measure.limit.key] * measure.factor)

    def _met(self, measure: Measure) -> Formula:
        key, target = measure.limit.key, measure.target
        met = IF(self.yours.keeps_up, AND(self._pool.can_reach(key), target.is_met_by(self.yours.figures[key])), False)
        return IF(AND(self.usable, target.is_set, self._load > 0), IF(met, "met", MISSED), "")


def _working_format(title: str, cell: Cell) -> Format:
    return GENERAL if isinstance(cell.value, bool) else WHOLE if title in _COUNTS else DIGITS


def _trial_table(rows: list[tuple[str, Trial]]) -> Table:
    steps = [
        Column(title, [tried.steps[title] for _, tried in rows], _working_format(title, first))
        for title, first in rows[0][1].steps.items()
    ]
    return Table([Column("For", [name for name, _ in rows]), *steps])
