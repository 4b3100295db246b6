"""Ctrl-C and requests to stop unwind the program, so that scratch files and other processes are cleared away."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def stopping_quietly() -> Iterator[None]:
    """After such a signal the program exits with 130, whatever error a library has made of the interrupt."""
    asked = False

    def stop(*_: object) -> None:
        nonlocal asked
        asked = True
        # Half-used generators complain when they are collected.
        sys.unraisablehook = lambda _: None
        # A second Ctrl-C must not cut the clearing up short. It counts if a library swallowed the first.
        if not _is_unwinding():
            raise KeyboardInterrupt

    # Signals that are ignored stay so, as under nohup.
    heard = [number for number in _SIGNALS if signal.getsignal(number) not in (signal.SIG_IGN, None)]
    is_main = threading.current_thread() is threading.main_thread()
    usual = {number: signal.signal(number, stop) for number in heard if is_main}
    try:
        yield
    finally:
        for number, handler in usual.items():
            # openpyxl removes its temporary files only as Python exits.
            signal.signal(number, signal.SIG_IGN if asked else handler)
        if asked:
            sys.exit(INTERRUPTED)


def _is_unwinding() -> bool:
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
