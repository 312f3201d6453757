"""A fault planted in our own code makes `build` fail: the three results can really disagree."""

from dataclasses import replace

import pytest

import statetable
from statetable.formats.document import from_document
from statetable.methods import series, tables
from statetable.methods.bdd import compilation, networks
from statetable.model import Logic, laws
from statetable.model.translation import Translator
from statetable.workbook import laws as formulas
from tests.support.cases import EXPECTED, case
from tests.support.command_line import run_json


@pytest.fixture
def plant(monkeypatch):
    """Replace `owner.name` by `fault`, which takes the right function as its first argument."""

    def planted(owner, name, fault):
        right = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args, **named: fault(right, *args, **named))

    return planted


def fails_with_the_true_result(name, folder):
    result = statetable.build(case(name), folder / "wrong.xlsx")
    assert not result.ok
    assert result.recomputed == pytest.approx(EXPECTED[name]["probability"], rel=1e-9)
    return result


def without_x3(right, translator, network):
    links = tuple(link for link in network.links if link.works != "x3")
    return right(translator, replace(network, links=links))


def x3_never_fails(right, translator, network):
    links = (replace(link, works=True) if link.works == "x3" else link for link in network.links)
    return right(translator, replace(network, links=tuple(links)))


def one_way_links(right, translator, network):
    links = tuple(replace(link, one_way=True) for link in network.links)
    return right(translator, replace(network, links=links))


def without_an_arrow(right, translator, diagram):
    return right(translator, replace(diagram, arrows=diagram.arrows[1:]))


def tree_as_success_logic(right, translator, form):
    return right(translator, replace(form, fails=False) if isinstance(form, Logic) else form)


def cause_misses_a_member(right, translator, names, groups):
    right(translator, names, groups)
    for group in groups:
        translator.works[group.members[0]] = translator.circuit.variable(group.members[0])


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("name", "method", "fault"),
    [
        ("bridge", "_network", without_x3),
        ("bridge", "_network", x3_never_fails),
        ("bridge", "_network", one_way_links),
        ("block-diagram", "_block_diagram", without_an_arrow),
        ("fault-tree", "form", tree_as_success_logic),
        ("vor-common-cause", "__init__", cause_misses_a_member),
    ],
)
def test_a_fault_in_the_translation(name, method, fault, plant, tmp_path):
    plant(Translator, method, fault)
    result = fails_with_the_true_result(name, tmp_path)
    assert result.workbook == pytest.approx(result.logic)  # these two alone would have passed it


def test_the_command_exits_with_1(plant, tmp_path):
    plant(Translator, "_network", without_x3)
    statetable.new("bridge", tmp_path / "bridge.toml")
    status, result = run_json("build", tmp_path / "bridge.toml", "-o", tmp_path / "wrong.xlsx")
    assert (status, result["ok"]) == (1, False)


def chains(count, length):
    """Parallel chains of elements, as blocks. With 3 × 10 there are too many to enumerate."""
    rows = {f"b{n}": [f"x{n}_{at}" for at in range(length)] for n in range(count)}
    return {
        "elements": {name: 0.9 for row in rows.values() for name in row},
        "blocks": {block: {"paths": [row]} for block, row in rows.items()},
        "system": {"works": " | ".join(rows)},
    }


def test_an_element_lost_from_a_model_too_large_to_enumerate(plant, tmp_path):
    def never_fails(right, translator, expression, fails):
        return right(translator, True if expression == "x1_7" else expression, fails)

    plant(Translator, "_logic", never_fails)
    result = statetable.build(from_document(chains(3, 10)), tmp_path / "wrong.xlsx")
    assert (result.ok, result.recomputed) == (False, None)
    assert "has no column" in str(result.findings[0].message)


def test_a_fault_in_the_translation_of_one_block(plant, monkeypatch, tmp_path):
    monkeypatch.setattr(tables, "LIGHT_COLUMNS", 3)
    document = chains(2, 2)
    document["blocks"] = {
        block: {"cuts": form["paths"]} for block, form in document["blocks"].items()
    }
    model = from_document(document)
    assert statetable.build(model, tmp_path / "right.xlsx").states == 3 * 4
    plant(Translator, "form", tree_as_success_logic)
    result = statetable.build(from_document(document), tmp_path / "wrong.xlsx")
    assert not result.ok
    assert result.recomputed == pytest.approx(1 - 0.1**4)


def merges_x1_and_x2(right, diagram):
    found = right(diagram)
    return found | {"x2": found["x1"]}


def drops_x3(right, diagram):
    return {name: value for name, value in right(diagram).items() if name != "x3"}


@pytest.mark.parametrize("fault", [merges_x1_and_x2, drops_x3])
def test_a_fault_in_the_series_merging(fault, plant, tmp_path):
    plant(series, "_fingerprints", fault)
    result = fails_with_the_true_result("bridge", tmp_path)
    assert result.workbook != pytest.approx(result.recomputed)


def test_a_link_lost_by_the_decision_diagram(plant, tmp_path):
    plant(
        networks,
        "add_network",
        lambda right, circuit, links, *rest: right(circuit, links[1:], *rest),
    )
    result = fails_with_the_true_result("bridge", tmp_path)
    assert result.logic != pytest.approx(result.recomputed)


def test_a_wrong_vote_in_the_decision_diagram(plant, tmp_path):
    plant(
        compilation,
        "_at_least",
        lambda right, functions, k, inputs: right(functions, k + 1, inputs),
    )
    result = fails_with_the_true_result("majority", tmp_path)
    assert result.logic != pytest.approx(result.recomputed)


def one_percent_more_risk(right, *arguments):
    p, q = right(*arguments)
    return laws.Chance(p - q / 100, q + q / 100)


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("bridge", laws.Fixed),
        ("tiny-risk", laws.Fixed),
        ("vor-independent", laws.Exponential),
        ("branch-office", laws.Repairable),
        ("usage", laws.Modified),
        ("every-law", laws.FailuresInOrder),
    ],
)
def test_a_fault_in_a_law(name, law, plant, tmp_path):
    plant(law, "chance", one_percent_more_risk)
    result = statetable.build(case(name), tmp_path / "wrong.xlsx")
    assert not result.ok
    assert "Inputs" in {finding.sheet for finding in result.findings}


def test_a_fault_in_the_share_of_a_common_cause(plant, tmp_path):
    plant(laws.ConstantRate, "part", lambda right, law, share: right(law, 1 - share))
    assert not statetable.build(case("vor-common-cause"), tmp_path / "wrong.xlsx").ok


def test_a_fault_in_the_formula_of_a_law(monkeypatch, tmp_path):
    monkeypatch.setitem(formulas._FORMULAS, "repairable", formulas.exponential)
    result = fails_with_the_true_result("branch-office", tmp_path)
    assert result.workbook != pytest.approx(result.recomputed)
