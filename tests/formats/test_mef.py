"""Reading Open-PSA files. Each expected value is worked by hand, and put to SCRAM as well."""

import math

import pytest

from statetable import StatetableError, load
from statetable.errors import LimitError
from statetable.formats import markup
from statetable.formats.mef import definitions
from tests.support.mef import A, B, C, define, event, failure, group, number, tree, with_law
from tests.support.scram import scram
from tests.support.tables import save_text


def beta_pair(q):
    return 1 - (1 - 0.2 * q) * (1 - (0.8 * q) ** 2)


MISSION = f"<exponential>{number(0.001)}<system-mission-time/></exponential>"
PAIR = '<and><event name="m1"/><event name="m2"/></and>'
PRIVATE = define("gate", "g", f"<and>{A}{B}</and>") + event("a", 0.5)
TREES = {
    "nested": (tree(f"<or>{A}<and>{B}<not>{C}</not></and></or>"), 1 - 0.9 * (1 - 0.2 * 0.7)),
    "voting": (tree(f'<atleast min="2">{A}{B}{C}</atleast>'), 0.02 + 0.03 + 0.06 - 2 * 0.006),
    "xor": (tree(f"<xor>{A}{B}</xor>"), 0.1 * 0.8 + 0.9 * 0.2),
    "nand": (tree(f"<nand>{A}{B}</nand>"), 0.98),
    "nor": (tree(f"<nor>{A}{B}</nor>"), 0.72),
    "house events": (
        tree(
            f'<or><and>{A}<house-event name="on"/></and><and>{B}<event name="off"/></and></or>',
            define("house-event", "on", '<constant value="true"/>') + define("house-event", "off"),
        ),
        0.1,
    ),
    "a private name hides a public one": (
        tree(
            f'<or><gate name="k.g"/>{A}</or>', define("component", "k", PRIVATE, 'role="private"')
        ),
        1 - 0.9 * 0.9,
    ),
    "a public gate in a private component": (
        tree(
            '<and><gate name="g"/><event name="t.k.a"/></and>',
            define("component", "k", PRIVATE.replace('"g"', '"g" role="public"'), 'role="private"'),
        ),
        0.1,
    ),
    "an inner component does not see the outer one's names": (
        tree(
            '<gate name="k.inner.g"/>',
            define(
                "component",
                "k",
                event("a", 0.5) + define("component", "inner", define("gate", "g", A)),
                'role="private"',
            ),
        ),
        0.1,
    ),
    "parameters": (
        with_law(
            f'<exponential><parameter name="e"/>{number(50)}</exponential>',
            define("parameter", "e", '<mul><parameter name="base"/><int value="2"/></mul>')
            + define("parameter", "base", number("1e-3"), 'unit="hours-1"'),
        ),
        1 - math.exp(-0.1),
    ),
    "mission time": (with_law(MISSION), 1 - math.exp(-0.5)),
    "beta factor": (tree(PAIR, group(number(0.1))), beta_pair(0.1)),
    "beta factor splits the probability": (
        tree(PAIR, group(MISSION)),
        beta_pair(-math.expm1(-0.5)),
    ),
    "one member of a group": (tree('<event name="m1"/>', group(number(0.1))), 1 - 0.92 * 0.98),
}


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: load(save_text(tmp_path, text, "tree.xml"), **options)


@pytest.mark.parametrize("name", TREES)
@pytest.mark.filterwarnings("ignore:.*changes nothing")
def test_trees(read, name):
    text, expected = TREES[name]
    assert failure(read(text, mission_time=500)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("name", TREES)
@pytest.mark.slow_after(5)
def test_scram_reads_them_alike(tmp_path, name):
    text, expected = TREES[name]
    found = scram(save_text(tmp_path, text, "tree.xml"), flags=["--mission-time", "500"])
    assert found == {"top": pytest.approx(expected, rel=1e-5)}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<iff>{A}{B}</iff>", 0.02 + 0.72),
        (f"<imply>{A}{B}</imply>", 1 - 0.1 * 0.8),
        (f"<xor>{A}{B}{C}</xor>", (1 - 0.8 * 0.6 * 0.4) / 2),
        (f"<or>{A}{A}</or>", 0.1),
    ],
)
def test_formulas_beyond_scram(read, formula, expected):
    assert failure(read(tree(formula))) == pytest.approx(expected)


def test_a_rate_stays_a_rate_and_labels_are_kept(read):
    model = read(with_law(f"<label>Насос\n №1</label>{MISSION}"), mission_time=5)
    assert (model.elements["e"].rate, model.elements["e"].label) == (0.001, "Насос №1")
    assert list(model.elements) == ["e"]


def test_a_choice_of_top_gate(read):
    text = tree(
        f'<or>{A}<gate name="low"/></or>', define("gate", "low", B) + define("gate", "z", C)
    )
    with pytest.raises(StatetableError, match="--top: top, z"):
        read(text)
    found = [failure(read(text, top=top)) for top in ("top", "t.low", "z")]
    assert found == pytest.approx([0.28, 0.2, 0.3])
    with pytest.raises(StatetableError, match=r"no gate “lov”\. Did you mean “low”"):
        read(text, top="lov")


