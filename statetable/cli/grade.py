from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import (
    force_option,
    mission_time_option,
    prints_result,
    terminals_option,
)
from statetable.cli.printing import echo, print_table, progress_bar
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.grade import Grades


def _show(result: Grades, lang: str) -> None:
    rows = [
        [
            str(each.file.relative_to(result.folder)),
            each.variant or "—",
            "—" if each.mark is None else str(each.mark),
            each.headline(lang),
        ]
        for each in result.submissions
    ]
    rows += [[s.student, s.variant, "—", say(lang, "classroom.absent")] for s in result.absent]
    columns = ("file", "variant", "mark", "first_remark")
    print_table(rows, [say(lang, f"classroom.column_{key}") for key in columns])
    right = sum(each.ok for each in result.submissions)
    echo("\n" + say(lang, "classroom.graded", right=right, count=len(result.submissions)))
    echo(say(lang, "common.written", file=result.gradebook))
    if copy := next((each.marked_copy for each in result.submissions if each.marked_copy), None):
        echo(say(lang, "classroom.copies_written", folder=copy.parent))


@click.command("grade")
@click.argument("course")
@click.argument("folder", metavar="DIR")
@click.option("-o", "--output", metavar="XLSX", help="The gradebook; gradebook.xlsx by default.")
@click.option("--roster", metavar="TABLE", help="The list of students that `variants` was given.")
@terminals_option
@mission_time_option
@force_option
@prints_result(_show)
def command(course: str, folder: str, lang: str, **options: Any) -> Grades:
    """Check the submissions in DIR against COURSE, and mark them."""
    with progress_bar(say(lang, "classroom.grading")) as progress:
        return statetable.grade(course, folder, lang=lang, progress=progress, **options)
