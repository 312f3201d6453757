"""`build` and `verify`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli import options
from statetable.cli.printing import echo, print_findings, print_table, progress_bar
from statetable.locale import say
from statetable.spelling import Numeral, figure

if TYPE_CHECKING:
    from statetable.commands.build import Built, Written
    from statetable.verifier.result import Verification


def _show_build(result: Built | Written, lang: str) -> None:
    from statetable.commands.build import Built

    echo(say(lang, "common.written", file=result.output))
    for name, members in result.equivalents.items():
        echo(f"  {name} = {' · '.join(members)}")
    if isinstance(result, Built):
        _show_verify(result, lang)
    else:
        print_table([(say(lang, "verifier.states"), str(result.states))])
        print_findings(result.findings, lang)


@click.command(short_help="Write the state-enumeration workbook, and verify it.")
@click.argument("model")
@click.option("-o", "--output", metavar="XLSX", help="By default, MODEL's name with .xlsx.")
@click.option("--no-collapse", is_flag=True, help="Give every element a column of its own.")
@click.option("--no-verify", is_flag=True, help="Do not verify the written file.")
@click.option("--simulate", is_flag=True, help="Add the lab's simulations to the comparison.")
@options.seed
@click.option("--limit", type=float, metavar="Q", help="Add the dispatch sheet for this limit.")
@options.times
@options.gamma
@options.force
@options.model
@options.prints_result(_show_build)
def build(**arguments: Any) -> Built | Written:
    """Enumerate all states of MODEL into a live Excel workbook, then verify the written file."""
    if not arguments["simulate"]:
        return statetable.build(**arguments)
    with progress_bar(say(arguments["lang"], "workbook.simulating")) as progress:
        return statetable.build(progress=progress, **arguments)


def _show_verify(result: Verification, lang: str) -> None:
    results = {
        "verifier.by_workbook": result.workbook,
        "verifier.by_pandas": result.recomputed,
        "verifier.by_logic": result.logic,
    }
    rows = [
        (say(lang, key), "—" if p is None else Numeral(f"{p:.12g}")) for key, p in results.items()
    ]
    judged = {"judging.judged_table": result.table, "judging.judged_answer": result.answer}
    places = [(say(lang, key), f"{at.sheet}!{at.address}") for key, at in judged.items() if at]
    print_table([*places, (say(lang, "verifier.states"), str(result.states)), *rows])
    print_findings(result.findings, lang)
    echo(_verdict(result, lang), colour="green" if result.ok else "red")


def _verdict(result: Verification, lang: str) -> str:
    if not result.ok:
        return say(lang, "verifier.not_verified")
    if result.results_agree:
        return say(lang, "verifier.verified")
    exact = result.logic if result.recomputed is None else result.recomputed
    if result.workbook is None or exact is None or abs(result.workbook - exact) < 1e-13:
        return say(lang, "judging.verified_two_ways")
    return say(lang, "judging.verified_roughly", difference=figure(abs(result.workbook - exact), 2))


@click.command(short_help="Recompute a workbook and cross-check it.")
@click.argument("workbook", metavar="XLSX")
@click.option("--model", metavar="MODEL", help="The system and inputs that it must have.")
@options.model
@click.option("--bits", metavar="RANGE", help="Own workbook: the 0/1 states, such as Lab!B5:F36.")
@click.option("--columns", metavar="NAMES", help="Own workbook: what each column of bits is.")
@click.option("--system", metavar="RANGE", help="Own workbook: the system's state in each row.")
@click.option("--products", metavar="RANGE", help="Own workbook: each state's probability.")
@click.option("--total", metavar="CELL", help="Own workbook: the system's probability.")
@options.prints_result(_show_verify)
def verify(**arguments: Any) -> Verification:
    """Evaluate a workbook's formulas, and compare them with pandas and the orthogonal form.

    A workbook that `build` wrote needs nothing else. Anyone's own workbook needs --model.
    """
    return statetable.verify(**arguments)
