"""Synthetic input on both sides of each limit. A builder writes files in the current folder and gives a command."""

import gzip
import json
import os
import sys
from datetime import datetime, timedelta
from itertools import chain, repeat
from pathlib import Path

# In front, since a peer of the benchmarks installs a package called tests.
sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.fuzz import workbooks as make

STAFF = ["--service-level", "80/20", "--aht", "3min"]
SLA = {"service_level": {"target": "80%", "within": "20s"}}
DAY = ["time,calls\n", *(f"{hour:02}:00,{50 + hour % 5}\n" for hour in range(24))]
SHEET = [make.xlsx_row("time", "calls"), *(make.xlsx_row(f"{hour:02}:00", 50 + hour % 5) for hour in range(24))]


def write(name, pieces):
    with Path(name).open("wb") as stream:
        stream.writelines([pieces] if isinstance(pieces, bytes) else map(str.encode, pieces))
    return name


def staff(pieces, *flags):
    return ["staff", write("calls", pieces), *STAFF, *flags]


def stamps(count, seconds):
    return (datetime(2020, 1, 6) + timedelta(seconds=seconds * n) for n in range(count))


def log(rows, extra=0):
    header = "timestamp" + "".join(f",tag {n}" for n in range(extra)) + "\n"
    return staff(chain([header], (f"{stamp}{',x' * extra}\n" for stamp in stamps(rows - 1, 3))))


def counts(count, seconds, calls=50):
    return chain(
        ["start,calls\n"], (f"{stamp},{calls + n * 7 % 13}\n" for n, stamp in enumerate(stamps(count, seconds)))
    )


def wide_log(megabytes):
    rows = (f"{stamp},{'x' * 79}\n" for stamp in stamps(megabytes * 10_000 - 1, 3))
    return staff(chain(["timestamp,agent\n"], rows))


