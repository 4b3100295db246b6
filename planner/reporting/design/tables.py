"""A ranking and its explanation as tables and charts."""

from collections.abc import Sequence
from dataclasses import replace

from planner.optimizer.design.candidate import Design
from planner.optimizer.design.explanation import Explanation
from planner.optimizer.design.growth import Outlook
from planner.reporting.design.columns import Columns
from planner.reporting.design.words import DesignWords
from planner.reporting.formats import CHANGE, WHOLE, MomentFormat, serial_days
from planner.reporting.layout import Block, Chart, Column, Sheet, Table, Text
from planner.reporting.queue_blocks import classes_table
from planner.reporting.sla_words import yes_no

_DATE = MomentFormat("yyyy-mm-dd", "{:%Y-%m-%d}")


class DesignTables:
    def __init__(self, words: DesignWords, explanation: Explanation) -> None:
        self._words, self._explanation = words, explanation
        self._best, self._problem = explanation.best, explanation.problem
        self.columns = Columns(words, self._best)

    def ranked(self, designs: Sequence[Design]) -> Table:
        rank = Column("Rank", range(1, len(designs) + 1), WHOLE)
        return Table([rank, *self.columns.everything(designs)], highlight=0, filtered=True)

    def targets(self) -> list[Block]:
        best, words, sla = self._best, self._words, self._problem.sla
        states = {"Reached": [best.reached(limit) for limit in sla]}
        if words.has_failures:
            normal = [limit.reached(best.queue) for limit in sla]
            states = {
                "With all up": normal,
                f"With {words.lost(best)}": [limit.reached(best.degraded) for limit in sla],
            }
        return [Text("Service targets", "heading"), words.sla.table(sla, states)] if sla else []

    def classes(self) -> list[Block]:
        if not (names := self._problem.class_names):
            return []
        return [
            Text("By class, highest priority first", "heading"),
            classes_table(self._best.queue, names, self._words.time_unit),
        ]

    def cost_curve(self) -> list[Block]:
        best, columns = self._best, self.columns
        # Close to overload the waiting cost would flatten the rest of the chart.
        ceiling = 2 * abs(best.total_cost)
        designs = [d for d in self._explanation.cost_curve if d.waiting_cost <= ceiling or d.servers >= best.servers]
        row = [design.servers for design in designs].index(best.servers)
        servers, costs = columns.servers(designs), columns.costs(designs)
        service = columns.judged(self._explanation.service_measure, designs)
        chart = Chart("Cost against the number of servers", servers, costs, columns.cost_title, marked=row)
        # Every "no" must have its cause in a column.
        causes = {limit for design in designs for limit in design.broken} - {self._explanation.service_measure}
        others = [columns.judged(limit, designs) for limit in self._problem.sla if limit in causes]
        table = Table([servers, *costs, service, *others, columns.verdicts(designs)], highlight=row)
        # With no waiting cost the curve is a straight line, and the service is what changes.
        gain = Chart("Service against the number of servers", servers, [service], service.title, marked=row)
        charts = [gain, chart] if self._problem.waiting.is_free else [chart]
        return [Text("With fewer or more servers", "heading"), *charts, table, columns.note(designs)]

    def options_sheet(self) -> Sheet:
        pairs = self._explanation.best_by_option
        designs = [design for _, design in pairs]
        known: dict[str, list] = {
            "Option": [family.option.name for family, _ in pairs],
            "Centers": [family.siting.centers for family, _ in pairs],
        }
        columns = [replace(c, values=known.get(c.title, c.values)) for c in self.columns.everything(designs)]
        if not all(designs):
            columns.append(Column("Note", [None if design else "no number of servers qualifies" for design in designs]))
        table = Table(columns, highlight=0, filtered=True)
        return Sheet("Options", [Text("The best design of each option", "title"), self.columns.note(designs), table])

    def sensitivity_sheet(self) -> Sheet:
        cases, columns = self._explanation.sensitivity, self.columns
        best, kept = [case.best for case in cases], [case.recommended for case in cases]
        stable = [design if design.degraded.stable else None for design in kept]
        change = Column("Change in demand", [case.change for case in cases], CHANGE)
        cost, today = columns.cost("Total cost", best), change.values.index(0)
        service = columns.judged(self._explanation.service_measure, stable)
        blocks: list[Block] = [
            Text("If demand changes", "title"),
            columns.note([*best, *stable]),
            Text("The best design at each level of demand", "heading"),
            Table([change, columns.names("Best design", best), columns.servers(best), cost], highlight=today),
            Chart("Cost of the best design against demand", change, [cost], columns.cost_title, "points", today),
            Text(f"If you keep {self._words.design(self._best)}", "heading"),
            Table([replace(change), columns.verdicts(kept), service, columns.cost("Total cost", stable)], today),
        ]
        return Sheet("Sensitivity", blocks)

    def frontier_sheet(self) -> Sheet:
        designs, columns = self._explanation.frontier, self.columns
        blocks: list[Block] = [Text("What better service costs", "title")]
        if not designs:
            return Sheet("Cost and service", [*blocks, Text("Nobody waits here, so there is no trade-off to show.")])
        names, recommended = columns.names("Design", designs), self._words.design(self._best)
        row = names.values.index(recommended) if recommended in names.values else None
        cost = columns.cost(columns.cost_title, designs, lambda design: design.provision_cost)
        service = columns.judged(self._explanation.service_measure, designs)
        blocks += [
            Text(
                "Each row is the cheapest design, of any option, with this service or better. "
                "Waiting costs are left out."
            ),
            columns.note(designs),
            Chart("Service against cost", cost, [service], service.title, "points", row),
            Table([names, cost, service, columns.verdicts(designs)], row),
        ]
        return Sheet("Cost and service", blocks)

    def growth(self, outlook: Outlook) -> tuple[Chart, Table]:
        months, columns = outlook.months, self.columns
        designs = [month.best for month in months]
        date, servers = Column("Date", serial_days([month.date for month in months]), _DATE), columns.servers(designs)
        table = [
            date,
            Column("Demand against today", [month.factor - 1 for month in months], CHANGE),
            servers,
            columns.monthly(designs),
            Column("Today's design holds", [yes_no(month.recommended_holds) for month in months]),
        ]
        return Chart("Servers needed each month", date, [servers], servers.title, "bars"), Table(table)
