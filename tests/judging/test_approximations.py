import math

import pytest

from statetable.judging.approximations import (
    input_shortcuts,
    is_close_enough,
    judge_approximation,
    rounded,
)
from statetable.methods.laws import Chance
from tests.support.cases import model_from

LINE = model_from("""
[elements]
a = { mtbf = 3000, mttr = 14 }
b = { mtbf = 2500, mttr = 14 }
c = 0.9
[system]
works = "a & b | c"
""")
A, B = 3000 / 3014, 2500 / 2514


@pytest.mark.parametrize(
    ("p", "shortcuts"),
    [
        (A * B, ()),
        (1 / (1 + 14 / 3000 + 14 / 2500), ("summed_rates",)),
        ((1 - 14 / 3000) * (1 - 14 / 2500), ("linear_p",)),
        (1 - 14 / 3000 - 14 / 2500, ("linear_p", "summed_rates")),
        (0.9954 * 0.9944, ("rounded_p",)),
        (0.98981, ("rounded_p",)),
        (0.98984, ("summed_rates", "rounded_p")),
        (0.98979, None),
    ],
)
def test_the_shortcut_behind_a_probability_is_named(p, shortcuts):
    ways = input_shortcuts(LINE, [["a", "b"]])
    assert next((used for used, (found,) in ways if abs(found.p - p) < 1e-14), None) == shortcuts


def test_a_given_probability_has_no_shortcut():
    assert [used for used, _ in input_shortcuts(LINE, [["c"]])] == [()]


def test_the_bound_is_a_tenth_of_the_smaller_of_p_and_q():
    values = (0.9779, 0.978, 0.982, 0.9821, math.nan)
    near = [False, True, True, False, False]
    assert [is_close_enough(value, Chance(0.98, 0.02)) for value in values] == near
    assert [is_close_enough(1 - value, Chance(0.02, 0.98)) for value in values] == near
    assert not is_close_enough(1.0, Chance(1.0, 1e-21))


def test_a_bound_from_few_paths_may_be_far_but_its_rounding_may_not():
    true, bound, used = Chance(0.999, 0.001), Chance(0.9951, 0.0049), ("few_paths", "rounded_total")
    assert judge_approximation(0.995, used, true, bound).severity == "warning"
    assert judge_approximation(0.99, used, true, bound).severity == "error"
    assert "lower bound; the result was rounded" in str(judge_approximation(1, used, true).message)


def test_a_half_is_rounded_up():
    assert rounded(Chance(0.985, 0.015), 2) == (0.99, 0.01)
