"""The options and the output that all commands share."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.progress import ProgressLine
from planner.errors import InfeasibleError

if TYPE_CHECKING:
    from planner.reporting.report import Plan

Value = str | None
Values = list[str] | None
Output = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="FILE", help="Also write a workbook (.xlsx) or the main table (.csv)."),
]
Changes = Annotated[
    Values,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting for this run, such as demand=+20%. Repeatable."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of the summary.")]


def flag(metavar: str, meaning: str, *names: str) -> typer.models.OptionInfo:
    return typer.Option(*names, metavar=metavar, help=meaning)


def tell(message: str) -> None:
    """To standard error, which keeps standard output clean for --json."""
    from planner.reporting.formats import printable

    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def check_output(output: Path | None, inputs: Iterable[Path] = ()) -> None:
    """Before the work starts, so that a bad name costs no time."""
    from planner.reporting.output_files import check_destination

    if output:
        check_destination(output, inputs, [".xlsx", ".csv"])


def deliver(plan: "Plan", output: Path | None, as_json: bool, progress: ProgressLine | None = None) -> None:
    # What is shown may take time to work out, so progress runs until it is ready.
    shown = json.dumps(plan.to_dict(), allow_nan=False) if as_json else plan._summary()
    if output:
        if progress:
            progress(f"Writing {output}", 0, 0)
        plan.to_csv(output) if output.suffix.lower() == ".csv" else plan.to_excel(output)
    if progress:
        progress.close()
    if isinstance(shown, str):
        print(shown)
    else:
        from planner.reporting.terminal import show

        show(shown)
    sys.stdout.flush()
    for warning in plan.warnings:
        tell(f"Warning: {warning}")
    if output:
        tell(f"Wrote {output}")
    if plan._failure:
        raise InfeasibleError(plan._failure)
