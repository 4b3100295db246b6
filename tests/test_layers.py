"""Imports go one way, and each layer keeps to its job. Every rule is also shown a line that breaks it."""

import ast
import graphlib
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

import pytest

import planner

PACKAGE = Path(planner.__file__).parent
SHARED = {"errors", "version", "wording"}
BELOW = {
    **{name: set() for name in SHARED},
    "queues": set(),
    "costs": {"queues"},
    "inputs": {"queues"},
    "simulation": {"queues"},
    "optimizer": {"queues", "costs", "inputs", "simulation"},
    "reporting": {"queues", "inputs", "simulation", "optimizer"},
    "jobs": {"queues", "costs", "inputs", "simulation", "optimizer", "reporting"},
    "cli": {"queues", "inputs", "simulation", "reporting", "jobs"},
    "__init__": {"queues", "optimizer", "reporting", "jobs"},
    "__main__": {"cli"},
}

WITHOUT_FILES = {"queues", "costs", "simulation", "optimizer"}
FILE_LIBRARIES = {"csv", "io", "json", "os", "pathlib", "pickle", "shutil", "sys", "tempfile", "tomllib", "zipfile"}
FILE_LIBRARIES |= {"lxml", "openpyxl", "pandas", "python_calamine", "rich", "ruamel", "typer"}
FILE_CALLS = {"open", "print", "input", "read_text", "read_bytes", "write_text", "write_bytes"}
FILE_CALLS |= {"loadtxt", "savetxt", "fromfile", "tofile", "writeLP", "writeMPS"}

# Types and constants may pass freely. These are the only functions that a layer may take from those named.
FUNCTIONS_ALLOWED = {
    # It reads no file.
    ("optimizer", ("inputs",)): {"in_pool", "weekday_of"},
    # It only compares figures, except that the growth outlook and the scenarios' kept designs are solved on request.
    ("reporting", ("queues", "simulation", "optimizer")): {
        *("bounds", "is_decided", "verdict", "figure_name", "broken", "carry_over_refusal"),
        *("outlook", "kept_under"),
    },
    # It only parses.
    ("cli", ("queues", "simulation")): {"read_queue"},
}
# The other modules of `queues` and `simulation` hold solvers and engines, whose classes compute too.
RESULT_MODULES = {
    *("queues.result", "queues.counts", "queues.transient", "queues.general.shape", "queues.kendall"),
    *("simulation.result", "simulation.confidence"),
}
NOT_IN_CLI = {"numpy", "scipy", "pandas", "pulp", "highspy", "openpyxl"}


class Import(NamedTuple):
    module: str
    name: str  # empty if it is the module itself
    runs: bool  # False under TYPE_CHECKING


class Module(NamedTuple):
    imports: list[Import]
    calls: set[str]


