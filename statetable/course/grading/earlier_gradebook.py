"""Reading the teacher's edits from the gradebook that is about to be written again."""

from __future__ import annotations

import io
import json
import re
import warnings
from collections import defaultdict
from typing import Any

from statetable.course.grading.edits import (
    COLUMN_NAME,
    COLUMNS,
    GRADEBOOK_FORMAT,
    NOT_ASKED,
    RECORD_SHEET,
    EditedRow,
    Edits,
    OwnCell,
    OwnCells,
    RowRecord,
    Verdict,
    shown_file,
)
from statetable.course.marks import ALL_STEPS
from statetable.course.own_files import REPORT
from statetable.errors import StatetableError
from statetable.files import File
from statetable.findings import Step
from statetable.locale import Text, wordings
from statetable.spreadsheet import Book, parse_area, read_workbook
from statetable.workbook.styles import Style

_OUR_MARK = re.compile(r'=IFERROR\(ROUND\(100\*SUM\w+\(([^,]+),[^/]+/\(SUM.*\),0\),"—"\)')
_OUR_LISTS = ("classroom.remarks", "grading.files", "similar.title")  # the titles of their sheets
# Format 1 as it was released. These never change.
_FIRST_STEPS: tuple[Step, ...] = (
    *("inputs", "paths", "cuts", "orthogonal", "probability", "operational"),
    *("states", "system", "products", "total"),
)
_FIRST_ERROR = ("error", "ошибка", "помилка")


def read_edits(file: File) -> Edits | None:
    """None if `file` is no gradebook, or has been changed beyond recognition."""
    import openpyxl

    try:
        book = read_workbook(file)
    except StatetableError:
        return None
    if not (title := book.named_area(REPORT)):
        return None
    with warnings.catch_warnings(action="ignore"):
        formulas, values = (
            openpyxl.load_workbook(io.BytesIO(file.data), data_only=only) for only in (False, True)
        )
    reader = _Reader(formulas, values, title.sheet)
    is_known = reader.find_layout(book) if RECORD_SHEET in formulas else reader.find_first_layout()
    return reader.edits() if is_known else None


