"""Text with a separator between its cells."""

import csv
import io
import itertools
import re
from collections import Counter

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.tables.sheet import MOST_TEXT_CELLS, Sheet, check_size, grid

LONGEST_LINE = 1_000_000
_SEPARATORS = "\t;|,"
_SAMPLE_CHARACTERS = 100_000
_CELLS_AT_A_TIME = 500_000


def read_delimited(text: str, place: str) -> Sheet:
    if not text or text.isspace():
        return Sheet(place, "", grid([]))
    _check_line_lengths(text, place)
    head = text[:_SAMPLE_CHARACTERS]
    if declared := re.match(r'(?i)"?sep=([\t;|,:~^])"?.*', head):
        # The line stays, emptied, so that row numbers match the file's.
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _evidence(head, candidate))
    last_lines = text[-_SAMPLE_CHARACTERS:].split("\n")[-20:]
    width = max(*map(len, _first_rows(head, separator)), *(line.count(separator) + 1 for line in last_lines))
    lines = text.count("\n") + (not text.endswith("\n"))
    check_size(place, lines, width, MOST_TEXT_CELLS)
    # A full first line keeps pandas from sizing the table by a short title.
    stream = io.BytesIO((separator * width + "\n" + text).encode(errors="replace"))
    # The spare column catches rows that are too wide.
    cells, end = np.empty((lines + 1, width + 1), dtype=object, order="F"), 0
    try:
        for chunk in pd.read_csv(
            stream,
            sep=separator,
            names=range(width + 1),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            chunksize=_CELLS_AT_A_TIME // width,
        ):
            for index in chunk:
                cells[end : end + len(chunk), index] = chunk[index].to_numpy()
            end += len(chunk)
    except pd.errors.ParserError as error:
        raise InputError(_parser_problem(str(error), place)) from None
    return Sheet(place, "", cells[1:end], separator)


def _check_line_lengths(text: str, place: str) -> None:
    start = 0
    while len(text) - start > LONGEST_LINE:
        if (end := text.rfind("\n", start, start + LONGEST_LINE + 1)) < 0:
            line = text.count("\n", 0, start) + 1
            raise InputError(
                f"{place}, line {line} is past the limit of {LONGEST_LINE:,} characters. "
                "Export the table again, with each row on a line of its own."
            )
        start = end + 1


def _first_rows(head: str, separator: str) -> list[list[str]]:
    return list(itertools.islice(csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True), 1000))


def _evidence(head: str, separator: str) -> float:
    """How many rows the separator splits alike, doubled if one of them looks like a header."""
    rows = [row for row in _first_rows(head, separator) if len(row) > 1]
    if not rows:
        return separator == ","
    width, count = Counter(map(len, rows)).most_common(1)[0]
    has_header = any(len(row) == width and not any(cell[:1].isdigit() for cell in row) for row in rows)
    # Decimal commas split the rows alike too, so commas count for less.
    return count * (2 if has_header else 1) * (0.6 if separator == "," else 1) + 1


def _parser_problem(message: str, place: str) -> str:
    if wide := re.search(r"in line (\d+), saw (\d+)", message):
        return (
            f"{place}, row {int(wide[1]) - 1}: {wide[2]} cells are more than the other rows have. "
            "Put quotes around values that hold the separator."
        )
    if unclosed := re.search(r"starting at row (\d+)", message):
        return f"{place}, row {unclosed[1]}: a quotation mark is never closed. Close or remove it."
    return f"{place} cannot be split into rows and columns. Export it again as CSV or xlsx."
