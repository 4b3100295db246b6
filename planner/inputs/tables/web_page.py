"""HTML tables, which many reporting systems export under the name `.xls`."""

from collections.abc import Mapping

from lxml import etree  # type: ignore[import-untyped]

from planner.errors import InputError
from planner.inputs.tables.sheet import MOST_COLUMNS, MOST_WORKBOOK_CELLS, Sheet, check_size, grid

MOST_OPEN_TAGS = 10_000  # the parser searches them all for each stray closing tag
_CHARACTERS_AT_A_TIME = 100_000


def read_web_page(text: str, place: str) -> Sheet:
    """All the page's tables, one below another. A merged cell keeps its text in its first cell."""
    if text.count("<td") + text.count("<TD") > MOST_WORKBOOK_CELLS:
        raise InputError(f"{place} is a web page past the limit of {MOST_WORKBOOK_CELLS:,} cells. Export it as CSV.")
    parser = etree.HTMLParser(target=_Rows(place), encoding="utf-8", huge_tree=True)
    try:
        for start in range(0, len(text), _CHARACTERS_AT_A_TIME):
            parser.feed(text[start : start + _CHARACTERS_AT_A_TIME].encode(errors="replace"))
        rows = parser.close()
    except etree.LxmlError:
        rows = []
    if not rows:
        raise InputError(f"{place} is a web page with no table. Export it again as CSV or xlsx.")
    return Sheet(place, "", grid(rows))


class _Rows:
    """Takes the parser's events. A tree would be far larger, and drops in silence what lies too deep in it."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._rows: list[list[str]] = []
        self._row: list[str] | None = None
        self._pieces: list[str] | None = None  # of the open cell
        self._width = 1  # of the open cell
        self._merged_until: dict[int, int] = {}  # by column, the row below a merged cell
        self._open_tags = self._columns = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._open_tags += 1
        if self._open_tags > MOST_OPEN_TAGS:
            raise InputError(
                f"{self._place} is a web page past the limit of {MOST_OPEN_TAGS:,} tags that are never closed. "
                "Export it as CSV or xlsx."
            )
        if tag in ("td", "th"):
            self._start_cell(attributes)
        elif tag == "tr":
            self._end_row()
            self._row = []
        elif tag == "table":
            # A row that holds a table only lays out the page.
            self._row = self._pieces = None
            self._merged_until.clear()
        elif tag == "br":
            self.data(" ")

    def data(self, text: str) -> None:
        if self._pieces is not None:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        self._open_tags -= 1
        if tag in ("td", "th"):
            self._end_cell()
        elif tag == "tr":
            self._end_row()

    def close(self) -> list[list[str]]:
        return self._rows

    def _start_cell(self, attributes: Mapping[str, str]) -> None:
        self._end_cell()
        if (row := self._row) is None:
            return
        while self._merged_until.get(len(row), 0) > len(self._rows):
            row.append("")
        self._pieces, self._width = [], _span(attributes.get("colspan")) if attributes else 1
        if attributes and (height := _span(attributes.get("rowspan"))) > 1:
            self._merged_until |= dict.fromkeys(range(len(row), len(row) + self._width), len(self._rows) + height)

    def _end_cell(self) -> None:
        if self._row is not None and self._pieces is not None:
            self._row += ["".join(self._pieces), *[""] * (self._width - 1)]
            if len(self._row) > self._columns:
                self._columns = len(self._row)
                self._check()
        self._pieces = None

    def _end_row(self) -> None:
        self._end_cell()
        if self._row is not None:
            self._check()
            self._rows.append(self._row)
        self._row = None

    def _check(self) -> None:
        check_size(self._place, len(self._rows) + 1, self._columns, MOST_WORKBOOK_CELLS)


def _span(text: str | None) -> int:
    return min(max(int(text[:6]), 1), MOST_COLUMNS) if text and text.isdecimal() else 1
