from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import model_options, prints_result
from statetable.cli.printing import echo, heading, print_notes, print_table
from statetable.locale import say
from statetable.spelling import Numeral, figure

if TYPE_CHECKING:
    from statetable.commands.allocate import AllocationResult
    from statetable.methods.allocation import Step


def _show(result: AllocationResult, lang: str) -> None:
    cost, p = figure(result.cost, 12), figure(result.probability)
    echo(say(lang, "allocation.summary", cost=cost, p=p, target=result.target) + "\n")
    rows = [(name, str(count)) for name, count in result.copies.items()]
    print_table(rows, [say(lang, "allocation.element"), say(lang, "allocation.copies")])
    _show_steps(say(lang, "allocation.steps"), result.steps, lang)
    _show_steps(say(lang, "allocation.further"), result.further, lang)
    print_notes(result.notes, lang)


def _show_steps(title: str, steps: Sequence[Step], lang: str) -> None:
    if not steps:
        return
    heading(title)
    keys = ("allocation.element", "allocation.copies", "allocation.added_cost", "allocation.cost")
    rows = [
        (
            *(step.element, str(step.copies), figure(step.added_cost, 12), figure(step.cost, 12)),
            *(figure(step.probability), Numeral(f"{step.gain:.3f}")),
        )
        for step in steps
    ]
    print_table(rows, [*(say(lang, key) for key in keys), "P", say(lang, "allocation.gain")])


@click.command("allocate")
@click.argument("model")
@click.option("--target", type=float, required=True, metavar="P", help="Probability to reach.")
@model_options
@prints_result(_show)
def command(model: str, **flags: Any) -> AllocationResult:
    """Find the cheapest redundancy that reaches a target."""
    return statetable.allocate(model, **flags)
