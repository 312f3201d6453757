import itertools
import math
import random

import numpy as np
import pytest

import statetable
from statetable.errors import LimitError, StatetableError
from statetable.formats.document import from_document, to_document
from statetable.methods.allocation import cheapest, search
from tests.support.brute_force import sample
from tests.support.cases import model_from


def priced(seed, **options):
    """A random model with costs, and its P for an array of designs by plain enumeration."""
    case, rng = sample(seed, size=5, **options), random.Random(seed)
    costs = {name: rng.choice((2, 2.5, 3, 4, 7)) for name in case.document["elements"]}
    for name, entry in case.document["elements"].items():
        law = entry if isinstance(entry, dict) else {"p": entry}
        case.document["elements"][name] = law | {"cost": costs[name]}

    def probability(designs):
        copies = dict(zip(costs, designs.T, strict=True))
        q = {name: (1 - p) ** copies.get(name, 1) for name, p in case.p.items()}
        working = [up for up in case.states() if case.works(up)]
        terms = (math.prod(1 - q[n] if up[n] else q[n] for n in up) for up in working)
        return sum(terms, np.zeros(len(designs)))

    return case.model, np.array(list(costs.values())), probability


@pytest.mark.parametrize("seed", range(72))
@pytest.mark.slow_after(24)
def test_no_design_is_cheaper_than_ours(seed):
    model, costs, probability = priced(seed, negations=seed >= 48, common_cause=seed % 5 == 0)
    designs = np.array(list(itertools.product(range(1, 6), repeat=5)))
    reached = probability(designs)
    target = min(max(float(np.quantile(reached, 0.3 + seed % 7 / 10)) - 1e-9, 0.01), 1 - 1e-9)
    if reached.max() < target:  # a system that never works
        with pytest.raises(StatetableError, match="cannot be reached"):
            statetable.allocate(model, target=target)
        return
    found = statetable.allocate(model, target=target)
    ours = np.array([list(found.copies.values())])
    assert found.probability == pytest.approx(probability(ours)[0], abs=1e-12)
    assert found.probability >= target
    assert found.cost == (ours @ costs)[0] <= (designs @ costs)[reached >= target].min()


def series(count, **keys):
    elements = {f"x{i}": {"p": 0.7 + i % 7 / 25, "cost": 1 + i % 5} | keys for i in range(count)}
    return from_document({"elements": elements, "system": {"works": " & ".join(elements)}})


def test_a_long_series_agrees_with_a_knapsack_over_whole_costs():
    model, best = series(20), {0: 1.0}
    for element in model.elements.values():
        before, best = best, {}
        for (spent, p), copies in itertools.product(before.items(), range(1, 14)):
            cost = spent + copies * element.cost
            best[cost] = max(best.get(cost, 0), p * (1 - (1 - element.p) ** copies))
    least = min(cost for cost, p in best.items() if p >= 0.99)
    found = statetable.allocate(model, target=0.99)
    assert (found.cost, found.probability) == (least, pytest.approx(best[least]))
    links = [[at, at + 1, name] for at, name in enumerate(model.elements)]
    chain = from_document(to_document(model) | {"system": {"links": links, "terminals": [0, 20]}})
    assert statetable.allocate(chain, target=0.99).cost == least


@pytest.mark.parametrize(
    ("p", "target", "copies"), [(0.9, 0.999, 3), (0.999999, 0.999999, 1), (0.9999, 0.99999999, 2)]
)
def test_a_target_that_is_met_exactly_needs_no_further_copy(p, target, copies):
    assert statetable.allocate(series(1, p=p), target=target).copies == {"x0": copies}


def test_each_copy_of_a_lone_channel_adds_its_index():
    found = statetable.allocate(series(1, cost=4), target=0.97)
    assert [(step.copies, step.cost) for step in found.steps] == [(2, 8), (3, 12)]
    assert [step.gain for step in found.steps] == pytest.approx([1.737] * 2, abs=5e-4)
    assert found.further_table.loc[0, ["copies", "added_cost", "cost"]].tolist() == [4, 4, 16]
    assert found.further[0].probability == pytest.approx(1 - 0.3**4)


def pair(second, works="a & b"):
    return model_from(
        f"mission_time = 1\n[elements]\na = {{ rate = 0.1, cost = 1 }}\nb = {second}\n"
        f'[system]\n{"fails" if "pand" in works else "works"} = "{works}"'
    )


def test_copies_stop_where_control_would_pass_certainty():
    found = statetable.allocate(pair("{ q = 0.1, control = 0.005, cost = 1 }"), target=0.9945)
    assert found.copies == {"a": 4, "b": 2}


def test_given_copies_are_kept_without_a_cost_and_chosen_anew_with_one():
    assert statetable.allocate(pair("{ p = 0.9, copies = 3 }"), target=0.98).copies == {"a": 2}
    found = statetable.allocate(pair("{ p = 0.9, copies = 3, cost = 1 }"), target=0.5)
    assert found.copies == {"a": 1, "b": 1}
    assert found.to_dict()["notes"][0].endswith("not used for: b.")


@pytest.mark.parametrize(
    ("model", "target", "words"),
    [
        (pair("0.9"), 0.8, "“b” has no cost"),
        (pair("{ p = 0.9, cost = 0 }"), 0.8, "“b” has cost 0"),
        (pair("{ p = 0.9, copies = 1 }"), 0.95, "above 0.9\\."),
        (pair("{ p = 0, cost = 1 }"), 0.5, "cannot be reached"),
        (pair("{ p = 0.5, copies = 1 }", "xor(a, b)"), 0.6, "cannot be reached"),
        (pair("{ rate = 0.1 }", "pand(a, b)"), 0.5, "priority AND"),
        (sample(1).model, 0.9, "No element has a cost"),
        (series(201), 0.9, "At most 200"),
        *((series(1), target, "target") for target in (0, 1.0, 99.0, math.nan, "0.9")),
    ],
)
def test_refusals(model, target, words):
    with pytest.raises(StatetableError, match=words):
        statetable.allocate(model, target=target)


def test_the_search_is_bounded(monkeypatch):
    monkeypatch.setattr(search, "MAX_SEARCH_WORK", 50)
    with pytest.raises(LimitError, match="too many designs"):
        statetable.allocate(series(3), target=0.999)


def test_the_steps_lead_all_the_way_or_the_job_is_refused(monkeypatch):
    elements = {name: {"p": 0.005, "cost": 1} for name in "abc"}
    model = from_document({"elements": elements, "system": {"works": "a & b & c"}})
    found = cheapest.cheapest_copies(model, 0.92)
    assert len(found.steps) == sum(found.copies.values()) - 3 > 2000
    monkeypatch.setattr(cheapest, "MAX_GREEDY_WORK", 30)
    with pytest.raises(LimitError, match="more than 10 added copies"):
        cheapest.cheapest_copies(model, 0.92)
