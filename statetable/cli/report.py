from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import (
    force_option,
    gamma_option,
    model_options,
    prints_result,
    seed_option,
    times_option,
)
from statetable.cli.printing import echo, print_table, progress_bar
from statetable.locale import say
from statetable.spelling import figure

if TYPE_CHECKING:
    from statetable.commands.report import Report


def _show(result: Report, lang: str) -> None:
    echo(say(lang, "common.written", file=result.file))
    print_table([("P", figure(result.probability)), ("Q", figure(result.failure_probability))])
    for note in result.notes:
        echo(note, colour="yellow")


@click.command("report")
@click.argument("model")
@click.option("-o", "--output", metavar="DOCX", help="By default, the model's name with .docx.")
@seed_option
@click.option("--no-simulate", is_flag=True, help="Leave out the lab's six simulations.")
@times_option
@gamma_option
@force_option
@model_options
@prints_result(_show)
def command(model: str, lang: str, **flags: Any) -> Report:
    """Write the lab report's calculations as a Word file."""
    with progress_bar(say(lang, "simulation.working")) as progress:
        return statetable.report(model, progress=progress, lang=lang, **flags)