def parsed(name, source, known):
    """Imports count wherever they stand, inside functions too. `known` has the names of the package's modules."""
    nodes = list(ast.walk(ast.parse(source)))
    blocks = (node for node in nodes if isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"))
    for_types = {node for block in blocks for statement in block.body for node in ast.walk(statement)}
    imports = []
    for node in nodes:
        if isinstance(node, ast.Import):
            imports += [Import(alias.name, "", node not in for_types) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
            for alias in node.names:
                target = (full, "") if (full := f"{home}.{alias.name}") in known else (home, alias.name)
                imports.append(Import(*target, node not in for_types))
    called = (node.func for node in nodes if isinstance(node, ast.Call))
    return Module(imports, {getattr(each, "id", None) or getattr(each, "attr", "") for each in called})


def layer_of(module):
    """None for a library."""
    package, part, *_ = [*module.split("."), "__init__"]
    return None if package != "planner" else "jobs" if part.endswith("_job") else part


def against_the_flow(modules):
    for name, module in modules.items():
        layer = layer_of(name)
        if layer not in BELOW:
            yield f"{name} is in no layer"
            continue
        for each in module.imports:
            if layer_of(each.module) not in {None, layer, *SHARED, *BELOW[layer]}:
                yield f"{name} imports {each.module}"
        if layer != "__init__" and module.calls & {"import_module", "__import__"}:
            yield f"{name} imports by a name that cannot be checked"


def cycles(modules):
    graph = {name: {each.module for each in module.imports if each.runs} for name, module in modules.items()}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield " imports ".join(reversed(error.args[1]))


def file_access(modules):
    for name, module in modules.items():
        if layer_of(name) in WITHOUT_FILES:
            libraries = {each.module.split(".")[0] for each in module.imports}
            yield from (f"{name} uses {what}" for what in libraries & FILE_LIBRARIES | module.calls & FILE_CALLS)


def work_of_another_layer(modules):
    for name, module in modules.items():
        layer = layer_of(name)
        for each in (each for each in module.imports if each.runs):
            source = layer_of(each.module)
            rules = (names for (own, sources), names in FUNCTIONS_ALLOWED.items() if own == layer and source in sources)
            is_function = not each.name[:1].isupper() and any(each.name not in names for names in rules)
            home = each.module.removeprefix("planner.")
            is_solver = source in ("queues", "simulation") and home not in RESULT_MODULES
            is_heavy = each.module.split(".")[0] in NOT_IN_CLI
            if is_function or (layer == "reporting" and is_solver) or (layer == "cli" and is_heavy):
                yield f"{name} takes {each.name or 'everything'} from {each.module}"


@pytest.fixture(scope="module")
def modules():
    paths = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    known = {name.removesuffix(".__init__") for name in paths}
    return {name: parsed(name, path.read_text("utf-8"), known) for name, path in paths.items()}


@pytest.mark.parametrize("rule", [against_the_flow, cycles, file_access, work_of_another_layer])
def test_the_package_keeps_the_rule(modules, rule):
    assert list(rule(modules)) == []


@pytest.mark.parametrize(
    ("rule", "name", "source"),
    [
        (against_the_flow, "queues.erlang", "import planner.costs.curve"),
        (against_the_flow, "queues.erlang", "def f():\n  from planner.inputs.units import DAY"),
        (against_the_flow, "costs.curve", "if TYPE_CHECKING:\n  from planner.optimizer.sla import Limit"),
        (against_the_flow, "queues.erlang", "from ..simulation import steady"),
        (against_the_flow, "queues.erlang", "from planner import errors, design_job"),
        (against_the_flow, "optimizer.sla", "from planner import analyze"),
        (against_the_flow, "queues.erlang", "importlib.import_module('planner.cli')"),
        (against_the_flow, "errors", "from planner.queues.erlang import ROUNDING"),
        (against_the_flow, "staff_job", "from planner.cli.app import main"),
        (against_the_flow, "cli.staff", "from planner.optimizer.sla import Limit"),
        (against_the_flow, "helpers", ""),
        (cycles, "queues.numerics", "def f():\n  from planner.queues.markov import markov_queue"),
        (file_access, "optimizer.sla", "from pathlib import Path"),
        (file_access, "optimizer.sla", "config.file.read_text()"),
        (file_access, "simulation.steady", "open('log')"),
        (work_of_another_layer, "optimizer.sla", "from planner.inputs.demand.read import read_demand"),
        (work_of_another_layer, "reporting.layout", "from planner.queues.erlang_c import ErlangC"),
        (work_of_another_layer, "reporting.layout", "from planner.optimizer.design.search import cheapest"),
        (work_of_another_layer, "reporting.layout", "from planner.optimizer.design import search"),
        (work_of_another_layer, "cli.staff", "from planner.queues.markov import markov_queue"),
        (work_of_another_layer, "cli.staff", "import numpy as np"),
    ],
)
def test_a_breach_is_noticed(modules, rule, name, source):
    name = f"planner.{name}"
    assert any(name in breach for breach in rule(modules | {name: parsed(name, source, modules)}))
