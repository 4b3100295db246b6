"""What the second process of `workbook.py` runs. It imports little, so that it starts quickly."""

import io
import pickle
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from planner.errors import InputError
from planner.inputs.tables.extents import Extent, ods_extents, xlsx_extents, xlsx_sheet_parts
from planner.inputs.tables.sheet import MOST_WORKBOOK_CELLS, Cell, check_size, sheet_place

MOST_UNPACKED_MEGABYTES = 500
MOST_SHEETS = 2_000
MOST_CELLS_IN_ALL = 20_000_000


def too_demanding(place: str) -> InputError:
    return InputError(
        f"{place} takes more memory or time to read than the limit for a workbook of its size. It is damaged, or "
        "has stray cells far from its table, or repeats a long text. Save the sheet that you need as CSV."
    )


class WorkbookReader:
    def __init__(self, *, confined: bool = False) -> None:
        self._confined = confined
        self._parts: dict[str, str] = {}  # of an xlsx file, by sheet
        self._cells: dict[str, int] = {}  # by sheet

    def open(self, content: bytes, place: str) -> tuple[list[str], list[str]]:
        """The names of all sheets, and of the visible ones."""
        self._place = place
        with self._damage_reported():
            if content.startswith(b"PK"):
                self._open_archive(content)
            else:
                self._confine(len(content))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if len(sheets) > MOST_SHEETS:
            raise InputError(
                f"{place} has {len(sheets):,} sheets, past the limit of {MOST_SHEETS:,}. "
                "Save those that you need as a new workbook."
            )
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        return [sheet.name for sheet in sheets], visible

    def rows(self, name: str) -> list[list[Cell]]:
        with self._damage_reported():
            if name in self._parts:
                self._check(name, xlsx_extents(self._archive.read(self._parts[name])))
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end is None:
                return []
            self._check(name, [(sheet.end[0] + 1, sheet.end[1] + 1)])
            return sheet.to_python(skip_empty_area=False)

    def _open_archive(self, content: bytes) -> None:
        self._archive = archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > MOST_UNPACKED_MEGABYTES * 1_000_000:
            raise InputError(
                f"{self._place} unpacks to more than the limit of {MOST_UNPACKED_MEGABYTES} MB. "
                "Save the sheet that you need as CSV."
            )
        self._confine(unpacked)
        names = set(archive.namelist())
        if not {"xl/workbook.xml", "content.xml"} & names:
            raise InputError(
                f"{self._place} is not an xlsx, xls or ods workbook. Unpack it, or save it as xlsx or CSV."
            )
        # calamine trusts a part that is longer than it claims, or whose checksum is wrong.
        if archive.testzip():
            raise zipfile.BadZipFile
        if "xl/workbook.xml" in names:
            self._parts = xlsx_sheet_parts(archive)
        else:
            # calamine lays out every sheet of an ods file as soon as it opens it.
            for name, extents in ods_extents(archive.read("content.xml")):
                self._check(name, extents)

    def _check(self, name: str, extents: Iterable[Extent]) -> None:
        place, rows, columns = sheet_place(self._place, name), 0, 0
        for rows, columns in extents:
            check_size(place, rows, columns, MOST_WORKBOOK_CELLS)
        self._cells[name] = rows * columns
        if sum(self._cells.values()) > MOST_CELLS_IN_ALL:
            raise InputError(
                f"{self._place} is past the limit of {MOST_CELLS_IN_ALL:,} cells in all its sheets. "
                "Delete stray cells, or save the sheets that you need as a new workbook."
            )

    def _confine(self, size: int) -> None:
        """Several times what a sound workbook needs. Windows has no such caps, and macOS only that on time."""
        if self._confined and sys.platform != "win32":
            import resource

            memory, seconds = 1_500_000_000 + 5 * size, 20 + size // 2_000_000
            for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
                with suppress(ValueError, OSError):  # a lower cap is in force already
                    resource.setrlimit(kind, (most, most))

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except MemoryError:
            raise too_demanding(self._place) from None
        except BaseException as error:  # a panic in calamine is not an Exception
            if "password" in str(error).lower():
                raise InputError(f"{self._place} has a password. Save a copy without one.") from None
            raise InputError(
                f"{self._place} is damaged, has a password or is not a workbook. "
                "Open it in a spreadsheet program and save it again as xlsx."
            ) from None


def serve() -> None:
    """Answers calls from standard input until it is closed. A first zero byte says that the process is up."""
    reader, answers = WorkbookReader(confined=True), sys.stdout.buffer
    answers.write(b"\0")
    while True:
        answers.flush()
        method, arguments = pickle.load(sys.stdin.buffer)
        pickler = pickle.Pickler(answers)
        pickler.fast = True  # keeps no list of the millions of cells sent
        try:
            pickler.dump(getattr(reader, method)(*arguments))
        except InputError as error:
            pickler.dump(error)
