"""Config keys, and changes to them, in the words of someone who has never seen a config."""

import re
from collections.abc import Iterable

from planner.inputs.units import SIGNED_PERCENTAGE

# By the end of a key; the longest match counts. A word that is missing here is taken for the name of a list's item.
_NAMES = {
    "demand": "demand",
    "volume": "demand",
    "rate": "rate of demand",
    "aht": "handle time",
    "handle_time": "handle time",
    "handle_time_unit": "unit of the handle times",
    "service_time": "service time",
    "service_time.file": "file of service times",
    "service_rate": "speed",
    "service_rate.min": "lowest speed",
    "service_rate.max": "highest speed",
    "mean": "average service time",
    "p50": "typical service time",
    "p99": "time that 99% of services stay within",
    "cv": "variation in service times",
    "demand.cv": "variation in arrivals",
    "message_size": "message size",
    "patience": "patience",
    "population": "number of customers",
    "growth": "growth",
    "growth.rate": "growth",
    "file": "file of demand",
    "volume_is": "meaning of the file's figures",
    "date_order": "order of day and month",
    "time_unit": "unit of time",
    "interval": "interval length",
    "capacity": "limit on the queue's length",
    "routing": "way of sharing out the work",
    "discipline": "order of service",
    "options": "choice of servers",
    "options.file": "price list",
    "cost": "cost",
    "cost_per": "period of the prices",
    "reserved_cost": "reserved price",
    "slots": "number that a server handles at once",
    "count": "limit on the number of servers",
    "count.min": "fewest servers allowed",
    "count.max": "most servers allowed",
    "spare": "number of spare servers",
    "zones": "number of zones",
    "centers.cost": "cost of a center",
    "travel_cost": "cost of travel",
    "travel_time": "travel time",
    "waiting_cost": "cost of waiting",
    "g": "cost of waiting",
    "h": "cost of waiting",
    "per_lost_customer": "cost of a lost customer",
    "sla": "service target",
    "service_level": "service level target",
    "service_level.target": "share to be started in time",
    "service_level.within": "wait that counts as in time",
    "service_level_of": "base of the service level",
    "short_abandons": "time within which a hang-up is not counted",
    "response_time": "response time target",
    "response_time.target": "share to be finished in time",
    "response_time.within": "total time that counts as in time",
    "max_wait_probability": "limit on having to wait",
    "max_mean_wait": "limit on the average wait",
    "max_mean_response": "limit on the average total time",
    "max_utilization": "limit on time busy",
    "max_block_probability": "limit on turning away",
    "max_abandon_probability": "limit on giving up",
    "uncertainty": "day-to-day variation",
    "uncertainty.volume": "day-to-day variation in demand",
    "uncertainty.handle_time": "day-to-day variation in handle time",
    "confidence": "share of days that must hold",
    "top": "number of designs listed",
    "quota.servers": "server quota",
    "quota.slots": "quota of requests at once",
    "shrinkage": "paid time off the phones",
    "concurrency": "number of chats at once",
    "min_agents": "smallest crew",
    "opening_hours": "opening hours",
    "pool": "one team for all queues",
    "full_time_week": "full-time week",
    "agent_cost": "pay of an agent",
    "carry_over": "allowance for work that carries over",
    "shifts.cost": "shift pay",
    "shifts.length": "shift length",
    "shifts.days": "working days",
    "starts": "start times",
    "starts.from": "earliest start",
    "starts.to": "latest start",
    "starts.every": "time between starts",
    "breaks.length": "break length",
    "breaks.after": "time before a break",
    "max_per_day": "most people a day",
    "max_people_per_day": "most people a day",
    "time_limit": "time for the search",
}
_SECTIONS = ("demand", "servers", "queue", "sla", "centers", "scheduling", "quota", "uncertainty", "waiting_cost")
_LISTS = ("options", "classes", "pools", "shifts", "breaks")
_KNOWN = {*(word for key in _NAMES for word in key.split(".")), *_SECTIONS, "pools", "classes"}
# A key inside a sentence. In quotes it is a user's header, and before an ending it is the name of a file.
_SINGLE = "|".join(key for key in _NAMES if ("_" in key and "." not in key) or key == "sla")
KEY = re.compile(
    rf"(?<![\w'/\\.-])(?:(?:{'|'.join(_SECTIONS)}|pools|shifts)(?:\.\w+|\[\d+\])+|{_SINGLE})(?![\w'/\\]|\.\w)"
    r"(?<!\.csv)(?<!\.tsv)(?<!\.txt)(?<!\.xls)(?<!\.ods)(?<!\.xlsx)(?<!\.yaml)"
)


def setting_name(key: str) -> str:
    """`servers.options.small.cost` is `cost for small`."""
    *sections, last = [part for part in re.split(r"[.\[\]]", key) if part] or [key]
    if sections[-1:] == ["columns"]:
        return f"column for {last.replace('_', ' ')}"
    if last.isdecimal() and sections and sections[-1] in _LISTS:
        return f"no. {int(last) + 1} of the {sections[-1]}"
    while last.isdecimal() and sections:
        *sections, last = sections
    owners = [f"no. {int(part) + 1}" if part.isdecimal() else part for part in sections if part not in _KNOWN]
    path = [*(part for part in sections if part in _KNOWN), last]
    endings = (".".join(path[start:]) for start in range(len(path)))
    name = next((_NAMES[ending] for ending in endings if ending in _NAMES), last.replace("_", " "))
    return f"{name} for {' '.join(owners)}" if owners else name


def changes_text(changes: Iterable[tuple[str, str]]) -> str:
    """Of keys and their values as they were typed."""
    return "; ".join(f"{setting_name(key)} {_change(key, value.strip())}" for key, value in changes)


def _change(key: str, value: str) -> str:
    if found := SIGNED_PERCENTAGE.fullmatch(value):
        return f"{'up' if found[1] == '+' else 'down'} {found[2]}%"
    if key.endswith("service_level") and (found := re.fullmatch(r"([1-9][\d.]*)\s?/\s?([\d.]+)", value)):
        return f"set to {found[1]}% within {found[2]} s"
    switches = {"none": "removed", "null": "removed", "": "removed", "true": "switched on", "false": "switched off"}
    return switches.get(value.lower(), f"set to {value}")
