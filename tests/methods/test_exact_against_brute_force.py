"""Every exact method on random models of every form, in both algebras."""

import itertools
import math

import pytest

from statetable.methods import laws
from statetable.methods.bdd import DecisionDiagram, engines, shared
from statetable.methods.minimal_sets import NotMonotoneError, minimal_cuts, minimal_paths
from statetable.methods.orthogonal import form_probability, orthogonal_form, perfect_form
from statetable.methods.series import collapse
from statetable.methods.states import truth_table
from statetable.methods.survivability import survivability, working_counts
from tests.support.systems import varied_sample


@pytest.fixture(params=["truth tables", "OxiDD", "OxiDD's dump"])
def samples(request, monkeypatch):
    if request.param == "truth tables":
        return map(varied_sample, range(120))
    monkeypatch.setattr(engines, "TRUTH_TABLE_LEAVES", 0)
    if request.param == "OxiDD":
        return map(varied_sample, range(168, 192))
    monkeypatch.setattr(shared, "WALKED_NODES", 0)
    return map(varied_sample, range(120, 168))


def test_probabilities_and_conditionals(samples):
    for sample in samples:
        model = sample.model
        diagram, chances = DecisionDiagram(model.structure), laws.chances(model)
        assert diagram.chance(chances) == pytest.approx(
            (sample.probability(), sample.probability(False))
        )
        assert diagram.is_monotone == sample.is_monotone()
        for name, (*given, _) in diagram.sensitivities(chances).items():
            for chance, state in zip(given, (1, 0), strict=True):
                p = sample.probability(p={name: state})
                assert chance == pytest.approx((p, 1 - p))


def test_decisions_are_the_function_and_are_reduced(samples):
    for sample in samples:
        decisions, root = DecisionDiagram(sample.model.structure).decisions(1000)
        assert len(set(decisions)) == len(decisions)
        assert all(
            high != low and max(high, low) < n for n, (_, high, low) in enumerate(decisions, 2)
        )
        for up in sample.states():
            node = root
            while node > 1:
                name, high, low = decisions[node - 2]
                node = high if up[name] else low
            assert node == sample.works(up)


def test_minimal_sets(samples):
    for sample in samples:
        structure = sample.model.structure
        if not sample.is_monotone():
            with pytest.raises(NotMonotoneError):
                minimal_cuts(structure)
            continue
        for find, working in ((minimal_paths, True), (minimal_cuts, False)):
            found = [[structure.variables.index(name) for name in s] for s in find(structure)]
            expected = [
                sorted(map(structure.variables.index, s)) for s in sample.minimal_sets(working)
            ]
            assert found == sorted(expected, key=lambda s: (len(s), s))


def test_orthogonal_forms_cover_each_working_state_once(samples):
    for sample in samples:
        model = sample.model
        for form in (orthogonal_form(model.structure), perfect_form(model.structure)):
            for up in sample.states():
                assert sum(term.items() <= up.items() for term in form) == sample.works(up)
            assert form_probability(form, laws.chances(model)) == pytest.approx(
                sample.probability()
            )


def test_collapse_merges_just_the_variables_in_series(samples):
    for sample in samples:
        result = collapse(sample.model.structure)
        if_failed = {x: [sample.works(up | {x: False}) for up in sample.states()] for x in sample.p}
        used = [x for x in sample.p if if_failed[x] != list(map(sample.works, sample.states()))]
        groups = dict.fromkeys(tuple(y for y in used if if_failed[y] == if_failed[x]) for x in used)
        assert [column.members for column in result.columns] == list(groups)
        assert set(result.unused) == set(sample.p) - set(used)
        table = truth_table(result.structure)
        numbers = {bits: n for n, bits in enumerate(itertools.product((0, 1), repeat=len(groups)))}
        for up in sample.states():
            bits = tuple(all(up[member] for member in group) for group in groups)
            assert table[numbers[bits]] == sample.works(up)


def test_survivability(samples):
    for sample in samples:
        structure, size = sample.model.structure, len(sample.p)
        failures = [size - sum(up.values()) for up in sample.states() if sample.works(up)]
        counts = [failures.count(j) for j in range(size + 1)]
        assert working_counts(structure) == counts
        assert survivability(structure) == [n / math.comb(size, j) for j, n in enumerate(counts)]
