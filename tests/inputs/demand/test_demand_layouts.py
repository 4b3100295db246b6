from datetime import date, datetime, time

import numpy as np
import pytest

TWO_QUEUES = [
    ("03-12 08:00", "Sales", 1, 200),
    ("03-12 08:00", "Support", 3, 300),
    ("03-12 08:30", "Sales", 2, 210),
    ("03-12 08:30", "Support", 4, 310),
]
TWO_DAYS = [
    ("03-12 08:00", "all", 1, 200),
    ("03-12 08:30", "all", 2, 210),
    ("03-13 08:00", "all", 3, 300),
    ("03-13 08:30", "all", 4, 310),
]


def sheet(first, second, day=12):
    return [
        ["Start", "Calls", "AHT"],
        [datetime(2026, 3, day, 8), *first],
        [datetime(2026, 3, day, 8, 30), *second],
    ]


SALES, SUPPORT = sheet((1, 200), (2, 210)), sheet((3, 300), (4, 310))


@pytest.mark.parametrize(
    "content",
    [
        "Start,Sales Calls,Sales AHT,Support Calls,Support AHT,Total Calls\n"
        "2026-03-12 08:00,1,200,3,300,4\n2026-03-12 08:30,2,210,4,310,6",
        ",Sales,,Support,\nStart,Calls,AHT,Calls,AHT\n2026-03-12 08:00,1,200,3,300\n2026-03-12 08:30,2,210,4,310",
        "Start,Team,Calls,AHT\n2026-03-12 08:00,Sales,1,200\n2026-03-12 08:00,Support,3,300\n"
        "2026-03-12 08:00,Total,4,275\n2026-03-12 08:30,sales,2,210\n2026-03-12 08:30,Support,4,310",
        "Queue: Sales\nStart,Calls,AHT\n2026-03-12 08:00,1,200\n2026-03-12 08:30,2,210\n\n"
        "Queue: Support\nStart,Calls,AHT\n2026-03-12 08:00,3,300\n2026-03-12 08:30,4,310",
        {
            "Sales daily": [["Date", "Calls", "AHT"], [date(2026, 3, 12), 3, 205]],
            "Sales intervals": SALES,
            "Support intervals": SUPPORT,
            "Total": sheet((4, 275), (6, 277)),
            "Notes": [["Read me"]],
        },
    ],
)
def test_several_queues(read, content):
    assert read.rows(content) == TWO_QUEUES


@pytest.mark.parametrize(
    "content",
    [
        ",2026-03-12,,2026-03-13,\nTime,Calls,AHT,Calls,AHT\n08:00,1,200,3,300\n08:30,2,210,4,310",
        "Printed 2026-03-20\nThursday 12 March 2026\nTime,Calls,AHT\n08:00,1,200\n08:30,2,210\nTotal,3,205\n\n"
        "Friday 13 March 2026\nTime,Calls,AHT\n08:00,3,300\n08:30,4,310",
        "Date,Time,Calls,AHT\n2026-03-12,,3,205\n,08:00,1,200\n,08:30,2,210\n2026-03-13,,7,305\n,08:00,3,300\n"
        ",08:30,4,310\nTotal,08:00,4,275\n,08:30,6,277",
        "Start,Calls,AHT\n2026-03-12 08:00,1,200\n2026-03-12 08:30,2,210\n2026-03-12,3,205\n"
        "2026-03-13 08:00,3,300\n2026-03-13 08:30,4,310\n2026-03-13,7,305",
        "Year,Month,Day,Hour,Minute,Calls,AHT\n2026,3,12,8,0,1,200\n,,,8,30,2,210\n,,13,8,0,3,300\n,,,8,30,4,310",
        "Date,Interval Ending,Calls,AHT\n2026-03-12,08:30,1,200\n2026-03-12,09:00,2,210\n"
        "2026-03-13,08:30,3,300\n2026-03-13,09:00,4,310",
        "Exported,Date,Time,Calls,AHT\n2026-03-20 10:15,12/03/2026,8.00,1,200\n2026-03-20 10:15,12/03/2026,8.30,2,210\n"
        "2026-03-20 10:15,13/03/2026,8.00,3,300\n2026-03-20 10:15,13/03/2026,8.30,4,310",
        "Week,Date,Time,AM/PM,Calls,AHT\n2026-03-09,2026-03-12,8:00,AM,1,200\n2026-03-09,2026-03-12,8:30,AM,2,210\n"
        "2026-03-09,2026-03-13,8:00,AM,3,300\n2026-03-09,2026-03-13,8:30,AM,4,310",
        "Start,Calls,AHT\n46093.3333,1,200\n46093.3542,2,210\n46094.3333,3,300\n46094.3542,4,310",
        {"Week A": SALES, "Week B": sheet((3, 300), (4, 310), day=13)},
        {
            "2026-03-12": [["Time", "Calls", "AHT"], [time(8), 1, 200], [time(8, 30), 2, 210]],
            "2026-03-13": [["Time", "Calls", "AHT"], [time(8), 3, 300], [time(8, 30), 4, 310]],
        },
    ],
)
def test_ways_to_say_when(read, content):
    assert read.rows(content) == TWO_DAYS


