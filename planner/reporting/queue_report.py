"""The report of `planner analyze`."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from planner.errors import UnsupportedError
from planner.queues.result import QueueResult
from planner.reporting.book import GIVEN, assumptions_sheet, first_sheet, notes_sheet
from planner.reporting.formats import TimeScale, decimals_for, fixed, percent, share_text, time_text
from planner.reporting.layout import Block, Chart, Column, Sheet, Table, Text, section
from planner.reporting.queue_blocks import (
    QUANTILES,
    classes_table,
    counts_blocks,
    figures_table,
    quantile_blocks,
    waits_sheet,
)
from planner.reporting.report import JSON_FORMAT, Plan
from planner.wording import counted

if TYPE_CHECKING:
    from planner.queues.transient import Course
    from planner.reporting.queue_checks import QueueChecks
    from planner.simulation.result import SimulatedQueue

_PATH_FIGURES = ("time", "mean_in_system", "mean_in_queue", "utilization", "wait_probability")


class QueueReport(Plan):
    """Of the result by formula, of the simulated one, or of the first checked by the second."""

    def __init__(
        self,
        predicted: QueueResult | None,
        simulated: "SimulatedQueue | None",
        unit: str,
        within: float | None,
        course: "Course | None",
        flags: Sequence[tuple[str, str]],
    ) -> None:
        queue = predicted or simulated
        assert queue
        super().__init__([], [] if queue.stable else [_overload(queue)])
        self._queue, self._unit, self._within, self._course, self._flags = queue, unit, within, course, flags
        self._names = [f"Class {number}" for number in range(1, len(queue.classes) + 1)]
        self._checks: QueueChecks | None = None
        if simulated:
            from planner.reporting import queue_checks

            self._checks = queue_checks.QueueChecks(predicted, simulated, unit, within)
            self.warnings += self._checks.warnings()

    def to_dict(self) -> dict[str, Any]:
        result = {"format": JSON_FORMAT, "time_unit": self._unit, **self._records()[0]}
        if course := self._course:
            result["transient"] = {
                "start": course.start,
                "time_to_clear": course.time_to_clear if course.time_to_clear < math.inf else None,
                "path": [{name: getattr(point, name) for name in _PATH_FIGURES} for point in course.path],
            }
        return result

    def _records(self) -> list[dict[str, Any]]:
        record = self._record(self._queue)
        return [self._checks.added_to(record) if self._checks else record]

    def _record(self, queue: QueueResult) -> dict[str, Any]:
        record = queue.to_dict()
        if self._within is not None:
            record["service_level"] = queue.service_level(self._within)
        for name, quantile in (
            ("wait_quantiles", queue.wait_quantile),
            ("response_quantiles", queue.response_quantile),
        ):
            record[name] = None
            with suppress(UnsupportedError):
                record[name] = {str(p): quantile(p) if queue.stable else None for p in QUANTILES}
        return record | ({"classes": list(map(self._record, queue.classes))} if queue.classes else {})

    def _summary(self) -> list[Block]:
        blocks = self._figures()
        if self._queue.classes:
            blocks += self._classes()
        elif self._queue.stable:
            blocks += [Text("Percentiles", "heading"), *quantile_blocks(self._queue, self._unit)]
        if self._checks:
            blocks += self._checks.blocks()
        if self._course:
            blocks += [Text("Over time", "heading"), self._clearing(self._course), self._path(self._course, 5)]
        return blocks

    def _sheets(self) -> list[Sheet]:
        queue = self._queue
        sheets = [self._first_sheet()]
        if self._checks and (checked := self._checks.blocks()):
            sheets.append(Sheet("Simulation", [Text(queue.model, "title"), *checked]))
        if queue.classes:
            sheets.append(Sheet("Classes", [Text(queue.model, "title"), *self._classes()]))
        if queue.stable or queue.classes:
            sheets.append(waits_sheet(queue, self._unit, queue.model, self._names))
        if queue.stable:
            title = Text("Number in the system, in the long run", "title")
            sheets.append(Sheet("Number in system", [title, *counts_blocks(lambda: queue.count_distribution)]))
        if course := self._course:
            table, end = self._path(course, 1), course.path[-1]
            chart = Chart("Customers over time", table.columns[0], table.columns[2:0:-1], "Average number")
            sheets.append(Sheet("Over time", [Text("Over time", "title"), self._clearing(course), chart, table]))
            title = Text(f"Number in the system after {time_text(end.time, self._unit)}", "title")
            sheets.append(Sheet("Number at the end", [title, *counts_blocks(lambda: end.count_distribution)]))
        assumption = f"The model is {queue.model} in Kendall's notation. Figures are {queue.method}, for steady demand."
        notes = list(filter(None, [assumption, queue.method_note]))
        return [*sheets, notes_sheet(), assumptions_sheet(notes, "the command line", self._flags)]

    def _figures(self) -> list[Block]:
        queue = self._queue
        state = f"{queue.method} long-run figures" if queue.stable else "unstable, the queue grows without bound"
        blocks: list[Block] = [Text(f"{queue.model}: {state}", "title"), figures_table(queue, self._unit)]
        if queue.method != "exact":
            blocks.append(Text(queue.method_note, "note"))
        return [*blocks, *self._service_levels()]

    def _first_sheet(self) -> Sheet:
        queue = self._queue
        servers = counted(queue.servers, "server") if queue.servers < math.inf else "a server for everyone"
        headline = "The queue grows without end."
        if queue.stable:
            wait = time_text(queue.mean_wait, self._unit)
            headline = f"{share_text(queue.wait_probability)} of customers have to wait. The average wait is {wait}."
        opening = [Text(f"A queue with {servers}", "title"), Text(headline, "headline"), *self._service_levels()]
        names, _, values = figures_table(queue, self._unit).columns
        note = (
            f"{GIVEN}, these long-run figures are {queue.method}. Waits are "
            "of the customers who get in. Those turned away or giving up are shares of all who come."
        )
        evidence = section("Figures", [Table([names, values]), Text(note, "note")])
        return first_sheet("Summary", opening, self.warnings, None, evidence)

    def _service_levels(self) -> list[Block]:
        if self._within is None:
            return []
        queue, time = self._queue, time_text(self._within, self._unit)
        return [
            Text(
                f"{name}: " * bool(queue.classes)
                + f"{share_text(part.service_level(self._within))} of offered customers start service within {time}."
            )
            for name, part in (("All", queue), *zip(self._names, queue.classes, strict=True))
        ]

    def _classes(self) -> list[Block]:
        return [
            Text("By class, highest priority first", "heading"),
            classes_table(self._queue, self._names, self._unit),
        ]

    def _clearing(self, course: "Course") -> Text:
        opening = f"The system starts with {counted(course.start, 'customer')}"
        if course.start <= self._queue.servers:
            return Text(f"{opening}, and nobody waiting.")
        if course.time_to_clear == math.inf:
            return Text(f"{opening}. The backlog may never clear.")
        return Text(
            f"{opening}. It takes {time_text(course.time_to_clear, self._unit)} on average until nobody is waiting."
        )

    def _path(self, course: "Course", stride: int) -> Table:
        time, in_system, in_queue, busy, waits = (
            [getattr(p, name) for p in course.path[::stride]] for name in _PATH_FIGURES
        )
        scale, count = TimeScale.suited_to(time[-1], self._unit), fixed(decimals_for(in_system, 4))
        times = [each * scale.factor for each in time]
        columns = [
            Column(f"Time ({scale.name})", times, fixed(decimals_for(times))),
            Column("In the system", in_system, count),
            Column("Waiting", in_queue, count),
            Column("Servers busy", busy, percent()),
            Column("Have to wait", waits, percent()),
        ]
        return Table(columns)


def _overload(queue: QueueResult) -> str:
    needed = queue.servers_for_stability
    mend = f" {counted(needed, 'server')} would do." if needed else ""
    return f"The queue is unstable: work comes at least as fast as it can be done.{mend}"
