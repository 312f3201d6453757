"""Finding the cells that cause an error, apart from those that only show its consequences."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from statetable.findings import Finding, Step
from statetable.locale import Text
from statetable.spelling import Numeral
from statetable.spreadsheet import Area, Book, Cell, ErrorValue, Value, parse_area

MAX_FINDINGS = 50
_BLAMED_PER_COLUMN = 200


def finding_at(
    cell: Cell,
    key: str,
    step: Step | None,
    *,
    expected: Value = None,
    found: Value = None,
    state: int | None = None,
    **values: object,
) -> Finding:
    """An error at `cell`, whose text may name what was `expected` and what was `found`."""
    shown = {"expected": _shown(expected), "found": _shown(found), "state": state}
    message = Text(key, **shown, **values)
    return Finding(
        message, "error", cell.sheet, cell.address, _plain(expected), _plain(found), state, step
    )


def _plain(value: Value) -> float | str | None:
    if isinstance(value, ErrorValue):
        return value.code
    return str(value).upper() if isinstance(value, bool) else value


def _shown(value: Value) -> Text | str:
    plain = _plain(value)
    if isinstance(plain, str):
        return Text("verifier.quoted", text=plain[:200])
    return Text("verifier.nothing") if plain is None else Numeral(f"{plain:.12g}")


def _row_and_column(finding: Finding) -> set[tuple[str | None, str]]:
    """The row and the column of a finding's cell."""
    return {(finding.sheet, line) for line in re.findall("[A-Z]+|[0-9]+", finding.cell or "")}


class Faults:
    """Everything that is wrong in a workbook.

    A *cause* is wrong in itself. A *suspect* has a wrong value, and is a cause only if nothing that
    it reads is wrong too.
    """

    def __init__(self, book: Book) -> None:
        self._book = book
        self._wrong: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._incomplete: list[Area] = []
        self._explained: set[Cell] = set()
        self._entries: list[tuple[Cell | None, Callable[[], Finding], bool]] = []

    def add(self, finding: Finding) -> None:
        """A finding that no single cell is to blame for."""
        self._entries.append((None, lambda: finding, False))

    def warn(self, finding: Finding) -> None:
        self.add(replace(finding, severity="warning"))

    def cause(self, finding: Finding, *, surely: bool = True) -> None:
        """Blame the cell that the finding names."""
        assert finding.sheet is not None and finding.cell
        sheet, row, column = parse_area(finding.cell, finding.sheet).cell(0, 0)
        self.blame(sheet, column, [row], lambda _: finding, surely=surely)

    def suspect(self, finding: Finding) -> None:
        self.cause(finding, surely=False)

    def blame(
        self,
        sheet: str,
        column: int,
        rows: list[int],
        describe: Callable[[int], Finding],
        *,
        surely: bool,
    ) -> None:
        """Report some rows of one column: as causes if `surely`, otherwise as possible causes."""
        self.mark_wrong(sheet, column, rows)
        for row in rows[:_BLAMED_PER_COLUMN]:
            self._entries.append((Cell(sheet, row, column), partial(describe, row), not surely))

    def mark_wrong(self, sheet: str, column: int, rows: Iterable[int]) -> None:
        """Cells that are wrong for a reason already given."""
        self._wrong[sheet][column].extend(rows)

    def mark_incomplete(self, table: Area) -> None:
        """A table that lacks a row or has one too many, so every sum over it is wrong."""
        self._incomplete.append(table)

    def mark_explained(self, cell: Cell) -> None:
        """A cell that needs no finding of its own, since its whole row has one."""
        self.mark_wrong(cell.sheet, cell.column, [cell.row])
        self._explained.add(cell)

    def findings(self, of_evaluation: Iterable[Finding]) -> list[Finding]:
        """Causes in the order in which they were found, one for a cell; then the warnings."""
        for columns in self._wrong.values():
            for rows in columns.values():
                rows.sort()
        # The evaluator has a clearer message for a circular reference or a link to another file.
        by_evaluator = {(f.sheet, f.cell): f for f in of_evaluation if f.severity == "error"}
        findings = list(self._causes())
        errors = [by_evaluator.get((f.sheet, f.cell), f) for f in findings if f.severity == "error"]
        # It names every cell of a circular reference; skip those in a cause's row or column.
        lines = {line for error in errors for line in _row_and_column(error)}
        errors += [
            finding
            for finding in by_evaluator.values()
            if lines.isdisjoint(_row_and_column(finding))
        ]
        if not errors:
            errors = [describe() for _, describe, is_suspect in self._entries if is_suspect][:1]
        if len(errors) > MAX_FINDINGS:
            errors[MAX_FINDINGS:] = [Finding(Text("verifier.and_more", count=MAX_FINDINGS))]
        return errors + [f for f in findings if f.severity != "error"][:MAX_FINDINGS]

    def _causes(self) -> Iterator[Finding]:
        reported = set(self._explained)
        for cell, describe, is_suspect in self._entries:
            if cell is None:
                yield describe()
            elif cell not in reported and not (is_suspect and self._reads_a_wrong_cell(cell)):
                reported.add(cell)
                yield describe()

    def _reads_a_wrong_cell(self, cell: Cell) -> bool:
        return any(map(self._holds_a_wrong_cell, self._book.precedents(cell)))

    def _holds_a_wrong_cell(self, area: Area) -> bool:
        if area.height > 1 and any(map(area.overlaps, self._incomplete)):
            return True
        for column, rows in self._wrong[area.sheet].items():
            if area.left <= column <= area.right:
                at = bisect_left(rows, area.top)
                if at < len(rows) and rows[at] <= area.bottom:
                    return True
        return False
