import random
from functools import partial

import numpy as np
import pytest

import statetable
from statetable import StatetableError
from statetable.model import Element
from tests.support.life import EVERY_LAW, TINY_RISKS, distribution, random_law, system

close = partial(pytest.approx, rel=1e-9, abs=0)


def law(entry):
    return Element.from_entry("a", entry).law


@pytest.mark.parametrize(
    ("keys", "time", "p"),
    [
        ({"spares": 1}, 1000, 0.7357588823),
        ({"spares": 1, "dormant": 0.5}, 1000, 0.6573780032),
        ({"spares": 1, "switch": 0.9}, 1000, 0.6989709382),
        ({"spares": 2, "need": 3}, 500, 0.8088468305),
        ({"spares": 3, "need": 2, "dormant": 0.3, "switch": 0.95}, 800, 0.8147019543),
    ],
)
def test_worked_values_of_standby(keys, time, p):
    model = system({"a": {"rate": 1e-3, **keys}}, time=time)
    assert statetable.analyse(model).probability == close(p)


def test_worked_values_of_two_weibull_units():
    result = statetable.analyse(system(dict.fromkeys("ab", EVERY_LAW["weibull"])))
    assert (result.probability, result.mttf) == close((0.9510709064, 1145.796782))


@pytest.mark.parametrize("seed", range(60))
def test_laws_agree_with_scipy_and_a_markov_chain(seed):
    entry = random_law(random.Random(seed))
    ours, theirs, times = law(entry), distribution(entry), np.array([30.0, 200, 900, 4000])
    p, q = ours.curve(times)
    assert p == close(theirs.sf(times)) and q == pytest.approx(theirs.cdf(times), 1e-8, 1e-17)
    assert ours.density(times) == pytest.approx(theirs.pdf(times), 1e-8, 1e-20)
    assert ours.chance(900) == close((p[2], q[2])) and ours.chance(0) == (1, 0)


@pytest.mark.parametrize("name", list(EVERY_LAW)[:5])
@pytest.mark.parametrize("shape", [0.3, 1, 4])
def test_mttf_is_the_mean_of_the_distribution(name, shape):
    entry = {key: shape if key == "shape" else value for key, value in EVERY_LAW[name].items()}
    assert statetable.analyse(system({"a": entry})).mttf == close(distribution(entry).mean())


def test_mttf_of_standby_is_the_time_spent_in_the_chain():
    rates = distribution(EVERY_LAW["warm"]).rates[:-1, :-1]
    mean = -np.linalg.inv(rates)[0].sum()
    assert statetable.analyse(system({"a": EVERY_LAW["warm"]})).mttf == close(mean)
    many = system({"a": {"mtbf": 10, "spares": 1000}})
    assert statetable.analyse(many).mttf == close(10_010)


@pytest.mark.parametrize(("entry", "q"), TINY_RISKS)
def test_a_tiny_q_keeps_its_digits(entry, q):
    assert law(entry).chance(1).q == close(q)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"rate": 1e-3, "spares": 1, "mttr": 5}, "“a” has both “spares” and “mttr”"),
        (EVERY_LAW["weibull"] | {"spares": 1}, "“a” has “spares”"),
        ({"p": 0.9, "spares": 1}, "“a” has “spares”"),
        (EVERY_LAW["weibull"] | {"mttr": 5}, "“a” has the law “weibull” and “mttr”"),
        (EVERY_LAW["rayleigh"] | {"shape": 2}, "given by these keys: scale"),
        ({"law": "weibul", "scale": 1, "shape": 1}, "weibull"),
        ({"rate": 1e-3, "dormant": 0.5}, "“spares” is missing"),
        ({"rate": 1e-3, "spares": 1.5}, "whole number from 0"),
        (EVERY_LAW["normal"] | {"sd": 0}, "sd"),
    ],
)
def test_what_is_not_exact_is_refused_by_name(entry, words):
    with pytest.raises(StatetableError, match=words):
        system({"a": entry})
