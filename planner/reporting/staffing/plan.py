"""The result of `planner.staff()`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from planner.errors import InputError
from planner.inputs.document import Document
from planner.optimizer.staffing.solution import Staffing
from planner.optimizer.staffing.verification import Simulated
from planner.reporting.book import LIKELIHOOD, closing_sheets, first_sheet, notes_sheet
from planner.reporting.layout import Block, Sheet, Table, Text, section
from planner.reporting.plain import plainly
from planner.reporting.report import JSON_FORMAT, ComparablePlan
from planner.reporting.staffing import details, records
from planner.reporting.staffing.assumptions import assumptions
from planner.reporting.staffing.checks import CrewCheck
from planner.reporting.staffing.columns import Columns
from planner.reporting.staffing.history import BacktestReport, forecast_sentence
from planner.reporting.staffing.overview import Overview
from planner.reporting.staffing.risk import UNKNOWN, RiskReport
from planner.reporting.staffing.words import StaffingWords
from planner.reporting.verification import RANGE_NOTE

if TYPE_CHECKING:
    from planner.optimizer.staffing.kept import KeptCrew
    from planner.reporting.scenarios.outcome import Outcome

MOST_WORKBOOK_ROWS = 1_000_000
_MOST_TERMINAL_ROWS = 50


class StaffingPlan(ComparablePlan):
    def __init__(self, staffing: Staffing, document: Document, simulations: Mapping[str, Simulated]) -> None:
        super().__init__(
            [*staffing.demand.files, *([document.path] if document.path else [])],
            [*document.warnings(), *staffing.warnings],
        )
        self._staffing, self._document, self._config = staffing, document, staffing.rules.config
        self._words = StaffingWords(staffing)
        self._columns = Columns(staffing, self._words)
        self._schedule = records.schedule_record(staffing)
        self._schedule_notes: list[str] = self._schedule["notes"] if self._schedule else []
        self._risk = staffing.risk and RiskReport(self._columns, staffing.risk)
        backtest = staffing.outlook and staffing.outlook.backtest
        self._backtest = BacktestReport(self._columns, backtest) if backtest else None
        self._checks = {name: CrewCheck(self._columns, name, each) for name, each in simulations.items()}
        missed = [alert for check in self._checks.values() if (alert := check.alert())]
        self._alerts = [*missed, *(staffing.outlook.alerts if staffing.outlook else [])]
        self.warnings = [*self.warnings, *missed]
        if staffing.is_short:
            self._failure = "\n".join([self._words.shortage(), *self._schedule_notes])

    def to_dict(self) -> dict[str, Any]:
        staffing, demand, pooling = self._staffing, self._staffing.demand, self._staffing.pooling
        return {
            "format": JSON_FORMAT,
            "name": self._config.name,
            "time_unit": "second",
            "currency": self._config.currency,
            "method": staffing.method,
            "interval": demand.interval,
            "dated": demand.dated,
            "intervals": self._records(),
            "days": records.total_records(staffing, self._words.days, "date"),
            "queues": records.total_records(staffing, self._words.queues, "queue"),
            "totals": records.total_records(staffing, self._words.overall, None)[0],
            "pooling": pooling
            and {"paid_hours_apart": pooling[0], "paid_hours_pooled": pooling[1], "method": "approximate"},
            "schedule": records.schedule_record(staffing),
            "risk": self._risk and self._risk.record(),
            "backtest": self._backtest and self._backtest.record(),
            "verification": {name: check.record() for name, check in self._checks.items()} or None,
            "account": list(demand.account),
            "warnings": list(self.warnings),
        }

    def _records(self) -> list[dict[str, Any]]:
        return records.interval_records(self._staffing)

    @property
    def _decision(self) -> Staffing:
        return self._staffing

    def _outcome(self, base: Self, kept: "KeptCrew | None") -> "Outcome":
        from planner.reporting.scenarios.staffing import staffing_outcome

        return staffing_outcome(self._columns, self._schedule, kept)

    def _recommendation(self) -> list[Block]:
        blocks: list[Block] = [
            Text(self._config.name or "Staffing plan", "title"),
            Text(self._words.headline(self._schedule), "headline"),
        ]
        if self._staffing.is_short:
            blocks.append(Text(self._words.shortage(), "warning"))
        blocks += [plainly(alert, "warning") for alert in self._alerts]
        blocks += [Text(sentence) for sentence in self._words.reasons(self._schedule)]
        if outlook := self._staffing.outlook:
            growth = self._config.demand.growth
            blocks.append(Text(forecast_sentence(outlook, growth.rate if growth else None)))
        return blocks

    def _likelihood(self) -> list[Block]:
        if not self._staffing.rules.sla or not self._staffing.demand.volume.any():
            return []
        blocks = self._risk.sentences() if self._risk else [UNKNOWN]
        return [LIKELIHOOD, *blocks, *(self._backtest.sentences() if self._backtest else [])]

    def _simulations(self) -> list[Block]:
        return [block for check in self._checks.values() for block in check.blocks()]

    def _summary(self) -> list[Block]:
        overview = Overview(self._columns)
        account = section("What was read", map(Text, self._staffing.demand.account))
        blocks = self._recommendation()
        if self._risk:
            blocks += [*self._likelihood(), self._risk.table()]
        if self._backtest:
            blocks += [Text("Backtest", "heading"), self._backtest.table()]
        blocks += [*account, *overview.targets(), *self._simulations()]
        tables = {"By queue": overview.queues()} if self._columns.several_queues else {}
        one_day = self._words.days.labels.size == 1
        tables |= {"By interval": overview.peak_day()[1]} if one_day else {"By day": overview.days()[1]}
        for heading, table in tables.items():
            if table.length <= _MOST_TERMINAL_ROWS:
                blocks += [Text(heading, "heading"), table]
        notes = [] if self._failure else [Text(note) for note in self._schedule_notes]
        rows = "interval and shift" if self._schedule else "interval"
        more = f"{self._columns.method_note} A workbook (-o FILE.xlsx) lists every {rows}."
        return [*blocks, *notes, Text(more, "note")]

    def _sheets(self) -> list[Sheet]:
        from planner.reporting.what_if.sheets import with_what_if
        from planner.reporting.what_if.staffing import staffing_case

        return with_what_if(self._plan_sheets(), staffing_case(self._columns))

    def _plan_sheets(self) -> list[Sheet]:
        staffing, overview, columns = self._staffing, Overview(self._columns), self._columns
        if (rows := staffing.demand.start.size) > MOST_WORKBOOK_ROWS:
            raise InputError(
                f"{rows:,} intervals are past a workbook's limit of {MOST_WORKBOOK_ROWS:,}. "
                "Write a .csv, or use a longer --interval."
            )
        chart, table = overview.peak_day()
        charts, sheets = [chart], [self._table_sheet("Peak day", chart.title, table)]
        if self._words.days.labels.size > 1:
            chart, table = overview.days()
            charts.append(chart)
            sheets.append(self._table_sheet("Days", "Day by day", table))
        if columns.several_queues:
            sheets.append(self._table_sheet("Queues", "Queue by queue", overview.queues()))
        if self._risk:
            sheets.insert(0, self._risk.sheet())
        sheets += [overview.heat_map(), details.intervals_sheet(columns)]
        if self._schedule and self._schedule["shifts"]:
            sheets.append(details.shifts_sheet(columns, self._schedule["shifts"]))
        crews = (
            (staffing.covered, "Cover", "Agents on shift"),
            (staffing.given, "Your agents", "Agents in your file"),
        )
        for crew, name, people in crews:
            if crew:
                chart, sheet = details.crew_sheet(columns, crew, name, people)
                charts.insert(1, chart)
                sheets.append(sheet)
        sheets += [check.sheet() for check in self._checks.values() if staffing.rules.sla]
        if self._backtest:
            sheets += self._backtest.sheets()
        ranges = [Text(RANGE_NOTE, "note")] * bool(self._checks)
        evidence = [*self._likelihood(), Text(self._words.caveat(), "note"), *overview.targets()]
        evidence += [*self._simulations(), *ranges, *charts]
        notes = notes_sheet(staffing.demand.account, section("Shifts", map(Text, self._schedule_notes)))
        source = ", ".join(path.name for path in self._inputs)
        return [
            first_sheet("Summary", self._recommendation(), [*self._causes(), *self.warnings], self._document, evidence),
            *sheets,
            *closing_sheets(self._document, assumptions(staffing), notes, source),
        ]

    def _causes(self) -> list[str]:
        """Of a partial plan: the notes of each schedule that falls short, which start with why it does."""
        return [
            f"{queue}: " * self._columns.several_queues + note
            for queue, schedule in self._staffing.schedules.items()
            for note in schedule.notes[:2]
            if schedule.status == "partial"
        ]

    def _table_sheet(self, name: str, title: str, table: Table) -> Sheet:
        note = Text(f"{self._columns.method_note} Totals are weighted by calls.", "note")
        return Sheet(name, [Text(title, "title"), note, table])
