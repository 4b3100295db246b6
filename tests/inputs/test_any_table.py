"""Small tables with plausible headers and odd cells: every reader gives sound figures or a message."""

import json
import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from planner import fit_job
from planner.errors import InputError
from planner.inputs.demand.options import DemandFile
from planner.inputs.demand.read import read_demand
from planner.inputs.design_config import design_config
from planner.inputs.design_files import with_files
from planner.inputs.units import Units
from planner.optimizer.design.from_config import problem_from

ODD = [
    "",
    "0",
    "-1",
    "1e12",
    "9e14",
    "1e300",
    "1e-300",
    "x",
    "Total",
    "4:30",
    "99:00:00",
    "1950-01-01",
    "2150-12-31 23:59",
]
WORDS = {
    "queue": ["Sales", "sales", "Support", "Total", "outbound", ""],
    "outcome": ["answered", "answered", "abandoned", "voicemail", "test", "zzz"],
    "direction": ["in", "in", "out"],
    "name": [f"m{number}" for number in range(30)],
    "currency": ["USD", "USD", "EUR"],
    "unit": ["hour", "month", "100 hours", "0 hours"],
}
VOLUMES = ["calls", "calls", "calls per hour", "calls per day", "requests_total", "value"]
INTERVALS = ["handled", "abandoned", "aht", "total handle time", "queue"]
LOGS = [
    "call_id",
    "service_ms",
    "talk_s",
    "wait_s",
    "latency_ms",
    "outcome",
    "queue",
    "direction",
    "answer",
    "departure",
]
PRICES = ["vCPUs", "reserved per month", "service time (ms)", "p50 (ms)", "p99 (ms)", "cv", "currency", "unit"]
KEYS = {
    "interval": ["1s", "1min", "30min", "4h"],
    "gaps": ["zero", "skip", "estimate"],
    "volume_is": ["count", "running_total", "per_second"],
    "queues": ["Sales"],
    "profile": ["profile.csv"],
}


def figures(draw, size):
    scale = draw.choice([0.001, 1, *[60, 200] * 3, 1e6, 1e11])
    make = draw.choice(
        [
            *[lambda row: round(draw.expovariate(1 / scale), 3), lambda row: round(draw.expovariate(1 / scale))] * 3,
            lambda row: scale,
            lambda row: 0,
            lambda row: row * scale,
            lambda row: scale * (1000 if draw.random() < 0.05 else 1),
        ]
    )
    return [str(make(row)) for row in range(size)]


def arrivals(draw, size, regular):
    step = draw.choice(
        [1, 60, *[1800] * 6, 3600, 86400, 7 * 86400, 31 * 86400] if regular else [0.001, 1, 40, 40, 9000]
    )
    gaps = [step if regular else draw.expovariate(1 / step) for _ in range(size)]
    for _ in range(draw.choice([0, 0, 0, 1, size]) if size else 0):
        gaps[draw.randrange(size)] = draw.choice([0, 0, 2 * step, -step, 300 * 86400])
    first = draw.choice(["2026-03-02T09:00", "2026-10-25T01:00", "2026-03-29T01:00", "1969-12-31T23:00"])
    return np.datetime64(first, "ms") + (np.cumsum(gaps) * 1000).astype("m8[ms]")


def table(draw, required, optional, regular=False):
    size = draw.choice([0, 1, 2, 3, 12, 12, *[40, 120] * 4])
    times, unit = arrivals(draw, size, regular), draw.choice([*["ms", "s", "m"] * 4, "D"])
    spelling = slice(11 * (draw.random() < 0.1), None)

    def cells(header):
        if header in WORDS:
            return draw.choices(WORDS[header][: draw.randint(1, 30)], k=size)
        if header in ("start", "answer", "departure"):
            delay = draw.choice([0, 1000, 200_000, -1000]) * (header != "start")
            later = np.array([draw.random() * delay for _ in times]).astype("m8[ms]")
            return [text[spelling] for text in np.datetime_as_string(times + later, unit)]
        return figures(draw, size)

    rows = [headers := [*required, *draw.sample(optional, draw.randint(0, 4))]]
    rows += map(list, zip(*map(cells, headers), strict=True))
    for _ in range(draw.choice([0, 0, 0, 0, 0, 1, 2]) if size else 0):
        draw.choice(rows[1:])[draw.randrange(len(headers))] = draw.choice(ODD)
    return "\n".join(map(",".join, rows))


