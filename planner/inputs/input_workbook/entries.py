"""Cells by their keys, gathered into the nested data of a config."""

import re
from collections.abc import Sequence
from typing import Any

from planner.errors import InputError, Key, quoted
from planner.inputs.document import key_text
from planner.inputs.dotted_keys import item_named, split_key
from planner.inputs.fields import Section, Written
from planner.inputs.forms import Setting, find_setting
from planner.inputs.input_workbook.cells import Cell
from planner.inputs.yaml_tree import MOST_DEPTH


class Entries:
    def __init__(self, models: Sequence[type[Section]]) -> None:
        self._models = models
        self._given: dict[Key, tuple[Any, Cell]] = {}
        self._places: dict[Key, Cell] = {}  # of each key and each group above it that has a value
        self._empty: dict[Key, Cell] = {}  # and of those that have none
        self.names: dict[Key, dict[str, int]] = {}  # of the items of each list that a table has filled

    def setting(self, key: Sequence[str | int]) -> Setting | None:
        return find_setting(self._models, key)

    def changed_setting(self, text: str) -> Setting | None:
        """The one that a scenario's key means, which may leave out its section."""
        settings = (self.setting([*section, *split_key(text)]) for section in ([], ["sla"], ["demand"]))
        return next(filter(None, settings), None)

    def key_of(self, cell: Cell) -> Key:
        """An item of a table may be given by its name, which may hold dots."""
        parts, key = split_key(cell.text()), list[str | int]()
        if not parts or len(parts) > MOST_DEPTH or isinstance(parts[0], int):
            raise cell.error(f"{quoted(cell.text())} is not a key. Write one like sla.max_mean_wait.")
        while parts:
            names = self.names.get(tuple(key), {})
            if isinstance(parts[0], str) and (named := item_named(names, parts)):
                parts = [named[0], *named[1]]
            elif names and str(parts[0]).isdecimal():
                parts[0] = int(parts[0])
            elif isinstance(parts[0], str) and names and len(parts) > 1:
                raise cell.error(f"{key_text(tuple(key))} has no row called {quoted(parts[0])}. Name one of its table.")
            key.append(parts.pop(0))
        return tuple(key)

    def add(self, key: Key, cell: Cell) -> None:
        if cell.is_empty:
            self.expect(key, cell)
        else:
            self.put(key, cell.value(self.setting(key)), cell)

    def expect(self, key: Key, cell: Cell, *, for_groups: bool = True) -> None:
        """Where to point if this key, or a group above it, turns out to be missing."""
        for length in range(1 if for_groups else len(key), len(key) + 1):
            self._empty.setdefault(key[:length], cell)

    def put(self, key: Key, value: Any, cell: Cell) -> None:
        starts = [key[:length] for length in range(1, len(key) + 1)]
        if clash := next((start for start in starts if start in self._given), key if key in self._places else None):
            raise _twice(clash, cell, self._places[clash])
        self._given[key] = value, cell
        for start in starts:
            self._places.setdefault(start, cell)

    def times_without_a_unit(self) -> list[tuple[Setting, Cell]]:
        return [
            (setting, cell)
            for key, (value, cell) in self._given.items()
            if re.fullmatch(r"[\d.,]*[1-9][\d.,]*", str(value)[:100])
            and (setting := self.changed_setting(str(key[-1])) if key[0] == "scenarios" else self.setting(key))
            and setting.form.single == Written("duration")
        ]

    def place_of(self, key: Key) -> str | None:
        # The models turn one item into a list of one.
        for each in (key, tuple(part for part in key if part != 0)):
            if cell := self._places.get(each) or self._empty.get(each):
                return cell.place
        return None

    def data(self) -> dict[str, Any]:
        tree: dict[Any, Any] = {}
        for key, (value, _) in self._given.items():
            node = tree
            for part in key[:-1]:
                node = node.setdefault(part, {})
            node[key[-1]] = value
        return self._with_lists(tree, ())

    def _with_lists(self, node: Any, key: Key) -> Any:
        if not isinstance(node, dict):
            return node
        items = {part: self._with_lists(item, (*key, part)) for part, item in node.items()}
        indexes = sorted(part for part in items if isinstance(part, int))
        if not indexes:
            return items
        if word := next((part for part in items if isinstance(part, str)), None):
            raise _twice(key, self._places[(*key, word)], self._places[(*key, indexes[0])])
        for expected, index in enumerate(indexes):
            if index != expected:
                message = f"{key_text(key)} has no item [{expected}]. Number its items from 0, without gaps."
                raise self._places[(*key, index)].error(message)
        return [items[index] for index in indexes]


def _twice(key: Key, cell: Cell, other: Cell) -> InputError:
    where = f"cell {other.address}" if other.sheet == cell.sheet else other.place
    return cell.error(f"{key_text(key)} is also given in {where}. Keep one.")
