"""Blame that is proved: the cell with one change in which the whole work passes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from statetable.errors import StatetableError
from statetable.findings import Finding, no_errors
from statetable.judging.figures import is_same
from statetable.judging.judge.causes import Causes
from statetable.judging.judge.mending import Mend, Mending
from statetable.judging.labels import label_of
from statetable.judging.locate.answer import likely_results
from statetable.judging.modules import System
from statetable.judging.remarks import cell_of, fault, once_each, step_of
from statetable.judging.rows import sample_of, shows
from statetable.judging.survey import Survey, spelt_number
from statetable.judging.table import LocatedTable, Verdict
from statetable.judging.words import Label
from statetable.spreadsheet import Cell, ErrorValue
from statetable.spreadsheet.formula import Formula
from statetable.spreadsheet.typed import as_typed

_MOST_RESULTS = 6
_MOST_MENDS = 2  # each is judged in full
_MOST_BROKEN = 64  # error values that are followed back
_FEW_ROWS = 4
_SHOWN = 80  # characters of a formula


def with_proved_cause(
    judge: Callable[[Survey], Verdict], survey: Survey, system: System
) -> Verdict:
    """The verdict of `judge`, with the blame moved if it lies elsewhere. It never gives a pass."""
    verdict = judge(survey)
    errors = [f for f in verdict.findings if f.severity == "error" and f.cell]
    if verdict.is_pass or (len(errors) == 1 and _is_plain(survey, system, verdict, errors[0])):
        return verdict
    blamed = cell_of(errors[0]) if errors else None
    if of_texts := _with_texts_blamed(judge, survey, blamed):
        return of_texts
    for mend in islice(_mends(survey, system, verdict, blamed), _MOST_MENDS):
        is_confirmed = blamed in mend.place
        if is_confirmed and len(errors) == 1:
            break
        with suppress(StatetableError):
            if (mended := judge(mend.applied(survey))).is_pass and mended.table:
                error = errors[0] if is_confirmed else _finding(survey, mended.table, mend)
                return Verdict([error], mended.table, verdict.probability)
        if is_confirmed:
            break
    return verdict


def _with_texts_blamed(
    judge: Callable[[Survey], Verdict], survey: Survey, blamed: Cell | None
) -> Verdict | None:
    """A figure typed as text may break so many formulas that the table is not read right."""
    broken = (c for c in survey.formulas if isinstance(survey.values[c], ErrorValue))
    origins = {survey.error_origin(cell) for cell in sample_of([*broken], _MOST_BROKEN)}
    read = {source for cell in origins for source in survey.sources(cell)}
    texts = {c: text for c in read if isinstance(text := survey.values.get(c), str)}
    numbers = {c: n for c in texts if survey.is_typed(c) and (n := spelt_number(texts[c])) > 0}
    if not numbers or blamed in numbers:
        return None
    with suppress(StatetableError):
        mended = Survey(survey.book, numbers)
        mended.saved.clear()
        table = (verdict := judge(mended)).table
        if not (table and table.answer and verdict.probability and no_errors(verdict.findings)):
            return None
        answer, key = table.answer.cell, "judging.number_as_text"
        if mended.number(answer) != survey.number(answer):
            cells = sorted(numbers.keys() & survey.upstream([answer]))
            errors = (fault(key, step_of(survey, table, c), c, numbers[c], texts[c]) for c in cells)
            return Verdict(once_each(survey, errors), table) if cells else None
    return None


def _mends(survey: Survey, system: System, verdict: Verdict, blamed: Cell | None) -> Iterator[Mend]:
    table = verdict.table
    answer = table.answer if table else None
    exact = system.exact[bool(answer and answer.is_failure)]
    results = [*dict.fromkeys([*([answer.cell] if answer else []), *likely_results(survey)])]
    wrong = [cell for cell in results if not shows(survey.number(cell), exact)]
    # Doubt is not turned into a fault while some figure may be the right answer.
    if not wrong or wrong[0] != results[0] or (wrong != results and not blamed):
        return
    rounding = survey.rounding_behind(wrong[0], set(table.products if table else ()))
    unrounded = [source for cell in rounding[:1] for source in survey.sources(cell)[:1]]
    sound = _sound(survey, verdict).union(survey.upstream(_right_sums(survey, system, wrong)))
    mending = Mending(survey, system, wrong[: 1 if answer else _MOST_RESULTS] + unrounded, exact)
    for mend in mending.mends(blamed or wrong[0], sound):
        if mend.place[0] in (blamed, wrong[0]) or not _puts_q_for_p(survey, system, mend):
            yield mend


def _puts_q_for_p(survey: Survey, system: System, mend: Mend) -> bool:
    """That would make up for a product that takes the wrong one, and spoil a right input."""
    before = survey.number(mend.place[0])
    if len(mend.place) > 1 or not any(is_same(before, x) for x in system.likely_chances):
        return False
    after = survey.numbers(mend.place, survey.calculation.changed(*mend.changes(survey)))
    return is_same(after[0], 1 - before)


def _is_plain(survey: Survey, system: System, verdict: Verdict, error: Finding) -> bool:
    """Whether the blamed cell is typed where it should not be, or is unlike those around it."""
    cell = cell_of(error)
    if verdict.table and len(verdict.table.bits) <= _FEW_ROWS and error.step != "states":
        return False
    if survey.is_typed(cell):
        return error.step != "inputs"
    return Causes(survey, system).breaks_a_fill(cell)


def _sound(survey: Survey, verdict: Verdict) -> set[Cell]:
    """The cells behind the parts of the table in which no mistake was found."""
    steps = {finding.step for finding in verdict.findings if finding.severity == "error"}
    if not (table := verdict.table):
        return set()
    if "states" in steps or len(steps) > 1:  # it may be misread, but a wrong mark would show
        return set(filter(survey.is_typed, table.marks)) if len(table.bits) > _FEW_ROWS else set()
    marks, line = table.marks, table.system or []
    is_wrong_here = steps & {"inputs", "products"}
    sound = set(survey.upstream(sorted(marks) if is_wrong_here else table.products))
    of_system = set(survey.upstream(line, stop=marks)) - marks
    # A count may say rightly whether the system works, and still be no fit for the sum.
    is_system_sound = "system" not in steps and line and not (survey.numbers(line) > 1).any()
    return sound | of_system if is_system_sound else sound - of_system


def _right_sums(survey: Survey, system: System, results: list[Cell]) -> Iterator[Cell]:
    """The cells on the way to the results that hold P or Q, and are labelled so."""
    for cell in survey.upstream(results)[: _MOST_RESULTS * 4]:
        for side, label in zip(system.exact, (Label.RESULT, Label.FAILURE), strict=True):
            if is_same(survey.number(cell), side) and label_of(survey, cell)[0] == label:
                yield cell


def _finding(survey: Survey, table: LocatedTable, mend: Mend) -> Finding:
    cell = survey.book.array_area(mend.place[0]).cell(0, 0)
    step = step_of(survey, table, cell)
    if not isinstance(mend.content, Formula):
        return fault("judging.slip", step, cell, mend.content, survey.values.get(cell))
    old, new = survey.formula(cell), as_typed(mend.content.text(cell.row, cell.column))
    same = next((at for at, sign in enumerate(old) if not new.startswith(sign, at)), len(old))
    start = max(same - _SHOWN // 2, 0) if len(old) > _SHOWN else 0
    return fault("judging.slip", step, cell, _piece(new, start), _piece(old, start))


def _piece(text: str, start: int) -> str:
    return "…" * bool(start) + text[start : start + _SHOWN] + "…" * (len(text) > start + _SHOWN)
