"""Decision diagrams past the reach of brute force, against closed forms and published counts."""

import itertools
import math
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from statetable.errors import LimitError
from statetable.formats.document import from_document
from statetable.methods import bdd, laws, minimal_sets
from statetable.methods.bdd import DecisionDiagram, algebra, engines, shared
from statetable.methods.importance import importance
from statetable.methods.minimal_sets import MinimalSets, minimal_cuts, minimal_paths
from statetable.methods.series import collapse
from tests.support.cases import ROOT, model_from
from tests.support.systems import logic, numbered, solved


def nested(gate_at, depth):
    blocks = {"b0": {"works": "x0"}}
    blocks |= {f"b{n}": {"works": gate_at(n).format(f"b{n - 1}", f"x{n}")} for n in range(1, depth)}
    elements = dict.fromkeys(numbered(depth), 0.9)
    return from_document(
        {"elements": elements, "blocks": blocks, "system": blocks[f"b{depth - 1}"]}
    )


def test_voting_is_a_binomial_tail():
    names = numbered(60)
    model = logic(f"atleast(40, {', '.join(names)})", names)
    risk = sum(math.comb(60, n) * 0.9**n * 0.1 ** (60 - n) for n in range(40))
    assert solved(model).q == pytest.approx(risk, rel=1e-12, abs=0)
    diagram = DecisionDiagram(model.structure)
    assert MinimalSets(diagram, working=True).count == math.comb(60, 40)
    assert MinimalSets(diagram, working=False).count == math.comb(60, 21)


def test_thousands_of_nested_blocks():
    model = nested(lambda n: "{} | {}" if n % 2 else "{} & {}", 2000)
    p = 0.9
    for n in range(1, 2000):
        p = 1 - (1 - p) * 0.1 if n % 2 else p * 0.9
    assert solved(model).p == pytest.approx(p)
    assert len(DecisionDiagram(model.structure).decisions(2000)[0]) == 2000
    assert len(minimal_paths(model.structure)) == 1001


