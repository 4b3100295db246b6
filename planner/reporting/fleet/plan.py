"""The result of `planner.design()` for several pools."""

from typing import Any, Self

from planner.inputs.design_files import DesignFiles
from planner.inputs.document import Document
from planner.inputs.fleet_config import FleetConfig
from planner.optimizer.fleet.kept import KeptFleet
from planner.optimizer.fleet.solution import FleetSolution
from planner.reporting.book import LIKELIHOOD, closing_sheets, first_sheet, notes_sheet
from planner.reporting.fleet import reasons
from planner.reporting.fleet.records import fleet_record, pool_records
from planner.reporting.fleet.tables import FleetTables
from planner.reporting.fleet.words import FleetWords
from planner.reporting.layout import Block, Sheet, Text
from planner.reporting.report import JSON_FORMAT, ComparablePlan
from planner.reporting.scenarios.fleet import fleet_outcome
from planner.reporting.scenarios.outcome import Outcome


class FleetPlan(ComparablePlan):
    def __init__(
        self,
        solution: FleetSolution,
        words: FleetWords,
        config: FleetConfig,
        document: Document,
        files: list[DesignFiles],
    ) -> None:
        unproved = [] if solution.proved else [reasons.unproved_warning(words, solution)]
        warnings = [*unproved, *(text for each in files for text in each.warnings)]
        paths = [*filter(None, [document.path]), *(path for each in files for path in each.paths)]
        super().__init__(paths, [*document.warnings(), *warnings, *solution.warnings])
        self._account = [text for each in files for text in each.account]
        self._solution, self._words, self._config, self._document = solution, words, config, document
        self._tables = FleetTables(words, solution)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": JSON_FORMAT,
            **self._config.model_dump(include={"name", "time_unit", "currency"}),
            "pools": self._records(),
            **fleet_record(self._solution, self._words.money.month),
            "account": list(self._account),
            "warnings": list(self.warnings),
        }

    def _records(self) -> list[dict[str, Any]]:
        return pool_records(self._solution, self._words.money.month)

    @property
    def _decision(self) -> FleetSolution:
        return self._solution

    def _outcome(self, base: Self, kept: KeptFleet | None) -> Outcome:
        return fleet_outcome(self._words, self._solution, kept, with_month=base._words.shows_month)

    def _summary(self) -> list[Block]:
        unknown, account = Text(reasons.UNKNOWN, "note"), (Text(line, "note") for line in self._account)
        return [*self._recommendation(), *self._evidence(), unknown, *account]

    def _recommendation(self) -> list[Block]:
        words, solution = self._words, self._solution
        return [
            Text(self._config.name or "Capacity plan", "title"),
            Text(reasons.headline(words, solution), "headline"),
            *map(Text, reasons.sentences(words, solution)),
        ]

    def _evidence(self) -> list[Block]:
        caveat = Text(reasons.caveat(self._words, self._solution), "note")
        return [Text("Pools", "heading"), self._tables.pools(), *self._tables.limits(), caveat]

    def _sheets(self) -> list[Sheet]:
        from planner.reporting.what_if.fleet import with_fleet_what_if

        return with_fleet_what_if(self._plan_sheets(), self._words, self._solution, self._config.request_rate)

    def _plan_sheets(self) -> list[Sheet]:
        solution, tables = self._solution, self._tables
        evidence = [LIKELIHOOD, Text(reasons.UNKNOWN), *self._evidence()]
        assumed = reasons.assumptions(self._words, solution, self._config.request_rate)
        return [
            first_sheet("Recommendation", self._recommendation(), self.warnings, self._document, evidence),
            *([tables.alone_sheet()] if solution.extra_cost else []),
            *([tables.time_sheet()] if solution.path else []),
            tables.service_sheet(),
            *closing_sheets(self._document, assumed, notes_sheet(self._account)),
        ]
