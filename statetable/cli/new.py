from __future__ import annotations

from typing import TYPE_CHECKING

import click

import statetable
from statetable.cli.options import force_option, prints_result
from statetable.cli.printing import echo, print_table
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.new import NewResult


def _show(result: NewResult, lang: str) -> None:
    if result.file:
        echo(say(lang, "common.written", file=result.file))
        return
    print_table((row["template"], row["description"]) for row in result.to_dict()["templates"])
    echo("\n" + say(lang, "starters.how"))


@click.command("new")
@click.argument("template", required=False)
@click.argument("file", required=False)
@force_option
@prints_result(_show)
def command(template: str | None, file: str | None, force: bool, lang: str) -> NewResult:
    """Write a starter model or table; with no TEMPLATE, list them."""
    return statetable.new(template, file, force=force, lang=lang)
