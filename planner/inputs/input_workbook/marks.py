"""What makes a workbook an input workbook. Stored files depend on all of this, so it may only be added to.

Nothing else is fixed: not the names of sheets, the places of rows and columns, or the words of labels.
"""

import re
import struct
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

FORMAT = 1
_STAMP_START = "planner input workbook, format"
STAMP = re.compile(rf"{_STAMP_START} (\d{{1,9}})(?:, for (\w+))?")
# The end of a header, such as [shift.length]: the table, and the key within one of its rows.
TAG = re.compile(r"\[([a-z]+)\.([\w.\[\]]{1,100})\]\s*\Z")

SETTING, SCENARIO = "setting", "scenario"
# The key of the list that each other table fills, parents first.
LISTS = {
    "pool": "pools",
    "shift": "shifts",
    "break": "breaks",
    "option": "servers.options",
    "class": "demand.classes",
    "center": "centers.options",
}
# Its column of that name says whose list a row belongs to.
PARENTS = {"break": "shift", "option": "pool", "class": "pool"}
# Between the items of a list in one cell.
SEPARATOR = ";"
# In place of a path, and the sheets that are then read unless another is named.
THIS_WORKBOOK = "this workbook"
CALLS, TRAFFIC, PRICES = "Calls", "Traffic", "Prices"

ZIP_START, XLS_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The parts that hold the text of all sheets, and how far to look in one that holds a single sheet.
_TEXT_PARTS, _SHEET_HEAD = ("xl/sharedstrings.xml", "content.xml"), 200_000
_CHUNK, _MOST_SEARCHED = 1_000_000, 500_000_000
_UNREADABLE = (OSError, EOFError, RuntimeError, ValueError, KeyError, struct.error, zipfile.BadZipFile, zlib.error)


def stamp(command: str) -> str:
    return f"{_STAMP_START} {FORMAT}, for {command}"


def tag(table: str, key: str) -> str:
    return f"[{table}.{key}]"


def is_stamped(path: Path, *, if_unreadable: bool) -> bool:
    """Searches the file's bytes, which takes a small part of the time that reading a big export does."""
    try:
        # A pipe can be read only once.
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(4)
            if start == XLS_START:
                wide = (text.encode("utf-16-le") for text in (_STAMP_START, "EncryptedPackage"))
                return _holds(file, _MOST_SEARCHED, _STAMP_START.encode(), *wide)
            return start == ZIP_START and _is_in_archive(zipfile.ZipFile(file))
    except _UNREADABLE:
        return if_unreadable


def _is_in_archive(archive: zipfile.ZipFile) -> bool:
    left = _MOST_SEARCHED
    for part in archive.infolist():
        name = part.filename.lower()
        reach = left if name in _TEXT_PARTS else _SHEET_HEAD if name.startswith("xl/worksheets/") else 0
        if (most := min(reach, left, part.file_size)) and _holds(archive.open(part), most, _STAMP_START.encode()):
            return True
        left -= most
    return False


def is_report(path: Path) -> bool:
    with suppress(*_UNREADABLE), zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as part:
        return re.search(rb"creator[^<>]*>planner \d", part.read(10_000)) is not None
    return False


def _holds(stream: IO[bytes], most: int, *needles: bytes) -> bool:
    window = b""
    while most > 0 and (chunk := stream.read(min(most, _CHUNK))):
        window, most = window[-100:] + chunk, most - len(chunk)
        if any(needle in window for needle in needles):
            return True
    return False
