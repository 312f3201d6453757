"""Which text is a figure's label, and under which title it stands."""

from __future__ import annotations

import re

from statetable.judging.survey import Survey, moved
from statetable.judging.table import LocatedTable
from statetable.judging.words import (
    RESULTS,
    Label,
    Topic,
    is_handed_in,
    is_other_method,
    is_this_method,
    kind_of,
    names_result,
    says_answer,
    tidy,
    topics_of,
)
from statetable.spreadsheet import Cell

_SAME = re.compile(r"(?:or|или|або|округл\w+|rounded)$|то же|те саме|(?:the )?same")
_CONCLUSIONS = re.compile(r"(?:\d\W+)?(?:выводы?|заключение|виснов(?:ок|ки)|conclusions?)")
_LIST = re.compile(r":.*\d.*[,;].*\d")  # such as "Cuts: 14, 25"
_MOST_UNITS = 4
_SECTION_DEPTH = 40  # rows
_LONGEST_HEADING = 40  # letters; a longer text is a sentence


def label_of(survey: Survey, cell: Cell) -> tuple[Label, str]:
    """The label of a number: the text on its left, or else the one above it.

    In a row of several numbers the text on the left belongs to them all, so each is told by its
    own heading, and is no more than a sum if it has none.
    """
    left, passed = _first_text(survey, cell, 0, -1, 30)
    for _ in range(_MOST_UNITS):  # the same in other units stands after a figure, or under it
        firsts = (moved(cell, right=-2), moved(cell, -1))
        first = next((c for c in firsts if survey.number(c) >= 0), None)
        if not (first and _SAME.match(tidy(left))):
            break
        cell, (left, passed) = first, _first_text(survey, first, 0, -1, 30)
    above, over = _first_text(survey, cell, -1, 0, 8)
    if (
        survey.number(moved(cell, -1, 1)) >= 0
        and moved(cell, 0, 1) not in survey.values
        and not left
    ):
        above = ""  # it is the label of the figure beside it
    if above and not over and _is_in_heading_row(survey, cell, left):
        left = ""
    after = survey.values.get(moved(cell, right=1))
    note = after if isinstance(after, str) and after.lstrip().startswith((*"(-—<←",)) else ""
    if not left:
        is_list = over or isinstance(survey.values.get(moved(cell, 1)), float)
        return (Label.NONE, "") if is_list else (kind_of(above + note), above + note)
    if not passed and not isinstance(after, float):
        if not over and len(above) < _LONGEST_HEADING and is_other_method(above):
            return Label.OTHER, above
        # A symbol may follow its name, as in "Availability | A0 = | 0.99".
        name = survey.values.get(moved(cell, right=-2))
        is_symbol = isinstance(name, str) and kind_of(left) == Label.UNKNOWN
        whole = note if is_other_method(note) else f"{name} {left}" if is_symbol else left
        return kind_of(whole), whole
    kinds = kind_of(left), kind_of(above)
    for kind in (Label.OTHER, Label.FAILURE):
        if kind in kinds:
            return kind, (left, above)[kinds.index(kind)]
    if kinds == (Label.RESULT, Label.RESULT) or (not passed and not above):
        return Label.SUM if abs(survey.number(cell) - 1) < 1e-12 else kinds[0], left
    return Label.SUM if kinds[0] in (*RESULTS, Label.SUM) else Label.UNKNOWN, left


def _is_in_heading_row(survey: Survey, cell: Cell, left: str) -> bool:
    """Whether the text on the left, beyond a gap, only heads a column of some table."""
    row = (moved(cell, right=-step) for step in range(1, 31))
    heading = next((other for other in row if other in survey.values), cell)
    is_apart = cell.column - heading.column > 1 and survey.values[heading] == left
    return is_apart and all(survey.number(moved(heading, down)) >= 0 for down in (1, 2, 3))


def is_under_other_method(survey: Survey, cell: Cell, table: LocatedTable) -> bool:
    """Whether the sheet's name, or the title of a figure's section, names another method.

    On the table's sheet a section ends at a gap, and the first rows are the work's title.
    """
    own = label_of(survey, cell)[1]
    if (
        is_this_method(own)
        or is_handed_in(own)
        or _is_from(survey, cell, table)
        or _CONCLUSIONS.match(tidy(survey.text(cell)))
    ):
        return False
    is_home = cell.sheet == table.products[0].sheet
    widest_gap = 0 if says_answer(own or survey.text(cell)) else 1
    gap = 0
    for up in range(min(cell.row - 2 * is_home, _SECTION_DEPTH)):
        near = [moved(cell, -up, right) for right in (*range(0, -9, -1), 1)]
        if up and near[0] in table.places and near[0] in survey.values and cell not in table.places:
            return False  # it stands under the table itself
        # The rows of a table that stands further left do not fill a gap.
        beside = (c for c in near if c.column >= cell.column - 1 or c not in table.places)
        row = [survey.values.get(other) for other in beside]
        gap = 0 if any(value is not None for value in row) else gap + 1
        if is_home and gap > widest_gap:
            return False
        if up and any(_is_from(survey, other, table) for other in near[:2]):
            return False  # the section has this method's own figures
        if up == 1 and own == survey.values.get(near[0]):
            continue  # the headings beside its own are of other columns
        for other in (c for c in near if c != cell and isinstance(survey.values.get(c), str)):
            text = survey.text(other)
            if (not up or _is_title(survey, other)) and (
                is_other_method(text) or is_this_method(text) or _CONCLUSIONS.fullmatch(tidy(text))
            ):
                return is_other_method(text)
    return not is_home and is_other_method(cell.sheet)


def _is_title(survey: Survey, cell: Cell) -> bool:
    """Not a sentence of the report, nor a list, nor the label of a figure in its own row."""
    right = (moved(cell, right=step) for step in range(1, 7))
    after = next((other for other in right if other in survey.values), cell)
    is_label = after != cell and (after in survey.formulas or survey.number(after) >= 0)
    is_sentence = (
        survey.text(cell).endswith((".", "?")) or len(survey.text(cell)) > 2 * _LONGEST_HEADING
    )
    return not (is_label or is_sentence or _LIST.search(survey.text(cell)[:200]))


def _is_from(survey: Survey, cell: Cell, table: LocatedTable) -> bool:
    """Whether a cell outside the table is computed from its rows."""
    is_formula = cell in survey.formulas and cell not in table.places
    return is_formula and not table.marks.union(table.products).isdisjoint(survey.upstream([cell]))


def _first_text(survey: Survey, cell: Cell, down: int, right: int, reach: int) -> tuple[str, int]:
    """The nearest text in one direction, and how many numbers stand before it."""
    passed = 0
    for step in range(1, reach + 1):
        value = survey.values.get(moved(cell, down * step, right * step))
        if isinstance(value, str) and tidy(value):
            return value, passed
        if (value is None and (down or passed)) or (isinstance(value, float) and step > passed + 1):
            break  # numbers beyond a gap are of another block
        passed += value is not None and not isinstance(value, str)
    return "", passed


def side_of(survey: Survey, cell: Cell) -> int | None:
    """0 if an input is labelled as p, 1 if as q, and None if its labels do not say."""
    for down, right in ((0, -1), (-1, 0)):
        text = tidy(
            re.sub(r"(?<=.)[\d_]+|\(.*\)|i$", "", _first_text(survey, cell, down, right, 30)[0])
        )
        if Topic.FAILURE in topics_of(text):
            return 1
        if names_result(text) and not is_this_method(text):
            return 0
    return None
