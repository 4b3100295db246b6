"""A staffing seen from above: the peak day, days, queues and the heat map."""

from dataclasses import replace

import numpy as np

from planner.inputs.units import DAY
from planner.optimizer.staffing.totals import Totals
from planner.reporting.formats import fixed, percent, time_text
from planner.reporting.layout import Block, Chart, Column, Sheet, Table, Text
from planner.reporting.staffing.columns import Columns, numbers

_MOST_HEAT_COLUMNS = 48


class Overview:
    def __init__(self, columns: Columns) -> None:
        self._columns, self._staffing, self._words = columns, columns.staffing, columns.words
        self._moments = self._words.moments
        self._days = self._moments.labels.astype("datetime64[D]")

    def targets(self) -> list[Block]:
        if not (sla := self._staffing.rules.sla):
            return []
        crews = {"Reached": self._staffing.planned}
        if covered := self._staffing.covered:
            crews = {"With the agents needed": self._staffing.planned, "With the shifts": covered}
        overall = {name: crew.figures.overall() for name, crew in crews.items()}
        table = self._words.sla.table(sla, {name: [each[limit.key] for limit in sla] for name, each in overall.items()})
        when = "at the forecast" if self._staffing.risk else "overall"
        return [Text(f"Targets, and what is reached {when}", "heading"), table]

    def peak_day(self) -> tuple[Chart, Table]:
        staffing, moments = self._staffing, self._moments
        scheduled = moments.sum(staffing.planned.people)
        day = self._days[moments.busiest()]
        rows = self._days == day
        time, volume = self._columns.time(moments.labels[rows]), moments.volume[rows]
        calls = numbers("Calls", volume, fixed(int(volume.max() < 10 and (volume % 1).any())))
        people = [numbers("Agents on the phones", moments.sum(staffing.need.agents)[rows])]
        people += [numbers("Agents to schedule", scheduled[rows])] * self._columns.shrinks
        if staffing.given:
            # A blank in the file is not a count of 0.
            given = np.where(moments.sum(np.isnan(staffing.given.people)), np.nan, moments.sum(staffing.given.people))
            people.insert(0, numbers("Agents in your file", given[rows]))
        service = self._columns.figures(moments.figures(staffing.planned), rows)[:2]
        when = f" on the peak day, {self._words.day(day)}" if self._days[0] != self._days[-1] else ""
        chart = Chart(f"Calls and agents{when}", time, people, "Agents", "lines", behind=calls)
        return chart, Table([time, calls, *people, *service], filtered=True)

    def days(self) -> tuple[Chart, Table]:
        days = self._words.days
        table = self._totals(days, self._columns.day(days.labels), of_one_day=True)
        day, calls, hours = table.columns[:3]
        return Chart("Calls and paid hours by day", day, [hours], "Paid hours", "lines", behind=calls), table

    def queues(self) -> Table:
        queues = self._words.queues
        return self._totals(queues, Column("Queue", queues.labels.tolist()))

    def heat_map(self) -> Sheet:
        interval = int(self._staffing.demand.interval)
        second = self._moments.labels.astype(np.int64) % DAY
        widths = (width for width in (interval, 900, 1800, 3600) if width >= interval)
        width = next(width for width in widths if np.unique(second // width).size <= _MOST_HEAT_COLUMNS)
        slots, first, slot = np.unique(second // width, return_index=True, return_inverse=True)
        days, day = np.unique(self._days, return_inverse=True)
        grid = np.full((slots.size, days.size), np.nan)
        np.fmax.at(grid, (slot, day), self._moments.sum(self._staffing.planned.people))
        titles = map(self._words.time_format.text, (second[first] if width == interval else slots * width) / DAY)
        note = "All queues together. " * self._columns.several_queues + "Darker is busier, and blank is closed."
        if width != interval:
            note += f" Each cell is the highest need within {time_text(width, 'second')}."
        table = Table([self._columns.day(days), *map(numbers, titles, grid)], heat_from=1)
        return Sheet("Heat map", [Text("Agents to schedule, by day and time", "title"), Text(note, "note"), table])

    def _totals(self, totals: Totals, label: Column, *, of_one_day: bool = False) -> Table:
        staffing = self._staffing
        columns = [
            label,
            numbers("Calls", totals.volume),
            numbers("Paid hours", totals.paid_hours, fixed(1)),
            numbers("Full-time people", totals.full_time_equivalents(of_one_day=of_one_day), fixed(1)),
            numbers("Peak to schedule", totals.peak(staffing.planned.people)),
            numbers("Peak on the phones", totals.peak(staffing.need.agents), detail=True),
            numbers("Handle time (s)", totals.handle_time, detail=True),
            *self._columns.figures(totals.figures(staffing.planned)),
        ]
        if staffing.risk:
            columns.append(numbers("Chance to hold (approx.)", totals.chance(staffing.planned), percent(0)))
        for name, crew in (("Your agents", staffing.given), ("Shifts", staffing.covered)):
            if crew:
                reached = self._columns.figures(totals.figures(crew))[0]
                columns.append(replace(reached, title=f"{name}: {reached.title.lower()}"))
        return Table(columns, filtered=True)