def demand_file(draw, folder):
    regular = draw.random() < 0.5
    columns = ([draw.choice(VOLUMES)], INTERVALS) if regular else ([], [*LOGS, "calls"])
    (folder / "table.csv").write_text(table(draw, ["start", *columns[0]], columns[1], regular))
    (folder / "profile.csv").write_text("time,share\n08:00,1\n09:00,3\n")
    keys = {
        key: draw.choice(values)
        for key, values in KEYS.items()
        if draw.random() < (0.12 if regular or key == "interval" else 0.02)
    }
    return keys | {"profile": str(folder / "profile.csv")} if "profile" in keys else keys


def read_config(folder, demand, servers):
    return with_files(design_config({"demand": demand, "servers": servers}), folder)


def staffing_demand(draw, folder):
    options = DemandFile.model_validate({"file": "table.csv", **demand_file(draw, folder)}, context=Units("second"))
    demand = read_demand(options, folder=folder, handle_time=draw.choice([None, 60, 60]))
    assert len(set(zip(demand.start.tolist(), demand.queue, strict=True))) == len(demand.start) > 0
    assert np.isfinite([demand.volume, demand.handle_time]).all() and (demand.volume >= 0).all()
    assert (demand.handle_time[demand.volume > 0] > 0).all()


def traffic(draw, folder):
    demand = {"file": "table.csv", **demand_file(draw, folder)}
    found = read_config(folder, demand, {"options": [{"service_time": "1s", "cost": "1/h"}]})[1].traffic
    assert (np.diff(found.start) > 0).all() and found.closed >= 0 and 0 < found.rates.max() < np.inf
    assert not found.finer or found.finer.volume.sum() <= found.volume.sum() * (1 + 1e-9)


def fitted_log(draw, folder):
    flags = [(key, (key,), value) for key, value in demand_file(draw, folder).items()]
    report = fit_job.run(folder / "table.csv", flags)
    json.dumps(report.to_dict(), allow_nan=False)
    report.to_config(folder / "pool.yaml")
    assert str(report) and report._sheets()
    data = YAML(typ="safe").load((folder / "pool.yaml").read_text().replace("cost: FILL_IN", "cost: 1/h"))
    if "FILL_IN" not in str(data["servers"]):
        try:
            problem_from(read_config(folder, data["demand"], data["servers"])[0])
        except InputError as error:
            assert "the limit is" in str(error), "design refuses what fit wrote"


def service_times(draw, folder):
    (folder / "table.csv").write_text(table(draw, ["took_ms"], ["start", *LOGS]))
    option = {"service_time": {"file": "table.csv", "column": "took_ms"}, "cost": "1/h"}
    time = read_config(folder, {"rate": "1/s"}, {"options": [option]})[0].servers.options[0].service_time
    assert min(time.times) >= 0 and 0 < time.mean < np.inf


def price_list(draw, folder):
    (folder / "table.csv").write_text(table(draw, ["name", "price per hour"], PRICES))
    options = read_config(folder, {"rate": "1/s"}, {"options": {"file": "table.csv"}, "service_time": "1s"})[
        0
    ].servers.options
    assert len({option.name for option in options}) == len(options) > 0
    assert all(0 < option.cost < np.inf for option in options)


@pytest.mark.parametrize("reader", [staffing_demand, traffic, fitted_log, service_times, price_list])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**9))
def test_any_table_gives_figures_or_a_message(tmp_path, reader, seed):
    with suppress(InputError):
        reader(random.Random(seed), tmp_path)