def test_queues_by_named_columns(read):
    text = "Start,North,South,N time,S time\n2026-03-12 08:00,1,3,200,300\n2026-03-12 08:30,2,4,210,310"
    assert "--column volume=" in read.refusal(text)
    columns = {"volume": ["North", "South"], "handle_time": ["D", "E"]}
    assert read.rows(text, columns=columns, queues="south") == [
        ("03-12 08:00", "South", 3, 300),
        ("03-12 08:30", "South", 4, 310),
    ]
    assert "Did you mean 'South'?" in read.refusal(text, columns=columns, queues="Suoth")


def test_columns_with_usual_queue_names(read):
    demand = read("Time,Sales,Billing,Total\n08:00,1,2,3\n08:30,4,5,9", aht=60)
    assert (demand.queue.tolist(), demand.volume.tolist()) == (["Billing", "Sales"] * 2, [2, 1, 5, 4])


def test_a_queue_may_be_called_na(read):
    demand = read("Time,Queue,Calls\n08:00,EU,1\n08:30,EU,2\n08:00,NA,3\n08:30,NA,4", aht=60)
    assert demand.queue.tolist() == ["EU", "NA"] * 2


def test_versions_are_not_taken_for_queues(read):
    book = {"Forecast": SALES, "Actual": SUPPORT}
    assert "--sheet 'Forecast' (config: demand.sheet)" in read.refusal(book)
    assert read(book, sheet="actual").volume.tolist() == [3, 4]
    assert set(read(book, sheet=["Forecast", "Actual"]).queue) == {"Forecast", "Actual"}
    assert "Did you mean 'Actual'?" in read.refusal(book, sheet="Actuals")


def test_a_grid_of_handle_times_is_not_a_queue(read):
    def grid(value):
        return [["Time", "Mon", "Tue"], [time(8), value, value], [time(9), value, value]]

    assert read({"Calls": grid(5), "AHT": grid(200)}, aht=60).volume.tolist() == [5] * 4


def test_a_grid_of_weekdays(read):
    demand = read("Hora,Lun,Mar,Sáb,Total\n8:00,1,2,3,6\n9:00,4,5,cerrado,9\nTotal,5,7,3,15", aht=60)
    assert [str(start)[:13] for start in demand.start[::2]] == [f"2001-01-0{day}T08" for day in (1, 2, 6)]
    assert (demand.volume.tolist(), demand.dated, demand.weekdays_known) == ([1, 4, 2, 5, 3, 0], False, True)


@pytest.mark.parametrize("header", ["8,9,10,11,12,13", "8am,9am,10am,11am,12pm,1pm"])
def test_a_grid_with_times_across(read, header):
    demand = read(f"Date,{header}\n2026-03-12,1,2,3,4,5,6\n2026-03-13,7,8,9,1,2,3", aht=60)
    assert (str(demand.start[-1]), demand.interval) == ("2026-03-13T13:00:00", 3600)
    assert demand.volume.tolist() == [1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3]


@pytest.mark.parametrize(
    ("times", "starts"),
    [
        ("23:00 23:30 00:00", ["01-01 23:00", "01-01 23:30", "01-02 00:00"]),
        ("12:00 12:30 1:00", ["01-01 12:00", "01-01 12:30", "01-01 13:00"]),
        ("23:00 23:30 24:00", ["01-01 22:30", "01-01 23:00", "01-01 23:30"]),
    ],
)
def test_times_without_dates(read, times, starts):
    text = "Printed 2026-03-20\nTime,Calls\n" + "".join(f"{clock},5\n" for clock in times.split())
    assert [row[0] for row in read.rows(text, aht=60)] == starts
    demand = read(text, aht=60)
    assert (demand.dated, demand.weekdays_known) == (False, False)


def test_numbered_days(read):
    rows = read.rows("Day,Time,Calls\n1,08:00,1\n1,08:30,2\n2,08:00,3\n2,08:30,4", aht=60)
    assert [row[0] for row in rows] == ["01-01 08:00", "01-01 08:30", "01-02 08:00", "01-02 08:30"]


def test_midnight_in_a_workbook_is_a_time(read):
    rows = [["Start", "Calls"], [datetime(2026, 3, 12, 23, 30), 1], [datetime(2026, 3, 13), 2]]
    assert read({"Data": rows}, aht=60).volume.tolist() == [1, 2]


