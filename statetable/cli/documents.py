"""`new`, `report` and `export`, each of which writes one file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import statetable
from statetable.cli import options
from statetable.cli.printing import echo, print_notes, print_table, progress_bar
from statetable.locale import say
from statetable.spelling import figure, probability_figure

if TYPE_CHECKING:
    from statetable.commands.export import ExportResult
    from statetable.commands.new import NewResult
    from statetable.commands.report import Report


def _show_new(result: NewResult, lang: str) -> None:
    if result.file:
        echo(say(lang, "common.written", file=result.file))
        return
    print_table((row["template"], row["description"]) for row in result.to_dict()["templates"])
    echo("\n" + say(lang, "starters.how"))


@click.command()
@click.argument("template", required=False)
@click.argument("file", required=False)
@options.force
@options.prints_result(_show_new)
def new(template: str | None, file: str | None, force: bool, lang: str) -> NewResult:
    """Write a starter model or table; with no TEMPLATE, list them."""
    return statetable.new(template, file, force=force, lang=lang)


def _show_report(result: Report, lang: str) -> None:
    echo(say(lang, "common.written", file=result.file))
    p, q = result.probability, result.failure_probability
    print_table([("P", probability_figure(p, q)), ("Q", figure(q))])
    print_notes(result.notes, lang)


@click.command()
@click.argument("model")
@click.option("-o", "--output", metavar="DOCX", help="By default, the model's name with .docx.")
@options.seed
@click.option("--no-simulate", is_flag=True, help="Leave out the lab's six simulations.")
@options.times
@options.gamma
@options.force
@options.model
@options.prints_result(_show_report)
def report(lang: str, **arguments: Any) -> Report:
    """Write the lab report's calculations as a Word file."""
    with progress_bar(say(lang, "simulation.working")) as progress:
        return statetable.report(progress=progress, lang=lang, **arguments)


def _show_export(result: ExportResult, lang: str) -> None:
    echo(say(lang, "common.written", file=result.file))
    echo(say(lang, "exchange.exported", gates=result.gates, events=result.basic_events))
    if result.renamed:
        headings = [say(lang, "exchange.own_name"), say(lang, "exchange.legal_name")]
        print_table(result.renamed.items(), headings)


@click.command()
@click.argument("model")
@click.option("-o", "--output", metavar="XML", help="By default, named after MODEL.")
@options.force
@options.model
@options.prints_result(_show_export)
def export(**arguments: Any) -> ExportResult:
    """Write a model as an Open-PSA fault tree, for SCRAM and the like."""
    return statetable.export(**arguments)
