"""A cell as the value that its user meant, whatever the spreadsheet made of it."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

from planner.errors import InputError, quoted
from planner.inputs.forms import Setting
from planner.inputs.input_workbook.looks import Look
from planner.inputs.input_workbook.marks import SEPARATOR
from planner.inputs.tables.sheet import column_letter

_WORDS = ("text", "path")
_BLANKS = " \t\r\n\xa0\u200b"


@dataclass(frozen=True)
class Cell:
    sheet: str
    row: int  # from 0, as is the column
    column: int
    stored: Any
    look: Look

    @property
    def address(self) -> str:
        return f"{column_letter(self.column)}{self.row + 1}"

    @property
    def place(self) -> str:
        return f"sheet {self.sheet}, cell {self.address}"

    @property
    def is_empty(self) -> bool:
        return not self.look.fault and isinstance(self.stored, str) and not self.stored.strip(_BLANKS)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def text(self) -> str:
        """For a name or a key."""
        return str(self._value("text"))

    def value(self, setting: Setting | None) -> Any:
        """As a config would hold it for this key, if the key is known."""
        form = setting and setting.form
        kind = form.single.kind if form and form.single else ""
        value = self._value(kind)
        if not (isinstance(value, str) and form and form.item and not (kind == "path" and form.groups)):
            return value
        # A comma may be part of a name or a number, but not a comma and a space between two times.
        between = rf"[{SEPARATOR}\n]" if kind in _WORDS else rf"[{SEPARATOR}\n]|,\s|(?<=[a-z]),|(?<=:\d\d),"
        items = [item.strip() for item in re.split(between, value) if item.strip()]
        return items[0] if len(items) == 1 else items

    def _value(self, kind: str) -> Any:
        stored = self.stored
        if self.look.fault:
            raise self.error(self.look.fault)
        if isinstance(stored, str):
            return self._typed(stored.replace("\xa0", " ").replace("\u200b", "").strip(), kind)
        if isinstance(stored, int | float):
            return self._number(stored, kind)
        if isinstance(stored, datetime.date):
            return self._date(stored, kind)
        if isinstance(stored, datetime.time):
            stored = datetime.datetime.combine(datetime.date.min, stored) - datetime.datetime.min
        return self._time(stored.total_seconds(), kind)

    def _typed(self, text: str, kind: str) -> str:
        if kind == "formula":
            return text.removeprefix("=")
        if text.startswith("=") and kind not in _WORDS:
            raise self.error(
                f"{quoted(text)} was not calculated, since the cell is formatted as text. "
                "Type the value, or change the format to General and enter the formula again."
            )
        return text

    def _number(self, number: float, kind: str) -> float | str:
        look = self.look
        # Spreadsheets keep 15 digits; the rest is the noise of their arithmetic.
        shown = f"{number * 100 if look.percent else number:{'+' if look.plus else ''}.15g}"
        # A format that shows 4 as "4 min" gives the unit. One that shows only a currency adds nothing.
        if re.search("[a-z]", look.unit):
            return f"{shown}{'%' * (look.percent and '%' not in look.unit)}{look.unit}".strip()
        if look.percent or "%" in look.unit:
            return f"{shown}%"
        if kind in _WORDS:
            return shown
        return int(shown) if shown.lstrip("+-").isdecimal() else float(shown)

    def _date(self, date: datetime.date, kind: str) -> str:
        if kind in ("date", *_WORDS):
            return str(date)
        raise self.error(
            f"the spreadsheet has turned this into the date {date.day} {date:%B} {date.year}. "
            "Type it again with an apostrophe in front, as in '10/20."
        )

    def _time(self, total: float, kind: str) -> str:
        minutes, seconds = divmod(round(abs(total), 3), 60)
        hours, minutes = divmod(int(minutes), 60)
        clock = f"{'-' * (total < 0)}{hours:02}:{minutes:02}"
        if not seconds and kind in ("clock", *_WORDS):
            return clock
        # Whoever types 4:30 for four and a half minutes gets 4:30:00.
        if not seconds and total and (hours or not self.look.seconds) and kind in ("duration", ""):
            raise self.error(
                f"{hours}:{minutes:02} could be minutes or hours. Write {hours}min{minutes}s or {hours}h{minutes}min."
            )
        return f"{clock}:{'0' * (seconds < 10)}{seconds:g}"
