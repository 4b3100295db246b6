import json
from typing import Annotated

import typer

from planner.errors import InputError, quoted


def schema(
    command: Annotated[
        str | None, typer.Argument(metavar="[COMMAND]", help="design or staff (default: a schema for both).")
    ] = None,
) -> None:
    """Print the JSON Schema of the configs, for editors."""
    from planner.inputs.schema import COMMANDS, config_schema

    if command is not None and command.lower() not in COMMANDS:
        raise InputError(f"there is no schema called {quoted(command)}. Choose design or staff, or neither for both.")
    print(json.dumps(config_schema(command and command.lower()), indent=2))
