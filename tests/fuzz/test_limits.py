"""The refusals that are cheap to provoke. `benchmarks/limits.py` tries every limit from both sides."""

import bz2
import gzip
import lzma
import os
import subprocess
import sys
import threading

import pytest

from planner import InputError
from planner.inputs.tables import delimited, sheet
from planner.inputs.tables.source import read_sheets
from tests.fuzz import workbooks as make

STRINGS = "xl/sharedStrings.xml"
REFUSED = {
    "past the limit of 1,000,000 characters": lambda: b"a,b\n" + b"1" * 1_000_001,
    "past the limit of 10,000 tags": lambda: b"<table>" + b"<font><tr><td>1</td></tr>" * 10_001,
    "reaches row 5,001 and column BXX": lambda: b"<table>" + b"<tr><td colspan=2000>1</td></tr>" * 6000,
    "sheet 'Q0' reaches row 1,048,576 and column XFD": lambda: make.xlsx_reaching("XFD1048576"),
    "sheet 'Q0' reaches row 900,000 and column Z": lambda: make.ods([make.ods_block(900_000, 26)]),
    "reaches row 1,000,000,000,000 and": lambda: make.ods([make.ods_block(10**12, 1)]),
    "20,000,000 cells in all its sheets": lambda: make.ods([make.ods_block(10**6, 10)], sheets=3),
    "2,001 sheets": lambda: make.xlsx([], sheets=2001),
    "unpacks to more than the limit of 500 MB": lambda: make.claiming(make.xlsx([]), STRINGS, 500_000_001),
    "is damaged": lambda: make.claiming(make.xlsx([], strings=["<si><t>x</t></si>" * 999]), STRINGS, 100),
    "compressed with gzip": lambda: gzip.compress(b"a,b"),
    "compressed with bzip2": lambda: bz2.compress(b"a,b"),
    "compressed with xz": lambda: lzma.compress(b"a,b"),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "calls"


def read(path, content=None):
    if content is not None:
        path.write_bytes(content)
    return [found.cells.tolist() for found in read_sheets(path, "calls")]


@pytest.mark.parametrize("words", REFUSED)
def test_refused(path, words):
    with pytest.raises(InputError, match=words):
        read(path, REFUSED[words]())


def test_empty_repeats_to_the_end_of_an_ods_sheet_do_not_count(path):
    assert read(path, make.ods([make.ods_block(2, 1), make.ods_block(1_048_574, 16_384, "")])) == [[["x"], ["x"]]]


def test_a_file_may_reach_the_limits_on_rows_and_lines(path, monkeypatch):
    monkeypatch.setattr(sheet, "MOST_ROWS", 3)
    monkeypatch.setattr(delimited, "LONGEST_LINE", 4)
    assert [row[0] for row in read(path, b"a,bb\n1,22\n3,44\n")[0]] == ["a", "1", "3"]
    with pytest.raises(InputError, match="reaches row 4"):
        read(path, b"a,bb\n1,22\n3,44\n5")
    with pytest.raises(InputError, match="line 2 is past"):
        read(path, b"a,bb\n1,222\n3,44\n")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_a_workbook_that_exhausts_the_memory_ends_only_its_reader(path):
    import resource

    path.write_bytes(make.xlsx_sharing("x" * 1_000_000, 100_000))
    run = subprocess.run(
        [sys.executable, "-m", "planner", "fit", path],
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)),
    )
    assert run.returncode == 2
    assert "takes more memory or time to read than the limit" in run.stderr
    assert "allocation" not in run.stderr


def test_a_workbook_is_read_where_no_second_python_can_start(path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(path.with_name("missing")))
    assert read(path, make.xlsx([make.xlsx_row("calls", 5)])) == [[["calls", 5]]]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_but_not_waited_for(path):
    os.mkfifo(path)
    with pytest.raises(InputError, match="a pipe that nothing was written to"):
        read(path)
    with path.open("r+b", buffering=0) as writer:
        writer.write(b"a,b\n")
        closer = threading.Timer(0.2, writer.close)
        reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)  # keeps the data, should the writer close first
        closer.start()
        assert read(path)[0][0][:2] == ["a", "b"]
        os.close(reader)


def test_a_name_that_no_file_can_have(path):
    with pytest.raises(InputError, match="no file name can have"):
        read(path.with_name("a\0b"))
