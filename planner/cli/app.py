"""The `planner` program."""

import io
import sys
from typing import Annotated

import typer

from planner.cli import analyze, design, fit, init, schema, staff
from planner.cli.interrupts import stopping_quietly
from planner.cli.output import tell
from planner.errors import InfeasibleError, PlannerError
from planner.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(design.design)
app.command()(staff.staff)
app.command()(analyze.analyze)
app.command()(fit.fit)
app.command()(init.init)
app.command()(schema.schema)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"planner {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Capacity planning with queueing models: how many servers or agents, and at what cost.

    Exit status 0: done. 1: nothing meets the SLA. 2: bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe may not have every character of a user's names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        with stopping_quietly():
            app(arguments, prog_name="planner")
    except InfeasibleError as error:
        tell(str(error))
        sys.exit(1)
    except PlannerError as error:
        tell(f"Error: {error}")
        sys.exit(2)
