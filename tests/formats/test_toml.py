import copy
import tomllib
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import statetable
from statetable import StatetableError
from statetable.formats.document import from_document
from statetable.methods.laws import chances
from statetable.model.system import MAX_ELEMENTS
from tests.support.cases import case_path, model_from

RUSSIAN = """\
title = "Насосная станция"  # "комментарий
[elements]
насос = { p = 0.9, label = "Основной насос" }
x2 = 0.8
[system]
works = "насос | x2"
"""
TWO = "[elements]\nx1 = 0.9\nx2 = 0.9\n"
SYSTEM = '\n[system]\nworks = "x1"\n'
GROUP = '\n[[common_cause]]\nname = "c"\nmembers = ["x1", "x2"]\nshare = 0.1'
TIMED = "mission_time = 1\n[elements]\nx1 = { rate = 1 }\nx2 = { rate = 2 }\n"
MISTAKES = [
    ("[elements]\nx1 = 0,9" + SYSTEM, "line 2: .*decimal point"),
    ("[elements\n", "line 1: .*not valid TOML"),
    ("titel = 'a'\n" + TWO + SYSTEM, "Unknown key “titel”. Did you mean “title”"),
    ("[elements]\nx1 = { mtfb = 1 }" + SYSTEM, "elements.x1: .*Did you mean “mtbf”"),
    ("[elements]\nx1 = { p = 0.9, q = 0.1 }" + SYSTEM, "elements.x1: .*exactly one of"),
    ("[elements]\nx1 = { label = 'a' }" + SYSTEM, "elements.x1: .*exactly one of"),
    ("[elements]\nx1 = { scale = 9, shape = 2 }" + SYSTEM, "no “law”. These fit: .*weibull"),
    ("[elements]\nx1 = { mean = 9, sd = 2 }" + SYSTEM, "no “law”. These fit: normal"),
    ("[elements]\nx1 = { rate = 1, need = 2 }" + SYSTEM, "elements.x1: .*“spares”"),
    ("[elements]\nx1 = { mtbf = 1, switch = 0.9 }" + SYSTEM, "elements.x1: .*“spares”"),
    ("[elements]\nx1 = 1.5" + SYSTEM, "elements.x1: .*from 0 to 1, not 1.5"),
    ("[elements]\nx1 = nan" + SYSTEM, "elements.x1: .*not nan"),
    ("[elements]\nx1 = true" + SYSTEM, "elements.x1: .*not True"),
    ("[elements]\nx1 = '0.9'" + SYSTEM, "elements.x1: .*not '0.9'"),
    ("[elements]\nx1 = { mtbf = 0, mttr = 1 }" + SYSTEM, "elements.x1: .*above 0"),
    ("[elements]\nx1 = { p = 0.9, mttr = 1 }" + SYSTEM, "elements.x1: .*goes with rate"),
    ("[elements]\nx1 = { p = 0.9, copies = 1.5 }" + SYSTEM, "elements.x1: .*whole number"),
    ("[elements]\nx1 = { p = 0.9, demand = 0.5 }" + SYSTEM, "elements.x1: .*all three"),
    ("[elements]\nx1 = { rate = 1 }" + SYSTEM, "elements.x1: .*needs mission_time"),
    ("[elements]\nx1 = { mtbf = 1e-300, mttr = 1 }" + SYSTEM, "x1: .*from 1e-100 to 1e.100"),
    ("[elements]\nx1 = { mtbf = 1, mttr = 1e300 }" + SYSTEM, "x1: .*from 0 to 1e.100"),
    ("[defaults]\nmttr = -1\n" + TWO + SYSTEM, "defaults: .*0 or more"),
    (TWO, "“system” is missing"),
    (TWO + '[system]\nworks = "x1 & х2"', "system: .*“х2”. Did you mean “x2”"),
    (TWO + '[system]\nworks = "x1 &"', "system.works: .*ends early"),
    (TWO + '[system]\nworks = "x1"\nfails = "x2"', "system: Give exactly one form"),
    (TWO + '[system]\npaths = ["x1", "x2"]', "system.paths: Expected a list"),
    (TWO + '[system]\nterminals = "all"\nlinks = [["A", "B"]]', "system.links, row 1: A link"),
    (TWO + '[system]\nterminals = ["A", "В"]\nlinks = [["A", "B", "x1"]]', "Did you mean “B”"),
    (TWO + '[blocks.a]\nworks = "b"\n[blocks.b]\nworks = "a"' + SYSTEM, "a → b → a|b → a → b"),
    (TWO + '[blocks.x1]\nworks = "x2"' + SYSTEM, "“x1” is given to two things"),
    (TIMED + SYSTEM + GROUP, "common_cause.c: .*rates differ"),
    (TIMED + '[system]\nworks = "pand(x1, x2)"', "system: Priority AND.*fault tree"),
    (TIMED + '[system]\nfails = "pand(x1, x2) | x1"', "“x1” of a priority AND is used elsewhere"),
    (TWO + '[system]\nfails = "pand(x1, x2)"', "“x1” of a priority AND must be"),
    ("a = " + "[" * 100_000, "not valid TOML"),
    ('a = "' + '\\"' * 200_000, "not valid TOML"),
]


