"""The result of `planner.design()`."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from planner.inputs.design_config import DesignConfig
from planner.inputs.design_files import DesignFiles
from planner.inputs.document import Document
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.growth import Outlook, outlook
from planner.optimizer.design.solution import Solution
from planner.reporting.book import LIKELIHOOD, closing_sheets, first_sheet, notes_sheet
from planner.reporting.design.assumptions import assumptions
from planner.reporting.design.reasons import Reasons
from planner.reporting.design.records import design_record, explanation_record, outlook_record
from planner.reporting.design.risk import HOW_TO_KNOW, UNKNOWN, RiskReport
from planner.reporting.design.tables import DesignTables
from planner.reporting.design.words import DesignWords
from planner.reporting.layout import Block, Sheet, Text, section
from planner.reporting.plain import advised
from planner.reporting.queue_blocks import waits_sheet
from planner.reporting.report import JSON_FORMAT, ComparablePlan

if TYPE_CHECKING:
    from planner.reporting.design.checks import VerificationReport
    from planner.reporting.scenarios.design import DesignComparison
    from planner.reporting.scenarios.outcome import Outcome


class DesignPlan(ComparablePlan):
    def __init__(
        self,
        solution: Solution,
        config: DesignConfig,
        document: Document,
        files: DesignFiles,
        check: "VerificationReport | None" = None,
    ) -> None:
        super().__init__(
            [*filter(None, [document.path]), *files.paths], [*document.warnings(), *files.warnings, *solution.warnings]
        )
        self._designs, self._explanation = solution.designs, solution.explanation
        self._config, self._document, self._files = config, document, files
        self._title = Text(config.name or "Capacity plan", "title")
        self._words = DesignWords(solution.problem, config.time_unit, config.currency)
        self._tables = DesignTables(self._words, self._explanation)
        risk = RiskReport(self._words, self._explanation, self._tables.columns)
        self._risk = risk if solution.problem.uncertainty else None
        self._check = check
        self.warnings += check.warnings() if check else []

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": JSON_FORMAT,
            "name": self._config.name,
            "time_unit": self._config.time_unit,
            "currency": self._config.currency,
            "designs": self._records(),
            **explanation_record(self._explanation, self._words.month),
            **self._outlook_record(),
            **({"verification": self._check.record()} if self._check else {}),
            "account": list(self._files.account),
            "warnings": list(self.warnings),
        }

    def _records(self) -> list[dict[str, Any]]:
        return [{"rank": rank, **self._record(design)} for rank, design in enumerate(self._designs, 1)]

    def _record(self, design: Design) -> dict[str, Any]:
        return design_record(design, self._words.month, with_chance=True) or {}

    @property
    def _decision(self) -> Design:
        return self._designs[0]

    def _outcome(self, base: Self, kept: Design | None) -> "Outcome":
        return self._comparison(base).outcome(self._decision, kept)

    def _comparison(self, base: "DesignPlan") -> "DesignComparison":
        from planner.reporting.scenarios.design import DesignComparison

        return DesignComparison(self._words, base._decision, with_month=base._words.shows_month)

    def _outlook_record(self) -> dict[str, Any]:
        return outlook_record(self._explanation, self._outlook, self._words.month)

    @cached_property
    def _outlook(self) -> Outlook | None:
        growth = self._config.demand[0].growth
        return outlook(self._designs[0], self._explanation.headroom[0], growth) if growth else None

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._words, self._explanation, self._outlook)

    def _recommendation(self) -> list[Block]:
        checked = [Text(self._check.sentence(), "body" if self._check.confirms else "warning")] if self._check else []
        return [
            self._title,
            Text(self._reasons.headline(), "headline"),
            *checked,
            *map(Text, self._reasons.sentences()),
        ]

    def _targets(self) -> list[Block]:
        return [*self._tables.targets(), *(self._check.blocks() if self._check else [])]

    def _likelihood(self) -> list[Block]:
        return [LIKELIHOOD, *(self._risk.sentences() if self._risk else [advised(UNKNOWN, HOW_TO_KNOW)])]

    def _evidence(self) -> list[Block]:
        return [Text(self._reasons.caveat(), "note"), *self._targets(), *self._tables.cost_curve()]

    def _summary(self) -> list[Block]:
        tables = self._tables
        blocks = self._recommendation()
        if self._risk:
            blocks += [*self._likelihood(), self._risk.table()]
        blocks += [*self._targets(), *tables.classes()]
        blocks += [Text("Ranked designs", "heading"), tables.ranked(self._designs), tables.columns.note(self._designs)]
        if self._outlook:
            blocks += [Text("Growth", "heading"), tables.growth(self._outlook)[1]]
        return [*blocks, *section("What was read", (Text(line, "note") for line in self._files.account))]

    def _first_sheets(self) -> list[Sheet]:
        evidence = [*self._likelihood(), *self._evidence()]
        return [first_sheet("Recommendation", self._recommendation(), self.warnings, self._document, evidence)]

    def _assumptions(self) -> list[str]:
        return assumptions(self._words, self._designs[0])

    def _sheets(self) -> list[Sheet]:
        from planner.reporting.what_if.design import design_case
        from planner.reporting.what_if.sheets import with_what_if

        return with_what_if(self._plan_sheets(), design_case(self._words, self._designs[0], self._what_if_origin()))

    def _what_if_origin(self) -> str:
        """Where the what-if starts, if not from the recommended design."""
        return ""

    def _plan_sheets(self) -> list[Sheet]:
        best, words, tables = self._designs[0], self._words, self._tables
        title = Text(f"The cheapest designs{' that meet the targets' * bool(best.problem.sla)}", "title")
        sheets = [
            *self._first_sheets(),
            Sheet("Ranked designs", [title, tables.columns.note(self._designs), tables.ranked(self._designs)]),
        ]
        if self._risk:
            sheets.append(self._risk.sheet())
        if classes := tables.classes():
            sheets.append(Sheet("Classes", [Text(words.design(best), "title"), tables.columns.note([best]), *classes]))
        if len(self._explanation.best_by_option) > 1:
            sheets.append(tables.options_sheet())
        return [
            *sheets,
            *self._outlook_sheets(),
            waits_sheet(best.queue, words.time_unit, words.design(best), best.problem.class_names),
            *closing_sheets(self._document, self._assumptions(), notes_sheet(self._files.account)),
        ]

    def _outlook_sheets(self) -> list[Sheet]:
        tables, sheets = self._tables, []
        if self._outlook:
            chart, table = tables.growth(self._outlook)
            note = tables.columns.note([month.best for month in self._outlook.months], monthly=True)
            title = Text(f"Growing with {self._designs[0].option.name}", "title")
            sheets.append(Sheet("Growth", [title, note, table, chart]))
        return [*sheets, tables.sensitivity_sheet(), tables.frontier_sheet()]
