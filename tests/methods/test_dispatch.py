import itertools
import math

import pytest

import statetable
from statetable.errors import StatetableError
from statetable.methods import dispatch
from tests.support.brute_force import sample
from tests.support.cases import case, model_from


@pytest.mark.parametrize("seed", range(24))
def test_units_and_pairs_agree_with_brute_force(seed):
    system = sample(seed, size=5, negations=seed >= 18, common_cause=seed % 4 == 0)
    limit = min(1.0, 2 * system.probability(working=False) + 0.01)
    found = statetable.dispatch(system.model, limit=limit)
    assert list(found.elements) == list(system.document["elements"])
    allowed = [name for name, verdict in found.elements.items() if verdict.allowed]
    assert list(found.pairs) == list(itertools.combinations(allowed, 2))
    for out, verdict in ({(n,): v for n, v in found.elements.items()} | found.pairs).items():
        q = system.probability(working=False, p=dict.fromkeys(out, 0))
        assert verdict == (pytest.approx(q, abs=1e-12), q <= limit + 1e-12)


def test_the_common_cause_may_still_strike_in_flight():
    survives = math.exp(-0.8 * 180e-6 * 5)
    other = (1 - survives) / (1 - 0.1 * survives)
    found = statetable.dispatch(case("vor-common-cause"), limit=1e-3).to_dict()
    expected = 1 - math.exp(-0.2 * 180e-6 * 5) * (1 - other)
    assert found["elements"]["r1"] == {
        "failure_probability": pytest.approx(expected),
        "allowed": True,
    }
    assert found["forbidden_pairs"] == [["r1", "r2"]]


def test_inputs_of_a_priority_and_fail_in_or_out_of_turn():
    model = model_from("""
        mission_time = 500
        elements = { a = { rate = 0.004 }, b = { rate = 0.001 }, c = { rate = 0.002 } }
        system.fails = "pand(a, b, c)"
    """)
    found = statetable.dispatch(model, limit=1)
    assert found.table.failure_probability.tolist() == pytest.approx([0.114207332, 0, 0])
    assert found.pair_table.failure_probability.tolist() == pytest.approx([1 - math.exp(-1), 0, 0])


def test_a_risk_equal_to_the_limit_is_within_it():
    found = statetable.dispatch(case("tiny-risk"), limit=1e-14)
    assert found.table.allowed.all()
    assert not statetable.dispatch(case("tiny-risk"), limit=0.99e-14).table.allowed.any()


def test_unchecked_pairs_are_not_reported_as_harmless(monkeypatch):
    monkeypatch.setattr(dispatch, "MAX_PAIRED_UNITS", 4)
    found = statetable.dispatch(case("bridge"), limit=0.5).to_dict()
    assert found["pairs"] is found["forbidden_pairs"] is None
    assert "not checked" in found["notes"][0]


@pytest.mark.parametrize("limit", [-0.1, 2, math.nan, "1e-3", None, True])
def test_a_limit_is_a_probability(limit):
    with pytest.raises(StatetableError, match="limit"):
        statetable.dispatch(case("bridge"), limit=limit)
