"""Excel and OpenDocument workbooks, read by a second process.

A small file can make calamine ask for any amount of memory, and calamine then ends the process that it is in.
It also prints its panics and does not hear Ctrl-C. In a process of its own, none of this reaches the user.
"""

import pickle
import subprocess
import sys
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.inputs.tables.sheet import Sheet, grid, sheet_place
from planner.inputs.tables.workbook_reader import WorkbookReader, too_demanding

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {WorkbookReader.__module__} import serve; serve()"


class Workbook:
    """Reads a sheet only when asked for it."""

    def __init__(self, content: bytes, place: str) -> None:
        self._place, self._process = place, _start()
        self._reader = WorkbookReader()
        self.close = weakref.finalize(self, _stop, self._process)
        try:
            self.names, self.visible = self._ask("open", content, place)
        except BaseException:
            self.close()
            raise

    def sheet(self, name: str) -> Sheet:
        cells = grid(self._ask("rows", name))
        # True equals 1, and must not be counted as one call.
        for row, column in zip(*((cells == 0) | (cells == 1)).nonzero(), strict=True):
            if isinstance(cells[row, column], bool):
                cells[row, column] = str(cells[row, column]).upper()
        return Sheet(sheet_place(self._place, name), name, cells)

    def _ask(self, method: str, *arguments: object) -> Any:
        if self._process is None:
            return getattr(self._reader, method)(*arguments)
        try:
            pickle.dump((method, arguments), self._process.stdin)
            self._process.stdin.flush()
            answer = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise too_demanding(self._place) from None
        if isinstance(answer, InputError):
            raise answer
        return answer


def _start() -> Any:
    """None where Python is built into another program and cannot be started. The reading then happens here."""
    if getattr(sys, "frozen", False) or not sys.executable:
        return None
    command = [sys.executable, "-c", _START, *map(str, sys.path), str(Path(__file__).parents[3])]
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    except OSError:
        return None
    if process.stdout and process.stdout.read(1) == b"\0":
        return process
    _stop(process)
    return None


def _stop(process: Any) -> None:
    if process:
        process.kill()
        with suppress(OSError), process:  # closes the pipes and waits
            pass
