import numpy as np
import pytest

from statetable.formats.document import from_document
from statetable.methods.voting import best_channel, least_voter, majority_of, useful_range


def found_in(system):
    document = {"elements": dict.fromkeys("vabcd", 0.9), "system": system}
    return majority_of(from_document(document).structure)


@pytest.mark.parametrize(
    "system",
    [
        {"works": "v & atleast(2, a, b, c)"},
        {"works": "v & (a & b | c & xor(a, b)) & (d | !d)"},
        {"fails": "v | atleast(2, a, b, c)"},
        {"paths": [["v", "a", "b"], ["v", "b", "c"], ["v", "a", "c"], ["v", "a", "b", "d"]]},
        {"terminals": "all", "links": [[1, 2, "a"], [2, 3, "b"], [3, 1, "c"], [3, 4, "v"]]},
    ],
)
def test_a_majority_is_found_in_any_form(system):
    assert found_in(system) == (("a", "b", "c"), "v")


def test_the_voter_may_be_absent():
    assert found_in({"works": "atleast(2, a, b, c)"}) == (("a", "b", "c"), None)


@pytest.mark.parametrize(
    "works",
    [
        *("a | b | c", "v & (a | b & c)", "atleast(2, a, b, c, d)", "v | atleast(2, a, b, c)"),
        *("v & d & atleast(2, a, b, c)", "atleast(2, a, b, !c)", "a & b & c & !a", "true"),
    ],
)
def test_other_functions_are_not_majorities(works):
    assert found_in({"works": works}) is None


@pytest.mark.parametrize("voter", [0.89, 0.96875, 1.0])
def test_the_closed_forms_agree_with_a_scan(voter):
    p = np.linspace(0, 1, 100_001)
    gain = voter * (p**3 + 3 * p**2 * (1 - p)) - p
    low, high = useful_range(voter)
    assert (low, high) == pytest.approx(tuple(p[gain > 0][[0, -1]]), abs=2e-5)
    assert best_channel(voter) == pytest.approx(p[gain.argmax()], abs=2e-5)
    assert least_voter(low + 1e-12) == pytest.approx(voter)


def test_where_voting_cannot_gain():
    assert useful_range(8 / 9) is best_channel(0.8) is least_voter(0.4) is None
