"""MTBF and MTTR against the flow between states, and MTTF against closed forms."""

import math
import random

import pytest

from statetable.formats.document import from_document
from statetable.methods.lifetime import mean_time_to_failure
from statetable.methods.repair import mean_times
from statetable.model.laws import NotApplicableError
from tests.support.brute_force import sample
from tests.support.systems import numbered


def system(elements, **form):
    return from_document({"elements": elements, "system": form, "mission_time": 1})


def test_the_failure_frequency_is_the_flow_out_of_the_working_states():
    for seed in range(48):
        case, rng = sample(seed), random.Random(seed)
        mtbf = {name: rng.uniform(10, 100) for name in case.p}
        case.document["elements"] = {
            name: {"mtbf": mtbf[name], "mttr": mtbf[name] * (1 - p) / p}
            for name, p in case.p.items()
        }
        flow = sum(
            math.prod(p if up[x] else 1 - p for x, p in case.p.items()) / mtbf[name]
            for up in case.states()
            for name in up
            if case.works(up) and not case.works(up | {name: False})
        )
        found = mean_times(case.model)
        assert found.failure_frequency == pytest.approx(flow)
        if flow:
            assert found[1:] == pytest.approx([case.probability(w) / flow for w in (True, False)])


def test_copies_are_elements_in_parallel():
    for unit, solve in (
        ({"mtbf": 100, "mttr": 20}, mean_times),
        ({"mtbf": 9}, mean_time_to_failure),
    ):
        copied = system({"a": unit | {"copies": 3}, "d": unit}, works="a & d")
        written_out = system(dict.fromkeys("abcd", unit), works="(a | b | c) & d")
        assert solve(copied) == pytest.approx(solve(written_out), rel=1e-12)


def test_a_common_cause_is_an_element_in_series():
    group = {"name": "both", "members": ["a", "b"], "share": 0.2}
    elements = {name: {"rate": 0.01, "mttr": 5} for name in "ab"}
    grouped = {"elements": elements, "system": {"works": "a | b"}, "common_cause": [group]}
    rates = {"a": 0.008, "b": 0.008, "c": 0.002}
    plain = system({x: {"rate": rate, "mttr": 5} for x, rate in rates.items()}, works="(a | b) & c")
    assert mean_times(from_document(grouped)) == pytest.approx(mean_times(plain))


def test_the_mean_life_is_that_of_the_chain_of_failures():
    for seed in range(36):
        case, rng = sample(seed), random.Random(seed)
        rates = {name: 10 ** rng.uniform(-9, 2) for name in case.p}
        case.document |= {"elements": {x: {"rate": r} for x, r in rates.items()}, "mission_time": 1}
        life = {}
        for up in case.states():  # those with fewer working elements come first
            alive = frozenset(name for name in up if up[name])
            onward = 1 + sum(rates[name] * life[alive - {name}] for name in alive)
            total = sum(rates[name] for name in alive)
            life[alive] = (onward / total if total else math.inf) if case.works(up) else 0
        assert mean_time_to_failure(case.model) == pytest.approx(life[alive], rel=1e-11, abs=0)


def test_the_steep_curve_of_a_large_vote():
    names = numbered(100)
    model = system({x: {"rate": 1} for x in names}, works=f"atleast(50, {', '.join(names)})")
    expected = sum(1 / alive for alive in range(50, 101))
    assert mean_time_to_failure(model) == pytest.approx(expected, rel=1e-11)


def test_priority_and_may_never_happen():
    elements = {"a": {"rate": 1}, "b": {"rate": 2}, "c": {"rate": 4}}
    assert mean_time_to_failure(system(elements, fails="pand(a, b)")) == math.inf
    # ∫ e^(−4t) (e^(−2t) + ⅔ (1 − e^(−3t))) dt
    expected = 1 / 6 + 2 / 3 * (1 / 4 - 1 / 7)
    assert mean_time_to_failure(system(elements, fails="pand(a, b) | c")) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("solve", "first", "works", "reason"),
    [
        (mean_times, {"mtbf": 9, "mttr": 1, "usage": 0.5}, "a & b", "“a” has “usage”"),
        (mean_times, {"mtbf": 9, "mttr": 1, "control": 0.01}, "a & b", "“a” has “control”"),
        (mean_times, {"mtbf": 9}, "a & b", "“a” is not repaired"),
        (mean_times, {"p": 0.9}, "a & b", "“a” is not repaired"),
        (mean_times, {"mtbf": 9, "mttr": 1}, "xor(a, b)", "not monotone"),
        (mean_time_to_failure, {"mtbf": 9}, "a & b", "“b” is repaired"),
        (mean_time_to_failure, {"mtbf": 9, "missed": 0.1}, "a", "“a” has “missed”"),
        (mean_time_to_failure, {"mtbf": 9}, "!a", "not monotone"),
    ],
)
def test_what_a_formula_cannot_honour_is_declined_by_name(solve, first, works, reason):
    with pytest.raises(NotApplicableError, match=reason):
        solve(system({"a": first, "b": {"mtbf": 9, "mttr": 1}}, works=works))
