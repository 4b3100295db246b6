"""Blocks as HTML, which notebooks show in place of a result's text."""

from collections.abc import Iterable
from html import escape

from planner.reporting.formats import printable
from planner.reporting.layout import Block, Table, Text

_TAGS = {"title": "h3", "headline": "h4", "heading": "h4", "note": "small", "warning": "mark"}


def html(blocks: Iterable[Block]) -> str:
    parts = [
        _text(each) if isinstance(each, Text) else _table(each) for each in blocks if isinstance(each, Text | Table)
    ]
    # Without the classes, a notebook sets the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text(block: Text) -> str:
    tag, text = _TAGS.get(block.style, "span"), escape(printable(block.in_full))
    return f"<{tag}>{text}</{tag}>" if tag.startswith("h") else f"<p><{tag}>{text}</{tag}></p>"


def _table(table: Table) -> str:
    columns = [column for column in table.columns if not column.detail]

    def row(tag: str, texts: Iterable[str], *, bold: bool = False) -> str:
        cells = (
            f'<{tag} style="text-align:{"left" if column.is_text else "right"}">{escape(text)}</{tag}>'
            for column, text in zip(columns, texts, strict=True)
        )
        opening = '<tr style="font-weight:bold">' if bold else "<tr>"
        return f"{opening}{''.join(cells)}</tr>"

    head = row("th", (printable(column.title) for column in columns))
    body = (
        row("td", (column.text(column.values[index]) for column in columns), bold=index == table.highlight)
        for index in range(table.length)
    )
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"
