from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.course_options import add_option, local_names_option, personal_option
from statetable.cli.options import (
    force_option,
    mission_time_option,
    prints_result,
    terminals_option,
)
from statetable.cli.printing import echo, print_findings, print_table, progress_bar
from statetable.errors import StatetableError
from statetable.locale import Text, say

if TYPE_CHECKING:
    from statetable.commands.grade import Grades
    from statetable.course.grading.results import StudentResult
    from statetable.course.grading.submission import Submission


def _row(student: StudentResult, result: Grades, lang: str) -> list[str]:
    work = student.as_marked()
    mark = "—" if student.mark is None else f"{student.mark:g}" + "?" * (not student.is_decided)
    return [
        student.student or "—",
        work.file.name if work and student.student else _path(work, result),
        student.variant or "—",
        mark,
        str(len(student.steps) or "—"),
        work.headline(lang) if work else say(lang, "classroom.absent"),
    ]


def _path(work: Submission | None, result: Grades) -> str:
    return str(work.file.relative_to(result.folder)) if work else "—"


def _show_similar(result: Grades, lang: str) -> None:
    if result.similar:
        echo(f"\n{say(lang, 'similar.title')}. {say(lang, 'similar.note')}", colour="yellow")
        paths = {str(work.file): _path(work, result) for work in result.submissions}
        for each in result.similar:
            names = (s or paths[file] for s, file in zip(each.students, each.files, strict=True))
            echo(f"  {', '.join(names)}: {each.describe(lang)}")
        echo("")


def _show(result: Grades, lang: str) -> None:
    columns = ("student", "file", "variant", "mark", "out_of", "first_remark")
    rows = [_row(student, result, lang) for student in result.students]
    print_table(rows, [say(lang, f"classroom.column_{key}") for key in columns])
    works = [work for student in result.students if (work := student.as_marked())]
    right = sum(each.ok for each in works)
    echo("\n" + say(lang, "classroom.graded", right=right, count=len(works)))
    if doubtful := sum(work.is_nobodys for work in works):
        echo(say(lang, "grading.how_to_settle", count=doubtful), colour="yellow")
    _show_similar(result, lang)
    print_findings(result.findings, lang)
    echo(say(lang, "common.written", file=result.gradebook))
    if result.earlier_gradebook:
        echo(say(lang, "grading.edits_kept", file=result.earlier_gradebook))
    if copy := next((each.marked_copy for each in result.submissions if each.marked_copy), None):
        echo(say(lang, "classroom.copies_written", folder=copy.parent))
    if result.worksheet:
        echo(say(lang, "grading.for_moodle", worksheet=result.worksheet, feedback=result.feedback))


def _assigned(pairs: Sequence[str]) -> dict[str, str]:
    for pair in pairs:
        if not all(pair.rpartition("=")):
            raise StatetableError(Text("grading.bad_assign", found=pair))
    return {pair.rpartition("=")[0].strip(): pair.rpartition("=")[2].strip() for pair in pairs}


@click.command("grade")
@click.argument("course")
@click.argument("folder", metavar="DIR")
@click.option("-o", "--output", metavar="XLSX", help="The gradebook; gradebook.xlsx by default.")
@click.option("--roster", metavar="TABLE", help="The list of students that `variants` was given.")
@click.option(
    "--assign", metavar="FILE=STUDENT", multiple=True, help="Say whose a file or a folder is."
)
@click.option(
    "--steps",
    type=click.Choice(["file", "all"]),
    default="file",
    help="Mark a file out of the steps that its kind has, or out of all steps.",
)
@click.option("--hints", is_flag=True, help="Keep the right answers out of the marked copies.")
@click.option("--moodle", metavar="WORKSHEET", help="Moodle's grading worksheet, to be filled.")
@personal_option
@add_option
@local_names_option
@terminals_option
@mission_time_option
@force_option
@prints_result(_show)
def command(course: str, folder: str, assign: Sequence[str], lang: str, **options: Any) -> Grades:
    """Check the submissions in DIR, a folder or a zip, against COURSE, and mark them."""
    with progress_bar(say(lang, "classroom.grading")) as progress:
        options |= {"assign": _assigned(assign), "progress": progress}
        return statetable.grade(course, folder, lang=lang, **options)