def test_thousands_of_variables_in_one_diagram_on_a_small_stack():
    """Consecutive 2-out-of-n, whose diagram overflows the stack of the thread that asks for it."""
    script = """
import threading
from statetable.formats.document import from_document
from statetable.methods.minimal_sets import minimal_cuts
from tests.support.systems import numbered
names = numbered(4000)
cuts = [*map(list, zip(names, names[1:] + names[:1]))]
model = from_document({"elements": dict.fromkeys(names, 0.9), "system": {"cuts": cuts}})
import statetable.methods.bdd.shared, concurrent.futures.thread
threading.stack_size(2**18)
thread = threading.Thread(target=lambda: print(len(minimal_cuts(model.structure))))
thread.start()
thread.join()
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stdout.strip()) == (0, "4000")


@pytest.mark.parametrize("plain_nodes", [0, 10**6])
def test_a_ring_of_cuts_with_and_without_numpy(plain_nodes, monkeypatch):
    """Circular consecutive 2-out-of-n: P is the trace of a power of the transfer matrix."""
    for module in (bdd, shared):
        monkeypatch.setattr(module, "PLAIN_NODES", plain_nodes)
    monkeypatch.setattr(shared, "WALKED_NODES", 0)
    names = numbered(30)
    works = " & ".join(f"({name} | {names[at - 1]})" for at, name in enumerate(names))
    p = np.linalg.matrix_power([[0.9, 0.1], [0.9, 0]], 30).trace()
    assert solved(logic(works, names)) == pytest.approx((p, 1 - p), rel=1e-12)


def test_parity_of_many_variables():
    model = nested(lambda n: "xor({}, {})", 41)
    assert solved(model).p == pytest.approx((1 - (1 - 2 * 0.9) ** 41) / 2)
    assert not DecisionDiagram(model.structure).is_monotone


def test_small_models_do_not_load_oxidd():
    script = (
        "import sys, statetable; statetable.analyse('tests/cases/grid-3x3.toml');"
        "sys.exit(any(name in sys.modules for name in ('oxidd', 'pandas', 'scipy')))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


@pytest.mark.parametrize(
    ("works", "monotone"),
    [
        ("!(!a & !b)", True),
        ("a & b | a & !b", True),
        ("xor(xor(a, b), a & b)", True),
        ("a & !b", False),
    ],
)
def test_monotone_is_said_of_the_function_not_of_its_spelling(works, monotone):
    assert DecisionDiagram(logic(works, "ab").structure).is_monotone == monotone


def test_a_single_state_among_trillions_spoils_monotony():
    names = numbered(80)
    odd_state = " & ".join(name if at % 2 else f"!{name}" for at, name in enumerate(names))
    for needed, monotone in ((41, True), (42, False)):
        model = logic(f"atleast({needed}, {', '.join(names)}) | {odd_state}", names)
        assert DecisionDiagram(model.structure).is_monotone == monotone


def test_series_among_hundreds_of_variables_of_a_non_monotone_system():
    pairs = [f"x{n} & x{n + 150}" for n in range(150)]
    model = logic(f"xor(atleast(2, {', '.join(pairs[1:])}), {pairs[0]})", numbered(301))
    result = collapse(model.structure)
    assert [column.members for column in result.columns] == [
        (f"x{n}", f"x{n + 150}") for n in range(150)
    ]
    assert result.unused == ("x300",)


def test_kept_variables_stay_apart_and_equivalents_take_free_names():
    structure = logic("a & b & c & e1", ["a", "b", "c", "e1", "spare"]).structure
    result = collapse(structure, keep=["b", "spare", "E2"])
    assert result.columns == (("E3", ("a", "c", "e1")), ("b", ("b",)), ("spare", ("spare",)))
    assert result.unused == ()


@pytest.mark.parametrize(
    ("works", "paths", "cuts"), [("a | !a", [()], []), ("a & !a", [], [()]), ("true", [()], [])]
)
def test_constant_functions(works, paths, cuts):
    structure = logic(works, "a").structure
    assert (minimal_paths(structure), minimal_cuts(structure)) == (paths, cuts)
    assert collapse(structure)[:2] == ((), ("a",))


def test_a_block_that_always_works_hides_its_neighbours():
    model = model_from("""
        elements = { a = 0.5, b = 0.5, c = 0.5 }
        blocks.net = { terminals = ["A", "B"], links = [["A", "B", "true"], ["A", "B", "a"]] }
        system.works = "(net | b) & c"
    """)
    assert minimal_cuts(model.structure) == [("c",)]


def test_a_significance_far_below_the_risk_keeps_its_digits():
    q = dict.fromkeys("abcd", Fraction(1, 10)) | dict.fromkeys("xy", Fraction(1, 10**30))
    system = {"cuts": [["x", "y", "a"], ["y", "b"], ["a", "c"], ["b", "c"], ["c", "d"], ["b", "d"]]}
    elements = {name: {"q": float(value)} for name, value in q.items()}
    model = from_document({"elements": elements, "system": system})
    found = importance(model.structure, laws.chances(model))["x"].significance
    # x decides when y and a have failed, and b and c work.
    assert found == pytest.approx(float(q["y"] * q["a"] * Fraction(81, 100)), rel=1e-12, abs=0)


def test_past_the_memory_limit_the_error_points_to_estimate(monkeypatch):
    monkeypatch.setattr(algebra, "MAX_NODES", 500)
    names = numbered(101)
    crossed = [f"{name} & {names[at * 37 % 101 - 1]}" for at, name in enumerate(names)]
    crossed += map(" & ".join, itertools.pairwise(names))
    with pytest.raises(LimitError, match="statetable estimate") as refusal:
        DecisionDiagram(logic(" | ".join(crossed), names).structure)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_lists_and_decisions_stop_at_their_limits():
    names = numbered(8)
    structure = logic(f"atleast(4, {', '.join(names)})", names).structure
    assert len(minimal_paths(structure, 70)) == 70
    with pytest.raises(LimitError, match="70 minimal paths"):
        minimal_paths(structure, 69)
    assert len(DecisionDiagram(structure).decisions(20)[0]) == 20
    with pytest.raises(LimitError, match="19 nodes"):
        DecisionDiagram(structure).decisions(19)


def test_a_vote_of_too_many_steps_is_refused_before_the_first(monkeypatch):
    monkeypatch.setattr(engines, "with_functions", None)
    names = numbered(12_000)
    with pytest.raises(LimitError, match="statetable estimate"):
        DecisionDiagram(logic(f"atleast(6000, {', '.join(names)})", names).structure)


def test_reclaimed_nodes_count_towards_the_limit_on_time(monkeypatch):
    monkeypatch.setattr(algebra, "MAX_NODES_MADE", 1000)

    def collect_and_go_on(functions):
        operands = functions.within_limit([functions.true] * 2)
        next(operands)
        functions._manager.gc()
        return next(operands)

    engines.with_functions(range(20), 500, collect_and_go_on)
    with pytest.raises(LimitError, match="statetable estimate"):
        engines.with_functions(range(20), 1000, collect_and_go_on)


def test_long_lists_are_refused_by_their_names_before_they_are_made(monkeypatch):
    names = numbered(9)
    structure = logic(
        "{} & atleast(2, {}, {} & {}, {} | {}) | {} & ({} | {})".format(*names), names
    ).structure
    paths = minimal_paths(structure)
    monkeypatch.setattr(minimal_sets, "MAX_LISTED_NAMES", sum(map(len, paths)))
    assert minimal_paths(structure) == paths
    monkeypatch.setattr(minimal_sets, "MAX_LISTED_NAMES", sum(map(len, paths)) - 1)
    monkeypatch.setattr(minimal_sets, "_members", None)
    with pytest.raises(LimitError):
        minimal_paths(structure)
