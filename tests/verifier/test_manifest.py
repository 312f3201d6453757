"""A bad manifest is refused when it is read, and a fault of ours is never blamed on it."""

import copy
import json
import random
from dataclasses import asdict, replace

import pytest

import statetable
from statetable import StatetableError
from statetable.formats import manifest
from statetable.spreadsheet import read_workbook
from statetable.verifier import manifest as reading
from statetable.verifier.expected.kinds import KINDS
from statetable.verifier.verdict import verify_book
from tests.support.cases import ROOT, case
from tests.support.workbooks import built, with_cells

SAMPLES = sorted((ROOT / "tests" / "samples" / "format-1").glob("*.xlsx"))
STRANGE = [
    None,
    True,
    0,
    -1,
    1.5,
    7,
    10**400,
    "",
    "x1",
    "q",
    "terms",
    [],
    {},
    ["x1"],
    [[]],
    {"z": 1},
]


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


@pytest.mark.parametrize("error", [KeyError, TypeError, ValueError, ZeroDivisionError])
def test_a_fault_of_ours_is_not_called_a_changed_sheet(error, monkeypatch):
    def broken(*_):
        raise error

    monkeypatch.setitem(KINDS, "summary", replace(KINDS["summary"], expected=broken))
    with pytest.raises(error):
        statetable.verify(SAMPLES[0])
