"""The starter configs and the sample files that come with the package."""

import csv
import re
from functools import cache
from pathlib import Path

SAMPLES = {
    "sample-week.csv": "a made-up week of calls",
    "sample-traffic.csv": "a made-up week of requests",
    "sample-prices.csv": "a made-up price list",
}
# As a starter names them.
SAMPLE_FOLDER = "../examples/"


def shipped(folder: str, name: str) -> bytes:
    """A wheel carries these folders inside the package; a checkout has them beside it."""
    package = Path(__file__).parents[1]
    return ((package if (package / folder).is_dir() else package.parent) / folder / name).read_bytes()


@cache
def sample_rows(name: str) -> list[list[str | float]]:
    rows = csv.reader(shipped("examples", name).decode().splitlines())
    return [[float(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in row] for row in rows]
