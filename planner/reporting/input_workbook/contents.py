"""Which keys an input workbook offers, and in what order. Their words come from the config models."""

from dataclasses import dataclass
from typing import Any

from planner.inputs.document import leaves_by_name

Groups = dict[str, list[str]]


@dataclass(frozen=True)
class ListSheet:
    table: str  # as `marks.LISTS` has it
    name: str
    intro: str
    columns: list[str]


def _keys(text: str, within: str = "") -> list[str]:
    return [f"{within}.{key}" if within else key for key in text.split()]


_SERVICE_LEVEL = "service_level.target service_level.within"
_RESPONSE_TIME = "response_time.target response_time.within"
_LIMITS = "max_wait_probability max_mean_wait max_mean_response max_utilization"
_RISK = _keys("uncertainty.volume uncertainty.handle_time confidence")
_READING = _keys("queues volume_is gaps date_order decimal year columns.date columns.time columns.volume", "demand")
_REPORT = _keys("name currency")

_STAFF: Groups = {
    "The plan": _REPORT,
    "Calls": _keys("file sheet handle_time patience redials interval", "demand"),
    "Targets, for every interval": _keys(
        f"{_SERVICE_LEVEL} max_utilization max_abandon_probability max_mean_wait service_level_of short_abandons "
        "max_block_probability",
        "sla",
    ),
    "People": _keys(
        "shrinkage opening_hours min_agents concurrency pool agent_cost full_time_week scheduling.max_people_per_day"
    ),
    "Days that differ from the plan": [*_RISK, *_keys("forecast backtest demand.growth carry_over")],
    "Only if your export is misread": [
        *_READING,
        *_keys("columns.handle_time handle_time_unit columns.queue", "demand"),
    ],
}
_POOLS: Groups = {
    "The plan": _REPORT,
    "Demand": ["demand.rate"],
    "Limits over all pools": _keys("sla.max_mean_response budget quota.servers quota.slots"),
}
_SHIFTS = ListSheet(
    "shift",
    "Shifts",
    "One row for each kind of shift. With no rows here and under Breaks, you get agents per interval only.",
    _keys("name length cost days starts.from starts.to starts.every starts max_per_day"),
)
_BREAKS = ListSheet("break", "Breaks", "One row for each unpaid break of a shift.", _keys("shift length after"))
_POOL_LIST = ListSheet(
    "pool",
    "Pools",
    "One row for each pool or tier, with its own targets. Its machines are on the next sheet.",
    [
        *_keys("name visits demand.rate servers.spare"),
        *_keys(f"max_utilization max_mean_wait {_RESPONSE_TIME}", "sla"),
    ],
)
_CLASSES = ListSheet(
    "class",
    "Classes",
    "Optional, instead of one rate of arrivals: a row for each kind of customer, the highest priority first.",
    ["name", "rate", *_keys(f"{_SERVICE_LEVEL} max_mean_wait", "sla"), "waiting_cost.h"],
)
_CENTERS = ListSheet(
    "center", "Centers", "Optional: a row for each number of sites to compare.", _keys("count travel_time")
)


def _options(*first: str, last: str = "service_rate") -> ListSheet:
    intro = "One row for each kind of server or agent to choose from."
    return ListSheet(
        "option", "Options", intro, [*first, *_keys(f"name service_time cost slots cv distribution {last}")]
    )


def contents(data: dict[str, Any], command: str, *, everything: bool) -> tuple[Groups, list[ListSheet]]:
    """The groups of settings and the lists. Without `everything`, classes and centers appear only where used."""
    if command == "staff":
        return _STAFF, [_SHIFTS, _BREAKS]
    if "pools" in data:
        return _POOLS, [_POOL_LIST, _options("pool")]
    given = [key for key, _ in leaves_by_name(data)]

    def uses(start: str) -> bool:
        return any(key.startswith(start) for key in given)

    over_time, centers = uses("demand.file"), everything or uses("centers")
    demand = "file sheet interval patience" if over_time else "rate patience growth population"
    targets = f"{_SERVICE_LEVEL} {_RESPONSE_TIME} {_LIMITS} max_abandon_probability max_block_probability"
    waiting = _keys("waiting_cost.per_lost_customer waiting_cost.h waiting_cost.g time_unit")
    groups = {
        "The plan": [*_REPORT, "top"],
        "Demand": _keys(demand, "demand"),
        "Targets: fill in any": _keys(targets, "sla"),
        "Cost of waiting": [] if over_time else waiting,
        "Servers": _keys("count.min count.max spare zones routing", "servers"),
        "Queue": _keys("capacity discipline", "queue"),
        "Centers": _keys("cost travel_cost", "centers") if centers else [],
        "Days that differ from the plan": [] if over_time else _RISK,
        "A price list, instead of the sheet Options": _keys(
            "options.file options.sheet options.cost_per service_time", "servers"
        ),
        "Only if your traffic is misread": _READING if over_time else [],
    }
    lists = [
        _options(last="reserved_cost") if over_time else _options(),
        *([_CLASSES] if everything or uses("demand.classes") else []),
        *([_CENTERS] if centers else []),
    ]
    return {title: keys for title, keys in groups.items() if keys}, lists
