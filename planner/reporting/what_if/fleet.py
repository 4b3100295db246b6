"""The what-if of several pools: their totals, then a section for each."""

import operator
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from planner.optimizer.fleet.problem import Measure, Pool
from planner.optimizer.fleet.solution import FleetSolution
from planner.reporting.fleet.words import FleetWords
from planner.reporting.formats import WHOLE, Format, decimals_for, fixed, money_format, percent
from planner.reporting.formulas import AND, IF, Cell, Formula, first_of
from planner.reporting.layout import Block, Column, Sheet, Styled, Table, Text
from planner.reporting.what_if.case import time_scale
from planner.reporting.what_if.design import add_rate, cost_periods, design_case
from planner.reporting.what_if.erlang import OVERLOADED, Target
from planner.reporting.what_if.inputs import GENERAL, Inputs
from planner.reporting.what_if.section import BAD_INPUT, CHECK_INPUTS, MISSED, Section
from planner.reporting.what_if.sheets import HOW_TO, with_live_sheets

_NOTE = (
    "Each pool has yellow cells of its own further down. The number that a pool needs is for its own targets; "
    "the limits that the pools share are checked here. All results use Erlang C, and each pool says what that "
    "leaves out."
)


class _Total(NamedTuple):
    measure: Measure
    label: str
    factor: float
    format: Format


def with_fleet_what_if(
    sheets: Sequence[Sheet], words: FleetWords, solution: FleetSolution, request_rate: float
) -> list[Sheet]:
    fleet = _Fleet(words, solution, request_rate)
    blocks, workings = fleet.overview(), fleet.workings()
    for pool, section in fleet.sections:
        heading = Text(f"Pool: {pool.name}", "heading")
        blocks += [heading, *section.blocks(name=pool.name)]
        workings += [heading, *section.workings()]
    return with_live_sheets(sheets, blocks, workings)


