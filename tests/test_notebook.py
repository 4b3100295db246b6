import xml.etree.ElementTree as ET

import pytest

import planner


def rows_of(result):
    return [[cell.text for cell in row] for row in ET.fromstring(result._repr_html_()).iter("tr")]


def test_a_queue_shows_its_classes_side_by_side():
    rows = rows_of(planner.analyze("M/M/1/PR", arrival_rate=[0.25, 0.25], service_rate=1))
    assert rows[0][2:] == ["Class 1", "Class 2"]
    # Cobham's formula: the residual work of 1/2, over 3/4 and over 3/4 × 1/2.
    waits = next(row[1:] for row in rows if row[0] == "mean_wait")
    assert list(map(float, waits)) == pytest.approx([1, 2 / 3, 4 / 3], rel=1e-5)
    assert ["method", "exact", "exact", "exact"] in rows


def test_a_plan_shows_its_ranking_with_names_as_text():
    option = {"name": "<i>$5 & $6", "service_time": "3min", "cost": "20/h"}
    plan = planner.design(
        {"demand": {"rate": "200/h"}, "servers": {"options": option}, "sla": {"service_level": "80/20"}}
    )
    assert ["1", "<i>$5 & $6", "14", "280.00"] in [row[:4] for row in rows_of(plan)]
