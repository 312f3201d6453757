"""Which row of Moodle's worksheet gets which mark. A mark that is in doubt is not sent."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from statetable.course.grading.moodle import GradingWorksheet, Participant
from statetable.course.grading.naming.students import Certainty, StudentNames
from statetable.course.grading.naming.words import words_of
from statetable.course.grading.results import Classroom, StudentResult
from statetable.course.register import Assignment
from statetable.findings import Finding
from statetable.locale import Text


class MoodleMark(NamedTuple):
    result: StudentResult
    grade: str
    folder: str  # for the student's feedback


def moodle_marks(
    worksheet: GradingWorksheet, classroom: Classroom, results: Sequence[StudentResult], force: bool
) -> tuple[dict[Participant, MoodleMark], list[Finding]]:
    """The marks to send, and for each work that has none among them, why."""
    rows = _rows_of(results, worksheet.participants, classroom)
    claims = Counter(row for found in rows for row in found)
    marks, left_out = {}, []
    for result, found in zip(results, rows, strict=True):
        if result.work is None and result.mark is None:
            continue
        why = None
        if classroom.roster and not classroom.on_roster(result):
            why = "grading.moodle_whose"
        elif len(found) != 1 or any(claims[row] > 1 for row in found):
            why = "grading.moodle_no_row"
        elif not result.is_decided or not 0 <= (result.mark or 0) <= 100:
            why = "grading.moodle_undecided"
        else:
            participant, folder = found.copy().popitem()
            grade = worksheet.grade(participant, result.mark or 0)
            if participant.has_grade and not force and not worksheet.has(participant, grade):
                why = "grading.moodle_has_grade"
            else:
                marks[participant] = MoodleMark(result, grade, folder)
        if why:
            who = result.student or (classroom.name(result.work) if result.work else "")
            left_out.append(Finding(Text(why, who=who), "warning"))
    return marks, left_out


def _rows_of(
    results: Sequence[StudentResult], participants: Sequence[Participant], classroom: Classroom
) -> list[dict[Participant, str]]:
    """By the number in Moodle's folder; for work that came another way, by the student's name."""
    by_id = {each.id: each for each in participants}
    students = [Assignment(each.variant or "", each.student, each.group) for each in results]
    names = StudentNames([each for each in students if each.student])
    by_name: dict[Assignment, dict[Participant, str]] = defaultdict(dict)
    for participant in participants:
        found = names.find(words_of(participant.name), declined=False)
        if len(found) == 1 and found[0].certainty == Certainty.SURE:
            by_name[found[0].student][participant] = participant.folder
    rows = []
    for result, student in zip(results, students, strict=True):
        folders = [folder for work in result.attempts if (folder := classroom.moodle(work))]
        own = ((by_id[each.id], each) for each in folders if each.id in by_id)
        found_rows = {row: folder.text for row, folder in own if row.has_folder(folder)}
        is_marked = result.work or result.mark is not None
        rows.append(found_rows if folders else by_name[student] if is_marked else {})
    return rows