class _Fleet:
    def __init__(self, words: FleetWords, solution: FleetSolution, request_rate: float) -> None:
        self._words, self._solution, self._inputs = words, solution, Inputs()
        quickest = min((1 / design.option.service_rate for _, design in solution.path), default=0)
        self._rate = add_rate(self._inputs, request_rate, quickest, words.time_unit) if solution.path else None
        self._totals = self._list_totals()
        self._limits = {
            total.measure: self._add_limit(total)
            for total in self._totals
            if total.measure == Measure.PAID or total.measure in solution.problem.limits
        }
        self._visits: dict[int, Cell] = {}
        self.sections = [(pool, self._section(pool)) for pool in solution.problem.pools]
        self._usable = Cell(AND(*(section.usable for _, section in self.sections)))

    def overview(self) -> list[Block]:
        sums = {total.measure: self._sum(total.measure) for total in self._totals}
        yours = [Styled(Cell(self._shown(sums[each.measure], each)), each.format) for each in self._totals]
        kept = {
            measure: IF(self._keeps_up(measure), limit.is_met_by(sums[measure]), False)
            for measure, limit in self._limits.items()
        }
        checks = [Cell(self._check(total.measure, kept.get(total.measure))) for total in self._totals]
        totals = [
            Column("All pools together", [total.label for total in self._totals]),
            Column("With your numbers", yours),
            Column(
                "In the plan", [Styled(self._solution.totals[t.measure] * t.factor, t.format) for t in self._totals]
            ),
            Column("Limit", checks, GENERAL),
        ]
        alarms = (MISSED, OVERLOADED, CHECK_INPUTS)
        return [
            Text(BAD_INPUT, "headline", self._headline(AND(*kept.values()))),
            HOW_TO,
            Text(_NOTE),
            self._inputs.table(),
            Table(totals, alarms=alarms),
            Table(self._pool_columns(), alarms=alarms),
        ]

    def workings(self) -> list[Block]:
        usable = Table([Column("Step", ["Inputs of all pools usable"]), Column("Value", [self._usable], GENERAL)])
        return [self._inputs.workings(), usable]

    def _list_totals(self) -> list[_Total]:
        words, planned = self._words, self._solution.totals
        # One period is enough, and a budget for machines is by the month.
        *_, (label, period) = cost_periods(words.money, words.shows_month).items()
        totals = [_Total(Measure.PAID, label, period, money_format(planned[Measure.PAID] * period))]
        totals.append(_Total(Measure.SERVERS, "Servers", 1, WHOLE))
        if Measure.SLOTS in self._solution.problem.limits:
            totals.append(_Total(Measure.SLOTS, "Slots", 1, WHOLE))
        if self._solution.path:
            scale = time_scale(planned[Measure.TIME], words.time_unit)
            shown = fixed(decimals_for([planned[Measure.TIME] * scale.factor]))
            totals.append(_Total(Measure.TIME, f"Average time from end to end ({scale.name})", scale.factor, shown))
        return totals

    def _add_limit(self, total: _Total) -> Target:
        label, limit = (
            f"Limit: {total.label[0].lower()}{total.label[1:]}",
            self._solution.problem.limits.get(total.measure),
        )
        hint = "For all pools together. Empty means no such limit."
        return Target(self._inputs.amount(label, limit, hint, total.factor, unset=Target.unset(False)))

    def _section(self, pool: Pool) -> Section:
        words, design = self._words.pools[pool.index], self._solution.designs[pool.index]
        inputs, rate = Inputs(self._inputs), None
        if pool.visits and self._rate:
            hint = "How often one request comes to this pool, on average."
            visits = self._visits[pool.index] = inputs.amount("Visits for each request", pool.visits, hint)
            rate = self._rate * visits
        cases = {
            "The limits that the pools share. Because of them the plan has another design here than the pool's own "
            "targets need.": words.design(design) != words.design(self._solution.alone[pool.index]),
            "How the other pools bunch or smooth this one's arrivals.": self._solution.method(pool) != design.method,
        }
        left_out = [text for text, applies in cases.items() if applies]
        case = design_case(words, design, left_out=left_out, inputs=inputs, rate=rate)
        return Section(replace(case, plan=replace(case.plan, method=self._solution.method(pool))))

    def _parts(self, measure: Measure) -> list[tuple[Pool, Section]]:
        return [(pool, section) for pool, section in self.sections if measure != Measure.TIME or pool.visits]

    def _keeps_up(self, measure: Measure) -> Formula | bool:
        """Whether the total exists: an overloaded pool has a cost, but no time."""
        return measure != Measure.TIME or AND(*(section.yours.keeps_up for _, section in self._parts(measure)))

    def _sum(self, measure: Measure) -> Formula:
        def usage(pool: Pool, section: Section) -> Formula:
            if measure == Measure.TIME:
                return self._visits[pool.index] * section.yours.figures["max_mean_response"]
            if measure == Measure.PAID:
                return section.cost(section.yours)
            return section.paid(section.yours) * ((measure == Measure.SLOTS and section.case.pool.slots) or 1)

        return reduce(operator.add, (usage(*part) for part in self._parts(measure)))

    def _shown(self, amount: Formula, total: _Total) -> Formula:
        return IF(self._usable, IF(self._keeps_up(total.measure), amount * total.factor, OVERLOADED), CHECK_INPUTS)

    def _check(self, measure: Measure, kept: Formula | None) -> Formula | None:
        return kept and IF(AND(self._usable, self._limits[measure].is_set), IF(kept, "met", MISSED), "")

    def _headline(self, limits_kept: Formula) -> Cell:
        pools_meet = AND(*(section.yours.meets for _, section in self.sections))
        verdict = first_of(
            (AND(pools_meet, limits_kept), "Every pool meets its targets, within the shared limits."),
            (pools_meet, "Every pool meets its targets, but a shared limit is broken."),
            (limits_kept, "A pool is overloaded or misses a target."),
            otherwise="A pool is overloaded or misses a target, and a shared limit is broken.",
        )
        return Cell(IF(self._usable, verdict, BAD_INPUT))

    def _pool_columns(self) -> list[Column]:
        pools, sections = zip(*self.sections, strict=True)
        busy = [Cell(each.served(each.yours, each.yours.figures["max_utilization"])) for each in sections]
        return [
            Column("Pool", [pool.name for pool in pools]),
            Column("Your servers", [Cell(each.counted(each.yours, each.yours.servers)) for each in sections], WHOLE),
            Column("Occupancy", busy, percent()),
            Column("Needed for its targets", [Cell(x.counted(x.needed, x.needed.servers)) for x in sections], WHOLE),
            Column("Its targets", [Cell(each.verdict(each.yours)) for each in sections], GENERAL),
        ]
