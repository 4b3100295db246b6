"""What a report holds, apart from how it is drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from planner.reporting.formats import TEXT, Format
from planner.reporting.formulas import Cell

SHORT_TABLE = 200  # rows; a longer table holds plain values only
Style = Literal["title", "headline", "heading", "body", "note", "warning", "caution"]


class Styled(NamedTuple):
    """A value whose format differs from its column's."""

    value: Any
    format: Format


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    values: Sequence[Any]  # in a workbook's short tables, also `Cell`s
    format: Format = TEXT
    detail: bool = False  # left out of the terminal, which is narrow

    @property
    def is_text(self) -> bool:
        return self.format == TEXT and not any(isinstance(value, Styled) for value in self.values[:SHORT_TABLE])

    def styled(self, value: Any) -> Styled:
        return value if isinstance(value, Styled) else Styled(value, self.format)

    def text(self, value: Any) -> str:
        value, shown = self.styled(value)
        return shown.text(value.value if isinstance(value, Cell) else value)


@dataclass(frozen=True, eq=False)
class Table:
    columns: Sequence[Column]
    highlight: int | None = None  # the row of the recommendation
    filtered: bool = False  # with a frozen header and filters; at most one a sheet
    heat_from: int | None = None  # columns from this one on are shaded by value
    alarms: Sequence[str] = ()  # a cell turns red while it holds one of these words

    @property
    def length(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class Text:
    text: str
    style: Style = "body"
    live: Cell | None = None  # what a workbook shows instead, with room for `text`
    # With flags and config keys. The terminal shows this instead, and a workbook lists it on the sheet Notes.
    technical: str = ""

    @property
    def in_full(self) -> str:
        return self.technical or self.text


@dataclass(frozen=True)
class Chart:
    """Draws columns of a table that stands anywhere in the same workbook."""

    title: str
    x: Column
    series: Sequence[Column]
    y_title: str
    kind: Literal["curve", "points", "bars", "stacks", "lines"] = "curve"
    marked: int | None = None  # the row of the recommendation, marked on the last series
    rows: range | None = None  # only these
    behind: Column | None = None  # drawn as pale bars on an axis of its own


Block = Text | Table | Chart


@dataclass(frozen=True)
class Sheet:
    name: str
    blocks: Sequence[Block] = field(default_factory=list)
    invitation: str = ""  # what it offers, if the first sheet is to point to it


def section(heading: str, blocks: Iterable[Block]) -> list[Block]:
    """Nothing, if there is nothing to put under the heading."""
    blocks = list(blocks)
    return [Text(heading, "heading"), *blocks] if blocks else []
