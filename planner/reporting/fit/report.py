"""The result of `planner fit`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from planner.inputs.fitting.fit import Fit
from planner.reporting.fit import overview, records, tables, words
from planner.reporting.fit.config import config_lines
from planner.reporting.fit.own_times import can_save_times, save_times
from planner.reporting.layout import Block, Sheet, Text, section
from planner.reporting.output_files import write_atomically
from planner.reporting.report import JSON_FORMAT, Plan
from planner.version import __version__
from planner.wording import counted

_MOST_TERMINAL_ROWS = 50


class FitReport(Plan):
    def __init__(self, fit: Fit) -> None:
        super().__init__(fit.files, [*words.cautions(fit), *fit.warnings])
        self._fit = fit
        self._findings = [*words.findings(fit), *words.yardstick(fit)]
        self._config = config_lines(fit, None)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": JSON_FORMAT,
            "time_unit": "second",
            "method": "estimated",
            **records.figures(self._fit),
            "findings": list(self._findings),
            "account": list(self._fit.account),
            "warnings": list(self.warnings),
        }

    def to_config(self, path: Path) -> None:
        """Also saves the log's own times, if the config needs them. The summary then shows the config as written."""
        fit = self._fit
        if fit.service and fit.understated and can_save_times(fit.service):
            self._config = config_lines(fit, save_times(fit.service, path).name)
        text = "\n".join(self._config) + "\n"
        write_atomically(path, lambda scratch: scratch.write_text(text, encoding="utf-8"))

    def _records(self) -> list[dict[str, Any]]:
        return records.time_of_day_records(self._fit)

    def _opening(self) -> list[Block]:
        return [
            Text(f"Estimates from {self._fit.files[0].name}", "title"),
            Text(words.headline(self._fit), "headline"),
            Text(f"The peak is {words.peak_text(self._fit)}."),
        ]

    def _estimates(self) -> list[Block]:
        return [
            *self._opening(),
            tables.figures_table(self._fit),
            Text(words.ESTIMATED, "note"),
            *_section("What this means for a design", self._findings),
        ]

    def _summary(self) -> list[Block]:
        chart, table = tables.time_of_day(self._fit)
        by_time: list[Block] = [Text(chart.title, "heading"), table]
        if table.length > _MOST_TERMINAL_ROWS:
            by_time[1] = Text(f"A workbook or -o FILE.csv lists all {table.length:,} intervals of the day.", "note")
        return [
            *self._estimates(),
            *_section("What was read", self._fit.account),
            *by_time,
            *_section("For a design config (-o FILE.yaml writes it)", self._config),
        ]

    def _sheets(self) -> list[Sheet]:
        fit = self._fit
        chart, table = tables.time_of_day(fit)
        first = [*self._opening(), *map(Text, overview.sentences(fit))]
        if self.warnings:
            pointer = f"See the sheet Notes for {counted(len(self.warnings), 'caution')} about these figures."
            first.append(Text(pointer, "warning"))
        first += [
            Text("Every figure is estimated from the file. The sheet Estimates says how precisely.", "note"),
            chart,
        ]
        sheets = [
            Sheet("Summary", first),
            Sheet("Estimates", self._estimates()),
            tables.arrivals_sheet(fit, chart, table),
        ]
        if fit.service and fit.service.cv:
            sheets.append(tables.service_sheet(fit.service))
        if fit.patience:
            sheets.append(tables.patience_sheet(fit.patience))
        notes = [
            Text("Notes", "title"),
            *_section("Cautions", self.warnings),
            *_section("What was read", fit.account),
            *_section("For a design config", self._config),
            Text(f"Made by planner {__version__}.", "note"),
        ]
        return [*sheets, Sheet("Notes", notes)]


def _section(heading: str, lines: Sequence[str]) -> list[Block]:
    return section(heading, map(Text, lines))
