"""Where a student stands: which attempts count, what they may see, and their mark."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from statetable.course.grading.edits import EditedRow, Edits, RowRecord
from statetable.course.grading.gradebook import gradebook
from statetable.course.grading.results import Classroom, StudentResult
from statetable.course.grading.similar import Similar
from statetable.course.grading.submission import Submission
from statetable.lab.records import Attempt, Overrule, Rules, Student
from statetable.lab.verdict import Remarks


@dataclass(frozen=True)
class Standing:
    student: Student
    attempts: Sequence[Attempt]
    rules: Rules
    overrule: Overrule

    @property
    def allowed(self) -> int | None:
        return self.rules.attempts and self.rules.attempts + self.student.extra_attempts

    @cached_property
    def marked(self) -> list[Attempt]:
        return [each for each in self.attempts if each.verdict and each.verdict.is_marked]

    @property
    def counting(self) -> list[Attempt]:
        """The first so many. Later ones are for practice."""
        return self.marked[: self.allowed]

    @property
    def waiting(self) -> list[Attempt]:
        return [each for each in self.attempts if not each.verdict]

    @property
    def left(self) -> int | None:
        return self.allowed and self.allowed - len(self.counting)

    @property
    def remarks(self) -> Remarks:
        """Those that the student may see."""
        answers = self.rules.answers
        is_shown = answers == "always" or (answers == "after_last" and self.left == 0)
        return "with_answers" if is_shown else "hints"

    def work(self, attempt: Attempt, remarks: Remarks) -> Submission:
        assert attempt.verdict
        return attempt.verdict.submission(attempt.path, self.student.assignment, remarks)

    def works(self, remarks: Remarks) -> list[Submission]:
        """If no file could be marked, the last one stands, so that the teacher looks at it."""
        judged = [each for each in self.attempts if each.verdict]
        return [self.work(each, remarks) for each in self.counting or judged[-1:]]

    @cached_property
    def result(self) -> StudentResult:
        """As `grade` gives it: the best attempt that counts, with the teacher's changes."""
        return self.result_in("en")

    def result_in(self, lang: str, remarks: Remarks = "for_teacher") -> StudentResult:
        edits = Edits(rows=[self.edited_row()])
        return _classroom([self]).results(self.works(remarks), edits, lang)[0]

    @property
    def is_overruled(self) -> bool:
        return bool(self.result.overruled) or self.result.typed_mark is not None

    @cached_property
    def best(self) -> Attempt | None:
        work = self.result.work
        return next((each for each in self.attempts if work and each.path == str(work.file)), None)

    def as_shown(self, attempt: Attempt, remarks: Remarks) -> Submission:
        """The attempt that gives the mark has the teacher's verdicts in place of the program's."""
        is_best = attempt == self.best
        marked = self.result_in("en", remarks).as_marked() if is_best else None
        return marked or self.work(attempt, remarks)

    def edited_row(self) -> EditedRow:
        """The teacher's marks, as if typed into an earlier gradebook."""
        overrule, by_id = self.overrule, {each.id: each for each in self.attempts}
        record = RowRecord(self.student.name, self.student.group)
        if judged := by_id.get(overrule.attempt_id or 0):
            seen = [by_id[id].digest for id in overrule.seen]
            record = record._replace(file=judged.path, digest=judged.digest, attempts=seen)
        return EditedRow(self.student.id, record, {**overrule.steps}, overrule.mark, overrule.note)


def gradebook_of(standings: Sequence[Standing], lang: str) -> bytes:
    works = [work for each in standings for work in each.works("for_teacher")]
    results = [each.result_in(lang) for each in standings]
    return gradebook(_classroom(standings), works, results, Edits(), lang, similar_in(standings))


def similar_in(standings: Sequence[Standing]) -> list[Similar]:
    """Every file is compared, since a copy that was handed in first may be disguised later."""
    works = [each.work(attempt, "hints") for each in standings for attempt in each.marked]
    return _classroom(standings).similar(works)


def _classroom(standings: Sequence[Standing]) -> Classroom:
    digests = {PurePosixPath(a.path): a.digest for each in standings for a in each.attempts}
    return Classroom([each.student.assignment for each in standings], PurePosixPath(), digests)
