"""What calamine leaves out: how a cell shows its number, and whether an empty one is really an error.

Call these only on a file that `tables.workbook.Workbook` has opened, which checks its size.
"""

import html
import io
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

from planner.errors import InputError
from planner.inputs.tables.extents import xlsx_sheet_parts
from planner.inputs.tables.sheet import column_index

Position = tuple[int, int]  # row and column, from 0

MOST_SHEET_MEGABYTES = 20
ERROR = "the cell shows an error, such as #REF! or #DIV/0!. Mend its formula, or type the value."
UNCALCULATED = "its formula has never been calculated. Open the workbook in Excel or LibreOffice, and save it."
_BUILT_IN_FORMATS = {
    9: "0%",
    10: "0.00%",
    19: "h:mm:ss AM/PM",
    21: "h:mm:ss",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss",
}

_ODS_ELEMENT = re.compile(r"<table:table-row\b([^<>]*)>|<table:(?:covered-)?table-cell\b([^<>]*?)(/?)>")
_ODS_REPEATS = re.compile(r'number-(?:rows|columns)-repeated="(\d+)"')


@dataclass(frozen=True)
class Look:
    fault: str = ""
    percent: bool = False
    plus: bool = False  # a positive number shows its sign
    seconds: bool = False
    unit: str = ""  # words that the format shows after the number


def look_of(code: int, formats: dict[int, str]) -> Look:
    """From one of Excel's number formats."""
    positive = formats.get(code, _BUILT_IN_FORMATS.get(code, "")).partition(";")[0]
    bare = re.sub(r'"[^"]*"|[\\_*].|\[[^\]]{2,}\]', "", positive)
    after = re.split(r'[0#](?=(?:[^"]*"[^"]*")*[^"]*$)|General', re.sub(r"[_*].|\[.*?\]", "", positive))
    unit = re.sub(r'["\\]', "", after[-1]) if len(after) > 1 else ""
    return Look("", "%" in bare, "+" in after[0], "s" in bare.lower(), unit)


def zipped_looks(content: bytes, sheet: str) -> dict[Position, Look]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return (
            _ods(archive.read("content.xml"), sheet) if "content.xml" in archive.namelist() else _xlsx(archive, sheet)
        )


def _check_length(length: int) -> None:
    if length > MOST_SHEET_MEGABYTES * 1_000_000:
        raise InputError(
            f"it unpacks to more than {MOST_SHEET_MEGABYTES} MB, the limit for a sheet of settings. "
            "Move other data to a sheet of its own, and delete unused rows and columns."
        )


def _xlsx(archive: zipfile.ZipFile, sheet: str) -> dict[Position, Look]:
    def parsed(part: str) -> ElementTree.Element:
        if part not in archive.namelist():
            return ElementTree.Element("")
        _check_length(archive.getinfo(part).file_size)
        return ElementTree.fromstring(archive.read(part))

    styles = parsed("xl/styles.xml")
    codes = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = {int(each.get("numFmtId", 0)): each.get("formatCode", "")[:255] for each in codes}
    by_style = [look_of(int(each.get("numFmtId", 0)), formats) for each in styles.iterfind("{*}cellXfs/{*}xf")]
    # Some libraries store 0 for each formula, and ask for the first program that opens the file to calculate.
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in parsed("xl/workbook.xml").iterfind("{*}calcPr"))
    looks, row = {}, -1
    for line in parsed(xlsx_sheet_parts(archive)[sheet]).iterfind("{*}sheetData/{*}row"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        for cell in line.iterfind("{*}c"):
            column = column_index(letters) if (letters := cell.get("r", "").rstrip("0123456789")) else column + 1
            value, style = cell.findtext("{*}v"), int(cell.get("s", 0))
            unknown = value is None or (not value and cell.get("t") != "str") or (stale and value == "0")
            if cell.get("t") == "e":
                looks[row, column] = Look(ERROR)
            elif unknown and cell.find("{*}f") is not None and cell.find("{*}is") is None:
                looks[row, column] = Look(UNCALCULATED)
            elif value and style < len(by_style):
                looks[row, column] = by_style[style]
    return looks


def _ods(xml: bytes, sheet: str) -> dict[Position, Look]:
    """An ods cell holds the text that it shows."""
    starts = re.finditer(rb'<table:table\s[^<>]*?table:name="([^"]*)"', xml)
    start = next(found.start() for found in starts if html.unescape(found[1].decode()) == sheet)
    end = xml.index(b"</table:table>", start)
    _check_length(end - start)
    text = xml[start:end].decode()
    looks: dict[Position, Look] = {}
    rows, column = range(0), 0
    elements = list(_ODS_ELEMENT.finditer(text))
    for element, following in zip(elements, [*(each.start() for each in elements[1:]), len(text)], strict=False):
        attributes = element[1] or element[2] or ""
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if element[1] is not None:
            rows, column = range(rows.stop, rows.stop + repeats), 0
            continue
        if "value-type" in attributes or "table:formula" in attributes:
            look = _ods_look(attributes, text[element.end() : following].rpartition("</office:annotation>")[2])
            # A run of equal cells: past its first few, no table has a column or a row.
            looks |= {(row, each): look for row in rows[:2000] for each in range(column, column + min(repeats, 100))}
        column += repeats
    return looks


def _ods_look(attributes: str, inner: str) -> Look:
    if 'value-type="error"' in attributes:
        return Look(ERROR)
    if "value-type" not in attributes and "<text:p" not in inner:
        return Look(UNCALCULATED)
    shown = html.unescape(re.sub(r"<[^<>]*>", "", inner[:1000])).strip()
    unit = re.split(r"\d", shown)[-1] if re.search('value-type="(float|currency)"', attributes) else ""
    return Look("", 'value-type="percentage"' in attributes, shown.startswith("+"), shown.count(":") > 1, unit)
