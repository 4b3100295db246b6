"""An input workbook as a `Document`."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

from planner.errors import InputError, Key
from planner.inputs.document import Document, leaves, plain
from planner.inputs.files import read_bytes
from planner.inputs.forms import MODELS
from planner.inputs.input_workbook.entries import Entries
from planner.inputs.input_workbook.gather import gather
from planner.inputs.input_workbook.hints import for_a_cell, for_a_flag
from planner.inputs.input_workbook.looks import Look, Position, zipped_looks
from planner.inputs.input_workbook.marks import FORMAT, SETTING, STAMP, XLS_START
from planner.inputs.input_workbook.own_sheets import point_at_own_sheets
from planner.inputs.input_workbook.tables import find_tags, tables_of
from planner.inputs.input_workbook.xls_looks import xls_looks
from planner.inputs.tables.sheet import Sheet
from planner.inputs.tables.source import MOST_MEGABYTES
from planner.inputs.tables.workbook import Workbook
from planner.version import __version__

_STAMP_WITHIN_ROWS = 1000


@dataclass(frozen=True)
class WorkbookDocument(Document):
    cautions: tuple[str, ...] = ()

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        with super().locating_errors():
            try:
                yield
            except InputError as error:
                message, key = str(error), error._key
                is_flag = key and self.place(key).startswith("--")
                message = for_a_flag(message) if is_flag else for_a_cell(message, key, self.place_of)
                raise type(error)(message, key=key) from error.__cause__

    def with_edits(self, edits: Sequence[tuple[Key, Any]], origin: str) -> Document:
        """A change from this workbook to another file leaves this workbook's sheet behind."""
        given, chosen = dict(leaves(self.data, ())), {*self.flags, *(key for key, _ in self.edits)}
        own = [key for key, _ in edits if key[-1] == "file" and self.path and given.get(key) == self.path.name]
        sheets = [sheet for key in own if (sheet := (*key[:-1], "sheet")) not in chosen]
        return super().with_edits([*((sheet, None) for sheet in sheets), *edits], origin)

    def warnings(self) -> list[str]:
        return [*self.cautions, *super().warnings()]


def read_input_workbook(path: Path) -> Document:
    content = read_bytes(path, most_megabytes=MOST_MEGABYTES)
    with closing(Workbook(content, str(path))) as book:
        sheets = [book.sheet(name) for name in book.names]
    try:
        command = _command(sheets)
        tables, others = [], []
        for sheet in sheets:
            if tags := find_tags(sheet):
                tables += tables_of(sheet, tags, _looks(content, sheet.name))
            elif _stamps(sheet):
                raise InputError(
                    f"sheet {sheet.name}: the table has lost its row of headers. Copy that row from a new "
                    f"`planner init {command} -o new.xlsx`, or delete the sheet."
                )
            elif sheet.cells.size and sheet.name in book.visible:
                others.append(sheet)
        if not any(table.name == SETTING for table in tables):
            raise InputError(f"it has no sheet of settings. Copy one from a new `planner init {command} -o new.xlsx`.")
        entries = Entries(MODELS[command])
        cautions = gather(tables, entries)
        data = plain(entries.data())
        # A starter sets the unit for its formulas, and whoever types 20 for a wait may not have seen that.
        if unit := data.get("time_unit"):
            cautions += [
                f"{cell.place}: {setting.label}: {cell.text()} has no unit, and is taken to be in the plan's time "
                f"unit: {unit}."
                for setting, cell in entries.times_without_a_unit()[:5]
            ]
        cautions += point_at_own_sheets(data, path.name, others, entries)
    except InputError as error:
        raise InputError(f"{path}{',' if str(error).startswith('sheet ') else ':'} {error}") from None
    # Left empty, the key that only this kind of config has still tells the kind.
    has_pools = "pools" in data or any(table.name == "pool" for table in tables)
    data.setdefault("shifts" if command == "staff" else "pools" if has_pools else "servers", None)
    return WorkbookDocument(data, path, entries.place_of, cautions=tuple(f"{path}, {each}" for each in cautions))


def _stamps(sheet: Sheet) -> list[tuple[int, str]]:
    texts = (cell for cell in sheet.cells[:_STAMP_WITHIN_ROWS].ravel().tolist() if isinstance(cell, str))
    return [(int(found[1]), found[2]) for text in texts if (found := STAMP.search(text))]


def _command(sheets: list[Sheet]) -> str:
    """The one that the workbook is stamped for, if this release knows its format."""
    stamps = [stamp for sheet in sheets for stamp in _stamps(sheet)]
    if (version := max((version for version, _ in stamps), default=0)) > FORMAT:
        raise InputError(
            f"it is an input workbook of format {version}, and planner {__version__} reads up to format {FORMAT}. "
            "Install a newer planner."
        )
    commands = {command for _, command in stamps if command in MODELS}
    if len(commands) != 1:
        raise InputError(
            "it does not say whether it is for design or for staff. Copy your values into a new workbook "
            "from `planner init KIND -o new.xlsx`."
        )
    return commands.pop()


def _looks(content: bytes, sheet: str) -> dict[Position, Look]:
    try:
        return (xls_looks if content.startswith(XLS_START) else zipped_looks)(content, sheet)
    except InputError as error:
        raise InputError(f"sheet {sheet}: {error}") from None
    except (LookupError, ValueError, StopIteration, EOFError, ParseError, BadZipFile, struct.error, zlib.error):
        raise InputError(f"sheet {sheet} is damaged. Open the workbook and save it again as xlsx.") from None
