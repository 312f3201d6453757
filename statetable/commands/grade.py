"""`grade`: mark a folder of submissions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, MutableMapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from statetable.commands.batch import Batch, Progress
from statetable.commands.inputs import Source, read
from statetable.commands.outputs import (
    Folder,
    Output,
    OutputFolder,
    path_of,
    require_suffix,
    sealed_draft,
)
from statetable.commands.submissions import (
    MARKED_SIGN,
    Content,
    Submissions,
    bytes_of,
    submissions_in,
)
from statetable.course.file_names import distinct, safe_name
from statetable.course.grading.gradebook import gradebook
from statetable.course.grading.grader import Grader
from statetable.course.grading.marked_copy import marked_copy
from statetable.course.grading.submission import Submission
from statetable.course.marks import STEPS
from statetable.course.register import Assignment, assignments
from statetable.errors import StatetableError, require_language
from statetable.findings import Finding, plain
from statetable.formats.course import read_course
from statetable.locale import Text

if TYPE_CHECKING:
    import pandas as pd

_GRADEBOOK: Output = "gradebook.xlsx"
_SIGN_TEXT = b"Marked copies. `statetable grade` skips a folder that has this file.\n"
_JUDGING_SHARE = 0.5  # of the progress; the rest is the marked copies


@dataclass(frozen=True)
class Grades:
    """A verdict for each file of `folder`, and the students of the roster who have none."""

    folder: Path
    submissions: tuple[Submission, ...]
    absent: tuple[Assignment, ...]
    gradebook: Path | None
    lang: str = "en"
    _failed: bool = field(default=False, repr=False)  # a fault of ours left work undone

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
            "gradebook": plain(self.gradebook),
            "submissions": [each.to_dict(self.lang) for each in self.submissions],
            "absent": [each._asdict() for each in self.absent],
        }


def grade(
    course: Source,
    folder: Submissions,
    output: Output | OutputFolder | None = None,
    *,
    roster: Source | None = None,
    terminals: str | Sequence[str] | None = None,
    mission_time: float | None = None,
    lang: str = "en",
    force: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Grades:
    """Judge every file in `folder` against the course; write a gradebook and marked copies.

    `folder` may be a dict of files by name. A dict as `output` is given the gradebook and the
    marked copies, and a file object the gradebook alone.
    """
    require_language(lang)
    table = read_course(read(course), terminals=terminals, mission_time=mission_time)
    students = assignments(table, read(roster)) if roster is not None else []
    if isinstance(output, MutableMapping):
        outbox, target = Folder(output, force), _GRADEBOOK
    else:
        outbox, target = Folder("", force), output or _GRADEBOOK
    require_suffix(target, ".xlsx")
    if path := path_of(target):
        outbox.require_free([path])
    inbox = path_of(folder) or Path()
    files = submissions_in(folder, [each for each in map(path_of, (course, roster)) if each])
    with Batch(executor, progress) as batch:
        share = _JUDGING_SHARE if path else 1.0
        works = _judged(batch, Grader(table, students, inbox), files, share)
        if not works:
            raise StatetableError(Text("classroom.no_submissions"), path_of(folder))
        if path:
            copies = path.with_name(f"{path.stem}-marked")
            if path_of(folder) and not isinstance(output, Mapping):
                _protect_submissions(works, path, copies)
            paths = [copies / f"{stem}.xlsx" for stem in _copy_names(works, inbox)]
            _write_copies(batch, works, files, paths, outbox, lang)
    present = {(work.student, work.variant) for work in works}
    absent = [each for each in students if (each.student, each.variant) not in present]
    marks = gradebook(works, absent, inbox, lang)
    if path:
        outbox.save(path, marks)
    else:
        with sealed_draft(target, force) as draft:
            draft.write(marks)
    return Grades(inbox, tuple(works), tuple(absent), path, lang, batch.failed)


def _judged(
    batch: Batch, grader: Grader, files: Mapping[Path, Content], share: float
) -> list[Submission]:
    jobs = {file: (grader, file, content) for file, content in files.items()}
    results = dict(batch.run(_judge, jobs, share))
    works = [
        grader.unjudged(file, result) if isinstance(result, StatetableError) else result
        for file in files
        if (result := results[file])
    ]
    return _warn_of_several_files(works)


def _judge(grader: Grader, file: Path, content: Content) -> Submission | None:
    return grader.judge(file, bytes_of(content))


def _mark(work: Submission, content: Content, lang: str) -> bytes:
    return marked_copy(work, bytes_of(content), lang)


def _protect_submissions(works: Sequence[Submission], gradebook: Path, copies: Path) -> None:
    """Not even `force` may write over a submission."""
    gradebook, copies = gradebook.resolve(), copies.resolve()
    for work in works:
        if (file := Path(work.file).resolve()) == gradebook or file.parent == copies:
            raise StatetableError(Text("classroom.over_submission"), work.file)


def _warn_of_several_files(works: Sequence[Submission]) -> list[Submission]:
    counts = Counter((work.student, work.variant) for work in works if work.student)
    return [
        work.remarked(Finding(Text("classroom.several_files", count=count), "warning"))
        if (count := counts[work.student, work.variant]) > 1
        else work
        for work in works
    ]


def _copy_names(works: Sequence[Submission], folder: Path) -> list[str]:
    parts = (work.file.relative_to(folder).with_suffix("").parts for work in works)
    return distinct(safe_name(" ".join(each[-2:]), 100) for each in parts)


def _write_copies(
    batch: Batch,
    works: list[Submission],
    files: Mapping[Path, Content],
    paths: Sequence[Path],
    outbox: Folder,
    lang: str,
) -> None:
    """The marks are settled by now, so a copy that fails adds a warning and nothing else."""
    jobs = {at: (work, files[Path(work.file)], lang) for at, work in enumerate(works) if work.steps}
    if jobs:
        outbox.save(paths[0].with_name(MARKED_SIGN), _SIGN_TEXT)
    for at, copy in batch.run(_mark, jobs, 1 - _JUDGING_SHARE):
        try:
            if isinstance(copy, StatetableError):
                raise copy
            outbox.save(paths[at], copy)
            works[at] = replace(works[at], marked_copy=paths[at])
        except StatetableError as error:
            message = Text("classroom.no_copy", cause=error.cause)
            works[at] = works[at].remarked(Finding(message, "warning"))
