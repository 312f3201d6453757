"""The `grade` command."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from statetable.course.batch import Batch, Progress
from statetable.course.file_names import distinct, safe_name
from statetable.course.grading.folder import MARKED_SIGN, submissions_in
from statetable.course.grading.gradebook import write_gradebook
from statetable.course.grading.grader import Grader
from statetable.course.grading.marked_copy import marked_copy
from statetable.course.grading.submission import Submission
from statetable.course.marks import STEPS
from statetable.course.outputs import require_free, save
from statetable.course.register import Assignment, assignments
from statetable.errors import StatetableError, StrPath, require_language
from statetable.files import replacing
from statetable.findings import Finding
from statetable.formats.course import read_course
from statetable.locale import Text

if TYPE_CHECKING:
    import pandas as pd

_JUDGING_SHARE = 0.5  # of the progress; the rest is the marked copies


@dataclass(frozen=True)
class Grades:
    """A verdict for each file of `folder`, and the students of the roster who have none."""

    folder: Path
    submissions: tuple[Submission, ...]
    absent: tuple[Assignment, ...]
    gradebook: Path
    lang: str = "en"

    @property
    def ok(self) -> bool:
        return all(each.ok for each in self.submissions)

    @property
    def submissions_table(self) -> pd.DataFrame:
        import pandas as pd

        rows = [each.to_dict(self.lang) | dict(each.steps.items()) for each in self.submissions]
        columns = ["file", "student", "group", "variant", "kind", *STEPS, "mark", "ok"]
        return pd.DataFrame(rows, columns=columns)

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "gradebook": str(self.gradebook),
            "submissions": [each.to_dict(self.lang) for each in self.submissions],
            "absent": [each._asdict() for each in self.absent],
        }


def grade(
    course: StrPath,
    folder: StrPath,
    output: StrPath | None = None,
    *,
    roster: StrPath | None = None,
    terminals: str | Sequence[str] | None = None,
    mission_time: float | None = None,
    lang: str = "en",
    force: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Grades:
    """Judge every file in `folder` against the course; write a gradebook and marked copies."""
    require_language(lang)
    table = read_course(course, terminals=terminals, mission_time=mission_time)
    students = assignments(table, roster) if roster is not None else []
    folder, gradebook = Path(folder), Path(output or "gradebook.xlsx")
    if gradebook.suffix.lower() != ".xlsx":
        raise StatetableError(Text("classroom.not_xlsx"), gradebook)
    require_free([gradebook], force)
    files = submissions_in(folder, [Path(path) for path in (course, roster) if path])
    with Batch(executor, progress) as batch:
        works = _judged(batch, Grader(table, students, folder), files)
        copies = gradebook.with_name(f"{gradebook.stem}-marked")
        _require_apart(works, gradebook, copies)
        works = _with_copies(batch, _noting_doubles(works), folder, copies, lang, force)
    present = {(work.student, work.variant) for work in works}
    absent = [each for each in students if (each.student, each.variant) not in present]
    write_gradebook(gradebook, works, absent, folder=folder, lang=lang, force=force)
    return Grades(folder, tuple(works), tuple(absent), gradebook, lang)


def _judged(batch: Batch, grader: Grader, files: Sequence[Path]) -> list[Submission]:
    jobs = {file: (grader, file, file.absolute()) for file in files}
    results = dict(batch.run(Grader.judge, jobs, _JUDGING_SHARE))
    works = [
        grader.unread(file, result) if isinstance(result, StatetableError) else result
        for file in files
        if (result := results[file])
    ]
    if not works:
        raise StatetableError(Text("classroom.no_submissions"), grader.folder)
    return works


def _require_apart(works: Sequence[Submission], gradebook: Path, copies: Path) -> None:
    """Not even `force` may write over a submission."""
    gradebook, copies = gradebook.resolve(), copies.resolve()
    for work in works:
        if (file := work.file.resolve()) == gradebook or file.parent == copies:
            raise StatetableError(Text("classroom.over_submission"), work.file)


def _noting_doubles(works: Sequence[Submission]) -> list[Submission]:
    counts = Counter((work.student, work.variant) for work in works if work.student)
    return [
        work.remarked(Finding(Text("classroom.several_files", count=count), "warning"))
        if (count := counts[work.student, work.variant]) > 1
        else work
        for work in works
    ]


def _with_copies(
    batch: Batch, works: list[Submission], folder: Path, copies: Path, lang: str, force: bool
) -> list[Submission]:
    """The marks are settled by now, so a copy that fails adds a warning and nothing else."""
    parts = (work.file.relative_to(folder).with_suffix("").parts for work in works)
    stems = distinct(safe_name(" ".join(each[-2:]), 100) for each in parts)
    jobs = {at: (work, work.file.absolute(), lang) for at, work in enumerate(works) if work.steps}
    if jobs:
        with replacing(copies / MARKED_SIGN, force=True) as sign:
            sign.write_text(
                "Marked copies. `statetable grade` skips a folder that has this file.\n"
            )
    for at, copy in batch.run(marked_copy, jobs, 1 - _JUDGING_SHARE):
        path = copies / f"{stems[at]}.xlsx"
        try:
            if isinstance(copy, StatetableError):
                raise copy
            save(path, copy, force)
            works[at] = replace(works[at], marked_copy=path)
        except StatetableError as error:
            message = Text("classroom.no_copy", cause=error.cause)
            works[at] = works[at].remarked(Finding(message, "warning"))
    return works
