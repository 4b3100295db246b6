"""Writes a file whole or not at all, and never over an input."""

import csv
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.reporting.formats import printable

# The scratch files being written. While there is one, the program must not end without clearing up.
unfinished: set[Path] = set()


def check_destination(path: Path, inputs: Iterable[Path], suffixes: Sequence[str]) -> None:
    try:
        exists = path.exists()
        if exists and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input of this plan and would be overwritten. Choose another name.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it, such as {path / ('plan' + suffixes[0])}.")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{path} cannot be written. Give a name that ends in {' or '.join(suffixes)}.")
        if exists and not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Choose another name.")
        if exists and _is_input_workbook(path):
            raise InputError(f"{path} already exists, and is an input workbook or a locked one. Choose another name.")
        if exists and not path.stat().st_mode & 0o222:
            raise InputError(f"{path} is read-only. Choose another name, or allow writing to it.")
        # Outside Windows the system would let us replace an open workbook, and its next save would undo that.
        for lock in (f"~${path.name}", f".~lock.{path.name}#"):
            if exists and path.with_name(lock).exists():
                raise InputError(
                    f"{path} is open in another program. Close it, or choose another name. "
                    f"If it is closed, delete the leftover {lock} beside it."
                )
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Choose another name.") from None


def _is_input_workbook(path: Path) -> bool:
    from planner.inputs.input_workbook.marks import is_stamped

    return is_stamped(path, if_unreadable=False)


def write_atomically(path: Path, write: Callable[[Path], object]) -> None:
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".planner-{secrets.token_hex(4)}.tmp")
    mend = f"Check that the folder {path.parent} can be written to and has space, or choose another."
    try:
        unfinished.add(scratch)
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch(exist_ok=False)
        write(scratch)
        # Else a power cut soon after could leave an empty file in place of the old one.
        with scratch.open("ab") as stream:
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        mend = "If it is open in another program, close it; or choose another name."
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). {mend}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
        unfinished.discard(scratch)


def write_csv(path: Path, records: Sequence[Mapping[str, Any]]) -> None:
    # Without the byte-order mark, Excel garbles accents.
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(records[0])
        writer.writerows([_csv_text(v) if isinstance(v, str) else v for v in row.values()] for row in records)


def _csv_text(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
