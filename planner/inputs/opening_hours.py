"""Opening hours as a config gives them."""

import re
from typing import Any

from planner.errors import InputError, quoted
from planner.inputs import units
from planner.inputs.units import DAY
from planner.inputs.weekdays import parse_days

# Each is a weekday, and the seconds from its midnight to opening and to closing, which may be the next day.
OpenSpans = tuple[tuple[int, int, int], ...]
_SPANS = re.compile(r"([^\d]*?)[\s:]*(\d[\d:.]*\s?[apm.]*)\s*(?:[-–—]|to)\s*(\d[\d:.]*(?:\s?[ap]\.?m\.?)?)[\s,;]*")


def parse_hours(value: Any) -> OpenSpans:
    """`08:00-20:00`, `mon-fri 08:00-20:00, sat 09:00-13:00`, or the same as a list or a mapping."""
    entries = [f"{days} {hours}" for days, hours in value.items()] if isinstance(value, dict) else value
    text = ", ".join(map(str, entries)) if isinstance(entries, list) else str(entries)
    rest, days = re.sub(r"""[\[\]'"]""", "", text[:1000].lower()).strip(), frozenset(range(7))
    spans: list[tuple[int, int, int]] = []
    while found := _SPANS.match(rest):
        days = parse_days(found[1]) if found[1].strip() else days
        opens, closes = (
            units.clock_time(time if re.search(r"\D", time) else f"{time}:00")
            for time in map(str.strip, found.groups()[1:])
        )
        # 9:00-5:00 ends in the afternoon, and 22:00-6:00 or 09:00-02:00 at night.
        afternoon = opens < closes + DAY / 2 and re.fullmatch(r"[1-9][:.]\d\d\s*", found[3])
        if closes <= opens and (afternoon or not re.search(r"[:.apm]", found[3])):
            raise InputError(
                f"{quoted(found[0].strip())} closes before it opens. Write hours like 09:00-17:00, or 09:00-02:00 if "
                "they run past midnight."
            )
        spans += [(day, opens, closes if closes > opens else closes + DAY) for day in sorted(days)]
        rest = rest[found.end() :]
    if rest or not spans:
        raise InputError(
            f"{quoted(rest or text)} is not opening hours. Write them like 08:00-20:00 or "
            "'mon-fri 08:00-20:00, sat 09:00-13:00', and leave out the days that are closed."
        )
    return tuple(spans)
