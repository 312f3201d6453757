"""What must hold of every workbook: no wrong one passes, whatever is changed and whoever lies."""

import ast
import random
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from statetable import StatetableError
from statetable.judging import verdict
from statetable.judging.judge.steps import Judgement, judge_table
from statetable.judging.locate.search import Search
from statetable.judging.modules import System
from statetable.judging.survey import Survey
from statetable.judging.table import Answer
from tests.judging.test_lab_habits import ANSWER, OFFICE, WRONG, lab
from tests.support.bridge_by_hand import BRIDGE, bridge, down, product, write_cells
from tests.support.cases import ROOT, case
from tests.support.files import read_workbook
from tests.support.spellings import SPELLINGS
from tests.support.student_layouts import LAYOUTS
from tests.support.student_workbooks import StudentWorkbook


def passes(path, model):
    with suppress(StatetableError):
        findings = verdict.judge_own_workbook(read_workbook(path), model).findings
        return all(finding.severity != "error" for finding in findings)
    return False


def changed(rng, content, neighbour):
    """What a slip of the hand may leave in a cell."""
    if not (isinstance(content, str) and content.startswith("=")) or rng.random() < 0.3:
        scaled = content * 0.97 if isinstance(content, float | int) else "?"
        return rng.choice([None, 0, 1, 0.5, "n/a", neighbour, scaled])
    slips = {
        r"\*": "+", r"\+": "*", r"1-": "", r"=1": "=0", r"\$": "",
        r"(?<=[A-Z$])\d+": lambda m: str(int(m[0]) + rng.choice((-1, 1)) or 2),
        r"\b[B-Y](?=\$?\d)": lambda m: chr(ord(m[0]) + rng.choice((-1, 1))),
    }  # fmt: skip
    places = [(m, new) for old, new in slips.items() for m in re.finditer(old, content[1:])]
    if not places:
        return None
    match, new = rng.choice(places)
    text = new(match) if callable(new) else new
    return f"={match.string[: match.start()]}{text}{match.string[match.end() :]}"


def right_workbook(name, path):
    """The model, and the cell of the answer."""
    if name in SPELLINGS:
        write_cells(path, SPELLINGS[name])
        return BRIDGE, ("Sheet", "H38")
    layout = replace(LAYOUTS[name], merge="full", keep_unused=False)
    work = StudentWorkbook(OFFICE, layout)
    work.save(path)
    return OFFICE, (work.total_key[0], work.address(work.total_key))


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    "name", ["textbook", "signs", "failed only", "p and q", *LAYOUTS, *SPELLINGS]
)
def test_no_change_that_moves_the_answer_passes(tmp_path, name, request):
    """formualizer, an engine that is not ours, says whether the answer has moved."""
    import formualizer

    rng, path = random.Random(request.node.name), tmp_path / "own.xlsx"
    model, (sheet, address) = right_workbook(name, path)
    book = openpyxl.load_workbook(path)
    total = book[sheet][address]

    def answer():
        book.save(path)
        with suppress(Exception):  # it refuses a circular reference
            return formualizer.load_workbook(str(path)).evaluate_cell(
                sheet, total.row, total.column
            )

    right, moved = answer(), 0
    assert right == pytest.approx(ANSWER if model is OFFICE else 0.959435, abs=1e-6)
    assert passes(path, model)
    cells = [cell for page in book for row in page for cell in row if cell.value is not None]
    while moved < 4:
        cell = rng.choice([total, *rng.sample(cells, 5)])
        before, above = cell.value, cell.offset(-1 if cell.row > 1 else 1).value
        cell.value = changed(rng, before, above)
        # With the answer gone, another right sum may serve.
        is_gone = cell is total and not (
            isinstance(cell.value, float | int) or "=" in str(cell.value)
        )
        # Excel gives the last range of SUMIF the size of the first, and formualizer does not.
        is_resized = "SUMIF" in str(before) and str(cell.value).startswith(
            before.rpartition(":")[0]
        )
        if not (is_gone or is_resized) and answer() != pytest.approx(right, rel=1e-12):
            moved += 1
            assert not passes(path, model), (cell.coordinate, before, cell.value)
        cell.value = before