class _Reader:
    def __init__(self, formulas: Any, values: Any, sheet: str) -> None:
        self._formulas, self._values = formulas, values
        self._edits = Edits(sheet=sheet)
        self._columns: dict[str, int] = {}
        self._records: list[RowRecord] = []
        self._rows = sorted({row for row, _ in formulas[sheet]._cells})

    def find_layout(self, book: Book) -> bool:
        try:
            head, *rows = (json.loads(row[0]) for row in self._values[RECORD_SHEET].values)
            if head["format"] > GRADEBOOK_FORMAT:
                raise StatetableError(Text("grading.newer_gradebook"), book.path)
            self._records = [RowRecord(**row) for row in rows if "owner" not in row]
            owners = (row for row in rows if "owner" in row)
            self._edits.owners = {(row["file"], row["digest"]): row["owner"] for row in owners}
        except (ValueError, TypeError, LookupError):  # the teacher has typed into the record
            return False
        for key in COLUMNS:
            if heading := book.named_area(COLUMN_NAME.format(key)):
                self._columns[key], self._edits.heading_row = heading.left, heading.top
        return {"student", "file"} <= self._columns.keys()

    def find_first_layout(self) -> bool:
        """Format 1 names no columns, but the formula of a mark shows where the steps are."""
        cells = self._formulas[self._edits.sheet]._cells
        marks = ((at, _OUR_MARK.fullmatch(str(cell.value))) for at, cell in sorted(cells.items()))
        mark, steps = next(
            ((at[1], parse_area(found[1], "")) for at, found in marks if found),
            (16, parse_area("F6:O6", "")),
        )
        headings = [at for at, cell in sorted(cells.items()) if cell.alignment.textRotation == 90]
        if steps.width != len(_FIRST_STEPS) or steps.left < 6 or not headings:
            return False
        row = self._edits.heading_row = headings[0][0]
        self._columns = {step: at for at, step in enumerate(_FIRST_STEPS, steps.left)}
        self._columns["mark"] = mark
        for key in ("student", "group", "file", "variant", "kind", "first_remark"):
            places = (at for r, at in sorted(cells) if r == row and self._is_heading(key, r, at))
            if column := next(places, None):
                self._columns[key] = column
        if not {"student", "file"} <= self._columns.keys():
            return False
        faults = self._first_faults()
        self._records = [
            self._first_record(number, faults) for number in self._rows if number > row
        ]
        return True

    def edits(self) -> Edits:
        edits = self._edits
        edits.columns = {column: key for key, column in self._columns.items()}
        for step in ALL_STEPS:
            weight = self._value(edits.heading_row - 1, step) if edits.heading_row > 1 else None
            if isinstance(weight, int | float) and weight != 1:
                edits.weights[step] = weight
        records = {_identity(each.student, each.group, each.file): each for each in self._records}
        for number in (number for number in self._rows if number > edits.heading_row):
            shown = (self._text(number, key) for key in ("student", "group", "file"))
            if record := records.pop(_identity(*shown), None):
                edits.rows.append(self._row(number, record))
        edits.cells = self._own_cells_among_ours()
        with_own_cells = {row for row, _ in edits.cells}
        for row in edits.rows:
            row.has_own_cells = row.number in with_own_cells
        ours = {edits.sheet, RECORD_SHEET}.union(*map(wordings, _OUR_LISTS))
        names = (sheet.title for sheet in self._formulas.worksheets if sheet.title not in ours)
        edits.own_sheets = {name: self._cells(name) for name in names}
        return edits

    def _row(self, number: int, record: RowRecord) -> EditedRow:
        row = EditedRow(number, record, note=self._text(number, "note"))
        for step in ALL_STEPS:
            verdict = _verdict(self._value(number, step))
            if verdict is not None and verdict != record.verdicts.get(step, NOT_ASKED):
                row.verdicts[step] = verdict
        if column := self._columns.get("mark"):
            typed = self._formulas[self._edits.sheet].cell(number, column).value
            mark = _verdict(self._value(number, "mark"))
            if mark != NOT_ASKED and not _OUR_MARK.fullmatch(str(typed).replace(" ", "")):
                row.mark = mark
        if record.file and (student := self._text(number, "student")) not in ("", record.student):
            self._edits.owners[record.file, record.digest] = student
        return row

    def _own_cells_among_ours(self) -> OwnCells:
        edits, top = self._edits, self._edits.heading_row
        our_rows = {top, *(row.number for row in edits.rows)}
        our_texts = wordings("classroom.gradebook") | wordings("classroom.weight")
        found = {}
        for (row, column), cell in self._cells(edits.sheet).items():
            key = edits.columns.get(column)
            is_ours = (key and row in our_rows) or (row == top - 1 and key in ALL_STEPS)
            is_note = (row, column) == (top - 3, 1)
            if not (is_ours or is_note or (row < top and cell.value in our_texts)):
                found[row, column] = cell
            elif cell.comment:
                found[row, column] = OwnCell(None, None, {}, cell.comment)
        return found

    def _cells(self, sheet: str) -> OwnCells:
        # iter_rows would make every cell between those that are filled.
        return {
            at: OwnCell(
                self._values[sheet].cell(*at).value,
                cell.value if cell.data_type == "f" and isinstance(cell.value, str) else None,
                _style(cell),
                cell.comment.text if cell.comment else None,
            )
            for at, cell in self._formulas[sheet]._cells.items()
            if cell.value is not None or cell.comment
        }

    def _first_faults(self) -> dict[str, set[str]]:
        """For each file, the headings of the steps that have an error on the sheet of remarks."""
        faults = defaultdict(set)
        for name in wordings("classroom.remarks").intersection(self._values.sheetnames):
            for file, step, severity in self._values[name].iter_rows(max_col=3, values_only=True):
                if str(severity).casefold() in _FIRST_ERROR:
                    faults[str(file).replace("\\", "/")].add(step or "")
        return faults

    def _first_record(self, number: int, faults: dict[str, set[str]]) -> RowRecord:
        """Format 1 has no record, so the program's own verdicts are told from its remarks."""
        student, group, file = (self._text(number, key) for key in ("student", "group", "file"))
        file = file.replace("\\", "/")
        headings = {step: self._text(self._edits.heading_row, step) for step in _FIRST_STEPS}
        wrong = {step for step in _FIRST_STEPS if headings[step] in faults[file]}
        verdicts: dict[Step, Verdict] = {}
        for at, step in enumerate(_FIRST_STEPS):
            shown = _verdict(self._value(number, step))
            # These errors could cost other steps too, with no remark at those.
            may_be_lost = "" in faults[file] or ("states" in wrong and at > 6)
            if shown in ("?", NOT_ASKED) or (shown == 0 and may_be_lost):
                verdicts[step] = shown or 0
            elif file:
                verdicts[step] = int(step not in wrong and "" not in faults[file])
        return RowRecord(student, group, file, verdicts=verdicts)

    def _is_heading(self, key: str, row: int, column: int) -> bool:
        shown = self._values[self._edits.sheet].cell(row, column).value
        return shown in wordings(f"classroom.column_{key}")

    def _value(self, row: int, key: str) -> Any:
        column = self._columns.get(key)
        return self._values[self._edits.sheet].cell(row, column).value if column else None

    def _text(self, row: int, key: str) -> str:
        value = self._value(row, key)
        return "" if value is None else str(value).strip()


def _identity(student: str, group: str, file: str) -> tuple[str, ...]:
    """A row is known by what it shows, so the teacher may sort the rows."""
    return (shown_file(file),) if file else (student.strip(), group.strip())


def _verdict(value: Any) -> Verdict | None:
    """A number, even one typed as text; a dash; or any other text."""
    text = "" if value is None else str(value).strip()
    if re.fullmatch(r"-?[0-9]{1,9}([.,][0-9]+)?", text):
        number = float(text.replace(",", "."))
        return int(number) if number.is_integer() else number
    return NOT_ASKED if text in ("-", "–") else text or None


def _style(cell: Any) -> Style:
    style: Style = {"num_format": cell.number_format, "valign": "vcenter"}
    style |= {"bold": bool(cell.font.b), "text_wrap": bool(cell.alignment.wrap_text)}
    colours = {"font_color": cell.font.color}
    if getattr(cell.fill, "patternType", None) == "solid":
        colours["bg_color"] = cell.fill.fgColor
    return style | {key: f"#{c.rgb[2:]}" for key, c in colours.items() if c and c.type == "rgb"}
