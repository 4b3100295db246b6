"""Days of the week as configs name them. Monday is 0."""

import re
from typing import Any

from planner.errors import InputError, closest, quoted

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EVERY_DAY = frozenset(range(7))
_DAY_GROUPS = {"weekdays": "mon-fri", "weekday": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun"}


def weekday_of(days: Any) -> Any:
    """For days counted from 1 January 1970, which was a Thursday."""
    return (days + 3) % 7


def _weekday(word: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if len(word) >= 3 and name.startswith(word):
            return number
    guess = closest(word, [*WEEKDAYS, "weekdays", "weekends"])
    mend = f"Did you mean '{guess}'?" if guess else "Write days such as mon, mon-fri, weekdays or weekends."
    raise InputError(f"{quoted(word)} is not a day of the week. {mend}")


def parse_days(value: object) -> frozenset[int]:
    entries = value if isinstance(value, list | tuple) else [value]
    text = re.sub(r" ?[-–—] ?| to ", "-", " ".join(",".join(map(str, entries)).lower().split()))
    days: set[int] = set()
    for word in re.findall(r"[^\s,;]+", text):
        first, dash, last = _DAY_GROUPS.get(word, word).partition("-")
        begin, end = _weekday(first), _weekday(last if dash else first)
        days.update((begin + step) % 7 for step in range((end - begin) % 7 + 1))
    if not days:
        raise InputError("no day is named. Write days such as mon-fri, or remove the key for every day.")
    return frozenset(days)
