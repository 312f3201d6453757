"""What is the author's own in a work, as a few short hashes by which works are compared.

Nothing in it depends on a sheet's name or on where on the sheet the work begins.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from itertools import islice, pairwise
from typing import Any

from statetable.course.exercise.issued import issued_to
from statetable.course.grading.build_traces import build_formula, has_build_names
from statetable.findings import Finding
from statetable.locale import wordings
from statetable.spreadsheet import Area, Book, Cell, parse_area
from statetable.spreadsheet.formula import SLOT, Formula

FORMAT_VERSION = 1  # raise it when a hash changes its meaning: servers keep fingerprints
MAX_HASHES = 200  # of each sort
MAX_CELLS = 20_000
MAX_FORMULAS = 2000

_FORM_NAMES = ("exercise_", "p_system", "q_system", "p_total", "p_logic", "state_table")
_USUAL_FUNCTIONS = """IF AND OR NOT SUM SUMIF SUMIFS SUMPRODUCT PRODUCT MAX MIN MOD INT QUOTIENT
    EXP POWER ROUND SIGN ABS ROW COLUMN DEC2BIN MID VALUE COUNT COUNTIF VLOOKUP INDEX MATCH"""
_WORD = re.compile(r"[^\W\d_]{4,}")
_LONG_TEXT = 30  # letters; no two people write such a text alike by chance
_LONG_TEXT_WEIGHT = 3


@dataclass(frozen=True)
class Fingerprint:
    """`words`, `layout` and `habits` leave out all that an exercise's form dictates."""

    kind: str = "workbook"
    variant: str = ""  # the one that it solves
    digest: str = ""  # of the file, if there is anyone's work in it
    figures: str = ""  # of all typed numbers
    issued_to: str = ""
    issued_group: str = ""
    signed: str = ""  # the name that an exercise shows
    from_build: str | None = None  # a cell that shows it, or "" for the workbook as a whole
    words: list[str] = field(default_factory=list)
    layout: list[str] = field(default_factory=list)  # each text or formula with its neighbour
    formulas: list[str] = field(default_factory=list)
    styles: list[str] = field(default_factory=list)  # each formula's functions and signs
    habits: list[str] = field(default_factory=list)  # formulas that nothing called for
    mistakes: dict[str, list[str]] = field(default_factory=dict)  # hash: [step, place]
    odd_numbers: list[str] = field(default_factory=list)  # mistakes that no usual slip explains

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT_VERSION, **asdict(self)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Fingerprint | None:
        """None if another version stored it: then make it again from the file."""
        values = dict(stored)
        return cls(**values) if values.pop("format", None) == FORMAT_VERSION else None


def fingerprint(
    book: Book, data: bytes, kind: str, variant: str, findings: Iterable[Finding], signed: str = ""
) -> Fingerprint:
    """Of the workbook that was read from `data`, and was judged with these `findings`."""
    if kind in ("built", "key"):
        return Fingerprint(kind, variant, from_build="")
    findings, form = list(findings), _form(book) if kind == "exercise" else {}
    runs = (run.cell(0, 0) for run in islice(book.formula_runs(), MAX_FORMULAS))
    formulas = {cell: formula for cell in runs if (formula := book.formula_at(cell))}
    typed = _typed(book)
    texts = {
        cell: " ".join(value.casefold().split())
        for cell, value in typed.items()
        if isinstance(value, str) and not (cell.sheet in form and form[cell.sheet].holds(cell))
    }
    # Columns beside an exercise's table hold the usual helpers.
    free = {
        c: f for c, f in formulas.items() if c.sheet not in form or c.row > form[c.sheet].bottom
    }
    styles = _hashes(map(_style, formulas.values()))
    habits = [_skeleton(f) for cell, f in formulas.items() if cell in free or _is_unusual(f)]
    wrong = [(each, cell) for each in findings if (cell := _written_wrongly(book, each))]
    source = build_formula(formulas)
    student, group = issued_to(book)
    other = (str(each.found) for each in findings if each.message.key == "classroom.other_variant")
    # A program that fills in exercises may write equal files. People who calculate never do.
    is_worked = any(book.stored_value(cell) is not None for cell in formulas)
    return Fingerprint(
        kind,
        variant=next(other, variant),
        digest=hashlib.sha256(data).hexdigest()[:32] if is_worked or (free and not form) else "",
        figures=_hash([value for value in typed.values() if isinstance(value, float)]),
        issued_to=student,
        issued_group=group,
        signed=signed[:200],
        from_build=_place(source) if source else "" if has_build_names(book) else None,
        words=_hashes(each for text in texts.values() for each in _words(text)),
        layout=_hashes(_neighbours(texts | {cell: _skeleton(f) for cell, f in free.items()})),
        formulas=_hashes(_placed(formula, cell) for cell, formula in formulas.items()),
        styles=styles,
        habits=_hashes(habits) if form else [_hash(styles)],
        mistakes={_mistake(book, f, c): [f.step or "", _place(c)] for f, c in wrong[:MAX_HASHES]},
        odd_numbers=[_mistake(book, f, c) for f, c in wrong[:MAX_HASHES] if _is_odd(book, f, c)],
    )


