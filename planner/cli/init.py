from pathlib import Path
from typing import Annotated

import typer

from planner.cli.output import tell
from planner.errors import InputError, closest, quoted
from planner.inputs.starters import SAMPLE_FOLDER, SAMPLES, shipped

KINDS = (
    "design",
    "staff",
    "call-center",
    "api-pool",
    "daily-traffic",
    "three-tiers",
    "repair-crew",
    "machine-choice",
    "service-centers",
    "constant-service",
    "priority-classes",
)


def init(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of {', '.join(KINDS)}.")] = "design",
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Where to write it: .yaml (default: KIND.yaml), or .xlsx."),
    ] = None,
) -> None:
    """Write a commented starter config, or a workbook to fill in."""
    from planner.reporting.output_files import check_destination

    name = kind.lower().replace("_", "-")
    if name not in KINDS:
        guess = closest(name, KINDS) or next((known for known in KINDS if name in known), None)
        mend = f"Did you mean {guess}?" if guess else f"Choose one of {', '.join(KINDS)}."
        raise InputError(f"there is no starter called {quoted(kind)}. {mend}")
    path = output or Path(f"{name}.yaml")
    check_destination(path, [], [".yaml", ".yml", ".xlsx"])
    if path.exists():
        raise InputError(f"{path} already exists. Delete it, or choose another name with -o.")
    command = "staff" if name == "staff" else "design"
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, name, command)
        advice = "Its figures are made up. Fill in the yellow cells, save it"
    else:
        _write_yaml(path, name)
        advice = "Edit it"
    # A workbook of the same name is this input, or may be another.
    if (report := path.with_suffix(".xlsx")).exists() or path.suffix.lower() == ".xlsx":
        report = report.with_stem(f"{path.stem}-plan")
    tell(f"Wrote {path}. {advice}, then run: planner {command} {_typed(path)} -o {_typed(report)}")


def _typed(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


def _write_workbook(path: Path, name: str, command: str) -> None:
    from planner.inputs.yaml_tree import YamlTree
    from planner.reporting.input_workbook.write import write_input_workbook
    from planner.reporting.output_files import write_atomically

    data = YamlTree(shipped("configs", f"{name}.yaml").decode()).data
    write_atomically(path, lambda scratch: write_input_workbook(scratch, data, command, everything=name == "design"))


def _write_yaml(path: Path, name: str) -> None:
    text = shipped("configs", f"{name}.yaml")
    for file, content in SAMPLES.items():
        if f"{SAMPLE_FOLDER}{file}".encode() in text and not (sample := path.with_name(file)).exists():
            _write(sample, shipped("examples", file))
            tell(f"Wrote {sample}, {content}.")
    _write(path, text.replace(SAMPLE_FOLDER.encode(), b""))


def _write(path: Path, content: bytes) -> None:
    from planner.reporting.output_files import write_atomically

    write_atomically(path, lambda scratch: scratch.write_bytes(content))
