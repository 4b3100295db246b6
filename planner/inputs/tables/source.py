"""A file as sheets. Its kind comes from its content, because exports often have the wrong extension."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from planner.errors import InputError, closest, quoted
from planner.inputs.files import decode_with_doubt, read_bytes
from planner.inputs.tables.delimited import read_delimited
from planner.inputs.tables.sheet import Sheet
from planner.inputs.tables.web_page import read_web_page
from planner.inputs.tables.workbook import Workbook
from planner.wording import first_few

MOST_MEGABYTES = 300
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x1f\x8b": "compressed with gzip",
    b"BZh91AY": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"7z\xbc\xaf": "compressed with 7-Zip",
}


def read_sheets(path: Path, place: str, wanted: Sequence[str] = ()) -> Iterator[Sheet]:
    """The sheets named in `wanted`, or else all visible ones. Messages call the file `place`."""
    content = read_bytes(path, most_megabytes=MOST_MEGABYTES, shown=place)
    if content.startswith(_WORKBOOK_MARKS):
        with closing(Workbook(content, place)) as book:
            names = dict.fromkeys(_sheet_name(name, book.names, place) for name in wanted)
            yield from map(book.sheet, names or book.visible)
        return
    for mark, kind in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError(f"{place} is {kind}. Give the table as CSV or xlsx.")
    if wanted:
        raise InputError(f"{place} is a text file, so it has no sheet {quoted(wanted[0])}. Name no sheet.")
    text, doubt = decode_with_doubt(content, Path(place))
    del content
    head = text[:5000].lstrip().lower()
    if re.match(r'\[?\s*\{\s*"', head) or (head.startswith("<?xml") and "<html" not in head):
        raise InputError(f"{place} is JSON or XML, not a table. Save it as CSV or xlsx.")
    is_web_page = head.startswith("<") and re.search("<(html|table)", head)
    yield replace(read_web_page(text, place) if is_web_page else read_delimited(text, place), doubt=doubt)


def _sheet_name(wanted: str, names: list[str], place: str) -> str:
    for name in names:
        if name.strip().casefold() == wanted.casefold():
            return name
    guess = closest(wanted, names)
    mend = f"Did you mean {quoted(guess)}?" if guess else f"Its sheets are {first_few(names, 12)}."
    raise InputError(f"{place} has no sheet {quoted(wanted)}. {mend}")