def _form(book: Book) -> dict[str, Area]:
    """On each sheet of an exercise, the area from A1 to its last named cell.

    If the names are gone, the whole sheet counts: we cannot tell what the student has added.
    """
    names = (name for _, name in book.names if name.startswith(_FORM_NAMES))
    named = list(filter(None, map(book.named_area, names)))
    if not book.named_area("exercise_format"):
        named = list(map(book.used_area, book.sheets))
    form: dict[str, Area] = {}
    for area in named:
        last = form.get(area.sheet, area)
        bottom, right = max(last.bottom, area.bottom), max(last.right, area.right)
        form[area.sheet] = Area(area.sheet, 1, 1, bottom, right)
    return form


def _typed(book: Book) -> dict[Cell, object]:
    """The constants at the top of each sheet. Remarks of an earlier grading are not among them."""
    ours = wordings("classroom.remarks")
    sheets = [sheet for sheet in book.sheets if sheet not in ours]
    cells = (cell for s in sheets for cell in islice(book.cells(s), MAX_CELLS // len(sheets)))
    return {cell: book.stored_value(cell) for cell in cells if not book.formula_at(cell)}


def _words(text: str) -> list[tuple[str, int]]:
    """A text without its numbers, which differ between variants. A long one counts as several."""
    words = " ".join(_WORD.findall(text))
    weight = _LONG_TEXT_WEIGHT if len(words) >= _LONG_TEXT else bool(words)
    return [(words, number) for number in range(weight)]


def _neighbours(cells: Mapping[Cell, str]) -> Iterable[object]:
    for before, cell in pairwise([Cell("", 0, 0), *sorted(cells)]):
        if before.sheet == cell.sheet:
            yield cells[before], cells[cell], cell.row > before.row, cell.column - before.column
        else:
            yield cells[cell]


def _skeleton(formula: Formula) -> str:
    return re.sub(r"\s", "", re.sub(r"('[^']*'|\w+)!", "!", formula.skeleton.upper()))


def _placed(formula: Formula, cell: Cell) -> object:
    """The formula with the way to each cell that it reads; of another sheet, only its dollars."""
    pieces = _skeleton(formula).split(SLOT)
    ways = [
        (end[1], None if before.endswith("!") else end[0] - own * end[1])
        for before, written in zip(pieces, formula.ranges, strict=False)
        for end, own in zip(written, (cell.column, cell.row) * 2, strict=True)
        if end
    ]
    return pieces, ways


def _style(formula: Formula) -> list[str]:
    """What stays the same when a formula is written out for another system."""
    return sorted(set(re.findall(r"[\w.]+\(|[-+*/^&<>=]+", _skeleton(formula))))


def _is_unusual(formula: Formula) -> bool:
    return not set(re.findall(r"(\w+)\(", _skeleton(formula))) <= set(_USUAL_FUNCTIONS.split())


def _written_wrongly(book: Book, finding: Finding) -> Cell | None:
    """The cell of a mistake. To leave the same thing out is no sign of copying."""
    if finding.severity != "error" or not (finding.sheet and finding.cell):
        return None
    cell = parse_area(finding.cell, finding.sheet).cell(0, 0)
    is_typed = finding.found is not None and book.stored_value(cell) is not None
    return cell if is_typed or book.formula_at(cell) else None


def _mistake(book: Book, finding: Finding, cell: Cell) -> str:
    found = f"{finding.found:.10g}" if isinstance(finding.found, float) else finding.found
    formula = book.formula_at(cell)
    return _hash([finding.step, found, finding.state, formula and _placed(formula, cell)])


def _is_odd(book: Book, finding: Finding, cell: Cell) -> bool:
    """A typed probability of many digits, that is neither the right one nor a known slip's."""
    value, right, key = book.stored_value(cell), finding.expected, finding.message.key
    is_explained = key != "hand.wrong_number" and finding.step not in ("products", "total")
    if is_explained or book.formula_at(cell):
        return False
    if not (isinstance(value, float) and isinstance(right, float)):
        return False
    decimals = f"{value:.12f}".partition(".")[2].rstrip("0")
    is_known = min(abs(value - right), abs(1 - value - right)) <= 10 ** -len(decimals)
    return len(decimals.lstrip("9").lstrip("0")) >= 4 and not is_known


def _place(cell: Cell) -> str:
    return f"{cell.sheet}!{cell.address}"


def _hash(thing: object) -> str:
    return hashlib.sha256(ascii(thing).encode()).hexdigest()[:10]


def _hashes(things: Iterable[object]) -> list[str]:
    """Only the smallest hashes are kept, so that two works keep those of the same things."""
    return sorted(set(map(_hash, things)))[:MAX_HASHES]
