"""However a file is damaged, reading it gives a result or our own error, in any language."""

import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from statetable import StatetableError, load
from tests.formats.test_graphs import REPEATED, graphml
from tests.formats.test_mef import TREES
from tests.support.files import read_roster
from tests.support.tables import KINDS, changed, csv_text, save_text, save_xlsx

pytestmark = pytest.mark.filterwarnings("ignore::statetable.errors.InputWarning")

ODDITIES = [
    *(
        "",
        " ",
        "-",
        "0",
        "1",
        "2",
        "-1",
        "1,000",
        "1e999",
        "1e-999",
        "9" * 400,
        "0,",
        "²",
        "٣",
        "İ",
    ),
    *(
        '"',
        "'",
        ",",
        ";",
        "\n",
        "\t",
        "[",
        "]",
        "<",
        "/>",
        "&#0;",
        "{0}",
        "=A1",
        "=1/0",
        "%",
        "1/0 h",
    ),
    *(
        "element",
        "from",
        "to",
        "start",
        "end",
        "variant",
        "name",
        "№",
        "p",
        "mttr",
        "label",
        "note",
    ),
    *(
        "terminals",
        "mission time",
        "one way",
        "total",
        "x1",
        "A",
        "В",
        "Б",
        "all",
        "sep=,",
        "4.5.26",
    ),
]
EDGE = '<edge source="A" target="B" directed="false"><data key="mttr">1</data></edge>'
MARKUP = [
    *(("tree.xml", text, {"mission_time": 1}) for text, _ in TREES.values()),
    ("tree.xml", TREES["parameters"][0], {}),
    ("network.gml", REPEATED, {"terminals": "all", "p": 0.9}),
    ("network.graphml", graphml(EDGE, '<key id="mtbf"><default>5</default></key>'), {}),
]
seeds = st.integers(0, 2**32)


def outcome(read, path, **options):
    try:
        return read(path, **options)
    except StatetableError as error:
        return [error.render(lang) for lang in ("en", "ru", "uk")] if error.file else None


def damaged_text(text, rng):
    pieces = re.findall(r"<[^<>]*>|[\w.-]+|.|\n" if rng.random() < 0.5 else r"[\w.-]+|.|\n", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        pieces[at] = rng.choice([rng.choice(ODDITIES), rng.choice(pieces), pieces[at] * 2, ""])
    return "".join(pieces)


def damaged_rows(rows, rng):
    for _ in range(rng.randint(1, 4)):
        cell = f"{rng.choice('AAABCDEFGH')}{rng.choice([1, rng.randint(1, len(rows) + 2)])}"
        rows = changed(rows, **{cell: rng.choice(ODDITIES)})
    return [row for row in rows if rng.random() < 0.95]


def table_outcome(kind, path):
    options = {"variant": 1} if kind == "course" else {}
    return outcome(read_roster if kind == "roster" else load, path, **options)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", KINDS)
@given(seed=seeds)
def test_csv(tmp_path, kind, seed):
    rng, rows = random.Random(seed), KINDS[kind][0]
    separator = rng.choice(",;\t")
    for text in (
        damaged_text(csv_text(rows, separator), rng),
        csv_text(damaged_rows(rows, rng), separator),
    ):
        assert table_outcome(kind, save_text(tmp_path, text))


@pytest.mark.slow
@given(kind=st.sampled_from(list(KINDS)), seed=seeds)
def test_xlsx(tmp_path, kind, seed):
    rows = damaged_rows(KINDS[kind][0], random.Random(seed))
    assert table_outcome(kind, save_xlsx(tmp_path, rows))


@given(seed=seeds)
def test_markup(tmp_path, seed):
    rng = random.Random(seed)
    for name, text, options in rng.sample(MARKUP, 5):
        assert outcome(load, save_text(tmp_path, damaged_text(text, rng), name), **options)


@given(content=st.binary(), suffix=st.sampled_from(["csv", "xlsx", "xml", "gml", "txt"]))
def test_any_bytes(tmp_path, content, suffix):
    (tmp_path / f"file.{suffix}").write_bytes(content)
    assert outcome(load, tmp_path / f"file.{suffix}")
