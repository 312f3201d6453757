import itertools
import json
import math
import random
from functools import partial

import numpy as np
import pytest
from scipy import integrate, linalg

import statetable
from statetable import StatetableError
from tests.support.command_line import run
from tests.support.life import EVERY_LAW, distribution, random_law, system

close = partial(pytest.approx, rel=1e-9, abs=0)
PAIR = system(dict.fromkeys("ab", EVERY_LAW["weibull"]))
BRIDGE = "a & b | d & e | a & c & e | b & c & d"
SYSTEMS = [BRIDGE, "a & (b | c) & (d | e)", "atleast(2, a, b, c) | d & e"]


def by_brute_force(works, entries, times):
    """P, Q and the density, summed over all the states."""
    laws = [distribution(entry) for entry in entries.values()]
    sides = [(law.cdf(times), law.sf(times)) for law in laws]
    densities = [law.pdf(times) for law in laws]
    sums = np.zeros((3, len(times)))
    for bits in itertools.product((0, 1), repeat=len(laws)):
        names = dict(zip(entries, bits, strict=True), atleast=lambda k, *x: int(sum(x) >= k))
        factors = [side[bit] for side, bit in zip(sides, bits, strict=True)]
        is_up = eval(works, names)
        sums[1 - is_up] += math.prod(factors)
        for at, bit in enumerate(bits if is_up else ()):
            sums[2] += (2 * bit - 1) * densities[at] * math.prod(factors[:at] + factors[at + 1 :])
    return sums


def test_worked_values():
    result = statetable.analyse(PAIR, times="0:1000:500", gamma=90)
    assert (result.gamma_life, result.curve[1].probability) == close((616.5471661, 0.9510709064))
    unit = system({"a": {"rate": 0.055, "mttr": 20}})
    assert statetable.analyse(unit, times=[2]).curve[0].probability == close(0.9007822241)
    bounds = statetable.analyse(system(dict.fromkeys("abcde", 0.9), BRIDGE)).to_dict()["bounds"]
    assert bounds == close({"lower": 0.9781407801, "upper": 0.9973487799})


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow_after(6)
def test_random_systems_agree_with_brute_force(seed):
    rng = random.Random(seed)
    entries, works = {name: random_law(rng) for name in "abcde"}, SYSTEMS[seed % 3]
    gamma, times = rng.uniform(1, 99), np.array([150.0, 500, 1500])
    result = statetable.analyse(system(entries, works), times=times, gamma=gamma)
    p, q, density = by_brute_force(works, entries, times)
    expected = np.array([p, q, density, density / p]).T
    assert result.curve_table.to_numpy() == pytest.approx(expected, rel=1e-7, abs=1e-18)
    assert by_brute_force(works, entries, np.array([result.gamma_life]))[0] == close(gamma / 100)
    assert result.bounds.lower <= result.probability <= result.bounds.upper
    logs = np.linspace(-12, 14, 521)
    area = integrate.trapezoid(by_brute_force(works, entries, np.exp(logs))[0] * np.exp(logs), logs)
    assert result.mttf == pytest.approx(area, rel=1e-6)


def test_availability_from_a_working_start_agrees_with_a_markov_chain():
    rate, repair = 0.01, 0.2
    chain = [[-2 * rate, 2 * rate, 0], [repair, -repair - rate, rate], [0, 2 * repair, -2 * repair]]
    unit = {"rate": rate, "mttr": 1 / repair}
    for model in system({"a": unit, "b": unit}), system({"a": unit | {"copies": 2}}):
        result = statetable.analyse(model)
        down = [linalg.expm(np.array(chain) * point.time)[0, 2] for point in result.curve]
        assert [point.failure_probability for point in result.curve] == close(down)
        assert down[-1] == pytest.approx(result.failure_probability, rel=0.03)
        assert down[5] < 0.9 * down[-1]
        assert {point.hazard for point in result.curve} == {None}
        assert "gamma_life" not in result.to_dict()


