from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from planner.cli import reader_flags
from planner.cli.output import AsJson, Changes, Output, Value, Values, check_output, deliver, flag
from planner.cli.progress import ProgressLine
from planner.cli.simulation_flags import Cluster, Precision, Seed, SimulationTime, Verify, Workers, simulation_settings

# The config key that each flag sets.
_KEYS = {
    "service_level": "sla.service_level",
    "patience": "demand.patience",
    "shrinkage": "shrinkage",
    "max_occupancy": "sla.max_utilization",
    "max_abandon": "sla.max_abandon_probability",
    "max_mean_wait": "sla.max_mean_wait",
    "line_blocking": "sla.max_block_probability",
    "service_level_of": "sla.service_level_of",
    "short_abandons": "sla.short_abandons",
    "redials": "demand.redials",
    "concurrency": "concurrency",
    "opening_hours": "opening_hours",
    "min_agents": "min_agents",
    "pool": "pool",
    "agents": "demand.columns.agents",
    "uncertainty": "uncertainty.volume",
    "confidence": "confidence",
    "forecast": "forecast",
    "growth": "demand.growth",
    "backtest": "backtest",
    "carry_over": "carry_over",
}


def staff(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Call volumes (CSV, xlsx, xls, ods), or a config.")],
    service_level: Annotated[Value, flag("80/20", "80% of calls answered within 20 seconds.")] = None,
    aht: Annotated[Value, flag("TIME", "Average handle time, such as 4min30s; replaces the file's.")] = None,
    patience: Annotated[Value, flag("TIME", "How long callers will wait on average (Erlang A).")] = None,
    shrinkage: Annotated[Value, flag("SHARE", "Paid time away from the phones, such as 30%.")] = None,
    max_occupancy: Annotated[Value, flag("SHARE", "The most that agents are busy, such as 85%.")] = None,
    max_abandon: Annotated[Value, flag("SHARE", "The most callers who hang up.")] = None,
    max_mean_wait: Annotated[Value, flag("TIME", "The longest average wait.")] = None,
    line_blocking: Annotated[Value, flag("SHARE", "Also size phone lines, for this share of busy tones.")] = None,
    service_level_of: Annotated[Value, flag("CALLS", "offered (default) or answered.")] = None,
    short_abandons: Annotated[Value, flag("TIME", "Leave out callers who hang up this soon.")] = None,
    redials: Annotated[Value, flag("SHARE", "Of those who hang up, the share who call again.")] = None,
    concurrency: Annotated[Value, flag("N", "Chats that an agent holds at once.")] = None,
    opening_hours: Annotated[Value, flag("HOURS", "Such as 08:00-20:00 or 'mon-fri 08:00-18:00'.")] = None,
    min_agents: Annotated[Value, flag("N", "The smallest crew in an open interval.")] = None,
    pool: Annotated[bool, typer.Option("--pool", help="Staff all queues as one.")] = False,
    agents: Annotated[Value, flag("HEADER", "Also give the service that this column of agents gets.")] = None,
    uncertainty: Annotated[Value, flag("SHARE", "How far a day's calls differ from the plan, such as 6%.")] = None,
    confidence: Annotated[Value, flag("SHARE", "Meet the targets on this share of days, such as 90%.")] = None,
    forecast: Annotated[bool, typer.Option("--forecast", help="The file is history: plan the week after.")] = False,
    growth: Annotated[Value, flag("RATE", "Of the calls in a forecast, such as 2%/month.")] = None,
    backtest: Annotated[bool, typer.Option("--backtest", help="Forecast, and test that on past weeks.")] = False,
    carry_over: Annotated[bool, typer.Option("--carry-over", help="Allow for work left by earlier intervals.")] = False,
    changes: Changes = None,
    queue: reader_flags.Queues = None,
    sheet: reader_flags.Sheets = None,
    column: Annotated[Values, flag("ROLE=HEADER", "Name a column, such as volume=Offered. Repeatable.")] = None,
    interval: Annotated[Value, flag("TIME", "Plan in intervals of this length.")] = None,
    date_order: reader_flags.DateOrder = None,
    decimal: reader_flags.Decimal = None,
    year: reader_flags.Year = None,
    handle_time_unit: reader_flags.TimeUnit = None,
    volume_is: reader_flags.VolumeIs = None,
    gaps: reader_flags.Gaps = None,
    profile: reader_flags.Profile = None,
    verify: Verify = False,
    seed: Seed = None,
    precision: Precision = None,
    simulation_time: SimulationTime = None,
    workers: Workers = None,
    cluster: Cluster = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Agents per interval from call volumes, then shifts.

    Flags override a config. Shifts and costs need a config: see `planner init staff`.
    """
    from planner import staff_job

    check_output(output, [file])
    flags = [*reader_flags.overrides(context, _KEYS), *reader_flags.reader_overrides(context, ("demand",))]
    with closing(ProgressLine()) as progress:
        settings = simulation_settings(seed, precision, simulation_time, workers, cluster, progress)
        plan = staff_job.run(file, flags, changes or [], progress, settings if verify else None)
        deliver(plan, output, as_json, progress)
