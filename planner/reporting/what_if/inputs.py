"""The cells that a reader may change, and their values made safe to calculate with."""

import math
from typing import NamedTuple

from planner.reporting.formats import TEXT, WHOLE, Format, decimals_for, number_text, target_text
from planner.reporting.formulas import AND, IF, INT, ISBLANK, ISNUMBER, OR, Allowed, Cell, Formula, Input, first_of
from planner.reporting.layout import Column, Styled, Table

# For words and truth values that are set right like numbers, and for the numbers of the workings.
GENERAL = Format("General", "{!s}")
DIGITS = Format("[>=1000000]0.000E+00;[>=0.001]0.0000;0.000E+00", "{:.4g}")
_SHARE = Format("0.0###%", "{:.1%}")
_LARGEST = 1e12
_NO_NUMBER, _OUT_OF_RANGE, _NOT_WHOLE = _FAULTS = "needs a number", "out of range", "must be whole"


class _Row(NamedTuple):
    label: str
    typed: Styled
    planned: Styled
    note: Cell
    usable: Cell
    used: Cell


class Inputs:
    """Each method adds an input, and gives the cell with its value in the plan's own units.

    That cell always holds a number in range, since pasting gets round a cell's validation. With `unset`, the input
    may be left empty, and then has that value.
    """

    def __init__(self, shared: "Inputs | None" = None) -> None:
        """`shared` are inputs that stand elsewhere, and must be usable too."""
        self._shared = shared._rows if shared else []
        self._rows: list[_Row] = []

    def amount(self, label: str, value: float | None, hint: str, factor: float = 1, unset: float | None = None) -> Cell:
        """It is shown as `value` times `factor`."""
        start = _start(value, factor)
        allowed = _allowed(0, _LARGEST, "a number from 0 to a trillion", unset)
        return self._add(label, Input(start, allowed, hint), _digits_for(start), factor, unset)

    def time(
        self, label: str, value: float | None, hint: str, factor: float = 1, unset: float | None = None, *, zero: bool
    ) -> Cell:
        """A spreadsheet stores 4:30 as a fraction of a day, so numbers far below the plan's are not taken."""
        start = _start(value, factor)
        least = min(10.0 ** math.floor(math.log10(start / 50)), 1) if start else 0.1
        words = f"{'0 or ' * zero}a plain number from {number_text(least)}, such as 270 and not 4:30"
        typed = Input(start, _allowed(0 if zero else least, _LARGEST, words, unset), hint)
        return self._add(label, typed, _digits_for(start), factor, unset, OR(typed.equals(0), typed >= least))

    def count(self, label: str, value: int, hint: str, low: int, high: int) -> Cell:
        allowed = _allowed(low, high, f"a whole number from {low:,} to {high:,}", None, whole=True)
        return self._add(label, Input(value, allowed, hint), WHOLE)

    def number(self, label: str, value: float, hint: str, low: int, high: int) -> Cell:
        allowed = _allowed(low, high, f"a number from {low:,} to {high:,}", None)
        return self._add(label, Input(value, allowed, hint), Format("0.0##", "{:.3f}"))

    def share(self, label: str, value: float | None, hint: str, high: float = 1, unset: float | None = None) -> Cell:
        allowed = _allowed(0, high, f"a percentage from 0% to {target_text(high)}", unset)
        return self._add(label, Input(value, allowed, hint), _SHARE, 1, unset)

    @property
    def usable(self) -> Formula:
        return AND(*(row.usable for row in [*self._shared, *self._rows]))

    def table(self) -> Table:
        labels, typed, planned, notes, _, _ = zip(*self._rows, strict=True)
        columns = [Column("Input", labels), Column("Your value", typed), Column("Plan's value", planned)]
        return Table([*columns, Column("Note", [Styled(note, TEXT) for note in notes])], alarms=_FAULTS)

    def workings(self) -> Table:
        labels, _, _, _, usable, used = zip(*self._rows, strict=True)
        return Table([Column("Input", labels), Column("Usable", usable, GENERAL), Column("Taken as", used, DIGITS)])

    def _add(
        self, label: str, typed: Input, shown: Format, factor: float = 1, unset: float | None = None, *also: Formula
    ) -> Cell:
        allowed, planned = typed.allowed, Cell("(empty)" if typed.value is None else typed.value)
        in_range = [typed >= allowed.low, typed <= allowed.high, *also]
        whole = [INT(typed).equals(typed)] * allowed.whole
        usable = Cell(IF(ISNUMBER(typed), AND(*in_range, *whole), allowed.optional and ISBLANK(typed)))
        used = Cell(IF(AND(usable, ISNUMBER(typed)), typed / factor, allowed.low if unset is None else unset))
        same = ISBLANK(typed) if typed.value is None else AND(ISNUMBER(typed), typed.equals(planned))
        fault = IF(AND(*in_range), _NOT_WHOLE, _OUT_OF_RANGE) if allowed.whole else _OUT_OF_RANGE
        note = first_of((usable, IF(same, "", "changed")), (ISNUMBER(typed), fault), otherwise=_NO_NUMBER)
        self._rows.append(_Row(label, Styled(typed, shown), Styled(planned, shown), Cell(note), usable, used))
        return used


def _start(value: float | None, factor: float) -> float | None:
    # Fifteen digits are what a spreadsheet keeps, and they turn 59.99999999999999 ms back into 60.
    return None if value is None else float(f"{value * factor:.15g}")


def _digits_for(start: float | None) -> Format:
    decimals = max(decimals_for([start], 4), 3)
    return Format("#,##0.0" + "#" * (decimals - 1), f"{{:,.{decimals}f}}")


def _allowed(low: float, high: float, words: str, unset: float | None, *, whole: bool = False) -> Allowed:
    optional = unset is not None
    return Allowed(low, high, whole, optional, f"Enter {words}{', or leave it empty' * optional}.")
