"""The commands of a course: `generate`, `variants`, `check` and `grade`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli import options
from statetable.cli.printing import echo, print_findings, print_table, progress_bar
from statetable.errors import StatetableError
from statetable.locale import Text, say

if TYPE_CHECKING:
    from statetable.commands.check import Check
    from statetable.commands.generate import GenerateResult
    from statetable.commands.grade import Grades
    from statetable.commands.variants import Variants
    from statetable.course.grading.results import StudentResult
    from statetable.course.grading.submission import Submission


def _span(values: Sequence[int]) -> str:
    return "–".join(map(str, sorted({min(values), max(values)})))


def _show_generate(result: GenerateResult, lang: str) -> None:
    variants = result.to_dict()["variants"]
    sizes = {
        "links": _span([len(variant["links"]) for variant in variants]),
        "columns": _span([variant["columns"] for variant in variants]),
        "paths": _span([variant["minimal_path_count"] for variant in variants]),
    }
    echo(say(lang, "common.written", file=result.file))
    echo(say(lang, "generate.summary", count=len(variants), **sizes))


@click.command()
@click.argument("master")
@click.option("-o", "--output", required=True, metavar="TABLE", help="The .csv or .xlsx to write.")
@click.option("--count", default=30, show_default=True, help="Number of variants.")
@click.option("--seed", default=0, show_default=True, help="Another seed gives other variants.")
@options.force
@options.model
@options.prints_result(_show_generate)
def generate(**arguments: Any) -> GenerateResult:
    """Write a course table of variants of a MASTER network."""
    return statetable.generate(**arguments)


def _show_variants(result: Variants, lang: str) -> None:
    first, count = result.variants[0], len(result.variants)
    echo(say(lang, "classroom.exercises_written", count=count, folder=first.exercise.parent))
    echo(say(lang, "classroom.keys_written", count=count, folder=first.key.parent))
    echo(say(lang, "common.written", file=result.answers))
    print_findings(result.findings, lang)


@click.command()
@click.argument("course")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write into.")
@click.option("--roster", metavar="TABLE", help="A list of students, each of whom gets a file.")
@options.course
@options.force
@options.prints_result(_show_variants)
def variants(lang: str, **arguments: Any) -> Variants:
    """Write an exercise and a key for each variant of COURSE."""
    with progress_bar(say(lang, "classroom.writing")) as progress:
        return statetable.variants(lang=lang, progress=progress, **arguments)


def _show_check(result: Check, lang: str) -> None:
    for step, is_right in result.steps.items():
        verdict = say(lang, "hand.right" if is_right else "hand.wrong")
        echo(f"{say(lang, f'hand.step_{step}')}: {verdict}", colour="green" if is_right else "red")
        print_findings((finding for finding in result.findings if finding.step == step), lang)


@click.command()
@click.argument("model")
@click.option("--paths", metavar="TEXT", help='Minimal paths, such as "x1 x2 + x4 x5".')
@click.option("--cuts", metavar="TEXT", help='Minimal cuts, such as "{1,4} {2,5}".')
@click.option("--orthogonal", metavar="TEXT", help='A form such as "x1 x2 + x1* x4 x5".')
@click.option("--probability", metavar="X", help="The system's probability or availability.")
@click.option("--operational", metavar="X", help="Its operational availability.")
@click.option("--mttf", metavar="HOURS", help="Its mean time to failure.")
@click.option("--gamma-life", metavar="HOURS", help="Its gamma-percent life.")
@options.gamma
@options.model
@options.prints_result(_show_check)
def check(**arguments: Any) -> Check:
    """Judge hand calculations for MODEL."""
    return statetable.check(**arguments)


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


def _show_grade(result: Grades, lang: str) -> None:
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


@click.command()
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
@options.course
@options.force
@options.prints_result(_show_grade)
def grade(assign: Sequence[str], lang: str, **arguments: Any) -> Grades:
    """Check the submissions in DIR, a folder or a zip, against COURSE, and mark them."""
    with progress_bar(say(lang, "classroom.grading")) as progress:
        arguments |= {"assign": _assigned(assign), "progress": progress}
        return statetable.grade(lang=lang, **arguments)
