from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import force_option, model_options, prints_result
from statetable.cli.printing import echo
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.generate import GenerateResult


def _span(values: Sequence[int]) -> str:
    return "–".join(map(str, sorted({min(values), max(values)})))


def _show(result: GenerateResult, lang: str) -> None:
    variants = result.to_dict()["variants"]
    sizes = {
        "links": _span([len(variant["links"]) for variant in variants]),
        "columns": _span([variant["columns"] for variant in variants]),
        "paths": _span([variant["minimal_path_count"] for variant in variants]),
    }
    echo(say(lang, "common.written", file=result.file))
    echo(say(lang, "generate.summary", count=len(variants), **sizes))


@click.command("generate")
@click.argument("master")
@click.option("-o", "--output", required=True, metavar="TABLE", help="The .csv or .xlsx to write.")
@click.option("--count", default=30, show_default=True, help="Number of variants.")
@click.option("--seed", default=0, show_default=True, help="Another seed gives other variants.")
@force_option
@model_options
@prints_result(_show)
def command(master: str, output: str, **flags: Any) -> GenerateResult:
    """Write a course table of variants of a MASTER network."""
    return statetable.generate(master, output, **flags)
