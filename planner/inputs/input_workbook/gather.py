"""The rows of an input workbook's tables as the keys of a config."""

from collections import Counter

from planner.errors import Key, closest, quoted
from planner.inputs.dotted_keys import split_key
from planner.inputs.input_workbook.cells import Cell
from planner.inputs.input_workbook.entries import Entries
from planner.inputs.input_workbook.marks import LISTS, PARENTS, SCENARIO, SETTING, tag
from planner.inputs.input_workbook.tables import Row, Table, looks_like_a_value


def gather(tables: list[Table], entries: Entries) -> list[str]:
    """Fills `entries`, and returns warnings about figures that are not read."""
    by_name: dict[str, Table] = {}
    for table in tables:
        if (first := by_name.setdefault(table.name, table)) is not table:
            raise table.first_cell(table.header).error(
                f"this table is also in {first.first_cell(first.header).place}. Keep one; "
                "to compare the two, use scenarios or a second workbook."
            )
    unread: list[Cell] = []
    for name in filter(by_name.__contains__, LISTS):
        _add_list(by_name[name], entries)
    if SCENARIO in by_name:
        _add_scenarios(by_name[SCENARIO], entries)
    for table in tables:
        unread += _add_settings(table, entries) if table.name == SETTING else _unread_figures(table)
    read = {
        (table.sheet.name, column) for table in tables if table.name != SETTING for column in table.columns.values()
    }
    first_of_columns = {(cell.sheet, cell.column): cell for cell in reversed(unread)}
    return [
        f"{cell.place}: {quoted(cell.text())} is not read, since it is outside the marked cells."
        for column, cell in reversed(first_of_columns.items())
        if column not in read
    ][:5]


def _add_list(table: Table, entries: Entries) -> None:
    own, parent = tuple(LISTS[table.name].split(".")), PARENTS.get(table.name)
    if table.name == "break":
        table.require("shift")
    if parent not in table.columns:
        entries.expect(own, table.first_cell(table.header + 1), for_groups=table.name == "option")
    counts: Counter[Key] = Counter()
    for row in table.rows():
        key = (*_owner(row.pop(parent), parent, entries), *own) if parent and parent in row else own
        if all(cell.is_empty for cell in row.values()):
            continue
        index = counts[key]
        counts[key] += 1
        for column, cell in row.items():
            entries.add((*key, index, *split_key(column)), cell)
        if (name := row.get("name")) and not name.is_empty:
            entries.names.setdefault(key, {}).setdefault(name.text(), index)


def _owner(cell: Cell, parent: str, entries: Entries) -> Key:
    names = entries.names.get((LISTS[parent],), {})
    if cell.is_empty:
        raise cell.error(f"the {parent} is missing. Fill in the name of the {parent} that this row belongs to.")
    if (name := cell.text()) not in names:
        guess = closest(name, names)
        mend = f"Did you mean {quoted(guess)}?" if guess else f"Add that {parent}, or delete this row."
        raise cell.error(f"no {parent} is called {quoted(name)}. {mend}")
    return LISTS[parent], names[name]


def _add_scenarios(table: Table, entries: Entries) -> None:
    needed = {"name": "the scenario's name", "setting": "the setting", "value": "the new value"}
    table.require(*needed)
    indexes: dict[str, int] = {}
    for row in table.rows():
        for column, words in needed.items():
            if row[column].is_empty:
                raise row[column].error(f"{words} is missing. Fill in all three cells of the row, or delete it.")
        name, setting = row["name"].text(), row["setting"].text()
        if name not in indexes:
            indexes[name] = len(indexes)
            entries.put(("scenarios", indexes[name], "name"), name, row["name"])
        value = row["value"].value(entries.changed_setting(setting))
        entries.put(("scenarios", indexes[name], setting), value, row["value"])


def _add_settings(table: Table, entries: Entries) -> list[Cell]:
    table.require("key", "value")
    unread: list[Cell] = []
    for row in table.rows():
        value = row["value"]
        if value.is_empty and not row["key"].is_empty and looks_like_a_value(row["key"]):
            message = f"Move it to cell {value.address}, and put the row's key back."
            raise row["key"].error(f"{quoted(row['key'].text())} is in the column of keys. {message}")
        if (key := _key_of(row, entries)) is None:
            unread += filter(looks_like_a_value, filter(table.is_astray, table.unread(value.row, "label", "help")))
            continue
        entries.add(key, value)
        for cell in table.unread(value.row, "label", "help"):
            if looks_like_a_value(cell, entries.setting(key)):
                if value.is_empty and table.is_astray(cell):
                    raise cell.error(f"{quoted(cell.text())} is in the wrong column. Move it to cell {value.address}.")
                unread.append(cell)
            elif value.is_empty and cell == row.get("help") and len(cell.text().split()) <= 3:
                unread.append(cell)
    return unread


def _key_of(row: Row, entries: Entries) -> Key | None:
    if not row["key"].is_empty:
        return entries.key_of(row["key"])
    if row["value"].is_empty:
        return None
    # Whoever adds a row may well put its key first.
    if (label := row.get("label")) and not label.is_empty and entries.setting(split_key(label.text())[:1]):
        return entries.key_of(label)
    raise row["value"].error(
        f"{quoted(row['value'].text())} is in a row with no key. Move it to the row of its setting, "
        f"or write its key in cell {row['key'].address}."
    )


def _unread_figures(table: Table) -> list[Cell]:
    unread = []
    for row in range(table.header, table.end):
        for cell in filter(looks_like_a_value, table.unread(row)):
            if table.is_astray(cell):
                raise cell.error(
                    f"{quoted(cell.text())} is in a column with no header. Move it, or give the column a header "
                    f"that ends in its key, such as {tag(table.name, list(table.columns)[-1])}."
                )
            unread.append(cell)
    return unread
