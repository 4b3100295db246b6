"""Ctrl-C and requests to stop unwind the program, so that scratch files and other processes are cleared away."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_PATIENCE_SECONDS = 2


@contextmanager
def stopping_quietly() -> Iterator[None]:
    """After such a signal the program exits with 130, whatever error a library has made of the interrupt."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard = False

    def stop(*_: object) -> None:
        nonlocal heard
        heard = True
        # Half-used generators complain when they are collected.
        sys.unraisablehook = lambda _: None
        # A second Ctrl-C must not cut the clearing up short. It counts if a library swallowed the first.
        if not _is_unwinding():
            raise KeyboardInterrupt

    # Signals that are ignored stay so, as under nohup.
    numbers = [number for number in _SIGNALS if signal.getsignal(number) not in (signal.SIG_IGN, None)]
    usual = {number: signal.signal(number, stop) for number in numbers}
    try:
        with _watched():
            yield
    finally:
        for number, handler in usual.items():
            # openpyxl removes its temporary files only as Python exits.
            signal.signal(number, signal.SIG_IGN if heard else handler)
        if heard:
            sys.exit(INTERRUPTED)


@contextmanager
def _watched() -> Iterator[None]:
    """The integer solver can miss or swallow an interrupt and go on for a minute. A thread then ends the program."""
    over = threading.Event()
    receiver, sender = socket.socketpair()

    def watch() -> None:
        with receiver:
            while number := receiver.recv(1):
                while number[0] in _SIGNALS and not over.wait(_PATIENCE_SECONDS):
                    if not _is_writing():
                        os._exit(INTERRUPTED)

    with sender:
        sender.setblocking(False)
        threading.Thread(target=watch, daemon=True).start()
        usual = signal.set_wakeup_fd(sender.fileno(), warn_on_full_buffer=False)
        try:
            yield
        finally:
            over.set()
            signal.set_wakeup_fd(usual)


def _is_writing() -> bool:
    from planner.reporting.output_files import unfinished

    return bool(unfinished)


def _is_unwinding() -> bool:
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None
