"""Flags as overrides of config keys, for the commands that read a demand file."""

from collections.abc import Mapping
from typing import Annotated

import typer

from planner.cli.output import Value, Values, flag
from planner.errors import InputError, Key, Override, quoted

Queues = Annotated[Values, flag("NAME", "Only this queue. Repeat for more.")]
Sheets = Annotated[Values, flag("NAME", "Only this sheet. Repeat for more.")]
DateOrder = Annotated[Value, flag("ORDER", "dmy, mdy or ymd.")]
Decimal = Annotated[Value, flag("MARK", "point or comma.")]
Year = Annotated[Value, flag("YEAR", "For dates that have none.")]
TimeUnit = Annotated[Value, flag("UNIT", "Of the file's durations, such as ms, s or min.")]
VolumeIs = Annotated[Value, flag("KIND", "count, running_total, or a rate: per_second, per_minute, per_hour.")]
Gaps = Annotated[Value, flag("RULE", "For missing intervals: estimate (default), zero, skip or refuse.")]
Profile = Annotated[Value, flag("FILE", "Arrivals by time of day, to spread daily or monthly totals.")]

_READER_KEYS = {
    "aht": "handle_time",
    "queue": "queues",
    **{key: key for key in ("sheet", "interval", "date_order", "decimal", "year", "gaps", "profile")},
    "handle_time_unit": "handle_time_unit",
    "volume_is": "volume_is",
}
_ROLES = dict.fromkeys(("aht", "service", "service_time"), "handle_time")


def overrides(context: typer.Context, keys: Mapping[str, str]) -> list[Override]:
    """`keys` gives the dotted config key that each parameter sets."""
    return [
        (f"--{name.replace('_', '-')}", tuple(key.split(".")), value)
        for name, key in keys.items()
        if (value := context.params[name]) not in (None, False, (), [])
    ]


def reader_overrides(context: typer.Context, section: Key = ()) -> list[Override]:
    headers: dict[str, list[str]] = {}
    for pair in context.params["column"] or ():
        role, _, header = pair.partition("=")
        if not header:
            raise InputError(f"--column: {quoted(pair)} is not ROLE=HEADER. Write it like volume=Offered.")
        role = role.strip().lower().replace("-", "_")
        headers.setdefault(_ROLES.get(role, role), []).append(header)
    columns: list[Override] = [
        (f"--column {role}", ("columns", role), names if len(names) > 1 else names[0])
        for role, names in headers.items()
    ]
    return [(name, (*section, *key), value) for name, key, value in [*overrides(context, _READER_KEYS), *columns]]