@pytest.mark.parametrize("tag", ["", '<include file="data.xml"/>', '<xi:include href="data.xml"/>'])
def test_a_model_split_over_files(read, tmp_path, tag):
    text = (
        f'<opsa-mef><model-data>{event("d", 0.4)}</model-data><include file="tree.xml"/></opsa-mef>'
    )
    data = save_text(tmp_path, text, "data.xml")
    main = tree('<event name="d"/>').replace("<model-data>", tag + "<model-data>")
    assert failure(read(main, include=[] if tag else [data])) == 0.4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_an_encoding_other_than_the_declared_one(tmp_path, encoding):
    text = '<?xml version="1.0" encoding="UTF-8"?>' + tree(f"<label>Отказ</label>{A}")
    assert load(save_text(tmp_path, text, "tree.xml", encoding)).title == "Отказ"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_law(f"<GLM>{number(1)}</GLM>"), "line 4: <GLM> cannot have 1"),
        (with_law(f"<Weibull>{number(0) * 4}</Weibull>"), "line 4: <Weibull> has no value"),
        (tree(A, define("parameter", "idle", "<periodic-test/>")), "line 4: <periodic-test> is"),
        (tree(PAIR, group(number(0.1), "BFR")), 'line 4: model="BFR" is not supported'),
        (tree(PAIR, group(number(0.1), level=3)), "line 4: .*level must be"),
        (tree(A, define("event-tree", "e")), "line 4: <define-event-tree> is not"),
        (tree(f'<cardinality min="1" max="0">{A}</cardinality>'), 'line 3: min="1" max="0"'),
        (tree(A, define("parameter", "x", number(1), 'unit="fit"')), "line 4: The unit “fit”"),
        (with_law(number(1.5)), "line 4: .*from 0 to 1"),
        (with_law(number("0,5")), "line 4: Expected a number"),
        (with_law(f"<div>{number(1)}{number(0)}</div>"), "line 4: <div> has no value"),
        (with_law(MISSION), "line 4: .*--mission-time"),
        (
            with_law(f"<exponential>{number(-1)}{number(9e9)}</exponential>"),
            "line 4: .*has no value",
        ),
        (tree('<event name="aa"/>'), "line 3: “aa” is not defined. Did you mean"),
        (tree('<gate name="a"/>'), "line 3: “a” is defined as a basic-event"),
        (tree(A, event("a", 0.5)), "line 5: “a” is defined already, in tree.xml at line 4"),
        (tree(A + B), "line 3: .*one formula"),
        (tree(f"<not>{A}{B}</not>"), "line 3: <not> cannot have 2"),
        (tree(f'<atleast min="3">{A}{B}</atleast>'), "line 3: .*3 of only 2"),
        (tree('<gate name="g"/>', define("gate", "g", '<gate name="top"/>')), "cycle: top → g"),
        (
            with_law('<parameter name="x"/>', define("parameter", "x", '<parameter name="x"/>')),
            "cycle",
        ),
        (tree(A, "<oops>"), "line 5: This is not well-formed"),
        ('<!DOCTYPE x [<!ENTITY e "1">]>' + tree(A), "line 1: XML entities are refused"),
        (tree(A, '<include file="../other.xml"/>'), "line 4: .*outside this file's folder"),
        (tree(A, '<include file="C:\\other.xml"/>'), "line 4: .*outside this file's folder"),
        (tree(A, '<include file="other.xml"/>'), "line 4: .*does not exist"),
    ],
)
def test_refusals_name_the_line(read, text, message):
    with pytest.raises(StatetableError, match=message):
        read(text)


def test_long_chains_need_no_recursion(read):
    links = range(3000)
    gates = [define("gate", f"g{n}", f'<gate name="g{n + 1}"/>') for n in links]
    values = [define("parameter", f"v{n}", f'<parameter name="v{n + 1}"/>') for n in links]
    ends = define("basic-event", "e", '<parameter name="v0"/>') + define(
        "parameter", "v3000", number(0.25)
    )
    text = tree(
        '<gate name="g0"/>',
        "".join([*gates, *values, ends, define("gate", "g3000", '<event name="e"/>')]),
    )
    assert failure(read(text)) == 0.25


def test_limits(read, tmp_path, monkeypatch):
    assert failure(read(tree("<not>" * 90 + A + "</not>" * 90))) == pytest.approx(0.1)
    with pytest.raises(LimitError, match="100 levels"):
        read(tree("<not>" * 5000 + A + "</not>" * 5000))
    with pytest.raises(LimitError, match="1000 characters"):
        read(tree(A, define("component", "k" * 1000)))
    monkeypatch.setattr(definitions, "MAX_FILES", 2)
    with pytest.raises(LimitError, match="at most 2 files"):
        read(tree(A), include=[save_text(tmp_path, "<opsa-mef/>", f"{n}.xml") for n in "12"])
    monkeypatch.setattr(markup, "MAX_TAGS", 5)
    with pytest.raises(LimitError, match="at most 5 tags"):
        read(tree(A))
