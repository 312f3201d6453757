from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli.options import force_option, model_options, prints_result
from statetable.cli.printing import echo, print_table
from statetable.locale import say

if TYPE_CHECKING:
    from statetable.commands.export import ExportResult


def _show(result: ExportResult, lang: str) -> None:
    echo(say(lang, "common.written", file=result.file))
    echo(say(lang, "exchange.exported", gates=result.gates, events=result.basic_events))
    if result.renamed:
        headings = [say(lang, "exchange.own_name"), say(lang, "exchange.legal_name")]
        print_table(result.renamed.items(), headings)


@click.command("export")
@click.argument("model")
@click.option("-o", "--output", metavar="XML", help="By default, named after MODEL.")
@force_option
@model_options
@prints_result(_show)
def command(model: str, output: str | None, **flags: Any) -> ExportResult:
    """Write a model as an Open-PSA fault tree, for SCRAM and the like."""
    return statetable.export(model, output, **flags)
