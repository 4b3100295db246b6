"""The `scenarios` of a config: named sets of changes to the rest of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from planner.errors import InputError, Key, quoted
from planner.inputs.changes import Change, changed
from planner.inputs.document import Document, leaves_by_name
from planner.inputs.fields import LONGEST_NAME

MOST_SCENARIOS = 20
BASE_NAME = "Base plan"
_EXAMPLE = "such as '- {name: Busy season, demand: +20%}'"
# Figures that differ in these could not stand side by side.
_FIXED = ("time_unit", "currency")


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: dict[str, str]  # as typed
    document: Document


def scenarios_of(document: Document) -> tuple[Document, list[Scenario]]:
    """The document without its scenarios, and each of them as a document of its own."""
    if "scenarios" not in document.data:
        return document, []
    base = document.with_edits([(("scenarios",), None)], "")
    with document.locating_errors():
        entries = _entries(document.data.get("scenarios") or [])
    return base, [_scenario(document, base, *entry) for entry in entries]


def _entries(given: Any) -> list[tuple[Key, str, dict[str, Any]]]:
    listed: list[tuple[Key, Any]]
    if isinstance(given, dict) and "name" in given:
        listed = [((), given)]
    elif isinstance(given, dict):
        listed = [((name,), item | {"name": name} if isinstance(item, dict) else item) for name, item in given.items()]
    elif isinstance(given, list):
        listed = [((index,), item) for index, item in enumerate(given)]
    else:
        raise InputError(f"expected a list, found {quoted(given)}. Give items {_EXAMPLE}.", key=("scenarios",))
    if len(listed) > MOST_SCENARIOS:
        raise InputError(f"there are {len(listed):,}; the limit is {MOST_SCENARIOS}. Keep fewer.", key=("scenarios",))
    entries: list[tuple[Key, str, dict[str, Any]]] = []
    for position, item in listed:
        key: Key = ("scenarios", *position)
        if not isinstance(item, dict) or not item.keys() - {"name"}:
            raise InputError(f"a scenario needs a name and at least one change, {_EXAMPLE}.", key=key)
        changes = {setting: value for setting, value in item.items() if setting != "name"}
        name = "" if isinstance(item.get("name"), dict | list | None) else str(item["name"]).strip()
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"a scenario needs a name of 1 to {LONGEST_NAME} characters, {_EXAMPLE}.", key=key)
        if name in (BASE_NAME, *(other for _, other, _ in entries)):
            raise InputError(f"{quoted(name)} is in use. Give each scenario its own name.", key=(*key, "name"))
        for setting, value in changes.items():
            if value is None:
                raise InputError("it has no value. Give one, or write none to remove the key.", key=(*key, setting))
        entries.append((key, name, changes))
    return entries


def _scenario(whole: Document, base: Document, key: Key, name: str, given: dict[str, Any]) -> Scenario:
    changes = [Change(setting, value, whole.origin((*key, setting)) or "scenarios") for setting, value in given.items()]
    with in_scenario(name):
        document = changed(base, changes)
        for fixed in (*_FIXED, "scenarios"):
            if document.data.get(fixed) != base.data.get(fixed):
                raise InputError(f"{document.place((fixed,))}: all scenarios share this. Set it at the top.")
        if ("pools" in document.data) != ("pools" in base.data):
            raise InputError(f"{document.place(('pools',))}: this is another kind of plan. Give it its own config.")
    return Scenario(name, {setting: str(value) for setting, value in leaves_by_name(given)}, document)


@contextmanager
def in_scenario(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"in the scenario {quoted(name)}: {error}") from error.__cause__
