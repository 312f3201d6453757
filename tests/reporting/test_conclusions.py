"""The conclusions must follow the numbers, also when the numbers are bad."""

from dataclasses import replace

import pytest

from statetable.methods.laws import Chance
from statetable.methods.sampling.intervals import Interval
from statetable.reporting.lab_results import calculate
from statetable.reporting.sections.conclusions import conclusions
from statetable.reporting.wording import Rounded, as_text
from tests.support.brute_force import sample
from tests.support.cases import case, model_from
from tests.support.drawn_models import network


def concluded(found):
    return " ".join(as_text(sentence, "en") for point in conclusions(found) for sentence in point)


@pytest.mark.parametrize("seed", range(24))
def test_the_methods_agree_with_brute_force(seed):
    system = sample(seed, negations=seed % 3 == 0, common_cause=seed % 4 == 0)
    found = calculate(system.model, None)
    expected = (system.probability(), system.probability(working=False))
    assert found.analytic.chance == pytest.approx(expected, abs=1e-12)
    assert found.enumeration.chance == pytest.approx(expected, abs=1e-12)
    for hand in found.by_hand:
        paths = found.exact.minimal_paths[: hand.paths]
        first = replace(system, works=lambda up, ps=paths: any(all(map(up.get, p)) for p in ps))
        assert hand.chance == pytest.approx((first.probability(), first.probability(False)))


def test_the_hand_figure_of_the_bridge_lacks_its_fifth_term():
    assert "from 3 of the 4 paths is lower by 0.00729" in concluded(calculate(case("bridge"), None))


def test_a_shortfall_below_the_rounding_of_p_is_still_seen():
    found = calculate(network("A-B " * 5, figures="{ q = 1e-7 }"), None)
    assert "from 4 of the 5 paths is lower by 1·10⁻²⁸" in concluded(found)


def test_the_element_named_is_the_one_that_matters_most():
    elements = "[elements]\na = 0.999\nb = 0.6\nc = 0.5\n"
    text = concluded(calculate(model_from(f'{elements}[system]\nworks = "a & (b | c)"'), None))
    assert "significance, 0.8, belongs to a:" in text
    assert "should start with b, c:" in text and "no redundancy for a." in text


def test_a_harmful_element_can_be_the_most_significant():
    model = model_from('[elements]\na = 0.8\nb = 0.9\n[system]\nworks = "!a & b"')
    assert "significance, 0.9 in absolute value, belongs to a:" in concluded(calculate(model, None))


@pytest.mark.parametrize("wrong", [Chance(0.97, 0.02152), Chance(0.97848, 0.0216)])
@pytest.mark.parametrize("method", ["analytic", "enumeration"])
def test_a_disagreement_is_never_called_agreement(method, wrong):
    found = calculate(case("bridge"), None)
    text = concluded(replace(found, **{method: replace(getattr(found, method), chance=wrong)}))
    assert "DISAGREE" in text and "enumeration agree" not in text


def test_intervals_that_miss_are_counted_and_warned_of():
    found = calculate(network("A-B A-B", figures="{ mtbf = 30, mttr = 10 }"), seed=1)
    far = dict.fromkeys(("unavailability", "mtbf", "mttr"), Interval(1e9, 9e8, 2e9))
    text = concluded(replace(found, simulations=[replace(s, **far) for s in found.simulations]))
    assert "Of the 18 simulated intervals, 0 hold" in text and "unlikely by chance" in text
    assert "unlikely by chance" not in concluded(found)


@pytest.mark.parametrize(
    ("value", "english", "russian"),
    [
        (0.99999731, "0.99999731", "0,99999731"),
        (-1.25e-7, "−1.25·10⁻⁷", "−1,25·10⁻⁷"),
        (133353.2, "133,353", "133\u00a0353"),
        (Rounded(1234.5678), "1235", "1235"),
        (2**2000, "1.15·10⁶⁰²", "1,15·10⁶⁰²"),
        (-0.0, "0", "0"),
        (float("inf"), "∞", "∞"),
        (float("nan"), "—", "—"),
    ],
    ids=range(8),
)
def test_numbers_are_written_as_the_language_writes_them(value, english, russian):
    assert (as_text(value, "en"), as_text(value, "ru")) == (english, russian)
