"""A signal in the middle of writing leaves the old file, no other, and no traceback."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from planner.cli.interrupts import stopping_quietly

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# The process signals itself as a function is called, and again whenever it removes a file.
SCRIPT = """
import importlib, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
number, module, name = getattr(signal, sys.argv[1]), importlib.import_module(sys.argv[2]), sys.argv[3]
usual = getattr(module, name)

def interrupted(*arguments, **named):
    result = usual(*arguments, **named)
    sys.addaudithook(lambda event, _: event == "os.remove" and signal.raise_signal(number))
    signal.raise_signal(number)
    return result

setattr(module, name, interrupted)
from planner.cli.app import main
main(sys.argv[4:])
"""


@pytest.mark.parametrize(
    ("name", "module", "function", "output"),
    [
        ("SIGINT", "openpyxl.worksheet._writer", "write_cell", "plan.xlsx"),
        ("SIGTERM", "openpyxl.writer.excel", "tostring", "plan.xlsx"),
        ("SIGTERM", "csv", "writer", "plan.csv"),
    ],
)
def test_a_signal_while_writing(tmp_path, name, module, function, output):
    (tmp_path / output).write_text("old")
    config = Path(__file__).parents[2] / "configs/repair-crew.yaml"
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT, name, module, function, "design", config, "-o", tmp_path / output],
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    )
    assert run.returncode == 130
    assert [line for line in run.stderr.splitlines() if line and not line.endswith(" s)")] == []
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [(output, b"old")]


def test_a_signal_during_a_long_call_into_a_library():
    script = """
import hashlib, os, signal, threading
from planner.cli.interrupts import stopping_quietly
with stopping_quietly():
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGTERM)).start()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1, 64_000)  # days of work, deaf to signals
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (run.returncode, run.stderr) == (130, b"")


@pytest.fixture
def own_handlers(monkeypatch):
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    yield
    for number, handler in usual.items():
        signal.signal(number, handler)


def test_an_interrupt_that_a_library_turns_into_another_error(own_handlers):
    with pytest.raises(SystemExit, match="130"), stopping_quietly():
        try:
            signal.raise_signal(signal.SIGTERM)
        except BaseException:
            raise TypeError from None


def test_a_second_signal_counts_if_the_first_was_swallowed(own_handlers):
    steps = []
    with pytest.raises(SystemExit, match="130"), stopping_quietly():
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        steps.append("went on")
        signal.raise_signal(signal.SIGTERM)
        steps.append("went on again")
    assert steps == ["went on"]


def test_an_ignored_signal_stays_ignored_and_handlers_are_put_back(own_handlers):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    before = signal.getsignal(signal.SIGTERM)
    with stopping_quietly():
        signal.raise_signal(signal.SIGHUP)
    assert signal.getsignal(signal.SIGTERM) == before
