"""Runs the command on both sides of each limit, under caps on memory and time. Exits with 1 on a miss. Needs Linux.

Words on the command line keep the cases whose names hold one of them.
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
from contextlib import chdir
from functools import partial

from limit_cases import LIMITS, REFUSALS

MOST_BYTES = 6 * 10**9
# Of processor time, which other work on the machine changes less than it does the clock's.
SECONDS_TO_ANSWER, SECONDS_TO_REFUSE = 300, 30


def cases():
    for name, build, inside, past, words in LIMITS:
        yield f"{name}: {inside:,}", partial(build, inside), None
        yield f"{name}: {past:,}", partial(build, past), words
    yield from REFUSALS


def run(words, seconds):
    """The exit status, the messages, the processor time, and the peak memory in MB of the largest process."""

    def cap():
        for kind, most in ((resource.RLIMIT_AS, MOST_BYTES), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_CORE, 0)):
            resource.setrlimit(kind, (most, most))

    # `timeout` ends a run that waits without working. Each thread of OpenBLAS would reserve memory under the cap.
    child = subprocess.Popen(
        ["timeout", "--foreground", str(10 * seconds), sys.executable, "-m", "planner", *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=cap,
    )
    messages = [line for line in child.stderr.read().splitlines() if not re.search(r"\(\d+ s\)$", line)]
    _, status, usage = os.wait4(child.pid, 0)
    return os.waitstatus_to_exitcode(status), messages, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    misses = 0
    print("| Case | Outcome | Seconds | MB |\n|---|---|---|---|")
    for name, build, refusal in cases():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            status, messages, seconds, megabytes = run(build(), SECONDS_TO_REFUSE if refusal else SECONDS_TO_ANSWER)
        met = status == 2 and len(messages) == 1 and refusal in messages[0] if refusal else status == 0
        misses += not met
        outcome = ("refused" if refusal else "answered") if met else f"MISS: status {status}, {messages[-1:]}"
        print(f"| {name} | {outcome} | {seconds:.1f} | {megabytes:,.0f} |", flush=True)
    sys.exit(bool(misses))


if __name__ == "__main__":
    main()
