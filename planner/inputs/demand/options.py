"""What a user can say about a demand file. Each key overrides one of the reader's guesses."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, PlainValidator

from planner.errors import InputError, quoted
from planner.inputs.fields import (
    Duration,
    Section,
    Text,
    TimeUnit,
    Whole,
    Written,
    one_of,
    one_or_more,
    optional,
    required,
)
from planner.inputs.files import path_from
from planner.inputs.tables.words import period_seconds

LONGEST_INTERVAL = 4 * 3600
COUNT, RUNNING_TOTAL = "count", "running_total"


def _path(value: object) -> str:
    if isinstance(value, dict | list | tuple | bool) or not str(value).strip() or "\0" in str(value):
        raise InputError(f"expected the path of a file, found {quoted(value)}.")
    return str(value).strip()


def _planning_interval(seconds: float) -> float:
    if not 1 <= seconds <= LONGEST_INTERVAL or seconds % 1 or 86400 % seconds:
        raise InputError(
            "an interval is a whole number of seconds, at most 4 hours, that divides a day. "
            "Write one such as 15min, 30min or 1h."
        )
    return seconds


def _year(year: int) -> int:
    if not 1950 <= year <= 2150:
        raise InputError(f"{year} is not a year from 1950 to 2150. Write all four digits.")
    return year


def _volume_kind(value: object) -> str | float:
    """`count`, `running_total`, or the seconds that a rate refers to."""
    words = re.sub(r"[\s_-]+", " ", str(value).lower()).strip()
    if words in ("count", "counts"):
        return COUNT
    if words in ("running total", "cumulative", "counter"):
        return RUNNING_TOTAL
    if (rate := re.fullmatch(r"(?:rate ?)?(?:per |/ ?)(\d{0,5}) ?([a-z]+)", words)) and (
        seconds := period_seconds(*rate.groups())
    ):
        return seconds
    raise InputError(
        f"{quoted(value)} is not a choice here. Write count, running_total, or a rate such as per_second, "
        "per_minute, per_hour or per_5min."
    )


Names = Annotated[tuple[Text, ...], BeforeValidator(one_or_more)]
FilePath = Annotated[str, BeforeValidator(_path), Written("path")]
VolumeKind = Annotated[
    str | float,
    PlainValidator(_volume_kind),
    Written("volume_kind", (COUNT, RUNNING_TOTAL, "per_second", "per_minute", "per_hour")),
]
Decimal = Annotated[str, one_of("point", "comma")]
DECIMAL = optional("Decimal mark", "Needed only where a number such as 1.536 can be read two ways.", "comma")


class Columns(Section):
    """The header text or column letter that plays each role."""

    start: Text | None = optional(
        "Column of start times", "The column that holds both date and time.", "Interval Start"
    )
    date: Text | None = optional("Column of dates", "The column that holds the date.", "Day")
    time: Text | None = optional("Column of times", "The column that holds the time of day.", "Interval")
    volume: Names = optional(
        "Column of volumes",
        "The column of calls or requests offered. Several are one queue each.",
        "Offered",
        default=(),
    )
    handle_time: Names = optional(
        "Column of handle times", "The column of handle times. Several are parts to add up.", "AHT", default=()
    )
    handled: Text | None = optional(
        "Column of calls handled", "The count to divide a total handle time by.", "Answered"
    )
    queue: Names = optional(
        "Column of queues", "The column of queue names. Several are joined into one name.", "Skill", default=()
    )
    agents: Text | None = optional(
        "Column of agents", "A column of agents present, to see what service they give.", "Staffed"
    )
    outcome: Text | None = optional(
        "Column of outcomes", "In a log of single calls, the column that says how each ended.", "Result"
    )

    def headers(self, role: str | None = None) -> list[str]:
        """The headers named for one role, or for all."""
        values = [value for name, value in self if role in (None, name)]
        return [name for value in values if value for name in ([value] if isinstance(value, str) else value)]


class DemandFile(Section):
    """Validate with `Units(result="second")` as the context."""

    file: FilePath = required(
        "File of demand",
        "Your export as it is: CSV, xlsx, xls or ods, by its path from this file's folder.",
        "week.csv",
    )
    sheet: Names = optional(
        "Sheet of demand", "The sheet or sheets to read, if there is a choice.", "March", default=()
    )
    columns: Columns = optional(
        "Columns",
        "The header or letter of a column that is not recognized.",
        {"volume": "Offered"},
        default=Columns.model_construct(),
    )
    volume_is: VolumeKind | None = optional(
        "Volumes are",
        "Whether the figures are counts, a running total or a rate, if the header misleads.",
        "per_second",
    )
    interval: Annotated[Duration, AfterValidator(_planning_interval)] | None = optional(
        "Interval", "Plan in intervals of this length. It joins shorter ones, or counts a log.", "30min"
    )
    date_order: Annotated[str, one_of("dmy", "mdy", "ymd")] | None = optional(
        "Order of dates", "Needed only where 03/04 can be read two ways: dmy is day first.", "dmy"
    )
    decimal: Decimal | None = DECIMAL
    year: Annotated[Whole, AfterValidator(_year)] | None = optional(
        "Year", "The year of the first date, if the dates have none.", 2026
    )
    handle_time_unit: TimeUnit | None = optional(
        "Unit of handle times", "The unit of the file's handle times, if their header gives none.", "second"
    )
    gaps: Annotated[str, one_of("estimate", "zero", "skip", "refuse")] = optional(
        "Missing intervals",
        "Estimate them, take them as zero, skip them or refuse the file.",
        "zero",
        default="estimate",
        written="estimate",
    )
    queues: Names = optional("Queues to plan", "The queues to keep, if not all.", "Sales", default=())
    profile: FilePath | None = optional(
        "File with a day's shape", "Spreads daily, weekly or monthly totals over the day.", "typical-day.csv"
    )

    def path(self, folder: Path) -> Path:
        return path_from(folder, self.file)