@pytest.mark.parametrize("works", ["!pand(a, b)", "c"])
def test_the_density_of_a_priority_gate_and_of_copies_is_the_slope_of_q(works):
    elements = {"a": {"rate": 1e-3}, "b": {"rate": 2e-3}, "c": EVERY_LAW["gamma"] | {"copies": 3}}
    form = {"fails": works[1:]} if "!" in works else {"works": works}
    model = system(elements, system=form)
    before, now, after = statetable.analyse(model, times=[499.99, 500, 500.01]).curve
    slope = (after.failure_probability - before.failure_probability) / 0.02
    assert now.density == pytest.approx(slope, rel=1e-7)


def test_tiny_risks_keep_their_digits():
    model = system({name: {"rate": 1e-10} for name in "ab"})
    result = statetable.analyse(model, times=[1], gamma=100 - 2**-30)
    assert result.curve[0][2:] == close((1e-20, 2e-20, 2e-20))
    assert result.gamma_life == close(-math.log1p(-math.sqrt(2**-30 / 100)) * 1e10)


@pytest.mark.parametrize("entry", [*EVERY_LAW.values(), {"rate": 1e-21}, {"mtbf": 1e-5}])
def test_the_usual_grid_shows_the_whole_life(entry):
    curve = statetable.analyse(system({"a": entry})).curve
    assert len(curve) == 21 and curve[0][:2] == (0, 1)
    assert curve[-1].probability < 0.031 < curve[9].probability


def test_a_hazard_that_is_not_finite_is_null():
    model = system({"a": {"law": "weibull", "scale": 1, "shape": 0.5}})
    curve = statetable.analyse(model, times="0, 4, 1e9").to_dict()["curve"]
    assert [point["hazard"] for point in curve] == [None, close(0.25), None]


@pytest.mark.parametrize(
    ("elements", "works", "key", "words"),
    [
        ({"a": {"rate": 1, "mttr": 1}}, "a", "gamma_life", "“a” is repaired"),
        ({"a": {"rate": 1}, "b": 0.95}, "a | b", "gamma_life", "never falls to 90%"),
        ({"a": {"rate": 1}, "b": {"q": 0.1}}, "a | b", "gamma_life", "never falls to 90%"),
        ({"a": {"rate": 1}, "b": 0.9}, "a & b", "gamma_life", "not above 90%"),
        ({"a": {"rate": 1}, "b": 0.8}, "a & b", "gamma_life", "not above 90%"),
        ({"a": {"rate": 1, "missed": 0.1}}, "a", "curve", "“a” has “missed”"),
        ({"a": {"rate": 1}, "b": {"rate": 1}}, "a & !b", "gamma_life", "not monotone"),
        ({"a": {"rate": 1}, "b": {"rate": 1}}, "a & !b", "bounds", "monotone"),
    ],
)
def test_a_refusal_gives_its_reason(elements, works, key, words):
    result = statetable.analyse(system(elements, works), gamma=90).to_dict()
    assert result[key] is None and words in result["notes"][key]


@pytest.mark.parametrize(
    "options",
    [
        *({"times": t} for t in ("", "a", "0:10", "0:10:0", "9:1:1", "-1", "nan", "0:1e9:1", [])),
        *({"gamma": gamma} for gamma in (0, 100, math.nan, "90")),
    ],
)
def test_bad_options_are_refused_by_their_flag(options):
    with pytest.raises(StatetableError, match=f"--{next(iter(options))}"):
        statetable.analyse(PAIR, **options)


def test_the_command_line(tmp_path):
    (file := tmp_path / "unit.toml").write_text(
        'mission_time = 1\n[elements]\na = { mtbf = 100 }\n[system]\nworks = "a"'
    )
    found = json.loads(run("analyse", file, "--times", "0:50:25", "--gamma", 50, "--json").stdout)
    assert [(p["time"], p["hazard"]) for p in found["curve"]] == [
        (t, close(0.01)) for t in (0, 25, 50)
    ]
    assert found["gamma_life"] == close(100 * math.log(2))
    assert "0.778801" in run("analyse", file, "--times", "25").stdout
