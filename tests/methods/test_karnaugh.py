import itertools
import random

import pytest

from statetable.errors import LimitError
from statetable.methods import karnaugh
from statetable.methods.karnaugh import karnaugh_map
from statetable.model import Circuit
from tests.support.brute_force import sample
from tests.support.cases import case


def function_of(width, states):
    """The function that is true in `states`, which are tuples of bits."""
    circuit, names = Circuit(), "abcdefg"[:width]
    literals = [(circuit.negation(gate), gate) for gate in map(circuit.variable, names)]
    terms = [circuit.all_of(literals[at][bit] for at, bit in enumerate(s)) for s in states]
    return circuit.structure(names, circuit.any_of(terms))


def all_states(width):
    return list(itertools.product((0, 1), repeat=width))


def covered(chart):
    """Every state as often as the cover holds it, in order."""
    names = chart.row_variables + chart.column_variables
    choices = ([[term[n]] if n in term else [0, 1] for n in names] for term in chart.cover)
    return sorted(state for choice in choices for state in itertools.product(*choice))


def fewest_blocks_of_every_function(width):
    """Breadth first: the sets of states that one block makes, then two, and so on."""
    codes = itertools.product(([0], [1], [0, 1]), repeat=width)
    blocks = [frozenset(itertools.product(*code)) for code in codes]
    fewest, reached, count = {}, {frozenset()}, 0
    while reached:
        fewest |= dict.fromkeys(reached, count)
        reached = {s | b for s in reached for b in blocks if s.isdisjoint(b)} - fewest.keys()
        count += 1
    return fewest


def test_the_bridge_needs_five_blocks():
    chart = karnaugh_map(case("bridge").structure)
    assert (chart.row_variables, chart.column_variables) == (("x1", "x2"), ("x3", "x4", "x5"))
    assert chart.row_codes == ("00", "01", "11", "10")
    assert chart.column_codes == ("000", "001", "011", "010", "110", "111", "101", "100")
    assert (len(chart.cover), len(covered(chart)), chart.proven) == (5, 16, True)


@pytest.mark.parametrize("width", range(5))
@pytest.mark.slow_after(4)
def test_no_cover_has_fewer_blocks(width):
    fewest = sorted((sorted(s), n) for s, n in fewest_blocks_of_every_function(width).items())
    for states, count in random.Random(width).sample(fewest, min(len(fewest), 400)):
        chart = karnaugh_map(function_of(width, states))
        assert (covered(chart), len(chart.cover), chart.proven) == (states, count, True)


@pytest.mark.parametrize("seed", range(24))
def test_the_map_shows_a_block_exactly_where_the_system_works(seed):
    system = sample(seed, size=3 + seed % 4, negations=True)
    chart = karnaugh_map(system.model.structure)
    for row, row_code in enumerate(chart.row_codes):
        for column, column_code in enumerate(chart.column_codes):
            up = dict(zip(system.p, map(int, row_code + column_code), strict=True))
            assert (chart.block_at(row, column) is not None) == system.works(up)
    assert len(covered(chart)) == sum(map(system.works, system.states()))


@pytest.mark.parametrize("seed", range(8))
def test_the_search_and_the_integer_program_agree(seed, monkeypatch):
    rng = random.Random(seed)
    states = [state for state in all_states(5) if rng.random() < 0.7]
    monkeypatch.setattr(karnaugh, "MAX_SEARCH_STEPS", 10**9)
    searched = karnaugh_map(function_of(5, states))
    monkeypatch.setattr(karnaugh, "MAX_SEARCH_STEPS", 0)
    solved = karnaugh_map(function_of(5, states))
    assert covered(searched) == covered(solved) == states
    assert (len(solved.cover), solved.proven) == (len(searched.cover), True)


def test_three_of_six_needs_a_block_for_each_minimal_path():
    chart = karnaugh_map(function_of(6, [state for state in all_states(6) if sum(state) >= 3]))
    assert (len(chart.cover), chart.proven) == (20, True)


def test_a_search_that_stops_short_says_so_and_still_covers(monkeypatch):
    monkeypatch.setattr(karnaugh, "MAX_SEARCH_STEPS", 0)
    monkeypatch.setattr(karnaugh, "MAX_PROGRAM_NODES", 0)
    states = all_states(6)[1:-1]
    chart = karnaugh_map(function_of(6, states))
    assert (covered(chart), chart.proven) == (states, False)


def test_seven_variables_are_refused():
    with pytest.raises(LimitError, match="at most 6 variables"):
        karnaugh_map(function_of(7, []))
