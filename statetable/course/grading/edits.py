"""What a teacher has typed into a gradebook, and the record by which we tell it from our own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from statetable.course.marks import ALL_STEPS
from statetable.findings import Step
from statetable.workbook.formula import UNDEFINED
from statetable.workbook.page import cell_text
from statetable.workbook.styles import Style

GRADEBOOK_FORMAT = 2  # the first had a row for each file, and no record
RECORD_SHEET = "statetable"
COLUMNS = (
    *("student", "group", "file", "variant", "kind", *ALL_STEPS),
    *("mark", "out_of", "attempts", "first_remark", "note"),
)
COLUMN_NAME = "gradebook_{}"  # a defined name for each heading, which follows it when it moves
WEIGHTS_ROW, HEADING_ROW = 4, 5

# What a step's cell holds: the share of the step that is earned, or a sign.
Verdict = float | str
UNDECIDED, NOT_ASKED = "?", UNDEFINED


class RowRecord(NamedTuple):
    """A row as the program wrote it. Whatever differs from it later is the teacher's."""

    student: str
    group: str
    file: str = ""
    digest: str = ""
    verdicts: Mapping[Step, Verdict] = {}
    attempts: Sequence[str] = ()  # the digests of all the student's attempts
    moodle_id: int | None = None


@dataclass
class EditedRow:
    number: int
    record: RowRecord
    verdicts: dict[Step, Verdict] = field(default_factory=dict)
    mark: float | str | None = None
    note: str = ""
    has_own_cells: bool = False

    @property
    def is_changed(self) -> bool:
        return bool(self.verdicts or self.note or self.has_own_cells) or self.mark is not None


class OwnCell(NamedTuple):
    """A cell that the teacher has added, or one of ours with the teacher's comment."""

    value: Any
    formula: str | None
    style: Style
    comment: str | None


OwnCells = dict[tuple[int, int], OwnCell]


@dataclass
class Edits:
    weights: dict[Step, float] = field(default_factory=dict)
    rows: list[EditedRow] = field(default_factory=list)
    # The student whom the teacher has named for a file, by the file's name and digest.
    owners: dict[tuple[str, str], str] = field(default_factory=dict)
    # The old sheet of marks: its name, the row of its headings, and our columns in it.
    sheet: str = ""
    heading_row: int = HEADING_ROW
    columns: dict[int, str] = field(default_factory=dict)
    cells: OwnCells = field(default_factory=dict)
    own_sheets: dict[str, OwnCells] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        own = self.weights or self.owners or self.cells or self.own_sheets
        return not own and not any(row.is_changed for row in self.rows)


def shown_file(name: str) -> str:
    """A file's name in a student's row, without the part that all of Moodle's folders share."""
    return cell_text(name.replace("\\", "/").replace("_assignsubmission_file", "").strip())
