"""`dispatch` and `allocate`: which units may be out of order, and which need spare copies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli import options
from statetable.cli.printing import echo, heading, print_notes, print_table
from statetable.locale import say
from statetable.spelling import Numeral, figure

if TYPE_CHECKING:
    from statetable.commands.allocate import AllocationResult
    from statetable.commands.dispatch import DispatchResult
    from statetable.methods.allocation.cheapest import Step


def _show_dispatch(result: DispatchResult, lang: str) -> None:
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


@click.command()
@click.argument("model")
@click.option(
    "--limit", type=float, required=True, metavar="Q", help="Highest failure probability allowed."
)
@options.model
@options.prints_result(_show_dispatch)
def dispatch(**arguments: Any) -> DispatchResult:
    """Say which units may be out of order at departure."""
    return statetable.dispatch(**arguments)


def _show_allocate(result: AllocationResult, lang: str) -> None:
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


@click.command()
@click.argument("model")
@click.option("--target", type=float, required=True, metavar="P", help="Probability to reach.")
@options.model
@options.prints_result(_show_allocate)
def allocate(**arguments: Any) -> AllocationResult:
    """Find the cheapest redundancy that reaches a target."""
    return statetable.allocate(**arguments)
