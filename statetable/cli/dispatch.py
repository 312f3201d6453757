from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import model_options, prints_result
from statetable.cli.printing import echo, heading, print_notes, print_table
from statetable.locale import say
from statetable.spelling import figure

if TYPE_CHECKING:
    from statetable.commands.dispatch import DispatchResult


def _show(result: DispatchResult, lang: str) -> None:
    q = figure(result.intact.failure_probability)
    echo(say(lang, "dispatch.intact", q=q, limit=figure(result.limit)))
    heading(say(lang, "dispatch.one_out"))
    rows = [
        (name, figure(risk), say(lang, "dispatch.allowed" if allowed else "dispatch.forbidden"))
        for name, (risk, allowed) in result.elements.items()
    ]
    print_table(rows, [say(lang, "dispatch.unit"), "Q", say(lang, "dispatch.departure")])
    pairs = (result.pairs or {}).items()
    if forbidden := [(", ".join(units), figure(risk)) for units, (risk, fine) in pairs if not fine]:
        heading(say(lang, "dispatch.not_together"))
        print_table(forbidden, [say(lang, "dispatch.units"), "Q"])
    elif pairs:
        echo("\n" + say(lang, "dispatch.any_pair"))
    print_notes(result.notes, lang)


@click.command("dispatch")
@click.argument("model")
@click.option(
    "--limit", type=float, required=True, metavar="Q", help="Highest failure probability allowed."
)
@model_options
@prints_result(_show)
def command(model: str, **flags: Any) -> DispatchResult:
    """Say which units may be out of order at departure."""
    return statetable.dispatch(model, **flags)