def test_a_missing_year_is_reported(read):
    text = "Month,Day,Time,Calls\nApril,1,08:00,1\nApril,1,08:30,2"
    assert not read(text, aht=60).weekdays_known
    assert "--year" in read.warnings(text, aht=60)
    for demand in read(text, aht=60, year=2019), read(f"Calls in 2019\n{text}", aht=60):
        assert (str(demand.start[0]), demand.weekdays_known) == ("2019-04-01T08:00:00", True)


def test_day_and_month_order(read):
    text = "Day,Date,Time,Calls\n{0},03/04/2026,08:00,1\n{0},03/04/2026,08:30,2"
    assert "--date-order dmy (config: demand.date_order)" in read.refusal(text.format(""), aht=60)
    assert read.rows(text.format(""), aht=60, date_order="mdy")[0][0] == "03-04 08:00"
    assert read.rows(text.format("Friday"), aht=60)[0][0] == "04-03 08:00"


def test_agents_are_read_only_when_named(read):
    text = "Time,Calls,Agents\n08:00,1,4\n08:30,2,"
    assert read(text, aht=60).agents is None
    np.testing.assert_equal(read(text, aht=60, columns={"agents": "Agents"}).agents, [4, np.nan])


def test_offered_wins_and_handled_alone_is_reported(read):
    assert read("Time,Handled,Offered\n08:00,1,2\n08:30,3,4", aht=60).volume.tolist() == [2, 4]
    assert "Callers who gave up are missing" in read.warnings("Time,Handled\n08:00,1\n08:30,3", aht=60)


def test_a_rate_becomes_a_count(read):
    assert read("Time,Calls per hour\n08:00,100\n08:15,60", aht=60).volume.tolist() == [25, 15]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "demand.csv is empty"),
        ("Time,Calls\n", "no rows of data"),
        ("Name,Calls\nx,1\ny,2", "--column start="),
        ("Period,Calls\n1,5\n2,6\n3,7", "no column of dates or times"),
        (
            "Time,Calls\n08:00,1\n08:3O,2\n09:00,3",
            "row 3, column A ('Time'): '08:3O' is not a date or a time",
        ),
        ("Time,Calls\n08:00,1\n08:30,2\n25:00,4", "row 4, column A ('Time'): '25:00'"),
        ("Date,Time,Calls\n2026-02-28,08:00,1\n2026-02-30,08:30,2", "row 3, column A ('Date'): '2026-02-30'"),
        (
            "Date,Time,Calls\n2026-02-28,08:00,1\nsoon,08:30,2",
            "row 3, column A ('Date'): 'soon' is not a date",
        ),
        ("Time,Calls\n08:00,1\n08:30,-2", "row 3, column B ('Calls'): '-2' is negative"),
        ("Time,Calls\n08:00,1,148\n08:30,2", "row 2, column C: '148' lies beyond the last header"),
        ("Time;Calls\n08:00;1.148\n08:30;1.211", "--decimal point"),
        ("Time,Calls\n08:00,\n08:30,-", "'Calls' has no figures"),
        ("Time,Calls,Handled\n08:00,1,50\n08:30,2,60", "far below 'Handled'"),
        (
            "Time,Calls\n08:00,1\n08:30,2\nTime,AHT\n09:00,200",
            "row 4, column B ('Calls'): 'AHT' starts a second",
        ),
        ("Time,Offered,Forecast\n08:00,1,2\n08:30,2,3", "2 columns that could be the volume"),
        ("Time,2026-03-12,2026-03-1x,2026-03-14\n08:00,1,2,3\n08:30,3,4,5", "row 1, column C: '2026-03-1x'"),
        ("Time,Shop,Calls\n08:00,x,1\n08:00,y,2", "--column queue=Shop"),
        ("Start,Calls\n2026-03-12 08:00,1\n2026-03-12 08:30,1\n2062-03-12 09:00,2", "row 4: with 2062-03-12"),
    ],
)
def test_refusals_name_the_place_or_the_flag(read, text, words):
    assert words in read.refusal(text, aht=60)


def test_a_row_with_no_time_is_reported(read):
    warnings = read.warnings("Time,Calls\n08:00,1\n08:30,2\n,7\n09:00,3", aht=60)
    assert "Left out 1 row with figures but no time (demand.csv, row 4)" in warnings


def test_a_queue_is_the_same_however_each_sheet_spells_it(read):
    book = {
        f"Part {day}": [["start", "queue", "calls"], *([f"2026-03-{day} {time}", name, 5] for time in ("8:00", "8:30"))]
        for day, name in ((12, "Sales"), (13, "SALES"))
    }
    assert read(book, aht=60, queues="sales").volume.sum() == 20
