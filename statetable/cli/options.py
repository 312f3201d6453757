"""The options that commands share, and what every command does with its result or its error."""

from __future__ import annotations

import functools
import json
import mmap
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol, TypeVar

import click

from statetable.cli.printing import echo
from statetable.errors import StatetableError, collected_warnings, our_fault
from statetable.locale import LANGUAGES, Text, say

_SPARE_BYTES = 2**22

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


_Result = TypeVar("_Result", bound=Result)


def _together(*options: Callable[[Any], Any]) -> Callable[[_Function], _Function]:
    """Several options as one decorator."""

    def decorate(function: _Function) -> _Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


force = click.option(
    "--force", is_flag=True, help="Replace an existing file, even one that may hold someone's work."
)
seed = click.option("--seed", type=click.IntRange(min=0), help="Makes the run repeatable.")
_terminals = click.option(
    "--terminals", metavar="A,B", help="Terminal nodes, separated by commas, or 'all'."
)
_mission_time = click.option(
    "--mission-time", type=float, metavar="HOURS", help="Mission time, in place of the model's."
)
times = click.option(
    "--times", metavar="FROM:TO:STEP", help="The hours of the curve: 0:5000:100, or a list."
)
gamma = click.option(
    "--gamma", type=float, metavar="PERCENT", help="For the gamma-percent life; by default 90."
)
_language = click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    default="en",
    envvar="STATETABLE_LANG",
    help="Language of workbooks, reports and messages.",
)
# How to read a MODEL. These arrive as the keywords of `load`.
model = _together(
    click.option("--variant", metavar="NAME", help="The variant, when MODEL is a course table."),
    _terminals,
    click.option("--p", type=float, help="Probability of each link of a GraphML or GML network."),
    click.option(
        "--undirected", is_flag=True, help="Read each link of a GraphML or GML network as two-way."
    ),
    _mission_time,
    click.option("--top", metavar="GATE", help="The top gate of an Open-PSA model."),
    click.option("--include", metavar="XML", multiple=True, help="A further Open-PSA file."),
)
# `variants` and `grade` must be given these alike.
course = _together(
    click.option(
        "--personal",
        metavar="SECRET",
        help="Each student's own figures. Give `variants` and `grade` the same secret.",
    ),
    click.option(
        "--add",
        metavar="STEPS",
        multiple=True,
        help="Further steps, separated by commas: importance, simulation, comparison, or all.",
    ),
    click.option(
        "--local-names", is_flag=True, help="Name the folders and files in the language of --lang."
    ),
    _terminals,
    _mission_time,
)


def prints_result(
    show: Callable[[_Result, str], None],
) -> Callable[[Callable[..., _Result]], Callable[..., None]]:
    """Add `--json` and `--lang`; print the result with `show(result, lang)`; set the exit status.

    The decorated function receives `lang`. A result whose `ok` is false exits with 1, or with 2
    if a fault of ours left a part of the work undone.
    """

    def decorate(run: Callable[..., _Result]) -> Callable[..., None]:
        @_language
        @click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
        @functools.wraps(run)
        def command(as_json: bool, lang: str, **arguments: Any) -> None:
            with collected_warnings() as warnings, exit_2_on_failure(lang, as_json):
                try:
                    result = run(lang=lang, **arguments)
                finally:
                    for warning in warnings:
                        line = f"{say(lang, 'common.warning')}: {warning.render(lang)}"
                        echo(line, error=True, colour="yellow")
                if as_json:
                    _print_json(result.to_dict())
                else:
                    show(result, lang)
            if getattr(result, "_failed", False):
                sys.exit(2)
            sys.exit(0 if getattr(result, "ok", True) else 1)

        return command

    return decorate


@contextmanager
def exit_2_on_failure(lang: str = "en", as_json: bool = False) -> Iterator[None]:
    """Python and Click would exit with 1, which here means "checked and found wrong"."""
    try:
        with mmap.mmap(-1, _SPARE_BYTES):  # freed on failure, so that the message can be made
            yield
    except (SystemExit, click.exceptions.Exit, click.UsageError):
        raise
    except BaseException as failure:  # a panic in a Rust library is no Exception
        with suppress(Exception):  # whatever happens to the message, the status is 2
            _print_error(_explained(failure), lang, as_json)
        sys.exit(2)


def _print_error(error: StatetableError, lang: str, as_json: bool) -> None:
    message = error.render(lang)
    if as_json:
        print_refusal(message, **error.location)
    echo(f"{say(lang, 'common.error')}: {message}", error=True)


def _explained(failure: BaseException) -> StatetableError:
    if isinstance(failure, StatetableError):
        return failure
    if isinstance(failure, KeyboardInterrupt):
        return StatetableError(Text("common.interrupted"))
    if isinstance(failure, BrokenPipeError):
        return StatetableError(Text("files.closed_pipe"))
    return our_fault(failure)


def print_refusal(message: str, **location: object) -> None:
    """The JSON object of a command that exits with 2."""
    finding = {"severity": "error", "message": message, **location}
    with suppress(OSError):
        _print_json({"ok": False, "error": message, "findings": [finding]})


def _print_json(document: dict[str, Any]) -> None:
    # Only ASCII is printed, so the code page of a pipe does not matter.
    click.echo(json.dumps(document, allow_nan=False))
