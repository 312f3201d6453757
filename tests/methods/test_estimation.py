import math
import random
import subprocess
import sys

import pytest

import statetable
from statetable.errors import LimitError, StatetableError
from statetable.formats.document import from_document
from statetable.methods.sampling import likely_cuts
from tests.support.brute_force import sample
from tests.support.cases import ROOT, case

PROCESSORS = ROOT / "templates" / "processors.toml"


def k_of_n(k, n, p):
    names = [f"x{i}" for i in range(n)]
    system = {"works": f"atleast({k}, {', '.join(names)})"}
    q = sum(math.comb(n, up) * p**up * (1 - p) ** (n - up) for up in range(k))
    return from_document({"elements": dict.fromkeys(names, p), "system": system}), q


def times_held(model, q, seeds, **flags):
    found = (statetable.estimate(model, seed=seed, **flags) for seed in range(seeds))
    return sum(one.failure_probability.holds(q) and one.probability.holds(1 - q) for one in found)


@pytest.mark.parametrize("seed", range(24))
def test_random_systems_agree_with_brute_force(seed):
    system = sample(seed, negations=seed >= 18, common_cause=seed % 4 == 0)
    q = system.probability(working=False)
    for method in ("direct", "uniform", "importance")[: 3 if seed < 18 else 2]:
        found = statetable.estimate(system.model, samples=20_000, seed=seed, method=method)
        estimate, low, high = found.failure_probability
        assert abs(estimate - q) <= 0.75 * (high - low)  # four and a half sigma
        assert estimate == pytest.approx(q, abs=0.06)


@pytest.mark.slow
def test_sixty_processors():
    model = statetable.load(PROCESSORS)
    q = statetable.analyse(model, only="probability").failure_probability
    assert times_held(model, q, 5, samples=10_000) == 5


@pytest.mark.slow
def test_eighteen_of_twenty_is_held_unless_it_is_sampled_uniformly():
    model, q = k_of_n(18, 20, 0.99)
    assert times_held(model, q, 50, samples=2000) >= 49
    assert times_held(model, q, 50, samples=10_000, method="uniform") < 25
    assert "for teaching" in str(statetable.estimate(model, samples=9, method="uniform").notes[0])


def test_a_risk_below_rounding_error_keeps_its_digits_and_both_intervals_a_width():
    assert times_held(case("tiny-risk"), 1e-21, 200, samples=500) >= 196
    found = statetable.estimate(case("tiny-risk"), seed=1)
    assert found.failure_probability.estimate == pytest.approx(1e-21, rel=0.01, abs=0)
    assert found.probability.low < found.probability.high == 1


@pytest.mark.parametrize(("k", "n", "p"), [(50, 60, 0.99), (1, 100, 0.99)])
def test_cuts_that_are_too_many_or_too_long_to_list(k, n, p):
    assert times_held(*k_of_n(k, n, p), 3, samples=10_000) == 3


def test_cuts_of_unlike_size_and_like_probability_are_all_found():
    rng, elements, cuts = random.Random(1), {}, []
    for cut in range(40):
        size = 1 + cut % 5
        cuts.append([f"x{cut}_{at}" for at in range(size)])
        elements |= {name: {"q": 1e-10 ** (1 / size) * rng.uniform(0.5, 2)} for name in cuts[-1]}
    q = sum(math.prod(elements[name]["q"] for name in cut) for cut in cuts)
    model = from_document({"elements": elements, "system": {"cuts": cuts}})
    assert times_held(model, q, 5, samples=10_000) == 5


def test_a_search_that_was_cut_short_widens_the_interval_and_says_so(monkeypatch):
    monkeypatch.setattr(likely_cuts, "MAX_CUTS", 50)
    cuts = [[f"{side}{at}" for side in "abc"] for at in range(100)]
    elements = {name: {"q": 1e-4} for cut in cuts for name in cut}
    model = from_document({"elements": elements, "system": {"cuts": cuts}})
    found = statetable.estimate(model, samples=1000, seed=1)
    assert found.failure_probability.holds(100e-12)
    assert "made wider" in str(found.notes[0])


@pytest.mark.parametrize(("p", "q"), [(1, 0), (0, 1), (1e-9, 1 - 1e-18), (1 - 1e-9, 1e-18)])
@pytest.mark.parametrize("method", ["direct", "uniform"])
def test_a_sample_of_one_outcome_has_a_width_and_a_note(p, q, method):
    found = statetable.estimate(k_of_n(1, 2, p)[0], samples=1, seed=1, method=method)
    assert found.failure_probability.low < found.failure_probability.high
    assert found.probability.low < found.probability.high
    assert found.notes
    assert method == "uniform" or found.failure_probability.holds(q)


def test_refusals():
    with pytest.raises(LimitError, match="at most"):
        statetable.estimate(PROCESSORS, samples=10**8)
    inverted = from_document({"elements": {"a": 0.9}, "system": {"works": "!a"}})
    with pytest.raises(StatetableError, match="--method direct"):
        statetable.estimate(inverted, method="importance")


def test_sampling_never_even_loads_the_exact_solver():
    code = (
        "import sys, statetable;"
        "statetable.estimate('templates/processors.toml', samples=100);"
        "statetable.simulate('templates/branch-office.toml', runs=100, method='importance');"
        "assert not {'oxidd', 'statetable.methods.bdd'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("q", [1e-20, 1e-99, 1e-320])
def test_one_nearly_perfect_element_spoils_nothing(q):
    elements = {"a": {"q": q}, "b": {"q": 1e-3}, "c": {"q": 1e-3}}
    model = from_document({"elements": elements, "system": {"works": "a & (b | c)"}})
    found = statetable.estimate(model, samples=5000, seed=1).failure_probability
    assert found.holds(1e-6) and found.high < 2e-6
