import math

import pytest

from statetable.methods.information import entropy, information_index
from statetable.methods.laws import Chance


@pytest.mark.parametrize(
    ("p", "index"), [(0.85, 2.737), (0.95, 4.322), (0.7, 1.737), (0.91, 3.474)]
)
def test_published_indices(p, index):
    assert information_index(Chance(p, 1 - p)) == pytest.approx(index, abs=5e-4)


def test_a_fair_coin_holds_one_bit_and_a_certainty_none():
    assert entropy(Chance(0.5, 0.5)) == 1
    assert entropy(Chance(1.0, 0.0)) == entropy(Chance(0.0, 1.0)) == 0


def test_the_index_at_the_ends():
    assert information_index(Chance(1.0, 0.0)) == math.inf
    assert str(information_index(Chance(0.0, 1.0))) == "0.0"


def test_a_tiny_risk_keeps_both_terms_of_its_entropy():
    expected = 1e-21 * (21 * math.log2(10) + math.log2(math.e))
    assert entropy(Chance(1.0, 1e-21)) == pytest.approx(expected, rel=1e-12, abs=0)
