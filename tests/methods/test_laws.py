"""The element laws against worked values and their closed forms, through the analysis."""

import math

import pytest
from scipy.integrate import tplquad

import statetable
from statetable.errors import StatetableError
from statetable.formats.document import from_document
from statetable.methods.laws import chances, operational_chances
from statetable.methods.voting import best_channel, useful_range
from statetable.model.laws import Exponential, FailuresInOrder
from tests.support.cases import case


def analysed(elements, time=None, share=None, **system):
    document = {"elements": elements, "system": system, "mission_time": time}
    if share is not None:
        document["common_cause"] = [{"name": "all", "members": list(elements), "share": share}]
    return statetable.analyse(from_document(document))


def alone(element, time=None):
    return analysed({"a": element}, time, works="a")


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def after_test(rate, time, missed):
    return (1 - math.exp(-rate * time)) / (1 - missed * math.exp(-rate * time))


@pytest.mark.parametrize(
    ("element", "q"),
    [
        ({"rate": 0.002}, 1 - math.exp(-0.2)),
        ({"mtbf": 1e22}, 1e-20),
        ({"mtbf": 4000, "mttr": 14}, 14 / 4014),
        ({"rate": 0.002, "missed": 0}, 1 - math.exp(-0.2)),
        ({"rate": 0.002, "missed": 0.3}, after_test(0.002, 100, 0.3)),
        ({"rate": 0.002, "missed": 1}, 1),
        ({"q": 0.1, "copies": 3, "usage": 0.5}, 0.0005),
        ({"q": 0.2, "demand": 0.1, "time_using": 3, "time_other": 1}, 0.2 * 0.3 / 1.2),
        (
            {"rate": 0.002, "missed": 0.3, "copies": 2, "usage": 0.5, "control": 0.01},
            0.5 * after_test(0.002, 100, 0.3) ** 2 - 0.01,
        ),
    ],
)
def test_each_law_and_their_order(element, q):
    found = alone(element, 100)
    assert found.failure_probability == close(q)
    assert found.probability == pytest.approx(1 - q)


def test_control_may_reach_certainty_but_not_pass_it():
    assert alone({"p": 0.95, "control": 0.05}).probability == 1
    with pytest.raises(StatetableError, match="above 1"):
        alone({"p": 0.95, "control": 0.06})


def test_operational_availability_adds_lasting_the_mission():
    document = {"elements": {"a": {"mtbf": 100, "mttr": 25}}, "system": {"works": "a"}}
    model = from_document(document | {"mission_time": 10})
    assert chances(model)["a"] == close((0.8, 0.2))
    assert operational_chances(model)["a"].p == close(0.8 * math.exp(-0.1))


@pytest.mark.parametrize(
    ("name", "p"),
    [
        ("fault-tree", 1 - 0.079424),
        ("usage", 0.995 * 0.95 * 0.96),
        ("shared-processors", 0.8448),
        ("majority", 0.7595),
    ],
)
def test_worked_systems(name, p):
    assert statetable.analyse(case(name)).probability == close(p)


def test_a_block_that_shares_processors_is_not_independent():
    one = analysed(dict.fromkeys("abc", 0.8), works="atleast(2, a, b, c)").probability
    assert one == close(0.896)
    assert statetable.analyse(case("shared-processors")).probability > one**2 + 0.04


def priority_and(rates, time):
    return FailuresInOrder("gate", tuple(Exponential("", rate) for rate in rates)).chance(time)


def test_priority_and_of_two_is_not_a_plain_and():
    elements = {"a": {"rate": 0.001}, "b": {"rate": 0.002}}
    forward, backward, plain = (
        analysed(elements, 500, fails=gate).failure_probability
        for gate in ("pand(a, b)", "pand(b, a)", "a & b")
    )
    assert forward == pytest.approx(0.114207332, abs=5e-10)
    assert forward + backward == close(plain)


def test_priority_and_of_three_agrees_with_its_integral():
    def density(first, second, third):
        return 6 * math.exp(-first - 2 * second - 3 * third)

    integral, _ = tplquad(density, 0, 0.7, 0, lambda t3: t3, 0, lambda _, t2: t2)
    assert priority_and([1, 2, 3], 0.7) == close((1 - integral, integral))


def test_priority_and_at_the_extremes():
    assert priority_and([1e-12, 2e-12], 1).q == close(1e-24)
    assert priority_and([1, 3], 1e9).q == close(0.25)
    assert priority_and([0, 1], 5) == priority_and([1, 1], 0) == (1, 0)


@pytest.mark.parametrize(
    ("missed", "share", "q"), [(0, None, 8.0927e-7), (0.1, None, 9.9890e-7), (0.1, 0.2, 1.8062e-4)]
)
def test_two_vor_receivers(missed, share, q):
    receivers = {name: {"rate": 180e-6, "missed": missed} for name in "ab"}
    assert analysed(receivers, 5, share, fails="a & b").failure_probability == close(q, 5e-5)


@pytest.mark.parametrize(
    ("works", "probability"),
    [
        ("a | b | c | d", lambda p, q: 1 - q**4),
        ("atleast(2, a, b, c, d)", lambda p, q: 6 * p**2 * q**2 + 4 * p**3 * q + p**4),
        ("a & b | c & d", lambda p, q: 1 - (1 - p**2) ** 2),
    ],
)
def test_a_common_cause_over_each_kind_of_group(works, probability):
    q = after_test(0.7 * 0.01, 20, 0.1)
    found = analysed({name: {"rate": 0.01, "missed": 0.1} for name in "abcd"}, 20, 0.3, works=works)
    assert found.probability == close(math.exp(-0.3 * 0.01 * 20) * probability(1 - q, q))


def test_members_given_by_q_split_it():
    found = analysed({name: {"q": 0.1} for name in "ab"}, share=0.2, works="a | b")
    assert found.probability == close((1 - 0.02) * (1 - 0.08**2))


@pytest.mark.parametrize(
    ("element", "index"),
    [(0.85, 2.737), (0.95, 4.322), (0.7, 1.737), ({"p": 0.7, "copies": 2}, 3.474)],
)
def test_information_indices(element, index):
    assert alone(element).information_index == pytest.approx(index, abs=5e-4)


def test_entropy_survivability_and_the_index_of_a_majority():
    assert alone(0.2).entropy == pytest.approx(0.7219, abs=5e-5)
    majority = statetable.analyse(case("majority"))
    assert majority.information_index == pytest.approx(2.056, abs=5e-4)
    assert majority.to_dict()["survivability"] == [1, 0.75, 0, 0, 0]


def test_a_majority_equals_one_channel_at_the_ends_of_its_range_and_gains_most_between():
    def gain(p):
        elements = dict.fromkeys("abc", p) | {"v": 0.96875}
        return analysed(elements, works="v & atleast(2, a, b, c)").probability - p

    ends, best = useful_range(0.96875), best_channel(0.96875)
    assert (*ends, best) == pytest.approx((0.534661, 0.965339, 0.779208), abs=5e-7)
    assert list(map(gain, ends)) == pytest.approx([0, 0], abs=1e-12)
    assert gain(best - 1e-4) < gain(best) > gain(best + 1e-4)
