"""A fleet as tables and charts."""

from collections.abc import Sequence

from planner.optimizer.fleet.problem import Measure
from planner.optimizer.fleet.solution import FleetSolution
from planner.optimizer.sla import TIME_KEYS, Limit
from planner.reporting.fleet.words import LIMIT_NAMES, FleetWords
from planner.reporting.formats import WHOLE, Format, TimeScale, decimals_for, fixed, percent
from planner.reporting.layout import Block, Chart, Column, Sheet, Styled, Table, Text
from planner.reporting.sla_words import yes_no


class FleetTables:
    def __init__(self, words: FleetWords, solution: FleetSolution) -> None:
        self._words, self._solution, self._designs = words, solution, solution.designs
        self._names = [pool.name for pool in solution.problem.pools]
        self._money = words.money.cost_format(solution.totals[Measure.COST])
        self._scale = TimeScale.suited_to(solution.totals[Measure.TIME], words.time_unit)
        self._time_decimals = decimals_for([solution.totals[Measure.TIME] * self._scale.factor], 4)

    def pools(self) -> Table:
        words, designs = self._words, self._designs
        columns = [
            Column("Pool", [*self._names, "Total"]),
            Column("Option", [*(design.option.name for design in designs), None]),
            _totalled("Servers", [design.servers for design in designs], WHOLE),
        ]
        if words.has_slots:
            columns.append(_totalled("Slots", [design.servers * design.option.slots for design in designs], WHOLE))
        columns.append(self._cost(f"Paid ({words.money.cost_unit})", [design.server_cost for design in designs]))
        if words.shows_month:
            shown = words.money.monthly_format(self._solution.totals[Measure.PAID])
            columns.append(_totalled("Paid per month", [d.server_cost * words.money.month for d in designs], shown))
        if words.has_waiting_cost:
            columns.append(self._cost("Waiting cost", [design.waiting_cost for design in designs]))
            columns.append(self._cost("Total cost", [design.total_cost for design in designs]))
        columns.append(Column("Servers busy", [*(design.queue.utilization for design in designs), None], percent(0)))
        if self._solution.path:
            whole = self._solution.totals[Measure.TIME]
            shares = [pool.time(design) / whole if pool.visits else None for pool, design in self._solution.rows]
            columns.append(Column("Share of request time", [*shares, 1.0], percent(0)))
        return Table(columns, highlight=len(designs))

    def limits(self) -> list[Block]:
        solution, money = self._solution, self._words.money
        if not (limits := solution.limits):
            return []

        def amounts(title: str, values: Sequence[float] | dict[Measure, float]) -> Column:
            return Column(title, [self._styled(each.measure, values[each.measure]) for each in limits])

        units = {Measure.PAID: f" ({money.cost_unit})"}
        savings = ["not known" if each.cost is None else each.cost * money.cost_factor for each in limits]
        columns = [
            Column("Limit", [LIMIT_NAMES[each.measure].capitalize() + units.get(each.measure, "") for each in limits]),
            amounts("Allowed", dict(solution.problem.limits)),
            amounts("This plan", solution.totals),
            amounts("Pools on their own", solution.totals_alone),
            Column("Raises the cost", [yes_no(each.binding) for each in limits]),
            Column(f"Saved without it ({money.cost_unit})", savings, self._money),
        ]
        return [Text("Shared limits", "heading"), Table(columns)]

    def alone_sheet(self) -> Sheet:
        words, designs, alone = self._words, self._designs, self._solution.alone
        columns = [Column("Pool", [*self._names, "Total"])]
        for title, chosen in (("On its own", alone), ("In this plan", designs)):
            names = [each.design(design) for each, design in zip(words.pools, chosen, strict=True)]
            costs = [design.total_cost for design in chosen]
            columns += [Column(title, [*names, None]), self._cost(f"Cost {title.lower()}", costs)]
        extra = [design.total_cost - own.total_cost for design, own in zip(designs, alone, strict=True)]
        note = f"On its own, a pool meets its own targets and no shared limit. Costs are {words.money.cost_unit}."
        table = Table([*columns, self._cost("Extra cost", extra)], highlight=len(designs))
        return Sheet("Cost of the limits", [Text("What the shared limits change", "title"), Text(note, "note"), table])

    def time_sheet(self) -> Sheet:
        solution, path, unit = self._solution, self._solution.path, self._scale.name

        def times(title: str, values: list[float]) -> Column:
            return _totalled(f"{title} ({unit})", [v * self._scale.factor for v in values], fixed(self._time_decimals))

        names = Column("Pool", [*(pool.name for pool, _ in path), "Total"])
        whole = times("Time per request", [pool.time(design) for pool, design in path])
        columns = [
            names,
            Column("Visits per request", [*(pool.visits for pool, _ in path), None], Format("General", "{:g}")),
            times("In service", [pool.visits / design.option.service_rate for pool, design in path]),
            times("Waiting", [pool.visits * design.degraded.mean_wait for pool, design in path]),
            whole,
            Column("Share", [value / whole.values[-1] for value in whole.values], percent(0)),
        ]
        note = f"Times are averages per request, over all its visits, and are {solution.path_method}."
        if self._words.path_has_failures:
            note += " They are with the failed servers of all pools gone, except in the last column."
            columns.append(times("With all up", [pool.visits * design.queue.mean_response for pool, design in path]))
        chart = Chart("Time per request in each pool", names, [whole], whole.title, "bars", rows=range(len(path)))
        title = Text("Where a request's time goes", "title")
        return Sheet("End-to-end time", [title, Text(note, "note"), Table(columns, highlight=len(path)), chart])

    def service_sheet(self) -> Sheet:
        solution, sla_words = self._solution, self._words.money.sla
        keys = ["max_utilization", "max_wait_probability", "max_mean_wait", "max_mean_response"]
        losses = [Limit("max_block_probability", 0), Limit("max_abandon_probability", 0)]
        usual = [Limit(key, 0) for key in keys] + [x for x in losses if any(x.reached(d.queue) for d in self._designs)]
        methods = Column("Method", [solution.method(pool) for pool in solution.problem.pools])
        blocks: list[Block] = [
            Text("Service in each pool", "title"),
            Text("Figures are per visit, with all servers up.", "note"),
            Table([Column("Pool", self._names), *map(self._figure, usual), methods]),
        ]
        for (pool, design), words in zip(solution.rows, self._words.pools, strict=True):
            if sla := pool.problem.sla:
                states = {"With all up": design.queue}
                states |= {f"With {words.lost(design)}": design.degraded} if words.has_failures else {}
                reached = {title: [limit.reached(queue) for limit in sla] for title, queue in states.items()}
                blocks += [Text(f"Targets of {pool.name}", "heading"), sla_words.table(sla, reached)]
        return Sheet("Service", blocks)

    def _figure(self, limit: Limit) -> Column:
        sla_words, values = self._words.money.sla, [limit.reached(design.queue) for design in self._designs]
        if limit.key not in TIME_KEYS:
            return sla_words.column(limit, values)
        # One pool may work in milliseconds and the next in minutes.
        scales = [TimeScale.suited_to(design.queue.mean_response, self._words.time_unit) for design in self._designs]
        cells = [Styled(value * each.factor, fixed(2, each.name)) for value, each in zip(values, scales, strict=True)]
        return Column(sla_words.label(limit), cells)

    def _cost(self, title: str, costs: Sequence[float]) -> Column:
        return _totalled(title, [cost * self._words.money.cost_factor for cost in costs], self._money)

    def _styled(self, measure: Measure, value: float) -> Styled:
        if measure == Measure.TIME:
            return Styled(value * self._scale.factor, fixed(self._time_decimals, self._scale.name))
        if measure == Measure.PAID:
            return Styled(value * self._words.money.cost_factor, self._money)
        return Styled(value, WHOLE)


def _totalled(title: str, values: Sequence[float], shown: Format) -> Column:
    return Column(title, [*values, sum(values)], shown)
