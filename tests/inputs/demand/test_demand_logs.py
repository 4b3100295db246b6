import numpy as np
import pandas as pd
import pytest

LOG = """call_id\ttype\tdate\tvru_entry\tvru_time\tq_start\tq_time\toutcome\tser_start\tser_time
1\tA\t990201\t7:02:47\t9\t0:00:00\t0\tAGENT\t7:02:55\t100
2\tB\t990201\t7:09:16\t6\t7:09:22\t5\tHANG\t0:00:00\t0
3\tA\t990201\t7:19:42\t5\t7:19:47\t34\tAGENT\t7:20:20\t200
4\tA\t990201\t7:21:43\t38\t0:00:00\t0\tHANG\t0:00:00\t0
5\tA\t990201\t7:22:03\t3\t0:00:00\t0\tPHANTOM\t0:00:00\t7
6\tB\t990201\t8:10:00\t5\t0:00:00\t0\tAGENT\t8:10:05\t-4
7\tA\t990202\t9:01:01\t5\t0:00:00\t0\tAGENT\t9:01:06\t60
"""


def test_offered_calls_are_those_that_asked_for_an_agent(read):
    assert read.rows(LOG) == [
        ("02-01 07:00", "all", 3, 150),
        ("02-01 07:30", "all", 0, 0),
        ("02-01 08:00", "all", 1, 127.5),
        ("02-02 09:00", "all", 1, 60),
    ]
    warnings = read.warnings(LOG)
    assert "marks as no real call (demand.csv, row 6)" in warnings
    assert "hung up before they queued" in warnings
    assert "negative or over a day for 1 call" in warnings


def test_a_log_by_queue_and_hour(read):
    rows = read.rows(LOG, columns={"queue": "type"}, interval="1h", aht=60)
    assert [row[1:3] for row in rows] == [("A", 2), ("B", 1), ("A", 0), ("B", 1), ("A", 1), ("B", 0)]


def test_outbound_calls_are_left_out(read):
    text = """CALL ID,TIMESTAMP,CAMPAIGN,SKILL,CALL TYPE,CALLS,CALL TIME,TALK TIME,HOLD TIME,AFTER CALL WORK TIME
1,"Fri, 13 Mar 2026 08:01:12",Main,Sales,Inbound,1,00:04:10,00:03:00,00:00:10,00:00:30
2,"Fri, 13 Mar 2026 08:04:42",Main,Sales,Inbound,1,00:01:10,,,
3,"Fri, 13 Mar 2026 08:14:02",Main,Sales,Outbound,1,00:09:10,00:08:00,00:00:10,00:00:30
"""
    assert read.rows(text, interval="30min") == [("03-13 08:00", "Sales", 2, 220)]


def test_bare_timestamps(read):
    starts = pd.Timestamp("2026-03-12 08:02") + pd.to_timedelta(np.arange(0, 3480, 0.7), unit="s")
    text = "\n".join(starts.strftime("%Y-%m-%d %H:%M:%S.%f"))
    demand = read(text, aht=1)
    assert (demand.interval, len(demand.volume), demand.volume.sum()) == (300, 12, len(starts))
    assert "60% covered" in demand.warnings[0]


def test_interval_rows_with_an_unknown_header_are_not_counted_as_calls(read):
    text = "Start,Queue,Samtal\n" + "".join(f"2026-03-12 08:{m}0,{q},{m + 7}\n" for m in (0, 3) for q in "xy")
    assert read(text, aht=60).volume.tolist() == [7, 7, 10, 10]


def test_the_repeated_hour_does_not_double(read):
    rng = np.random.default_rng(1)
    seconds = pd.to_timedelta(np.sort(rng.uniform(0, 4 * 3600, 2000)).round(), unit="s")
    starts = pd.Timestamp("2026-11-01", tz="America/New_York") + seconds
    for stamps in starts, starts.tz_localize(None):
        demand = read("Start\n" + "\n".join(map(str, stamps)), aht=60, interval="1h")
        assert len(demand.volume) == 3
        assert 450 < demand.volume.min() < demand.volume.max() < 550


def test_the_wait_of_a_lost_call_is_not_its_handle_time(read):
    text = "Start,Answered,Duration\n08:01:10,Y,200\n08:07:31,N,20\n08:20:02,Y,100"
    assert read.rows(text, interval="30min") == [("01-01 08:00", "all", 3, 150)]


def test_a_log_stamped_by_the_hour_is_not_counted_per_half_hour(read):
    rows = [f"{hour}{call},2026-03-12 {hour:02}:00" for hour in range(8, 18) for call in range(10 + hour % 3)]
    text = "\n".join(["call id,start", *rows])
    demand = read(text, aht=60)
    assert demand.interval == 3600 and demand.volume.tolist() == [10 + hour % 3 for hour in range(8, 18)]
    assert "rounded to 1h" in read.refusal(text, aht=60, interval="30min")


def test_rows_of_several_calls_weigh_more_and_are_not_replayed_as_single_calls(read):
    text = "start,how,calls,aht\n2026-03-12 08:00:07,answered,3,100\n2026-03-12 08:00:41,answered,1,500"
    demand = read(text, columns={"outcome": "how"})
    assert (demand.volume.tolist(), demand.handle_time.tolist(), demand.log) == ([4], [200], None)


@pytest.mark.parametrize(("yes", "no"), [("1.0", "0.0"), ("t", "f"), ("WAHR", "FALSCH")])
def test_a_yes_as_other_programs_write_it(read, yes, no):
    text = f"call id,start,abandoned,aht\n1,2026-03-12 08:00:07,{no},200\n2,2026-03-12 08:00:41,{yes},20"
    assert read(text).handle_time.tolist() == [200]
