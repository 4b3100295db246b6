"""Joins reading, estimating and reporting for `planner fit`."""

from collections.abc import Sequence
from pathlib import Path

from planner.errors import Override
from planner.inputs.document import Document
from planner.inputs.fitting.fit import fit_file
from planner.inputs.fitting.options import LogFile
from planner.inputs.units import Units
from planner.inputs.validation import validated
from planner.reporting.fit.report import FitReport


def run(log: Path, flags: Sequence[Override]) -> FitReport:
    """Each flag sets one of the options of `LogFile`."""
    document = Document({"file": str(log)}).with_flags(flags)
    with document.locating_errors():
        return FitReport(fit_file(validated(LogFile, document.data, Units("second", bare_mend=""))))