def lie(rng, table, survey):
    """The table of the right workbook, or that with some of its parts changed at random."""
    numbers = [cell for cell, value in survey.values.items() if isinstance(value, float)]
    is_right = [cell for cell in numbers if abs(survey.number(cell) - ANSWER) < 1e-9]
    rows = sorted(rng.sample(range(32), rng.choice((16, 31))))
    order = rng.sample(range(5), 5)

    def kept(line):
        return [line[row] for row in rows]

    lies = [
        lambda t: replace(t, answer=Answer(rng.choice(is_right or numbers))),
        lambda t: replace(t, answer=Answer(rng.choice(numbers), is_failure=rng.random() < 0.5)),
        lambda t: replace(t, answer=t.answer._replace(is_failure=True)),
        lambda t: replace(t, system=None, opinion=None),
        lambda t: replace(t, products=rng.choice(t.lines)),
        lambda t: replace(t, bits=t.bits[:, order]),
        lambda t: replace(t, bits=1 - t.bits),
        lambda t: replace(t, columns=t.columns[1:], bits=t.bits[:, 1:]),
        lambda t: replace(t, columns=[t.columns[j] for j in order]),
        lambda t: replace(
            t,
            columns=[column._replace(cells=kept(column.cells)) for column in t.columns],
            bits=t.bits[rows],
            products=kept(t.products),
            lines=[*map(kept, t.lines)],
            system=kept(t.system),
            opinion=t.opinion[rows],
        ),
    ]
    return rng.choice([lambda t: t, lies[0], rng.choice(lies), rng.choice(lies)])(table)


@pytest.fixture(scope="module")
def right_lab(tmp_path_factory):
    """The located table and the judgement of the right workbook, which fit every wrong one too."""
    survey = Survey(read_workbook(write_cells(tmp_path_factory.mktemp("lab") / "lab.xlsx", lab())))
    with np.errstate(all="ignore"):
        table = Search(survey, System(OFFICE)).table()
        return table, judge_table(survey, System(OFFICE), table, verdict.OWN_WORKBOOK)


@pytest.mark.slow_after(6)
@pytest.mark.parametrize("mistake", sorted(WRONG, key=lambda name: name[::-1]))
def test_no_wrong_workbook_passes_when_the_locators_lie(tmp_path, monkeypatch, right_lab, mistake):
    """Every other time the judge lies as well, and finds nothing: then only the proof is left."""
    rng, (table, judgement) = random.Random(mistake), right_lab
    path = write_cells(tmp_path / "own.xlsx", lab() | WRONG[mistake][0])
    monkeypatch.setattr(Search, "table", lambda search: lie(rng, table, search._survey))
    for turn in range(6):
        inputs = rng.choice([judgement.inputs, {}])
        blind = Judgement([], ANSWER, judgement.chances, inputs)
        monkeypatch.setattr(
            verdict, "judge_table", judge_table if turn % 2 else lambda *_, b=blind: b
        )
        assert not passes(path, OFFICE), turn


def test_the_proof_does_not_believe_that_a_result_is_meant_as_q(tmp_path, monkeypatch, right_lab):
    table = right_lab[0]
    as_q = replace(table, answer=table.answer._replace(is_failure=True))
    monkeypatch.setattr(Search, "table", lambda search: as_q)
    assert not passes(
        write_cells(tmp_path / "own.xlsx", lab() | WRONG["Q as the answer"][0]), OFFICE
    )


def test_the_proof_alone_passes_right_work_and_finds_dead_references(tmp_path, monkeypatch):
    model, cells = case("bridge"), bridge([0.9] * 5)
    survey = Survey(read_workbook(path := write_cells(tmp_path / "own.xlsx", cells)))
    with np.errstate(all="ignore"):
        table = Search(survey, System(model)).table()
        right = judge_table(survey, System(model), table, verdict.OWN_WORKBOOK)
    monkeypatch.setattr(verdict, "judge_table", lambda *_: right)
    assert passes(path, model)
    write_cells(path, cells | down("H", lambda r: product(r).replace("$F$", "$E$")))
    assert not passes(path, model)
    right.inputs.clear()
    assert not passes(path, model)


def test_the_proof_imports_neither_the_locators_nor_the_judge():
    package = ROOT / "statetable" / "judging"
    pending, seen = list((package / "proof").glob("*.py")), set()
    for path in pending:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            name = getattr(node, "module", None) or ""
            if name.startswith("statetable.judging.") and name not in seen:
                seen.add(name)
                pending.append(ROOT / f"{name.replace('.', '/')}.py")
    assert seen
    assert not [name for name in seen if re.search(r"\.(locate|judge|verdict)\b", name)]
