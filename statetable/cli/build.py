from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli import verify
from statetable.cli.options import (
    force_option,
    gamma_option,
    model_options,
    prints_result,
    seed_option,
    times_option,
)
from statetable.cli.printing import echo, print_findings, print_table, progress_bar
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.build import Built, Written


def show(result: Built | Written, lang: str) -> None:
    from statetable.commands.build import Built

    echo(say(lang, "common.written", file=result.output))
    for name, members in result.equivalents.items():
        echo(f"  {name} = {' · '.join(members)}")
    if isinstance(result, Built):
        verify.show(result, lang)
    else:
        print_table([(say(lang, "verifier.states"), str(result.states))])
        print_findings(result.findings, lang)


@click.command("build", short_help="Write the state-enumeration workbook, and verify it.")
@click.argument("model")
@click.option("-o", "--output", metavar="XLSX", help="By default, MODEL's name with .xlsx.")
@click.option("--no-collapse", is_flag=True, help="Give every element a column of its own.")
@click.option("--no-verify", is_flag=True, help="Do not verify the written file.")
@click.option("--simulate", is_flag=True, help="Add the lab's simulations to the comparison.")
@seed_option
@click.option("--limit", type=float, metavar="Q", help="Add the dispatch sheet for this limit.")
@times_option
@gamma_option
@force_option
@model_options
@prints_result(show)
def command(**arguments: Any) -> Built | Written:
    """Enumerate all states of MODEL into a live Excel workbook, then verify the written file."""
    if not arguments["simulate"]:
        return statetable.build(**arguments)
    with progress_bar(say(arguments["lang"], "workbook.simulating")) as progress:
        return statetable.build(progress=progress, **arguments)
