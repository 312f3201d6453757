"""A bad manifest is refused when it is read, and a fault of ours is never blamed on it."""

import copy
import json
import random
from dataclasses import asdict, replace
from importlib import import_module

import pytest

import statetable
from statetable import StatetableError
from statetable.formats import manifest
from statetable.methods import tables
from statetable.verifier import manifest as reading
from statetable.verifier.expected.kinds import KINDS
from statetable.verifier.verdict import verify_book
from tests.support.brute_force import sample
from tests.support.cases import ROOT, case
from tests.support.command_line import run
from tests.support.files import read_workbook
from tests.support.workbooks import built, with_cells

SAMPLES = sorted((ROOT / "tests" / "samples" / "format-1").glob("*.xlsx"))
STRANGE = [None, True, 0, -1, 1.5, 7, 10**400, "", "x1", "q", "terms"]
STRANGE += [[], {}, ["x1"], [[]], {"z": 1}]


def signed(text):
    """The lines of a hidden sheet that holds `text`, with the right digest."""
    return [f"{manifest.MARK}1", manifest._digest([f"|{text}|"]), f"|{text}|"]


def damaged(fields, rng):
    """A copy with one value replaced, removed or repeated. Most are in the rows' keys."""
    fields = copy.deepcopy(fields)
    holder = rng.choice([fields, *fields["enumerations"], rng.choice(fields["grids"])["keys"]])
    holder = rng.choice([holder, holder, rng.choice(fields["grids"])])
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not isinstance(holder[key], list | dict) or not holder[key] or rng.random() < 0.25:
            break
        holder = holder[key]
    action = rng.random()
    if action < 0.2:
        del holder[key]
    elif action < 0.4 and isinstance(holder, list):
        holder[key] = rng.choice(holder)
    else:
        holder[key] = rng.choice(STRANGE)
    return fields


@pytest.mark.parametrize("text", ["{", "[]", "{}", "[" * 5000, "9" * 5000])
def test_a_signed_text_that_is_no_manifest(text, tmp_path):
    cells = {f"statetable!A{row}": line for row, line in enumerate([*signed(text), None], 1)}
    with pytest.raises(StatetableError, match=r"edited\.xlsx.*hidden sheet"):
        statetable.verify(with_cells(built(case("bridge"), tmp_path), cells))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_damaged_manifest_gives_a_verdict_or_a_refusal(path, monkeypatch):
    book, rng = read_workbook(path), random.Random(path.name)
    fields, refused = asdict(reading.read_manifest(book)), 0
    for _ in range(20):
        lines = signed(json.dumps(damaged(fields, rng)))
        monkeypatch.setattr(reading, "_texts_down", lambda *_, lines=lines: lines)
        try:
            verify_book(book)
        except StatetableError:
            refused += 1
    assert refused >= 10


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("error", [KeyError, TypeError, ValueError, ZeroDivisionError])
def test_a_fault_of_ours_is_not_called_a_changed_sheet(error, monkeypatch):
    def broken(*_):
        raise error

    monkeypatch.setitem(KINDS, "summary", replace(KINDS["summary"], expected=broken))
    result = run("verify", SAMPLES[0])
    assert result.exit_code == 2
    assert error.__name__ in result.output and "hidden sheet" not in result.output


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("seed", [3, 9, 11, 19, 20, 35, 37, 47])
def test_tables_of_blocks_that_share_a_block_are_valid(seed, monkeypatch, tmp_path):
    def by_block(model, merge):
        return tables._block_tables(model, merge)

    monkeypatch.setattr(import_module("statetable.commands.build"), "state_tables", by_block)
    drawn = sample(seed, negations=seed % 5 == 0, common_cause=seed % 4 == 0)
    assert any("b1" in table.given for table in by_block(drawn.model, True))
    result = statetable.build(drawn.model, tmp_path / "blocks.xlsx")
    assert result.ok
    assert result.recomputed == pytest.approx(drawn.probability(), rel=1e-12)
