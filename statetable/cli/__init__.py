"""The command line: arguments and printing only."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from statetable import __version__
from statetable.cli.language import click_speaking, in_language, language_of
from statetable.cli.options import exit_2_on_failure, print_refusal
from statetable.cli.printing import drop_unprinted, prepare_streams, printing_in
from statetable.errors import require_memory
from statetable.locale import LANGUAGES

# The module of each command, in the order of `--help`. Only the one that is used is imported.
_COMMANDS = {
    "serve": "serve",
    "new": "documents",
    **dict.fromkeys(("build", "verify"), "workbooks"),
    "analyse": "analyse",
    "simulate": "sampling",
    "report": "documents",
    **dict.fromkeys(("generate", "variants", "check", "grade"), "course"),
    "estimate": "sampling",
    **dict.fromkeys(("dispatch", "allocate"), "planning"),
    "export": "documents",
}
_NUMPY_BYTES = 2**27
_ALIASES = {"analyze": "analyse"}


class _Commands(click.Group):
    lang = "en"

    def main(self, args: Sequence[str] | None = None, *more: Any, **settings: Any) -> Any:
        lang = language_of(sys.argv[1:] if args is None else args)
        group = in_language(self, lang)
        group.lang = lang
        with click_speaking(lang), printing_in(lang):
            return click.Group.main(group, args, *more, **settings)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = _ALIASES.get(cmd_name, cmd_name)
        if name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{_COMMANDS[name]}"), name)
        return in_language(command, self.lang)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        lang = ctx.params.get("lang")
        return name, command, ["--lang", lang, *rest] if lang else rest

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with exit_2_on_failure(self.lang):  # --help and --version print from here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        as_json = "--json" in ctx.args
        try:
            with exit_2_on_failure(self.lang, as_json):
                require_memory(_NUMPY_BYTES)
                return super().invoke(ctx)
        except click.UsageError as error:
            if as_json:
                print_refusal(error.format_message())
            raise


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
@click.option(
    "--lang", type=click.Choice(LANGUAGES), help="Language of workbooks, reports and messages."
)
def commands(lang: str | None) -> None:
    """State-enumeration workbooks for reliability courses, verified three ways.

    Exit status: 0 done, or all agrees; 1 checked and found wrong; 2 could not be read or judged.
    """


def main() -> None:
    prepare_streams(language_of(sys.argv[1:]))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each thread would need memory of its own
    # Imports make many objects and no garbage. Collecting rarely, and not at exit, saves a fifth
    # of a short run.
    gc.set_threshold(200_000)
    try:
        with exit_2_on_failure():
            commands(prog_name="statetable")
    finally:
        drop_unprinted()
        gc.freeze()
