"""A config file or mapping as plain data that remembers where each key came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from planner.errors import InputError, Key, Override, quoted
from planner.inputs.adjustment import Adjustment
from planner.inputs.files import path_from
from planner.inputs.yaml_tree import MOST_DEPTH, MOST_VALUES, too_deep, too_many_values

PATH_KEYS = ("file", "profile", "options")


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
    edits: tuple[tuple[Key, str], ...] = ()  # the keys that --set or a scenario changed, and where
    adjustment: Adjustment = field(default_factory=Adjustment)

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    def named_files(self) -> list[Path]:
        named = (str(value).strip() for key, value in leaves(self.data, ()) if key and key[-1] in PATH_KEYS)
        return [path_from(self.folder, name) for name in named]

    def with_flags(self, flags: Iterable[Override]) -> "Document":
        data, names = plain(self.data), dict(self.flags)
        for flag, key, value in flags:
            _put(data, key, value)
            names[key] = flag
        return replace(self, data=data, flags=names)

    def with_edits(self, edits: Sequence[tuple[Key, Any]], origin: str) -> "Document":
        """`origin` is where they were asked for. None removes a key or an item."""
        data = plain(self.data)
        for key, value in edits:
            _put(data, key, value)
        return replace(self, data=plain(data), edits=(*self.edits, *((key, origin) for key, _ in edits)))

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Puts the file, line and key in front of any error that names a key."""
        try:
            yield
        except InputError as error:
            if not error._key:
                raise
            raise type(error)(f"{self.place(error._key)}: {error}") from error.__cause__

    def settings(self) -> list[tuple[str, str]]:
        """Every value as it was written, by key."""
        return [
            (key, "a Python function" if callable(value) else str(value))
            for key, value in leaves_by_name(self.data)
            if value is not None
        ]

    def warnings(self) -> list[str]:
        """In a file, a key with no value is more often forgotten than meant. An adjustment shows in no setting."""
        empty = [key for key, value in leaves(self.data, ()) if value is None and len(key) > 1 and self.path]
        ignored = [f"{self.place(key)} has no value and is ignored." for key in empty[:5]]
        return [*ignored, *self.adjustment.sentences()]

    def is_edited(self, key: Key) -> bool:
        return any(edited[: len(key)] == key for edited, _ in self.edits)

    def place(self, key: Key) -> str:
        """Where a setting was given, to open a message with."""
        origin = next((origin for start, origin in reversed(self.edits) if key[: len(start)] == start), None)
        flag = next((flag for start, flag in self.flags.items() if key[: len(start)] == start), None)
        if flag and not origin:
            return flag
        return ": ".join(filter(None, [origin or self.origin(key), key_text(key)]))

    def origin(self, key: Key) -> str | None:
        """The file, with the line or cell."""
        if self.path is None:
            return None
        places = (self.place_of(key[:length]) for length in range(len(key), 0, -1))
        return ", ".join(filter(None, [str(self.path), next(filter(None, places), None)]))


def _put(data: dict[str, Any], key: Key, value: Any) -> None:
    section: Any = data
    for part, following in pairwise(key):
        if isinstance(section, dict) and not isinstance(
            section.get(part), list if isinstance(following, int) else dict
        ):
            section[part] = {}
        section = section[part]
    section[key[-1]] = value
    if value is None:
        del section[key[-1]]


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
