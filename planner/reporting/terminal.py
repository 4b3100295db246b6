"""Blocks as terminal text."""

import io
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from planner.reporting.formats import printable
from planner.reporting.layout import Block, Table, Text

_STYLES = {"title": "bold", "headline": "bold green", "heading": "bold", "note": "dim", "warning": "yellow"}
_PROSE_WIDTH = 100
_PLAIN_WIDTH = 200


def show(blocks: Iterable[Block]) -> None:
    console = Console(highlight=False)
    _draw(console if console.is_terminal else Console(width=_PLAIN_WIDTH), blocks)


def plain_text(blocks: Iterable[Block]) -> str:
    buffer = io.StringIO()
    _draw(Console(file=buffer, width=_PLAIN_WIDTH, color_system=None, force_jupyter=False), blocks)
    return buffer.getvalue()


def _draw(console: Console, blocks: Iterable[Block]) -> None:
    after_table = False
    for block in blocks:
        if isinstance(block, Text):
            if after_table or block.style in ("heading", "headline"):
                console.print()
            # Rich's own Text type takes no markup, so users' brackets stay brackets.
            text = RichText(printable(block.in_full), style=_STYLES.get(block.style, ""))
            for line in text.wrap(console, min(console.width, _PROSE_WIDTH)):
                line.rstrip()
                console.print(line)
        elif isinstance(block, Table):
            if after_table:
                console.print()
            console.print(_table(block, console.width))
        after_table = isinstance(block, Table)


def _table(table: Table, width: int) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    columns = [column for column in table.columns if not column.detail]
    cells = [[column.text(value) for value in column.values] for column in columns]
    for column, texts in zip(columns, cells, strict=True):
        longest = max(map(len, [*texts, *column.title.split()]))
        drawn.add_column(
            RichText(printable(column.title)),
            justify="left" if column.is_text else "right",
            overflow="fold",
            # Long headers wrap, and numbers never do.
            min_width=None if column.is_text else longest,
            max_width=min(max(longest, 12), width // 2),
        )
    for index, row in enumerate(zip(*cells, strict=True)):
        drawn.add_row(*map(RichText, row), style="bold" if index == table.highlight else None)
    return drawn
