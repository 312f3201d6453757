"""Moodle's names of folders, in a download or a zip of feedback, and its grading worksheet.

The rules are those of mod/assign in Moodle's source: classes/downloader.php, gradingtable.php,
feedback/offline/importgradeslib.php and feedback/file/importziplib.php.
"""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from statetable.course.file_names import safe_name
from statetable.course.grading.naming.words import words_of
from statetable.errors import StatetableError, located
from statetable.files import File
from statetable.locale import Text

# Without "Download submissions in folders", the file's own name follows in the same part.
_FOLDER = re.compile(r"(([^_]*)_([0-9]{1,18})_assignsubmission_[a-z]+_?)(.*)", re.DOTALL)
_IDENTIFIER = re.compile(r"(\D+)([0-9]{1,18})\s*")
_NUMBER = re.compile(r"[0-9]{1,9}([.,][0-9]*)?")
_GRADE_HEADINGS = ("grade", "оценка", "оцінка")
_ANONYMOUS = ("participant", "участник", "учасник", "")


class MoodleFolder(NamedTuple):
    text: str
    name: str
    id: int

    @property
    def is_anonymous(self) -> bool:
        return self.name.casefold() in _ANONYMOUS


class Participant(NamedTuple):
    """A row of the worksheet. If the marking is anonymous, its name is "Participant"."""

    id: int
    name: str
    has_grade: bool

    def has_folder(self, folder: MoodleFolder) -> bool:
        """A team's folder has the team's number, and another assignment has other numbers."""
        own, other = ({word.text for word in words_of(name)} for name in (self.name, folder.name))
        is_namesake = bool(own) and (own <= other or other <= own)
        return self.id == folder.id and (folder.is_anonymous or is_namesake)

    @property
    def folder(self) -> str:
        """With the closing underscore, which Moodle needs before 4.1 and accepts since."""
        return f"{safe_name(self.name.replace('_', ' '), 60)}_{self.id}_assignsubmission_file_"


def split_path(parts: Sequence[str]) -> tuple[MoodleFolder | None, Sequence[str]]:
    """Moodle's folder in a path, and the parts after it, which the student named.

    >>> split_path(["lab", "Ann Lee_12_assignsubmission_file_v2"])[1]
    ['v2']
    """
    for at, part in enumerate(parts):
        if found := _FOLDER.fullmatch(part):
            folder = MoodleFolder(found[1], found[2].strip(), int(found[3]))
            return folder, [*filter(None, [found[4]]), *parts[at + 1 :]]
    return None, parts


class GradingWorksheet:
    """The teacher's own grading worksheet. Only its grades are ever changed."""

    def __init__(self, file: File) -> None:
        with located(file.name):
            self._rows = _rows(file)
            found = {
                at: identifier
                for at, row in enumerate(self._rows[1:], 1)
                if row and (identifier := _IDENTIFIER.fullmatch(row[0]))
            }
            if not found or any(len(self._rows[at]) != len(self._rows[0]) for at in found):
                raise StatetableError(Text("grading.not_a_worksheet"))
            self._grade = _grade_column(self._rows[0], [self._rows[at] for at in found])
        self._has_bom = file.data.startswith(codecs.BOM_UTF8)
        self._row_of = {int(identifier[2]): at for at, identifier in found.items()}
        # An anonymous worksheet has only the status between the identifier and the grade.
        self.participants = [
            Participant(
                int(identifier[2]),
                self._rows[at][1] if self._grade > 2 else identifier[1],
                has_grade=bool(self._rows[at][self._grade].strip()),
            )
            for at, identifier in found.items()
        ]

    def grade(self, participant: Participant, percent: float) -> str:
        """A mark on the assignment's own scale, written as its maximum grade is."""
        most = self._rows[self._row_of[participant.id]][self._grade + 1].strip()
        text = f"{percent * float(most.replace(',', '.')) / 100:.2f}"
        return text.replace(".", ",") if "," in most else text

    def has(self, participant: Participant, grade: str) -> bool:
        old = self._rows[self._row_of[participant.id]][self._grade].strip()
        old, grade = (text.replace(",", ".") for text in (old, grade))
        return bool(_NUMBER.fullmatch(old)) and float(old) == float(grade)

    def filled(self, grades: Mapping[Participant, str]) -> bytes:
        """In UTF-8 with commas, which Moodle expects even if Excel has saved it otherwise."""
        rows = [list(row) for row in self._rows]
        for participant, grade in grades.items():
            rows[self._row_of[participant.id]][self._grade] = grade
        csv.writer(text := io.StringIO()).writerows(rows)
        return text.getvalue().encode("utf-8-sig" if self._has_bom else "utf-8")


def _rows(file: File) -> list[list[str]]:
    if file.is_workbook:
        raise StatetableError(Text("grading.not_a_worksheet"))
    text = file.text()
    if file.data.decode("utf-8-sig", "replace").replace("\r\n", "\n") == text:
        text = file.data.decode("utf-8-sig")  # with the line ends inside its cells as they are
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    except csv.Error:
        raise StatetableError(Text("grading.not_a_worksheet")) from None


def _grade_column(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> int:
    """In every language the maximum grade follows the grade, and is one number throughout."""
    before_maximum = [
        at - 1
        for at in range(2, len(headings))
        if len(cells := {row[at].strip() for row in rows}) == 1 and _NUMBER.fullmatch(cells.pop())
    ]
    headed = [at for at, text in enumerate(headings) if text.strip().casefold() in _GRADE_HEADINGS]
    if headed and headed[0] not in before_maximum:
        raise StatetableError(Text("grading.no_maximum"))
    if not before_maximum:
        raise StatetableError(Text("grading.not_a_worksheet"))
    return headed[0] if headed else before_maximum[-1]
