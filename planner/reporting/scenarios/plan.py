"""A plan with its scenarios beside it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.reporting.formats import FINE_CHANGE, TEXT
from planner.reporting.layout import Block, Chart, Column, Sheet, Styled, Table, Text, section
from planner.reporting.plain import plainly
from planner.reporting.report import Plan
from planner.reporting.scenarios.outcome import Case, Figures
from planner.reporting.setting_words import changes_text
from planner.reporting.sla_words import yes_no

# Scenarios in one table, beside the base plan.
_ACROSS_TERMINAL, _ACROSS_SHEET = 3, 6


class ComparedPlan(Plan):
    """The first case is the base plan's own."""

    def __init__(self, base: Plan, cases: Sequence[Case], inputs: Iterable[Path]) -> None:
        own = [f"{case.name}: {warning}" for case in cases for warning in case.warnings]
        super().__init__([*base._inputs, *inputs], [*base.warnings, *own])
        self._base, self._cases, self._failure = base, cases, base._failure
        first = cases[0].outcome
        assert first
        self._label, self._amount = first.amount_label, first.figures[first.amount_label]

    def to_dict(self) -> dict[str, Any]:
        scenarios = [self._record(case) for case in self._cases[1:]]
        return self._base.to_dict() | {"scenarios": scenarios, "warnings": list(self.warnings)}

    def _record(self, case: Case) -> dict[str, Any]:
        kept = case.kept
        return {
            "name": case.name,
            "changes": case.changes,
            "failure": case.failure or None,
            **(case.outcome.record if case.outcome else {}),
            "base_plan": {"holds": kept.holds, **kept.record} if kept else None,
        }

    def _records(self) -> list[dict[str, Any]]:
        return self._base._records()

    def _summary(self) -> list[Block]:
        comparison = self._side_by_side(_ACROSS_TERMINAL)
        return [*self._base._summary(), Text("Scenarios", "heading"), *self._sentences(), *comparison]

    def _sheets(self) -> list[Sheet]:
        first, *others = self._base._sheets()
        cautions = [_about(case, plainly(text, "caution")) for case in self._cases for text in case.warnings]
        blocks = [Text("Scenarios", "title"), *self._sentences(), *section("Take care", cautions)]
        blocks += [*self._side_by_side(_ACROSS_SHEET), *self._chart()]
        return [first, Sheet("Scenarios", blocks, "compares this plan with other cases"), *others]

    def _sentences(self) -> list[Block]:
        blocks: list[Block] = []
        for case in self._cases[1:]:
            text = plainly(case.failure, "warning")
            if outcome := case.outcome:
                parts = [
                    outcome.decision,
                    *case.failure.splitlines()[:1],
                    *([outcome.kept.verdict] if outcome.kept else []),
                ]
                text = Text(" ".join(parts), "warning" if case.failure else "body")
            blocks.append(_about(case, text, f" ({changes_text(case.changes.items())})"))
        return blocks

    def _side_by_side(self, across: int) -> list[Block]:
        base, *others = self._cases
        groups = [[base, *others[start : start + across]] for start in range(0, len(others), across)]
        blocks: list[Block] = [Text("Each scenario, planned anew", "heading")]
        blocks += [_table(group, list(map(self._planned, group))) for group in groups]
        blocks.append(Text("If the base plan is kept", "heading"))
        blocks += [_table(group, list(map(_kept, group))) for group in groups]
        if not all(case.kept for case in others):
            note = "The base plan is not judged where options, shifts or intervals differ, or simulation is needed."
            blocks.append(Text(note, "note"))
        return blocks

    def _planned(self, case: Case) -> Figures:
        if not case.outcome:
            return {self._label: "no plan"}
        figures: Figures = {}
        for label, value in case.outcome.figures.items():
            figures[label] = value
            if label == self._label and self._amount.value > 0 and case is not self._cases[0]:
                change = Styled(value.value / self._amount.value - 1, FINE_CHANGE)
                figures["Change from the base plan"] = "partial plan" if case.failure else change
        return figures

    def _chart(self) -> list[Block]:
        known = [(case.name, each.value) for case in self._cases if (each := _whole_amount(case, self._label))]
        if len(known) < 2:
            return []
        names = Column("Scenario", [name for name, _ in known])
        amounts = Column(self._label, [amount for _, amount in known], self._amount.format)
        return [Chart(f"{self._label} by scenario", names, [amounts], self._label, "bars"), Table([names, amounts])]


def _about(case: Case, text: Text, aside: str = "") -> Text:
    opening = f"{case.name}{aside}: "
    return replace(text, text=opening + text.text, technical=text.technical and opening + text.technical)


def _whole_amount(case: Case, label: str) -> Styled | None:
    return case.outcome.figures.get(label) if case.outcome and not case.failure else None


def _kept(case: Case) -> Figures:
    return {"It holds": yes_no(case.kept.holds), **case.kept.figures} if case.kept else {"It holds": "not judged"}


def _table(cases: Sequence[Case], figures: Sequence[Figures]) -> Table:
    labels: list[str] = []
    for each in figures:
        # A figure that only some cases have goes below the one that it follows there.
        position = 0
        for label in each:
            if label not in labels:
                labels.insert(position, label)
            position = labels.index(label) + 1
    cells = [[_cell(each.get(label)) for label in labels] for each in figures]
    return Table([Column("Figure", labels), *(Column(case.name, own) for case, own in zip(cases, cells, strict=True))])


def _cell(value: Any) -> Styled:
    return value if isinstance(value, Styled) else Styled(value, TEXT)
