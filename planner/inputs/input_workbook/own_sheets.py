"""Calls, traffic or prices on a sheet of the input workbook itself."""

from collections.abc import Iterator
from typing import Any

from planner.errors import InputError, Key, quoted
from planner.inputs.input_workbook.entries import Entries
from planner.inputs.input_workbook.marks import CALLS, PRICES, THIS_WORKBOOK, TRAFFIC
from planner.inputs.starters import SAMPLES, sample_rows
from planner.inputs.tables.sheet import Sheet, column_letter
from planner.wording import first_few

_TELLING_ROWS = 4


def point_at_own_sheets(data: dict[str, Any], file: str, sheets: list[Sheet], entries: Entries) -> list[str]:
    """Replaces `this workbook` with the file's name and one of `sheets`. Returns warnings."""
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    sections = list(_sections(data, ()))
    for key, section in sections:
        section["file"] = file
        for usual in (CALLS, TRAFFIC) if key[0] == "demand" else (PRICES,) if key[-1] == "options" else ():
            if "sheet" not in section and usual.casefold() in by_name:
                section["sheet"] = by_name[usual.casefold()].name
    named = {str(section.get("sheet")).casefold() for _, section in sections}
    others = [sheet.name for name, sheet in by_name.items() if name not in named]
    warnings = []
    for key, section in sections:
        # The usual sheet may have been renamed.
        if "sheet" not in section and len(others) == 1:
            section["sheet"] = others.pop()
        if "sheet" not in section:
            place = entries.place_of((*key, "sheet")) or entries.place_of(key)
            choice = f"Fill in the name of one: {first_few(list(map(quoted, others)))}."
            mend = (
                choice if others else f"Paste them into a new sheet, or replace '{THIS_WORKBOOK}' with a file's path."
            )
            raise InputError(f"{place}: it is not clear which sheet of this workbook holds the figures. {mend}")
        for name in section["sheet"] if isinstance(section["sheet"], list) else [section["sheet"]]:
            if (sheet := by_name.get(name.strip().casefold())) and (end := _end_of_sample(sheet)):
                warnings.append(
                    f"sheet {sheet.name}: figures of the made-up sample are still there, down to cell {end}. "
                    "Clear the whole sheet, then paste your own."
                )
    return warnings


def _sections(node: Any, key: Key) -> Iterator[tuple[Key, dict[str, Any]]]:
    if isinstance(node, dict) and key and str(node.get("file")).casefold() == THIS_WORKBOOK:
        yield key, node
    elif isinstance(node, dict | list) and key != ("scenarios",):
        for part, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _sections(item, (*key, part))


def _end_of_sample(sheet: Sheet) -> str | None:
    """A shorter or narrower export, pasted over a sample, leaves the end of the sample's last column."""
    for sample in SAMPLES:
        rows = sample_rows(sample)
        tail = [row[-1] for row in rows[-_TELLING_ROWS:]]
        for row, column in zip(*(sheet.cells[: 2 * len(rows) + 20] == tail[-1]).nonzero(), strict=True):
            if sheet.cells[: row + 1, column][-_TELLING_ROWS:].tolist() == tail:
                return f"{column_letter(int(column))}{row + 1}"
    return None
