from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.output import AsJson, Changes, Output, Value, check_output, deliver, flag
from planner.cli.progress import ProgressLine
from planner.cli.reader_flags import overrides
from planner.cli.simulation_flags import Cluster, Precision, Seed, SimulationTime, Verify, Workers, simulation_settings


def design(
    context: typer.Context,
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="A YAML, TOML or JSON file, or an input workbook.")],
    confidence: Annotated[Value, flag("SHARE", "Meet the targets on this share of days, such as 90%.")] = None,
    changes: Changes = None,
    verify: Verify = False,
    seed: Seed = None,
    precision: Precision = None,
    simulation_time: SimulationTime = None,
    workers: Workers = None,
    cluster: Cluster = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Rank designs: how many servers, how fast, at how many centers.

    A combination that has no formula is simulated.
    """
    from planner import design_job

    check_output(output, [config])
    with closing(ProgressLine()) as progress:
        settings = simulation_settings(seed, precision, simulation_time, workers, cluster, progress)
        progress("Ranking designs", 0, 0)
        flags = overrides(context, {"confidence": "confidence"})
        plan = design_job.run(config, flags, changes or [], settings, checked=verify)
        deliver(plan, output, as_json, progress)
