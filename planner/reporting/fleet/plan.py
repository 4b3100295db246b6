"""The result of `planner.design()` for several pools."""

from typing import Any

from planner.inputs.design_files import DesignFiles
from planner.inputs.document import Document
from planner.inputs.fleet_config import FleetConfig
from planner.optimizer.fleet.solution import FleetSolution
from planner.reporting.fleet import reasons
from planner.reporting.fleet.records import fleet_record, pool_records
from planner.reporting.fleet.tables import FleetTables
from planner.reporting.fleet.words import FleetWords
from planner.reporting.layout import Block, Sheet, Text
from planner.reporting.report import JSON_FORMAT, Plan, assumptions_sheet


class FleetPlan(Plan):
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

    def _summary(self) -> list[Block]:
        return [*self._recommendation(), *(Text(line, "note") for line in self._account)]

    def _recommendation(self) -> list[Block]:
        words, solution = self._words, self._solution
        return [
            Text(self._config.name or "Capacity plan", "title"),
            Text(reasons.headline(words, solution), "headline"),
            *map(Text, reasons.sentences(words, solution)),
            Text("Pools", "heading"),
            self._tables.pools(),
            *self._tables.limits(),
            Text(reasons.caveat(words, solution), "note"),
        ]

    def _sheets(self) -> list[Sheet]:
        from planner.reporting.what_if.fleet import with_fleet_what_if

        return with_fleet_what_if(self._plan_sheets(), self._words, self._solution, self._config.request_rate)

    def _plan_sheets(self) -> list[Sheet]:
        solution, tables, path = self._solution, self._tables, self._document.path
        assumed = reasons.assumptions(self._words, solution, self._config.request_rate)
        return [
            Sheet("Recommendation", [*self._recommendation(), *self._warning_blocks()]),
            *([tables.alone_sheet()] if solution.extra_cost else []),
            *([tables.time_sheet()] if solution.path else []),
            tables.service_sheet(),
            assumptions_sheet([*assumed, *self._account], path.name if path else "Python", self._document.settings()),
        ]
