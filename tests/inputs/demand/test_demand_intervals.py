import pandas as pd
import pytest


def series(starts, volume=lambda start: 10):
    return "Start,Calls,AHT\n" + "".join(f"{start},{volume(start)},200\n" for start in starts)


def office(days, hours=(8, 9, 10, 11)):
    return [day + pd.Timedelta(hours=hour) for day in pd.bdate_range("2026-06-01", periods=days) for hour in hours]


def test_rebinning_weights_handle_time_by_volume(read):
    text = "Time,Calls,AHT\n08:00,30,100\n08:15,10,200\n08:30,0,0\n08:45,5,300\n09:00,4,60"
    assert [row[2:] for row in read.rows(text, interval="30min")] == [(40, 125), (5, 300), (4, 60)]
    assert "covers only part of 1 interval" in read.warnings(text, interval="30min")
    assert "cannot be joined into 20min" in read.refusal(text, interval="20min")


def test_one_row_needs_its_length(read):
    assert "--interval 30min" in read.refusal("Time,Calls,AHT\n08:00,30,100")
    assert read("Time,Calls,AHT\n08:00,30,100", interval="15min").interval == 900
    assert read("Time,Calls,AHT\n08:00-08:29,30,100").interval == 1800


@pytest.mark.parametrize(
    ("gaps", "volumes", "filled"),
    [("estimate", [10, 20, 30, 40, 50], 2), ("zero", [10, 0, 30, 0, 50], 2), ("skip", [10, 30, 50], 0)],
)
def test_fill_rules(read, gaps, volumes, filled):
    text = "Time,Calls,AHT\n08:00-08:30,10,200\n08:30-09:00,-,-\n09:00-09:30,30,200\n10:00-10:30,50,200"
    demand = read(text, gaps=gaps)
    assert (demand.volume.tolist(), demand.filled.sum()) == (volumes, filled)
    assert "1 blank volume and 1 missing interval" in demand.warnings[0]
    assert "demand.csv, row 3" in read.refusal(text, gaps="refuse")


def test_a_gap_takes_the_shape_of_its_weekday(read):
    starts = office(15)
    lost = starts.pop(-3)
    demand = read(series(starts, lambda start: 90 if (start.hour, start.weekday()) == (9, 4) else 10))
    assert demand.start[demand.filled].tolist() == [lost]
    assert demand.volume[demand.filled] == pytest.approx([90])


def test_a_gap_at_the_edge_of_a_day_is_found(read):
    starts = office(15)
    lost = starts.pop(23)
    demand = read(series(starts))
    assert demand.start[demand.filled].tolist() == [lost]


def test_closed_hours_have_no_rows(read):
    starts = office(10, hours=(8, 9, 10, 11, 13, 14))
    demand = read(series(starts))
    assert demand.start.tolist() == starts
    assert demand.warnings == ["Taken as closed, because comparable days have no figures then either: 12:00."]


def test_a_missing_day_is_named_and_not_invented(read):
    starts = [start for start in office(10) if start.day != 3]
    assert len(read(series(starts)).start) == 36
    assert "1 day, taken as closed and left out of the plan: 2026-06-03" in read.warnings(series(starts))


def test_mostly_gaps_needs_a_stated_rule(read):
    text = "Time,Calls,AHT\n08:00,1,200\n08:05,1,200\n08:10,2,200\n09:30,1,200"
    assert "--gaps zero" in read.refusal(text)
    assert read(text, gaps="zero").volume.sum() == 5


def test_mixed_interval_lengths_are_not_gaps(read):
    starts = [*pd.date_range("2026-06-01 08:00", periods=12, freq="30min"), *office(2)[4:]]
    assert "rows are 1h apart, and elsewhere 30min" in read.refusal(series(starts))
    ranges = "Time,Calls,AHT\n08:00-08:30,1,200\n08:30-09:00,1,200\n09:00-10:00,1,200"
    assert "row 4: this interval lasts 1h" in read.refusal(ranges)


def test_a_time_off_the_grid_is_named(read):
    starts = office(3)
    starts[5] += pd.Timedelta(minutes=7)
    assert "row 7: 2026-06-02 09:07 does not fit" in read.refusal(series(starts))


def test_a_grid_may_start_at_any_minute(read):
    text = "timestamp,value\n2026-06-01 00:04:00,94.0\n2026-06-01 00:09:01,56.0\n2026-06-01 00:14:00,7.0"
    assert [row[0][-5:] for row in read.rows(text, aht=1)] == ["00:04", "00:09", "00:14"]


