"""The `shifts` section of a staffing config. Validate it with `Units(result="second")`."""

import itertools
import math
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, PlainValidator, model_validator

from planner.errors import InputError, quoted
from planner.inputs import units
from planner.inputs.fields import (
    ClockTime,
    Duration,
    PayRate,
    Section,
    Text,
    Whole,
    Written,
    as_list,
    one_or_more,
    optional,
    required,
)
from planner.inputs.units import DAY
from planner.inputs.weekdays import EVERY_DAY, parse_days

MOST_BREAKS = 12
MOST_BREAK_CHOICES = 10_000

# The breaks of one shift in time order, each as seconds from the shift's start to its start and end.
BreakPlan = tuple[tuple[int, int], ...]


def _worded(seconds: float) -> str:
    hours, rest = divmod(round(seconds), 3600)
    parts = zip((hours, *divmod(rest, 60)), ("h", "min", "s"), strict=True)
    return "".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0s"


def _within_a_day(seconds: float) -> int:
    if not 60 <= seconds <= DAY:
        raise InputError(f"{_worded(seconds)} is out of range. Write a duration from 1min to 24h.")
    return round(seconds)


def _paid(cost: float) -> float:
    if not cost:
        raise InputError("a cost of 0 makes every plan as good as any other. To count hours, write 1/h.")
    return cost


# Whole seconds, so that shift edges and interval edges compare exactly.
Span = Annotated[Duration, AfterValidator(_within_a_day)]


class StartWindow(Section):
    """Start times from `first` to `last`, both included, past midnight if `last` is the earlier."""

    first: ClockTime = required("First start", "The earliest time at which the shift may start.", "08:00", alias="from")
    last: ClockTime = required("Last start", "The latest time at which it may start.", "11:30", alias="to")
    every: Span | None = optional("Starts every", "The step between starts, if it is not one interval.", "30min")
    short_form = Written("clock")

    @property
    def may_lack_pm(self) -> bool:
        """As from 8:00 to 4:00, which runs past midnight but may mean 16:00."""
        return 3600 <= self.last < self.first <= DAY / 2

    def times(self, interval: int) -> range:
        last = self.last if self.last >= self.first else self.last + DAY
        return range(self.first, last + 1, int(self.every or interval))


def _window(value: Any) -> Any:
    """A single time is a window with one start."""
    if isinstance(value, dict):
        return value
    # Checked here, or the error would name a `from` key that the user never wrote.
    units.clock_time(value.isoformat() if hasattr(value, "isoformat") else value)
    return {"from": value, "to": value}


def _not_a_time_of_day(value: object) -> object:
    if isinstance(value, str) and re.fullmatch(r"(?i)\d\d?(:\d\d|(:\d\d)? ?[ap]\.?m\.?)", value.strip()):
        raise InputError(
            f"{quoted(value)} looks like a time of day. Write the time since the shift's start, such as 4h or 3h30min."
        )
    return value


SinceStart = Annotated[Span, BeforeValidator(_not_a_time_of_day)]


class Break(Section):
    """Unpaid time that covers nothing. It begins at one of the `after` times from the shift's start."""

    length: Span = required("Length of the break", "It is unpaid and covers no calls.", "30min")
    after: Annotated[tuple[SinceStart, ...], BeforeValidator(one_or_more)] = required(
        "Begins after", "The time from the shift's start. Give several to let the plan choose.", ["3h30min", "4h"]
    )


class ShiftType(Section):
    """A kind of shift. Durations are seconds, and `cost` is per paid second."""

    name: Text = required("Shift", "A name of your own.", "full")
    length: Span = required("Length", "From start to end, breaks included.", "8h30min")
    cost: Annotated[PayRate, AfterValidator(_paid)] = required("Pay", "For one person's paid time.", "22/h")
    starts: Annotated[tuple[Annotated[StartWindow, BeforeValidator(_window)], ...], BeforeValidator(one_or_more)] = (
        optional(
            "Start times",
            "Fixed times, or else a first and a last start. With neither, any time.",
            ["08:00", "14:00"],
            default=(),
        )
    )
    breaks: Annotated[tuple[Break, ...], BeforeValidator(as_list)] = optional(
        "Breaks", "Unpaid time that covers no calls.", [{"length": "30min", "after": "4h"}], default=()
    )
    days: Annotated[frozenset[int], PlainValidator(parse_days), Written("days")] = optional(
        "Days", "The days on which it is worked, if not all.", "mon-fri", default=EVERY_DAY, written="mon-sun"
    )  # Monday is 0
    max_per_day: Whole | None = optional("Most a day", "The most people on this shift in a day.", 12)

    @property
    def paid_seconds(self) -> float:
        return self.length - sum(pause.length for pause in self.breaks)

    def start_times(self, interval: int) -> list[int]:
        """The seconds after midnight that `starts` allows; none if it is omitted."""
        return sorted({time % DAY for window in self.starts for time in window.times(interval)})

    def break_plans(self) -> list[BreakPlan]:
        """Every way to place the breaks so that none overlaps another."""
        choices = [{(int(at), int(at + pause.length)) for at in pause.after} for pause in self.breaks]
        plans = {tuple(sorted(plan)) for plan in itertools.product(*choices)}
        return sorted(plan for plan in plans if all(a[1] <= b[0] for a, b in itertools.pairwise(plan)))

    @model_validator(mode="after")
    def _breaks_fit(self) -> Self:
        if len(self.breaks) > MOST_BREAKS:
            message = f"{len(self.breaks)} breaks are too many. Give at most {MOST_BREAKS}."
            raise InputError(message, key=("breaks",))
        for index, pause in enumerate(self.breaks):
            if max(pause.after) + pause.length >= self.length:
                raise InputError(
                    f"a break of {_worded(pause.length)} after {_worded(max(pause.after))} does not end "
                    f"before the shift of {_worded(self.length)} does. Move it earlier: 'after' is the time "
                    "since the shift's start, not a time of day.",
                    key=("breaks", index, "after"),
                )
        if (choices := math.prod(len(set(pause.after)) for pause in self.breaks)) > MOST_BREAK_CHOICES:
            raise InputError(
                f"the breaks can be placed in {choices:,} ways, and the limit is {MOST_BREAK_CHOICES:,}. "
                "List fewer 'after' times.",
                key=("breaks",),
            )
        if not self.break_plans():
            raise InputError(
                "the breaks overlap however they are placed. Move them apart: each 'after' counts from the "
                "shift's start, not from the break before.",
                key=("breaks",),
            )
        return self
