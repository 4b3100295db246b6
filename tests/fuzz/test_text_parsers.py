"""Any text gives the right value or our own error. The right value is built with the text, not read from it."""

import json
import math
import operator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from planner import InputError
from planner.costs.formula import Formula
from planner.inputs.units import Units, clock_time, number, share, unit_name
from planner.inputs.weekdays import parse_days
from planner.inputs.yaml_tree import YamlTree
from planner.queues.kendall import parse_kendall
from tests.fuzz.mutation import ODD_TEXT, mutated

CONFIG = (Path(__file__).parents[2] / "configs/staff.yaml").read_text("utf-8")
VALUES = ["8h30min", "0:04:30.5", "1 200,5 calls per 30min", "$1,200.50/month", "2e3 rps", "99.9%", "5:30pm", "mon-fri"]


@given(mutated(VALUES, ODD_TEXT) | st.floats() | st.integers() | st.fractions() | st.none() | st.binary())
@example(Fraction(10**400))
@example("mon" + " " * 500_000 + "x")
def test_any_value_gives_a_finite_number_or_our_error(value):
    units = Units(bare="hour")
    for read in (units.duration, units.rate, units.cost_rate, units.money, number, share, clock_time):
        with suppress(InputError):
            assert 0 <= read(value) < math.inf
    for read in (unit_name, parse_days):
        with suppress(InputError):
            assert read(value)


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]), st.sampled_from("0٠۰०０"))
def test_a_number_in_any_script_and_grouping(cents, marks, zero):
    digits = "".join(chr(ord(zero) + digit) for digit in range(10))
    text = f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.0123456789", marks + digits))
    assert number(text) == Fraction(cents, 100)


@pytest.mark.parametrize("text", ["10⁶", "10₂", "2①", "1½", "١,٢٠٠", "1,200e3", "0,123,456"])
def test_what_only_looks_like_a_plain_number_is_refused(text):
    with pytest.raises(InputError):
        number(text)


def evaluate(text, n=3.0):
    formula, values = Formula(text, ("n",)), {"n": np.float64(n)}
    with np.errstate(all="ignore"):
        for switch in formula.switches:
            float(switch(values))
        return float(formula(values))


@given(mutated(["5*n^2 + max(n - 2, 0, 1) if 1 < n <= 4 or n == 9 else exp(-n)/log(n)", "9**9**9"], ODD_TEXT))
@example("f(a=" + "-" * 900 + "1)")
@example("lambda a=" + "-" * 900 + "1: 1")
@example("(" * 999 + "n" + ")" * 999)
def test_any_formula_gives_a_number_or_our_error(text):
    with suppress(InputError):
        assert isinstance(evaluate(text), float)


OPERATIONS = {
    "({} + {})": operator.add,
    "({} − {})": operator.sub,
    "{} × {}": operator.mul,
    "min({}, {})": min,
    "MAX({}, -{})": lambda a, b: max(a, -b),
    "({} ≤ {})": operator.le,
    "(0 < {} < {})": lambda a, b: 0 < a < b,
    "({} if {} else 2)": lambda a, b: a if b else 2,
}


def joined(operands):
    def join(spelling, a, b):
        return spelling.format(a[0], b[0]), OPERATIONS[spelling](a[1], b[1])

    return st.builds(join, st.sampled_from(list(OPERATIONS)), operands, operands)


@given(st.recursive(st.sampled_from([("n", 3), ("0", 0), ("7", 7), ("n²", 9), ("2^n", 8)]), joined, max_leaves=12))
@example(("10⁴ * n", 30_000))
@example(("2¹⁰ + 2⁻¹", 1024.5))
@example(("0<(" * 40 + "n" + ")<4" * 40, 1))
def test_a_formula_means_what_it_says(case):
    assert evaluate(case[0]) == case[1]


@pytest.mark.parametrize("text", ["n²5", "10₂", "2①"])
def test_small_digits_do_not_join_a_number_in_a_formula(text):
    with pytest.raises(InputError):
        evaluate(text)


@given(mutated(["M/M/3", "E12/H2/10/∞/12/PR-resume", "gi/d/inf/LIFO"], ODD_TEXT))
def test_any_model_is_refused_or_survives_a_round_trip(text):
    try:
        model = parse_kendall(text)
    except InputError:
        return
    assert parse_kendall(str(model)) == model


@given(mutated([CONFIG[-420:], "a: &a {b: [1, 'x']}\nc:\n  <<: *a\n  d: |\n    text\n? e\n: !!str f\n"], ODD_TEXT))
@example('a: "\\U99999999"')
@example('a: "\\U00119999"')
@example("%YAML 1." + "9" * 5000 + "\n---\na: 1")
def test_any_yaml_gives_plain_data_or_our_error(text):
    with suppress(InputError):
        data = YamlTree(text).data
        assert json.loads(json.dumps(data, ensure_ascii=False)) == data


def test_a_windows_path_in_double_quotes():
    with pytest.raises(InputError, match=r"line 2: .* Put a Windows path in single quotes"):
        YamlTree('name: a\nfile: "C:\\Users\\calls.csv"')