def test_repeated_rows(read):
    text = series(office(1))
    assert read(text + "2026-06-01 09:00,10,200").volume.sum() == 40
    assert "Left out 1 row with the same time" in read.warnings(text + "2026-06-01 09:00,10,200")
    assert "row 6: 2026-06-01 09:00 is also in row 3" in read.refusal(text + "2026-06-01 09:00,11,200")


@pytest.mark.parametrize("offsets", [True, False])
@pytest.mark.parametrize(
    ("zone", "back", "forward"),
    [("America/Chicago", "2026-11-01", "2026-03-08"), ("Europe/Madrid", "2026-10-25", "2026-03-29")],
)
def test_clock_changes(read, zone, back, forward, offsets):
    def night(day):
        starts = pd.date_range(day, periods=13, freq="30min", tz=zone)
        starts = starts if offsets else starts.tz_localize(None)
        rows = [f"{starts[n].isoformat()},{starts[n + 1].isoformat()},{n},200\n" for n in range(12)]
        return read("Start,End,Calls,AHT\n" + "".join(rows), volume_is="count")

    autumn, spring = night(back), night(forward)
    hour = 2 if zone.startswith("America") else 4
    assert autumn.volume.tolist() == [*range(hour), hour + 1, hour + 2, *range(hour + 4, 12)]
    assert "Clocks went back" in autumn.warnings[0]
    assert spring.volume.tolist() == list(range(12))
    assert "Clocks went forward" in spring.warnings[0]


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("Date,Calls\n2026-03-12,100\n2026-03-13,200", "daily"),
        ("Date,Calls\n2026-03-12,100", "daily"),
        ("Start,Calls\n2026-03-12 06:00,100\n2026-03-13 06:00,200", "daily"),
        ("Week,Calls\n2026-03-02,100\n2026-03-09,200", "weekly"),
        ("Month,Calls\nJanuary,100\nFebruary,200", "monthly"),
        ("Year,Month,Calls\n2026,1,100\n2026,2,200", "monthly"),
    ],
)
def test_totals_are_too_coarse(read, text, period):
    message = read.refusal(text, aht=60)
    assert f"{period} totals" in message
    assert "--profile" in message


def test_daily_totals_with_a_profile(read):
    profile = read.save("Time,Share\n08:00,25%\n08:30,75%", "shape.csv")
    text = "Date,Calls,AHT\n2026-03-12,100,200\n2026-03-13,200,210"
    assert read.rows(text, profile=profile) == [
        ("03-12 08:00", "all", 25, 200),
        ("03-12 08:30", "all", 75, 200),
        ("03-13 08:00", "all", 50, 210),
        ("03-13 08:30", "all", 150, 210),
    ]
    assert [path.name for path in read(text, profile=profile).files] == ["demand.csv", "shape.csv"]
    assert "needs no profile" in read.refusal(series(office(1)), profile=profile)


def test_a_month_is_shared_among_the_open_weekdays(read):
    profile = read.save("Time,Mon,Tue\n08:00,3,1\n09:00,3,1", "shape.csv")
    demand = read("Month,Calls\nFeb 2026,3200", aht=60, profile=profile)
    assert demand.volume.tolist() == [300, 300, 100, 100] * 4
    assert str(demand.start[0]) == "2026-02-02T08:00:00"
    assert "none for that weekday" in read.refusal("Date,Calls\n2026-02-04,5", aht=60, profile=profile)


def test_slips_of_the_hand_are_reported_and_kept(read):
    text = "Time,Calls,AHT\n08:00,20,200\n08:30,22,4.5\n09:00,2400,210\n09:30,25,220"
    volume, handle_time = read(text).warnings
    assert "calls of a busy interval (the first: demand.csv, row 4)" in volume
    assert "above or below the usual (the first: demand.csv, row 3)" in handle_time
    assert read.rows(text)[1][2:] == (22, 4.5)


@pytest.mark.parametrize("dates", [("01-05", "01-19", "02-02"), ("01-01", "04-01", "07-01")])
def test_totals_by_fortnight_or_quarter_are_refused(read, dates):
    profile = read.save("Time,Share\n08:00,25%\n08:30,75%", "shape.csv")
    text = "date,calls\n" + "".join(f"2026-{date},900\n" for date in dates)
    assert "days apart" in read.refusal(text, profile=profile, aht=240)