@pytest.mark.parametrize(("text", "says"), MISTAKES, ids=[says for _, says in MISTAKES])
def test_a_mistake_names_the_file_the_place_and_the_cause(text, says, tmp_path):
    (path := tmp_path / "model.toml").write_text(text, encoding="utf-8")
    with pytest.raises(StatetableError, match=says) as caught:
        statetable.load(path)
    assert str(caught.value).startswith(f"{path}: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_the_file_is_read_as_windows_saves_it(encoding, tmp_path):
    path = tmp_path / "модель.toml"
    path.write_bytes(RUSSIAN.replace("\n", "\r\n").replace("x2 =", "x2\xa0=").encode(encoding))
    model = statetable.load(path)
    assert (model.title, model.elements["насос"].label) == ("Насосная станция", "Основной насос")


@pytest.mark.parametrize("stray", [b"\xff", b"\0", b"\0 "])
def test_a_stray_byte_is_not_taken_for_another_encoding(stray, tmp_path):
    (path := tmp_path / "model.toml").write_bytes(RUSSIAN.encode().replace(b"0.8", stray))
    with pytest.raises(StatetableError, match="line 4: This is not a text file"):
        statetable.load(path)


def test_defaults_fill_gaps_and_contradict_nothing():
    text = "[defaults]\nmtbf = 90\nmttr = 10\n[elements]\nx1 = {}\nx2 = 0.5\nx3 = { rate = 0.1 }"
    found = chances(model_from(text + SYSTEM))
    assert [chance.p for chance in found.values()] == pytest.approx([0.9, 0.5, 0.5])


def test_too_many_elements_are_refused():
    elements = dict.fromkeys(map(str, range(MAX_ELEMENTS + 1)), 0.9)
    with pytest.raises(StatetableError, match="at most 20000 elements"):
        from_document({"elements": elements, "system": {"works": "'1'"}})


SOURCES = [
    case_path(name).read_text() for name in ("every-law", "shared-processors", "block-diagram")
]
junk = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | st.just("x1"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=5,
)


@given(st.sampled_from(SOURCES), st.data())
def test_any_value_anywhere_gives_a_model_or_our_error(source, data):
    holder = document = copy.deepcopy(tomllib.loads(source))
    while True:
        key = data.draw(
            st.sampled_from(list(holder if isinstance(holder, dict) else range(len(holder))))
        )
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 3)) == 0:
            break
        holder = holder[key]
    holder[key] = data.draw(junk)
    with suppress(StatetableError):
        for p, q in chances(from_document(document)).values():
            assert p + q == pytest.approx(1) and 0 <= p <= 1
