"""The cells of a price list as a config would give them: `0,096 € hourly` becomes `0.096 €/hour`."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import InputError
from planner.inputs.price_list.headers import CURRENCY, PERIODS, PRICE, column_setting, is_scaled, period_in
from planner.inputs.price_list.options import PriceListFile, setting
from planner.inputs.tables.column import Column, Floats, as_text, tidy
from planner.inputs.tables.numbers import NumberStyle, read_numbers
from planner.inputs.tables.sheet import Cell
from planner.inputs.tables.table import Table
from planner.inputs.tables.words import TIME_UNITS, folded

_FIGURE = re.compile(rf"({CURRENCY})? ?([-+]?[.,]?\d(?:[\d.,']| (?=\d{{3}}\b))*(?:[eE][-+]?\d+)?) ?(.*)")
_BESIDE_PRICE = re.compile(rf"(?:(?:per|pro|por|par|an?) (?:\d+ )?)?(?:{'|'.join(PERIODS)})|")
_SLOT_WORDS = re.compile(r"(?i)x?|(?:x )?(?:v?cpu|v?core|slot|worker|thread|kern)(?:s|e|\(s\))?")
_DATA_RATE = re.compile(r"(?<![A-Za-z])([kKmMgGtT])(?:(?i:ilo|ega|iga|era))?((?i:bits?|bytes?|b))(ps|/s|\b)")
_TIME_UNITS = TIME_UNITS | dict.fromkeys(("us", "μs", "microseconds"), "microsecond")


@dataclass(frozen=True)
class Cells:
    """Each method gives one value for each row of a column, or None where the cell is blank."""

    table: Table
    options: PriceListFile

    def prices(self, column: Column, periods: Column | None, currencies: Column | None) -> list[str | None]:
        if is_scaled(column.name):
            raise InputError(
                f"{column.place}: {column.label} is not the plain price of a whole server. Add a column that is, and "
                f"name it with {column_setting('cost')}."
            )
        amounts, words = self._figures(column, "a price such as 0.096 or $0.096 hourly")
        notes = " ".join(title for title in self.table.titles if re.search(PRICE, folded(title)))
        column.refuse(
            np.array([not _fits_a_price(text) for text in words]),
            "is not a price. Write one such as 0.096 or $0.096 hourly, or empty the cell.",
        )
        if re.search(r"(?i)\b(?:cents?|ct)\b|¢", column.name):
            amounts = amounts / 100
        currency_texts = currencies.texts() if currencies else [""] * len(words)
        prices: list[str | None] = []
        for row, amount in enumerate(amounts.tolist()):
            if np.isnan(amount):
                prices.append(None)
                continue
            period = self._period(column, row, period_in(words[row]), periods, notes)
            marks = (words[row], currency_texts[row], column.name)
            found = re.findall(CURRENCY, " ".join(marks)) or re.findall(CURRENCY, notes)[:1]
            # Both are kept, so that a cell in euros under a header in dollars is refused.
            before, after, *_ = *dict.fromkeys(map(str.upper, found)), "", ""
            prices.append(f"{before} {amount!r} {after}".strip() + f"/{period}")
        self._refuse_doubtful_thousands(column, amounts, prices)
        return prices

    def slots(self, column: Column) -> list[float | None]:
        amounts, words = self._figures(column, "a count such as 4 or 4 vCPUs")
        unknown = np.array([not _SLOT_WORDS.fullmatch(text) for text in words])
        column.refuse(unknown, "is not a count. Write one such as 4 or 4 vCPUs.")
        return _known(amounts)

    def numbers(self, column: Column) -> list[float | None]:
        amounts, words = self._figures(column, "a number")
        column.refuse(np.array(list(map(bool, words))), "is not a plain number. Write one such as 0.5.")
        return _known(amounts)

    def durations(self, column: Column) -> list[str | None]:
        amounts, words = self._figures(column, "a time such as 60 ms")
        in_header = [_TIME_UNITS[word] for word in folded(column.name).split() if word in _TIME_UNITS]
        units = [_TIME_UNITS.get(text.lower()) if text else next(reversed(in_header), None) for text in words]
        return _with_units(column, amounts, units, "60 ms", "(ms)")

    def bandwidths(self, column: Column) -> list[str | None]:
        amounts, words = self._figures(column, "a fixed bandwidth such as 100 Mbit/s")
        found = [_DATA_RATE.fullmatch(text) if text else _DATA_RATE.search(column.name) for text in words]
        # `Bandwidth: 2 TB` is a monthly allowance.
        units = [
            f"{unit[1].upper()}{unit[2]}{unit[3] or '/s'}" if unit and (unit[3] or "bit" in unit[2]) else None
            for unit in found
        ]
        return _with_units(column, amounts, units, "100 Mbit/s", "(Mbit/s)")

    def _figures(self, column: Column, wanted: str) -> tuple[Floats, list[str]]:
        """The number in each cell, and the words around it."""
        codes, values = column.distinct
        parts = [_split(values[code]) for code in codes]
        neighbours = [replace(c, cells=_objects([_split(v)[0] for v in c.texts()])) for c in self.table.columns]
        mend = f"Add {setting('decimal', 'point')}, or comma."
        style = NumberStyle(self.options.decimal, neighbours, self.table.sheet.separator, mend)
        amounts = read_numbers(replace(column, cells=_objects([figure for figure, _ in parts])), style)
        column.refuse(np.isnan(amounts) & ~column.blank, f"is not {wanted}. Correct it, or empty the cell.")
        column.refuse(amounts < 0, "is negative. Correct it, or empty the cell.")
        return amounts, [words for _, words in parts]

    def _period(self, column: Column, row: int, in_cell: str | None, periods: Column | None, notes: str) -> str:
        stated = [in_cell, period_in(column.name)]
        this_row = np.arange(len(column.cells)) == row
        if periods and not any(stated) and not periods.blank[row]:
            stated.append(period_in(f"per {as_text(tidy(periods.cells[row]))}"))
            periods.refuse(this_row & (not stated[-1]), "is not a period. Write one such as hour or month.")
        known = set(filter(None, stated))
        column.refuse(this_row & (len(known) > 1), "has another period than its header. Correct one of them.")
        period = next(iter(known), None) or self.options.cost_per or period_in(notes)
        column.refuse(this_row & (not period), f"is a price with no period. Add {setting('cost_per', 'hour')}.")
        return period or ""

    def _refuse_doubtful_thousands(self, column: Column, amounts: Floats, prices: list[str | None]) -> None:
        """Hourly prices often have three decimals, and seldom reach a thousand."""
        if not self.options.decimal:
            hourly = np.array([(price or "").endswith("/hour") for price in prices])
            grouped = column.matches(lambda text: re.fullmatch(r"\d{1,3}[.,]\d{3}", str(_split(text)[0])))
            column.refuse(
                hourly & grouped & (amounts >= 1000),
                f"can be read with a decimal mark or a thousands mark. Add {setting('decimal', 'point')}, or comma.",
            )


def is_figure(cell: Cell) -> bool:
    """`4 vCPUs` and `$0.096 hourly` are values. `1 year reserved` is a header."""
    if not isinstance(cell, str) or not (found := _FIGURE.fullmatch(str(tidy(cell))[:200])):
        return False
    words = found[3]
    priced = _fits_a_price(words) and (found[1] or words not in PERIODS)
    return bool(priced or words in _TIME_UNITS or _SLOT_WORDS.fullmatch(words) or _DATA_RATE.fullmatch(words))


def _fits_a_price(words: str) -> bool:
    return bool(_BESIDE_PRICE.fullmatch(folded(re.sub(CURRENCY, "", words).replace("/", " per "))))


def _split(cell: Cell) -> tuple[Cell, str]:
    if isinstance(cell, str) and (found := _FIGURE.fullmatch(cell[:200])):
        return found[2], f"{found[1] or ''} {found[3]}".strip()
    return cell, ""


def _known(amounts: Floats) -> list[float | None]:
    return [None if np.isnan(amount) else amount for amount in amounts.tolist()]


def _objects(cells: list[Cell]) -> np.ndarray:
    return np.array(cells, dtype=object)


def _with_units(column: Column, amounts: Floats, units: list[str | None], cell: str, header: str) -> list[str | None]:
    column.refuse(
        ~column.blank & np.array([unit is None for unit in units]),
        f"has no unit that is known here. Write it like {cell}, or end the header with {header}.",
    )
    return [None if np.isnan(x) else f"{x!r} {unit}" for x, unit in zip(amounts.tolist(), units, strict=True)]
