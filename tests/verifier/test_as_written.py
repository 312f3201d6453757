"""The evaluation behind `recomputed`: right for every form, and apart from what it checks."""

import ast

import numpy as np
import pytest

from statetable.formats.document import from_document
from statetable.methods.laws import chances
from statetable.verifier.as_written import pack, unpack, working_states
from statetable.verifier.recompute import recomputed_probability
from tests.support.brute_force import sample
from tests.support.cases import ROOT


def truth(model, states):
    given = {name: pack(np.array([up[name] for up in states])) for name in states[0]}
    return unpack(working_states(model, model.system, given, len(states)), len(states)).tolist()


@pytest.mark.parametrize("options", [{}, {"negations": True}, {"common_cause": True}])
def test_every_form_against_brute_force(options):
    for seed in range(90):
        drawn = sample(seed, **options)
        states = list(drawn.states())
        assert truth(drawn.model, states) == [drawn.works(up) for up in states], seed


@pytest.mark.parametrize(
    ("system", "works"),
    [
        ({"fails": "inhibit(a, b)"}, [False, True, True, True]),
        ({"fails": "a & true | b & false"}, [False, False, True, True]),
        ({"works": "a & true | b & false"}, [False, False, True, True]),
        ({"fails": "atleast(0, a, b)"}, [False] * 4),
        ({"links": [["a", "B", "b"]], "terminals": ["a", "B"]}, [False, False, False, True]),
        ({"links": [["A", "C", "a"]], "terminals": ["A", "B"], "nodes": ["B"]}, [False] * 4),
        ({"next": {}, "starts": ["a"], "ends": ["a"]}, [False, False, True, True]),
    ],
)
def test_forms_that_the_random_models_lack(system, works):
    model = from_document({"elements": dict.fromkeys("ab", 0.9), "system": system})
    assert truth(model, [{"a": a, "b": b} for a in (False, True) for b in (False, True)]) == works


def test_wrong_columns_do_not_change_the_recomputed_probability():
    # With whole columns up or down, and with one member down, this looks like (a & b) | (c & d).
    system = {"paths": [["a", "b"], ["c", "d"], ["a", "c"]]}
    model = from_document({"elements": dict.fromkeys("abcd", 0.5), "system": system})
    members = {"E1": ["a", "b"], "E2": ["c", "d"]}
    assert recomputed_probability(model, members, chances(model)) == 8 / 16


@pytest.mark.parametrize("module", ["as_written", "recompute"])
def test_it_uses_nothing_that_it_checks(module):
    tree = ast.parse((ROOT / f"statetable/verifier/{module}.py").read_text(encoding="utf-8"))
    nodes = list(ast.walk(tree))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name for name in imported if ".methods" in name} <= {"statetable.methods.laws"}
    assert not {name for name in imported if name.endswith(("translation", "structure"))}
    assert "structure" not in {node.attr for node in nodes if isinstance(node, ast.Attribute)}