def workbook_log(cells):
    def row(number, values):
        filled = (
            f'<c r="{letter}{number}"><v>{value}</v></c>' for letter, value in zip("ABCDEFGHIJ", values, strict=True)
        )
        return f'<row r="{number}">{"".join(filled)}</row>'

    rows = (row(n, [46_000 + n / 20_000, *range(n % 7, n % 7 + 9)]) for n in range(2, cells // 10 + 1))
    return staff(make.xlsx(chain([make.xlsx_row("timestamp", *(f"tag {n}" for n in range(9)))], rows)))


def page_log(cells):
    rows = (f"<tr><td>{stamp}{'<td>x' * 9}" for stamp in stamps(cells // 10 - 1, 3))
    return staff(chain(["<table><tr><td>timestamp", *(f"<td>tag {n}" for n in range(9))], rows))


def shared_strings(megabytes):
    return make.xlsx(SHEET, strings=repeat(f"<si><t>{'x' * 84}</t></si>" * 10_000, megabytes))


def queues(count):
    return staff(["queue," + DAY[0], *(f"Q{n},{row}" for n in range(count) for row in DAY[1:])])


def config(command, settings):
    return [command, write("config.json", [json.dumps(settings)])]


def options(count, **more):
    return [
        {"name": f"o{n}", "service_time": f"{200 + n % 97}s", "cost": f"{20 + n % 7}/h", **more} for n in range(count)
    ]


def design(count=1, **settings):
    return config(
        "design", {"demand": {"rate": "120/h"}, "servers": {"options": options(count)}, "sla": SLA} | settings
    )


def centers(count, sitings):
    return design(count, centers={"options": [{"count": n + 1} for n in range(sitings)]})


def scenarios(count):
    return design(scenarios=[{"name": f"s{n}", "demand": f"+{n + 1}%"} for n in range(count)])


def pools(count, each=1):
    listed = [{"name": f"p{n}", "visits": 1, "servers": {"options": options(each)}, "sla": SLA} for n in range(count)]
    return config("design", {"demand": {"rate": "120/h"}, "pools": listed})


def yaml(text):
    settings = Path(design()[1]).read_text()
    return ["design", write("config.yaml", [settings, "\n", text])]


def formula(text):
    return design(waiting_cost={"h": text}, time_unit="hour")


def staff_config(rows, **settings):
    return config("staff", {"demand": {"file": write("calls", rows), "handle_time": "3min"}, "sla": SLA} | settings)


def shifts(rows, count=1):
    listed = [{"name": f"s{n}", "length": f"{240 + n}min", "cost": "20/h"} for n in range(count)]
    return staff_config(rows, shifts=listed)


def breaks(count, choices):
    pauses = [{"length": "1min", "after": [f"{15 * n + k + 1}min" for k in range(choices)]} for n in range(count)]
    plain = {"name": "plain", "length": "4h", "cost": "30/h"}
    return staff_config(DAY, shifts=[plain, plain | {"name": "paused", "starts": "08:00", "breaks": pauses}])


def analyze(model, arrivals, *flags):
    return ["analyze", model, "--arrival-rate", f"{arrivals}/s", "--service-time", "1s", *flags]


def pipe():
    os.mkfifo("pipe")
    return ["staff", "pipe", *STAFF]


# What is limited, the builder, its argument inside and past the limit, and words of the refusal.
LIMITS = [
    ("File, MB", wide_log, 300, 301, "300 MB"),
    ("Rows", log, 5_000_000, 5_000_001, "5,000,000 rows"),
    ("Columns", lambda n: log(200, n - 1), 2000, 2001, "2,000 columns"),
    ("Cells of text", lambda n: log(n // 20, 19), 60_000_000, 60_000_020, "60,000,000 cells"),
    ("Line, characters", lambda n: staff(["x" * n + "\n", *DAY]), 1_000_000, 1_000_001, "1,000,000 characters"),
    ("Cells of a sheet", workbook_log, 10_000_000, 10_000_010, "10,000,000 cells"),
    ("Cells of a web page", page_log, 10_000_000, 10_000_010, "10,000,000 cells"),
    ("Shared strings, MB", lambda n: staff(shared_strings(n)), 499, 501, "500 MB"),
    ("Sheets", lambda n: staff(make.xlsx(SHEET, sheets=n), "--sheet", "Q0"), 2000, 2001, "2,000"),
    ("Sheets as queues", lambda n: staff(make.xlsx(SHEET, sheets=n)), 1000, 1001, "1,000"),
    ("Queues", queues, 1000, 1001, "1,000"),
    ("Years", lambda n: staff(counts(n * 365 * 6, 4 * 3600)), 15, 16, "15 years"),
    ("Intervals", lambda n: [*log(n // 3), "--interval", "1s"], 4_900_000, 5_100_000, "5,000,000"),
    ("Intervals in a workbook", lambda n: staff(counts(n, 300), "-o", "a.xlsx"), 10**6, 10**6 + 1, "1,000,000"),
    ("Intervals with carry-over", lambda n: staff(counts(n, 1800), "--carry-over"), 10_000, 10_001, "10,000"),
    (
        "Intervals with a nonlinear cost",
        lambda n: staff_config(counts(n, 1800), agent_cost="20/h", time_unit="min", waiting_cost={"h": "w^2"}),
        *(3000, 3001, "3,000"),
    ),
    ("Config, bytes", lambda n: yaml("#\n" * (n // 2)), 999_000, 1_000_000, "1 MB"),
    ("Options", design, 2000, 2001, "longer than the limit"),
    ("Options × center options", lambda n: centers(n // 5, 5), 5000, 5005, "5,000"),
    ("Ranked designs", lambda n: design(top=n), 1000, 1001, "1,000"),
    ("Slots", lambda n: design(servers={"options": options(1, slots=n)}), 100_000, 100_001, "100,000"),
    ("Scenarios", scenarios, 20, 21, "the limit is 20"),
    ("Pools", pools, 50, 51, "50"),
    ("Options in all pools", lambda n: pools(50, n // 50), 5000, 5050, "5,000"),
    (
        "Formula, characters",
        lambda n: formula(("max(w,1,2*w,3*w-1,w^2)+" * 86 + "w").ljust(n, "+")[:-1] + "w"),
        2000,
        2001,
        "2,000",
    ),
    ("Formula, depth", lambda n: formula("abs(" * n + "w" + ")" * n), 100, 101, "100"),
    ("Servers", lambda n: analyze(f"M/M/{n}", 0.999 * n), 10_000_000, 10_000_001, "10,000,000"),
    ("Capacity", lambda n: analyze(f"M/M/2/{n}", 1.9), 10**12, 10**12 + 1, "1,000,000,000,000"),
    ("Erlang phases", lambda n: analyze(f"M/E{n}/1", 0.9), 9999, 10_000, "distribution"),
    ("Shift types", lambda n: shifts(DAY, n), 200, 201, "200"),
    ("Breaks", lambda n: breaks(n, 1), 12, 13, "12"),
    ("Choices for 4 breaks", lambda n: breaks(4, n), 10, 11, "10,000"),
    ("Patterns a day", lambda n: shifts(counts(288, 300), n // 288), 19_872, 20_160, "20,000"),
    ("Patterns", lambda n: shifts(counts(n // 100, 900), 100), 990_000, 1_010_000, "1,000,000"),
    ("Agents for shifts", lambda n: shifts(counts(24, 3600, n * 20)), 999_000, 1_001_000, "1,000,000"),
]

# Small files that stand for far more, and paths that are not files.
REFUSALS = [
    ("One endless line", lambda: staff(repeat("1," * 500_000, 290)), "1,000,000 characters"),
    ("A device without end", lambda: ["staff", "/dev/zero", *STAFF], "300 MB"),
    ("A pipe with no writer", pipe, "pipe"),
    ("A folder", lambda: ["staff", ".", *STAFF], "folder"),
    ("gzip of 1 GB", lambda: staff(gzip.compress(bytes(10**6)) * 1000), "gzip"),
    ("xlsx of 2 GB unpacked", lambda: staff(shared_strings(2000)), "500 MB"),
    (
        "xlsx of 2 GB that claims 1 kB",
        lambda: staff(make.claiming(shared_strings(2000), "xl/sharedStrings.xml", 1000)),
        "damaged",
    ),
    ("xlsx with a cell at XFD1048576", lambda: staff(make.xlsx_reaching("XFD1048576")), "column XFD"),
    ("xlsx with 100 sparse sheets", lambda: staff(make.xlsx_reaching("J1000000", 100)), "all its sheets"),
    ("xlsx with 50,000 sheets", lambda: staff(make.xlsx([], sheets=50_000)), "2,000"),
    ("xlsx that shares 32 kB a million times", lambda: staff(make.xlsx_sharing("x" * 32_000, 10**6)), "memory"),
    ("ods of 2 GB unpacked", lambda: staff(make.ods(repeat(" " * 10**6, 2000))), "500 MB"),
    (
        "ods of 2 GB that claims 1 kB",
        lambda: staff(make.claiming(make.ods(repeat(" " * 10**6, 2000)), "content.xml", 1000)),
        "damaged",
    ),
    ("ods that repeats a cell to XFD1048576", lambda: staff(make.ods([make.ods_block(2**20, 2**14)])), "column XFD"),
    (
        "ods with 100 repeated sheets",
        lambda: staff(make.ods([make.ods_block(10**6, 10)], sheets=100)),
        "all its sheets",
    ),
    (
        "ods that repeats 32 kB a million times",
        lambda: staff(make.ods([make.ods_block(10**6, 1, "x" * 32_000)])),
        "memory",
    ),
    ("xls with a cell at IV65536", lambda: staff(make.xls_reaching(65_535, 255)), "column IV"),
    ("YAML nested 900,000 deep", lambda: ["design", write("a.yaml", ["[" * 900_000])], "20 levels"),
    (
        "YAML aliases for 10⁹ values",
        lambda: [
            "design",
            write("a.yaml", ["a0: &a0 x\n", *(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(9))]),
        ],
        "50,000 values",
    ),
]
