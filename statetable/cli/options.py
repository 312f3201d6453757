"""The options that commands share, and what every command does with its result or its error."""

from __future__ import annotations

import functools
import json
import sys
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import click

from statetable.cli.printing import echo
from statetable.errors import StatetableError
from statetable.locale import LANGUAGES, Text, say

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


_Result = TypeVar("_Result", bound=Result)

force_option = click.option(
    "--force", is_flag=True, help="Replace an existing file, even one that may hold someone's work."
)
seed_option = click.option("--seed", type=click.IntRange(min=0), help="Makes the run repeatable.")
terminals_option = click.option(
    "--terminals", metavar="A,B", help="Terminal nodes, separated by commas, or 'all'."
)
mission_time_option = click.option(
    "--mission-time", type=float, metavar="HOURS", help="Mission time, in place of the model's."
)
_language_option = click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    default="en",
    envvar="STATETABLE_LANG",
    help="Language of workbooks, reports and messages.",
)
_MODEL_OPTIONS = (
    click.option("--variant", metavar="NAME", help="The variant, when MODEL is a course table."),
    terminals_option,
    click.option("--p", type=float, help="Probability of each link of a GraphML or GML network."),
    mission_time_option,
    click.option("--top", metavar="GATE", help="The top gate of an Open-PSA model."),
    click.option("--include", metavar="XML", multiple=True, help="A further Open-PSA file."),
)


def model_options(function: _Function) -> _Function:
    """The flags that say how to read a MODEL; they arrive as the keywords of `load`."""
    for option in reversed(_MODEL_OPTIONS):
        function = option(function)
    return function


def reports(
    show: Callable[[_Result, str], None],
) -> Callable[[Callable[..., _Result]], Callable[..., None]]:
    """Add `--json` and `--lang`; print the result with `show(result, lang)`; set the exit status.

    The decorated function receives `lang`. A result whose `ok` is false exits with 1.
    """

    def decorate(run: Callable[..., _Result]) -> Callable[..., None]:
        @_language_option
        @click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
        @functools.wraps(run)
        def command(as_json: bool, lang: str, **arguments: Any) -> None:
            try:
                result = run(lang=lang, **arguments)
                if as_json:
                    _print_json(result.to_dict())
                else:
                    show(result, lang)
            except StatetableError as error:
                sys.exit(_refuse(error, lang, as_json))
            except MemoryError:
                sys.exit(_refuse(StatetableError(Text("common.out_of_memory")), lang, as_json))
            except KeyboardInterrupt:
                sys.exit(_refuse(StatetableError(Text("common.interrupted")), lang, as_json))
            sys.exit(0 if getattr(result, "ok", True) else 1)

        return command

    return decorate


def _refuse(error: StatetableError, lang: str, as_json: bool) -> int:
    message = error.render(lang)
    echo(f"{say(lang, 'common.error')}: {message}", error=True)
    if as_json:
        print_refusal(message, **error.location)
    return 2


def print_refusal(message: str, **location: object) -> None:
    """The JSON object of a command that exits with 2."""
    finding = {"severity": "error", "message": message, **location}
    _print_json({"ok": False, "error": message, "findings": [finding]})


def _print_json(document: dict[str, Any]) -> None:
    # ASCII with escapes reads the same through a pipe in any code page.
    click.echo(json.dumps(document, allow_nan=False))
