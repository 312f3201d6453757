from __future__ import annotations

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
from statetable.cli.printing import echo, print_findings, progress_bar
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.variants import Variants


def _show(result: Variants, lang: str) -> None:
    first, count = result.variants[0], len(result.variants)
    echo(say(lang, "classroom.exercises_written", count=count, folder=first.exercise.parent))
    echo(say(lang, "classroom.keys_written", count=count, folder=first.key.parent))
    echo(say(lang, "common.written", file=result.answers))
    print_findings(result.findings, lang)


@click.command("variants")
@click.argument("course")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write into.")
@click.option("--roster", metavar="TABLE", help="A list of students, each of whom gets a file.")
@personal_option
@add_option
@local_names_option
@terminals_option
@mission_time_option
@force_option
@prints_result(_show)
def command(course: str, output: str, lang: str, **options: Any) -> Variants:
    """Write an exercise and a key for each variant of COURSE."""
    with progress_bar(say(lang, "classroom.writing")) as progress:
        return statetable.variants(course, output, lang=lang, progress=progress, **options)
