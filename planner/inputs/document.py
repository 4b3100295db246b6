"""A config file or mapping as plain data that remembers where each key came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from planner.errors import InputError, Key, quoted
from planner.inputs.yaml_tree import MOST_DEPTH, MOST_VALUES, too_deep, too_many_values


@dataclass(frozen=True)
class Scaled:
    """A duration, rate or cost as it was written, changed by a percentage. Other kinds of setting refuse it."""

    written: Any
    factor: float

    def __str__(self) -> str:
        return f"{self.written} {(self.factor - 1) * 100:+.10g}%"


@dataclass(frozen=True)
class Document:
    data: dict[str, Any]
    path: Path | None = None
    place_of: Callable[[Key], str | None] = lambda _: None  # such as "line 3"
    flags: dict[Key, str] = field(default_factory=dict)  # the keys that a command line set

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    def with_flags(self, flags: Iterable[tuple[str, Key, Any]]) -> "Document":
        """Each (flag, key, value) overrides the file."""
        data, names = plain(self.data), {}
        for flag, key, value in flags:
            section = data
            for part in map(str, key[:-1]):
                if not isinstance(section.get(part), dict):
                    section[part] = {}
                section = section[part]
            section[str(key[-1])], names[key] = value, flag
        return replace(self, data=data, flags=names)

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Puts the file, line and key in front of any error that names a key."""
        try:
            yield
        except InputError as error:
            if not error._key:
                raise
            raise type(error)(f"{self._place(error._key)}: {error}") from error.__cause__

    def settings(self) -> list[tuple[str, str]]:
        """Every value as it was written, by key."""
        return [
            (key, "a Python function" if callable(value) else str(value))
            for key, value in leaves_by_name(self.data)
            if value is not None
        ]

    def warnings(self) -> list[str]:
        """In a file, a key with no value is more often forgotten than meant."""
        empty = [key for key, value in leaves(self.data, ()) if value is None and len(key) > 1 and self.path]
        return [f"{self._place(key)} has no value and is ignored." for key in empty[:5]]

    def _place(self, key: Key) -> str:
        if flag := next((flag for start, flag in self.flags.items() if key[: len(start)] == start), None):
            return flag
        if self.path is None:
            return key_text(key)
        places = (self.place_of(key[:length]) for length in range(len(key), 0, -1))
        place = next(filter(None, places), None)
        return f"{self.path}{f', {place}' if place else ''}: {key_text(key)}"


def key_text(key: Key) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{quoted(part)[1:-1]}" for part in key)
    return "".join(parts).removeprefix(".")


def leaves_by_name(data: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    return ((key_text(key), value) for key, value in leaves(data, ()))


def plain(data: Mapping[str, Any]) -> dict[str, Any]:
    """A copy made of dicts and lists, within the limits on nesting and size."""
    values = 0

    def copy(value: Any, depth: int) -> Any:
        nonlocal values
        if (values := values + 1) > MOST_VALUES:
            raise too_many_values()
        if depth > MOST_DEPTH:
            raise too_deep()
        if isinstance(value, Mapping):
            return {str(key): copy(item, depth + 1) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [copy(item, depth + 1) for item in value]
        return value

    return copy(data, 0)


def leaves(value: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    if value and isinstance(value, dict | list):
        for part, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*key, part))
    else:
        yield key, value
