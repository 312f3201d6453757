from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import gamma_option, model_options, prints_result
from statetable.cli.printing import echo, print_findings
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.check import Check


def _show(result: Check, lang: str) -> None:
    for step, is_right in result.steps.items():
        verdict = say(lang, "hand.right" if is_right else "hand.wrong")
        echo(f"{say(lang, f'hand.step_{step}')}: {verdict}", colour="green" if is_right else "red")
        print_findings((finding for finding in result.findings if finding.step == step), lang)


@click.command("check")
@click.argument("model")
@click.option("--paths", metavar="TEXT", help='Minimal paths, such as "x1 x2 + x4 x5".')
@click.option("--cuts", metavar="TEXT", help='Minimal cuts, such as "{1,4} {2,5}".')
@click.option("--orthogonal", metavar="TEXT", help='A form such as "x1 x2 + x1* x4 x5".')
@click.option("--probability", metavar="X", help="The system's probability or availability.")
@click.option("--operational", metavar="X", help="Its operational availability.")
@click.option("--mttf", metavar="HOURS", help="Its mean time to failure.")
@click.option("--gamma-life", metavar="HOURS", help="Its gamma-percent life.")
@gamma_option
@model_options
@prints_result(_show)
def command(model: str, **options: Any) -> Check:
    """Judge hand calculations for MODEL."""
    return statetable.check(model, **options)
