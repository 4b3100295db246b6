"""Keys as people type them, such as `servers.options.m5.large.cost`, and what they lead to in a config's data."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from planner.errors import InputError, closest, quoted

LONGEST_KEY = 300
Part = TypeVar("Part", bound=str | int)


def split_key(text: str) -> list[str | int]:
    """`shifts[0].cost` as `shifts`, 0 and `cost`."""
    parts = re.findall(r"\[\s*(\d{1,6})\s*\]|([^.\[\]]+)", text[:LONGEST_KEY])
    return [int(index) if index else name.strip() for index, name in parts if index or name.strip()]


def item_named(indexes: Mapping[str, int], parts: Sequence[Part]) -> tuple[int, list[Part]] | None:
    """The item whose name `parts` begin with, and the rest of them. A name may hold dots, as m5.large does."""
    for length in range(len(parts), 0, -1):
        if (name := ".".join(map(str, parts[:length]))) in indexes:
            return indexes[name], list(parts[length:])
    return None


def picked(items: list[Any], parts: list[str]) -> tuple[int, list[str]] | None:
    """The item that a key names or numbers, and the rest of the key."""
    names = [str(item.get("name")).strip() if isinstance(item, dict) else "" for item in items]
    if named := item_named({name: index for index, name in reversed(list(enumerate(names)))}, parts):
        return named
    if parts[0].isdecimal() and int(parts[0]) < len(items):
        return int(parts[0]), parts[1:]
    return None


def items_meant(items: list[Any], parts: list[str]) -> list[tuple[int, list[str]]]:
    """The item that a key picks, or else all of them, each with the rest of the key."""
    if one := picked(items, parts):
        return [one]
    if parts[0].isdecimal():
        raise InputError(f"the list has no item {parts[0]}. Count from 0 to {len(items) - 1}, or use its name.")
    names = [str(item["name"]) for item in items if isinstance(item, dict) and item.get("name")]
    is_key = len(parts) == 1 or any(isinstance(item, dict) and parts[0] in item for item in items)
    if not is_key and (guess := closest(".".join(parts[:-1]), names) or closest(parts[0], names)):
        raise InputError(f"nothing in the list is called {quoted(parts[0])}. Did you mean {quoted(guess)}?")
    return [(index, parts) for index in range(len(items))]


def within(group: dict[str, Any], parts: list[str]) -> list[str]:
    """One item may stand for a list of one. This is the key without the name or number of such an item."""
    alone = picked([group], parts) if len(parts) > 1 and parts[0] not in group else None
    return alone[1] if alone else parts


def values_at(node: Any, parts: list[str]) -> Iterator[Any]:
    """None for each place that has no value."""
    if not parts or node is None:
        yield node
    elif isinstance(node, dict):
        rest = within(node, parts)
        yield from values_at(node.get(parts[0]), parts[1:]) if rest == parts else values_at(node, rest)
    elif isinstance(node, list):
        for index, rest in items_meant(node, parts):
            yield from values_at(node[index], rest)
