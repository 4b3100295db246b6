"""What every command's result can be turned into."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from planner.errors import InputError, quoted
from planner.inputs.document import leaves_by_name
from planner.reporting.book import bound
from planner.reporting.layout import Block, Sheet, Text
from planner.reporting.output_files import check_destination, write_atomically, write_csv

if TYPE_CHECKING:
    import pandas

    from planner.reporting.scenarios.outcome import Outcome

JSON_FORMAT = 1


class Plan(ABC):
    """The result of `planner.design()` or `planner.staff()`. `print(plan)` gives its summary."""

    def __init__(self, inputs: Sequence[Path], warnings: Sequence[str]) -> None:
        # Absolute, so that they stay protected after a change of directory.
        self._inputs = [path.absolute() for path in inputs]
        self.warnings = list(warnings)
        # Set for a partial plan, which is still worth showing: what it fails to do.
        self._failure = ""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values, with None for infinite figures. `--json` prints this."""

    def to_frame(self, table: str | None = None) -> "pandas.DataFrame":
        """The main table, or another list of `to_dict()` such as `days` or `scenarios`.

        Its keys are the columns, and nested ones are joined: `degraded.servers`.
        """
        import pandas

        return pandas.DataFrame(_flat(self._records() if table is None else self._table(table)))

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Writes the workbook, whole or not at all."""
        from planner.reporting.workbook import write_workbook

        check_destination(Path(path), self._inputs, [".xlsx"])
        sheets = bound(self._sheets())
        write_atomically(Path(path), lambda scratch: write_workbook(scratch, sheets))

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes the main table, whole or not at all."""
        check_destination(Path(path), self._inputs, [".csv"])
        write_atomically(Path(path), lambda scratch: write_csv(scratch, _flat(self._records())))

    def __repr__(self) -> str:
        from planner.reporting.terminal import plain_text

        return plain_text([*self._summary(), *self._warning_blocks()])

    def _repr_html_(self) -> str:
        from planner.reporting.html import html

        return html([*self._summary(), *self._warning_blocks()])

    @abstractmethod
    def _records(self) -> list[dict[str, Any]]: ...

    @abstractmethod
    def _summary(self) -> list[Block]: ...

    @abstractmethod
    def _sheets(self) -> list[Sheet]: ...

    def _table(self, name: str) -> list[dict[str, Any]]:
        tables = dict(_lists_of_records(self.to_dict()))
        if not isinstance(name, str) or name not in tables:
            raise InputError(f"this plan has no table {quoted(name)}. Choose one of {', '.join(tables)}.")
        return tables[name]

    def _warning_blocks(self) -> list[Block]:
        return [Text(warning, "warning") for warning in self.warnings]


class ComparablePlan(Plan):
    """A plan that can have scenarios, or be one."""

    @property
    @abstractmethod
    def _decision(self) -> Any:
        """The optimizer's answer: a `Design`, a `FleetSolution` or a `Staffing`."""

    @abstractmethod
    def _outcome(self, base: Self, kept: Any) -> "Outcome":
        """`kept` is the base's decision as the optimizer judges it under this plan's config, or None."""


def _lists_of_records(data: dict[str, Any]) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    for key, value in data.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", records) for inner, records in _lists_of_records(value))
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            yield key, value


def _flat(records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    # A long table's records are all alike, so its first ones tell.
    nested = any(isinstance(value, dict | list) for record in records[:50] for value in record.values())
    return [dict(leaves_by_name(record)) for record in records] if nested else records
