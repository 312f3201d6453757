import pickle

import pytest

from statetable.formats.document import from_document, to_document
from statetable.methods.states import truth_table
from statetable.model.elimination import without_networks
from tests.support.brute_force import sample
from tests.support.cases import case


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_every_form_is_the_function_that_brute_force_finds(first):
    for seed in range(first, first + 100):
        random = sample(seed, negations=seed % 5 < 2, common_cause=seed % 7 < 2)
        model, expected = random.model, [random.works(up) for up in random.states()]
        assert truth_table(model.structure).tolist() == expected, seed
        plain = without_networks(model.structure)
        assert truth_table(plain).tolist() == expected, seed
        assert all(gate.kind != "network" for gate in plain.gates)
        assert truth_table(from_document(to_document(model)).structure).tolist() == expected


def test_inhibit_and_house_events():
    def fails_in(text):
        model = from_document({"elements": {"a": 0.9, "b": 0.9}, "system": {"fails": text}})
        return (~truth_table(model.structure)).nonzero()[0].tolist()

    assert fails_in("inhibit(a, b)") == [0b00]
    assert fails_in("a & true | b & false") == [0b00, 0b01]


def test_blocks_nest_deeper_than_the_stack():
    blocks = {f"b{i}": {"works": f"b{i + 1} & a | c"} for i in range(5000)}
    blocks["b5000"] = {"works": "a"}
    document = {"elements": {"a": 0.9, "c": 0.9}, "blocks": blocks, "system": {"works": "b0"}}
    model = pickle.loads(pickle.dumps(from_document(document)))
    assert truth_table(model.structure).tolist() == [False, True, True, True]


def test_a_document_keeps_every_figure():
    model = case("every-law")
    assert from_document(to_document(model)) == model
