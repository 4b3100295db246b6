"""The estimates as a config for `planner design`."""

import json
import textwrap

import numpy as np

from planner.inputs.fitting.fit import Fit
from planner.queues.general.shape import EXPONENTIAL
from planner.reporting.fit.own_times import can_save_times, times_header
from planner.reporting.fit.words import peak_text, percentiles_text, rate_unit

# No key takes this as a value, so the config cannot run until each is replaced.
BLANK = "FILL_IN"


def config_lines(fit: Fit, times_file: str | None) -> list[str]:
    """Lines are short, because a terminal that wraps a comment spoils it for pasting.

    `times_file` holds the log's own service times, if they have been saved.
    """
    unit, seconds = rate_unit(fit)
    # The log's own times are simulated anyway, so nothing need be left out for a formula's sake.
    keeps_all = bool(fit.understated)
    lines = [
        f"# Estimated by planner fit. Replace each {BLANK}, then run planner design.",
        f"# Peak: {peak_text(fit)}.",
        "demand:",
        f"  rate: {_number(fit.rates.peak.value * seconds)}/{unit[0]}",
    ]
    if fit.rates.highest > 1.05 * fit.rates.peak.value:
        lines[-1] += f"  # the highest single interval had {_number(fit.rates.highest * seconds)}/{unit[0]}"
    if fit.arrival_shape != EXPONENTIAL:
        lines += _optional(
            "  ", [f"cv: {fit.arrival_shape.cv:g}"], keeps_all or not fit.patience_wins, fit.arrival_shape.cv
        )
    if fit.patience:
        lines += _optional("  ", [f"patience: {_duration(fit.patience.mean.value)}"], keeps_all or fit.patience_wins)
    return [
        *lines,
        "servers:",
        "  options:",
        "    - name: as logged",
        *_service_lines(fit, times_file),
        f"      cost: {BLANK}  # of one server, such as 25/h or 70/month",
        *_tail_comment(fit),
        "sla:",
        f"  {_sla(fit)}",
    ]


def _service_lines(fit: Fit, times_file: str | None) -> list[str]:
    indent, service = " " * 6, fit.service
    if not service:
        return [f"{indent}service_time: {BLANK}  # the mean, such as 80ms or 4min"]
    bound = "  # at most: the log's times include queueing" * service.includes_wait
    mean = f"service_time: {_duration(service.mean.value)}{bound}"
    shape = service.shape
    spread = [f"cv: {_number(shape.cv)}", f"distribution: {shape.name}"] if shape != EXPONENTIAL else []
    if not fit.understated:
        return [indent + mean, *(_optional(indent, spread, not fit.patience_wins, shape.cv) if spread else [])]
    own = [
        f"service_time: {BLANK}  # {'-o FILE.yaml fills this in' if can_save_times(service) else 'fit a longer log'}"
    ]
    if times_file:
        name = json.dumps(times_file, ensure_ascii=False)
        own = [f"service_time:{bound}", f"  file: {name}", f"  column: {times_header(service)}"]
    why = "# The log's own times, because a formula would understate the slow ones."
    return [indent + line for line in (why, *own, *(f"# {key}" for key in (mean, *spread)))]


def _tail_comment(fit: Fit) -> list[str]:
    service = fit.service
    if not service or (service.fits(service.shape) and not fit.understated):
        return []
    rough = "" if fit.understated else "The service times fit poorly, so percentiles from a design are rough. "
    return textwrap.wrap(
        f"{rough}The log has {percentiles_text(service)}.", 78, initial_indent="# ", subsequent_indent="# "
    )


def _optional(indent: str, keys: list[str], kept: bool, cv: float | None = None) -> list[str]:
    """`cv` is that of the keys; without one they are patience."""
    if kept:
        return [indent + key for key in keys]
    rival = "patience" if cv is not None else "cv"
    why = f"Simulated if kept with {rival}. Left out, waits are too {'short' if cv and cv > 1 else 'long'}."
    return [f"{indent}# {line}" for line in (why, *keys)]


def _sla(fit: Fit) -> str:
    if fit.patience or (fit.service and fit.service.mean.value >= 30):
        return f"service_level: {BLANK}  # such as 80% within 20s"
    return f"response_time: {BLANK}  # such as 99% within 300ms"


def _number(value: float) -> str:
    return np.format_float_positional(value, precision=4, fractional=False, trim="-")


def _duration(seconds: float) -> str:
    return f"{_number(seconds)}s" if seconds >= 1 else f"{_number(seconds * 1000)}ms"
