"""Every error that planner raises on purpose, and the helpers that word them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

Key = tuple[str | int, ...]
Override = tuple[str, Key, Any]  # a flag, the key that it sets, and its value


class PlannerError(Exception):
    """Base class. The message is written for the user and is complete without a traceback."""


class InputError(PlannerError, ValueError):
    """Bad input, or input past a stated limit. The command line exits with 2."""

    def __init__(self, message: str, *, key: Key = ()) -> None:
        super().__init__(message)
        # The setting at fault, so that whoever read the config can add its file and line.
        self._key = key


class UnsupportedError(InputError):
    """A valid question that no model here answers. It is never answered as something else."""


class InfeasibleError(PlannerError):
    """Nothing meets the SLA. The command line exits with 1."""


@contextmanager
def about(*key: str | int) -> Iterator[None]:
    """Marks the errors raised inside as being about one setting."""
    try:
        yield
    except InputError as error:
        raise type(error)(str(error), key=key) from error.__cause__


def quoted(value: object) -> str:
    """A user's value for a message: short, and with control characters made visible."""
    if isinstance(value, dict):
        return "a group of keys"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 70 else f"{text[:60]}...{text[-7:]}"


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that a mistyped word most likely meant."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word.lower()[:100], by_lower_case, n=1, cutoff=0.65)
    return by_lower_case[matches[0]] if matches else None
