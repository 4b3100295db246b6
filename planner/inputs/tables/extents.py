"""How far the filled cells of a sheet reach, judged from its XML.

calamine allocates the whole rectangle. Looking first lets the message say where a far-away cell is.
"""

import re
import zipfile
from collections.abc import Iterator
from functools import cache
from html import unescape
from pathlib import PurePosixPath
from xml.etree import ElementTree

from planner.inputs.tables.sheet import column_index

Extent = tuple[int, int]  # rows and columns

# A cell with something in it: formatted empty cells close at once, and take no memory.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d+)["'][^<>]*(?<!/)>(?!\s*</)""")
_ODS_SHEET = re.compile(rb"<table:table[\s>]")
_ODS_NAME = re.compile(rb'table:name="([^"]*)"')
_ODS_ELEMENT = re.compile(rb"<table:(table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')


def xlsx_sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of each sheet, the part of the archive that holds it."""
    parts = {part.lower(): part for part in archive.namelist()}
    by_link = {}
    for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")):
        path = PurePosixPath("/xl") / link.get("Target", "").removeprefix("xl/")
        by_link[link.get("Id")] = parts.get(str(path).lstrip("/").lower())
    return {
        sheet.get("name", ""): part
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and (part := by_link.get(link))
    }


def xlsx_extents(xml: bytes) -> Iterator[Extent]:
    """Each time that the extent grows."""
    number_of = cache(lambda letters: column_index(letters.decode()) + 1)
    rows = columns = 0
    for cell in _FILLED_CELL.finditer(xml):
        row, column = int(cell[2]), number_of(cell[1])
        if row > rows or column > columns:
            rows, columns = max(rows, row), max(columns, column)
            yield rows, columns


def ods_extents(xml: bytes) -> Iterator[tuple[str, Iterator[Extent]]]:
    """The name of each sheet, and its extent each time that it grows."""
    starts = [sheet.start() for sheet in _ODS_SHEET.finditer(xml)]
    for start, end in zip(starts, [*starts[1:], len(xml)], strict=False):
        name = match[1] if (match := _ODS_NAME.search(xml, start, end)) else b""
        yield unescape(name.decode(errors="replace")), _ods_sheet(xml, start, end)


def _ods_sheet(xml: bytes, start: int, end: int) -> Iterator[Extent]:
    row = column = rows = columns = 0
    for element in _ODS_ELEMENT.finditer(xml, start, end):
        repeats = int(match[1]) if (match := _ODS_REPEATS.search(element[2])) else 1
        if element[1] == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value-type" in element[2] and (row > rows or column > columns):
                rows, columns = row, max(columns, column)
                yield rows, columns
