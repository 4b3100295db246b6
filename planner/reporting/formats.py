"""How numbers, times and users' text are shown. One `Format` serves both the terminal and a workbook."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from planner.inputs.units import SECONDS

_EXCEL_EPOCH = datetime(1899, 12, 30)
UNBOUNDED = "unbounded"
_SHORT_NAMES = {
    "microsecond": "µs",
    "millisecond": "ms",
    "second": "s",
    "minute": "min",
    "hour": "h",
    "day": "days",
}
# Control characters steer terminals, and these and the rest cannot be stored in a workbook.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


@dataclass(frozen=True)
class Format:
    excel: str = "General"
    python: str = "{}"

    def text(self, value: Any) -> str:
        if isinstance(value, str):
            return printable(value)
        if value is None or value != value:
            return ""
        return UNBOUNDED if value == math.inf else self.python.format(value)


class MomentFormat(Format):
    """For Excel's serial days, which are written several times faster than datetimes."""

    def text(self, value: Any) -> str:
        return (
            value
            if isinstance(value, str)
            else self.python.format(_EXCEL_EPOCH + timedelta(seconds=round(value * 86400)))
        )


def serial_days(moments: Any) -> list[float]:
    return (
        (np.asarray(moments, dtype="datetime64[s]") - np.datetime64(_EXCEL_EPOCH)) / np.timedelta64(1, "D")
    ).tolist()


TEXT = Format()
CHANGE = Format("+0%;-0%;0%", "{:+.0%}")
FINE_CHANGE = Format("+0.0%;-0.0%;0.0%", "{:+.1%}")


def fixed(decimals: int, unit: str = "") -> Format:
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return Format(f'{digits}" {unit}"' if unit else digits, f"{{:,.{decimals}f}} {unit}".strip())


def percent(decimals: int = 1) -> Format:
    return Format("0" + ("." + "0" * decimals if decimals else "") + "%", f"{{:.{decimals}%}}")


WHOLE = fixed(0)


def decimals_for(values: Iterable[float | None], digits: int = 3) -> int:
    """Enough decimals to show the largest value with so many significant digits."""
    largest = max((abs(value) for value in values if value and math.isfinite(value)), default=1.0)
    return min(max(digits - 1 - math.floor(math.log10(largest)), 0), 10)


def money_format(typical: float | None, whole_from: float = 1e4, digits: int = 3) -> Format:
    """Cents or finer, so that no cost reads as 0, and whole units for large amounts."""
    return fixed(0 if abs(typical or 0) >= whole_from else max(decimals_for([typical], digits), 2))


def money_text(amount: float, currency: str | None) -> str:
    return f"{money_format(amount, 100, 2).text(amount)} {currency or ''}".strip()


def round_step(rough: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is not below `rough`."""
    power = 10.0 ** math.floor(math.log10(rough))
    return next(size * power for size in (1, 2, 5, 10) if size * power >= rough * (1 - 1e-9))


def share_decimals(*shares: float, unlike: float | None = None) -> int:
    """Enough decimals that 99.96% is not shown as 100.0%, nor a near miss as its target."""
    gaps = [min(share, 1 - share) for share in shares]
    gaps += [abs(share - unlike) for share in shares if unlike is not None]
    return max((min(math.ceil(-math.log10(gap * 100) - 1e-9), 4) for gap in gaps if 1e-6 <= gap < 1e-3), default=1)


def number_text(value: float, digits: int = 3) -> str:
    text = fixed(decimals_for([value], digits)).text(value)
    return text.rstrip("0").rstrip(".") if "." in text else text


def share_text(share: float, unlike: float | None = None) -> str:
    if 0 < min(share, 1 - share) < 1e-6 and unlike is None:
        return "under 0.001%" if share < 0.5 else "over 99.999%"
    return re.sub(r"\.0+%$", "%", percent(share_decimals(share, unlike=unlike)).text(share))


def target_text(share: float) -> str:
    return f"{share * 100:.10g}%"


@dataclass(frozen=True)
class TimeScale:
    """Shows times that are held in some unit in one that suits their size."""

    name: str
    factor: float

    @classmethod
    def suited_to(cls, typical: float, unit: str) -> "TimeScale":
        seconds = typical * SECONDS[unit] if 0 < typical < math.inf else 1
        # Up to two minutes, hours or days read better in the smaller unit: 90 s, not 1.5 min.
        fitting = [name for name in _SHORT_NAMES if seconds >= (1 + (SECONDS[name] > 1)) * SECONDS[name] * (1 - 1e-9)]
        shown = fitting[-1] if fitting else "microsecond"
        return cls(_SHORT_NAMES[shown], float(SECONDS[unit] / SECONDS[shown]))


def time_text(time: float, unit: str, digits: int = 3) -> str:
    if time == math.inf:
        return UNBOUNDED
    if 0 < time * SECONDS[unit] < 1e-8:
        return "under 0.01 µs"
    scale = TimeScale.suited_to(time, unit)
    return f"{number_text(time * scale.factor, digits)} {scale.name}"


def rate_text(rate: float, unit: str) -> str:
    return f"{number_text(rate, 4)} per {unit}"
