"""One table of a demand file, with the meaning of each column and the user's options at hand."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.errors import InputError
from planner.inputs.demand.notes import Notes
from planner.inputs.demand.options import DemandFile
from planner.inputs.demand.terms import Terms
from planner.inputs.demand.vocabulary import Meaning, meaning, meaning_of
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.dates import DateStyle
from planner.inputs.tables.numbers import NumberStyle, holds_numbers, read_numbers
from planner.inputs.tables.sheet import Sheet
from planner.inputs.tables.table import Table, find_table
from planner.inputs.tables.words import folded

LARGEST_COUNT = 1e12


class NotDemandError(InputError):
    """The sheet holds something else. Another sheet may still hold demand."""


@dataclass(frozen=True, eq=False)
class Source:
    table: Table
    options: DemandFile
    notes: Notes
    is_profile: bool = False

    @classmethod
    def of(cls, sheet: Sheet, options: DemandFile, notes: Notes, *, is_profile: bool) -> "Source":
        named = {folded(header) for header in options.columns.headers()}
        table = find_table(sheet, lambda text: meaning(text).role is not None or folded(text) in named)
        return cls(table, options, notes, is_profile)

    @property
    def place(self) -> str:
        return self.table.sheet.place

    @property
    def terms(self) -> Terms:
        return self.notes.terms

    @cached_property
    def meanings(self) -> dict[Column, Meaning]:
        """Of the columns that the user has not given a role."""
        try:
            named = [self.table.column(header) for header in self.options.columns.headers()]
        except InputError as error:
            raise NotDemandError(str(error)) from None
        return {column: meaning_of(column) for column in self.table.columns if column not in named}

    def named(self, role: str) -> list[Column]:
        return [self.table.column(header) for header in self.options.columns.headers(role)]

    def having(self, *roles: str | None) -> list[Column]:
        """The columns with one of these roles, the likeliest first."""
        found = [column for column, meant in self.meanings.items() if meant.role in roles]
        return sorted(found, key=lambda c: (roles.index(self.meanings[c].role), self.meanings[c].rank))

    @cached_property
    def number_style(self) -> NumberStyle:
        when = self.having("time", "date", "day", "end", "id")
        mend = f"Add {self.terms.setting('decimal', 'point')}, or comma."
        neighbours = [column for column in self.table.columns if column not in when]
        return NumberStyle(self.options.decimal, neighbours, self.table.sheet.separator, mend)

    @cached_property
    def date_style(self) -> DateStyle:
        # A title such as "March 2026" gives the year that the rows leave out.
        titles = " ".join([*self.titles, self.table.sheet.name])
        years = set(re.findall(r"\b(?:19[5-9]|20\d)\d\b", titles))
        year = self.options.year or (int(years.pop()) if len(years) == 1 else None)
        mend = f"Add {self.terms.setting('date_order', 'dmy')} for day first, or mdy or ymd."
        return DateStyle(self.options.date_order, year, mend)

    @cached_property
    def titles(self) -> list[str]:
        return [without_print_date(title) for title in self.table.titles]

    def counts(self, column: Column, rows: Mask) -> Floats:
        """A column of counts. In `rows`, each cell must be a count or a blank."""
        numbers = read_numbers(column, self.number_style, percent=self.is_profile)
        closed = column.matches(_CLOSED.fullmatch, among=rows & np.isnan(numbers))
        numbers[closed] = 0
        column.refuse(
            rows & np.isnan(numbers) & ~column.blank,
            "is not a number. Correct it, or empty the cell if the figure is unknown.",
        )
        column.refuse(rows & (numbers < 0), "is negative. Correct it, or empty the cell if it is unknown.")
        column.refuse(rows & (numbers > LARGEST_COUNT), "is too large to be a count. Correct it.")
        return numbers


_CLOSED = re.compile(r"(?i)closed|cerrado|fechado|geschlossen|ferm[eé]")
_PRINTED = re.compile(
    r"(?i)\b(print|generat|export|creat|run\b|as of|updated|gedruckt|erstellt|stand\b|impres|gerad|generad"
    r"|imprim|g[eé]n[eé]r[eé]|[eé]dit[eé]).*"
)


def without_print_date(title: str) -> str:
    """The day on which a report was made is not the day of its figures."""
    return _PRINTED.sub("", title)


def is_numeric(column: Column) -> bool:
    return bool(len(column.sample.cells) and holds_numbers(column.sample).mean() >= 0.5)
