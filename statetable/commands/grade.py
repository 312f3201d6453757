"""`grade`: mark a folder or a zip of submissions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from statetable.commands.batch import Batch, Progress
from statetable.commands.grade_outputs import GradeOutputs
from statetable.commands.inputs import Source, read
from statetable.commands.outputs import Output, OutputFolder, path_of
from statetable.commands.submissions import HandedIn, Submissions, submissions_in
from statetable.course.further.steps import further_steps
from statetable.course.grading.assigning import assigned_owners, resolved
from statetable.course.grading.gradebook import gradebook
from statetable.course.grading.grader import Grader
from statetable.course.grading.moodle import GradingWorksheet
from statetable.course.grading.moodle_marks import moodle_marks
from statetable.course.grading.owner import Owner
from statetable.course.grading.personal_marks import check_secret
from statetable.course.grading.results import Classroom, StudentResult
from statetable.course.grading.similar import Similar
from statetable.course.grading.submission import Submission, warned
from statetable.course.marks import STEPS, steps_among
from statetable.course.personal import Personal
from statetable.course.register import Assignment, assignments
from statetable.errors import StatetableError, require_language
from statetable.findings import Finding, json_object, plain
from statetable.formats.course import read_course
from statetable.lazy import pd
from statetable.locale import Text

_JUDGING_SHARE = 0.5  # of the progress; the rest is the marked copies


@dataclass(frozen=True)
class Grades:
    """A verdict for each file of `folder`, and for each student the mark that counts."""

    folder: Path
    submissions: tuple[Submission, ...]
    absent: tuple[Assignment, ...]
    gradebook: Path | None
    lang: str = "en"
    students: tuple[StudentResult, ...] = ()
    earlier_gradebook: Path | None = None
    worksheet: Path | None = None
    feedback: Path | None = None
    findings: tuple[Finding, ...] = ()  # about the run, and not about one file
    similar: tuple[Similar, ...] = ()
    _failed: bool = field(default=False, repr=False)  # a fault of ours left work undone

    @property
    def ok(self) -> bool:
        return all(each.ok for each in self.submissions)

    @property
    def submissions_table(self) -> pd.DataFrame:
        rows = [each.to_dict(self.lang) | dict(each.steps.items()) for each in self.submissions]
        steps = steps_among(each.steps for each in self.submissions)
        columns = ["file", "student", "group", "variant", "kind", *steps, "mark", "ok"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def students_table(self) -> pd.DataFrame:
        rows = [row | row["steps"] for row in map(StudentResult.to_dict, self.students)]
        steps = steps_among(each.steps for each in self.students)
        columns = ["student", "group", "variant", "file", *steps, "mark", "out_of", "decided"]
        return pd.DataFrame(rows, columns=columns)

    def to_dict(self) -> dict[str, Any]:
        return {
            **json_object(self, ("ok", "gradebook", "earlier_gradebook", "worksheet", "feedback")),
            "submissions": [each.to_dict(self.lang) for each in self.submissions],
            "students": [each.to_dict() for each in self.students],
            "absent": plain(self.absent),
            "similar": [each.to_dict(self.lang) for each in self.similar],
            "findings": plain(self.findings, self.lang),
        }


def grade(
    course: Source,
    folder: Submissions,
    output: Output | OutputFolder | None = None,
    *,
    roster: Source | None = None,
    assign: Mapping[str, str] | None = None,
    steps: Literal["file", "all"] = "file",
    hints: bool = False,
    personal: str | None = None,
    add: str | Sequence[str] = (),
    local_names: bool = False,
    moodle: Source | None = None,
    terminals: str | Sequence[str] | None = None,
    mission_time: float | None = None,
    lang: str = "en",
    force: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Grades:
    """Judge every file in `folder` against the course; write a gradebook and marked copies.

    `folder` may be a zip, or a dict of files by name. `assign` names the student for a file or a
    folder in it. A dict as `output` is given all that is written, and a file object the gradebook
    alone. What the teacher has typed into the gradebook that is there already is kept.
    With `hints`, the marked copies do not tell the right answers. `personal` and `add` are as
    `variants` was given them.
    """
    require_language(lang)
    if steps not in ("file", "all"):
        raise StatetableError(Text("grading.unknown_steps", found=repr(steps)[:60]))
    table = read_course(read(course), terminals=terminals, mission_time=mission_time)
    students = assignments(table, read(roster)) if roster is not None else []
    secret, further = None if personal is None else Personal(personal), further_steps(add)
    outputs = GradeOutputs(output, force, lang if local_names else "en")
    worksheet = GradingWorksheet(read(moodle)) if moodle is not None else None
    not_works = [course, roster, moodle, outputs.worksheet if outputs.gradebook or moodle else None]
    inbox = path_of(folder) or Path()
    files = submissions_in(folder, [path for each in not_works if (path := path_of(each))])
    classroom = Classroom(students, inbox, {path: file.digest for path, file in files.items()})
    required = (*STEPS, *further) if steps == "all" else ()
    grader = Grader(table, students, inbox, required, personal=secret, further=further)
    edits = outputs.edits
    edits.owners = assigned_owners(classroom.digests, edits.owners, assign or {})
    classroom.assigned = named = resolved(edits.owners, grader.owners)
    owners = {inbox / name: owner for name, owner in named.items()}
    with Batch(executor, progress) as batch:
        share = _JUDGING_SHARE if outputs.gradebook else 1.0
        works = classroom.gathered(_judged(batch, grader, files, owners, share))
        if not works:
            raise StatetableError(Text("classroom.no_submissions"), path_of(folder))
        findings = (*check_secret(works, bool(secret)), *_uneven_steps(works, bool(required)))
        if path_of(folder):
            outputs.protect(works)
        results = classroom.results(works, edits, lang)
        works = outputs.write_copies(batch, works, results, files, inbox, 1 - share, lang, hints)
    results = classroom.results(works, edits, lang)
    absent = [who for each in results if not each.work and (who := classroom.on_roster(each))]
    similar = classroom.similar(works)
    earlier = outputs.write_gradebook(gradebook(classroom, works, results, edits, lang, similar))
    filled = feedback = None
    if worksheet:
        marks, left_out = moodle_marks(worksheet, classroom, results, force)
        filled, feedback = outputs.write_for_moodle(worksheet, marks)
        findings += tuple(left_out)
    return Grades(
        *(inbox, tuple(works), tuple(absent), outputs.gradebook, lang, tuple(results)),
        earlier_gradebook=earlier,
        worksheet=filled,
        feedback=feedback,
        findings=findings,
        similar=tuple(similar),
        _failed=batch.failed,
    )


def _uneven_steps(works: Sequence[Submission], of_all_kinds: bool) -> list[Finding]:
    """A warning if some works are marked out of further steps that others do not have."""
    compared = [work for work in works if of_all_kinds or work.kind == "exercise"]
    marked = [work.steps for work in compared if work.mark]
    further = steps_among(marked)[len(STEPS) :]
    if all(step in steps for steps in marked for step in further):
        return []
    return [Finding(Text("further.uneven", names=",".join(further)), "warning")]


def _judged(
    batch: Batch,
    grader: Grader,
    files: Mapping[Path, HandedIn],
    owners: Mapping[Path, Owner],
    share: float,
) -> list[Submission]:
    jobs = {path: (grader, path, file, owners.get(path)) for path, file in files.items()}
    results = dict(batch.run(judge_file, jobs, share))
    return [
        grader.unjudged(path, result, owners.get(path))
        if isinstance(result, StatetableError)
        else result
        for path in files
        if (result := results[path])
    ]


def judge_file(
    grader: Grader, path: Path, file: HandedIn, owner: Owner | None
) -> Submission | None:
    work = grader.judge(path, file.read(), owner)
    if work and file.suffix:
        return warned(work, "grading.converted", suffix=file.suffix)
    return work
