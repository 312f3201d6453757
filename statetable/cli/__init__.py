"""The command line: arguments and printing only. Each command has a module of its name."""

from __future__ import annotations

import gc
import os
from importlib import import_module

import click

from statetable import __version__
from statetable.cli.options import exit_2_on_failure, print_refusal
from statetable.cli.printing import drop_unprinted, prepare_streams
from statetable.errors import require_memory

_COMMANDS = (
    *("new", "build", "verify", "analyse", "simulate", "report"),
    *("generate", "variants", "check", "grade"),
    *("estimate", "dispatch", "allocate", "export"),
)
_NUMPY_BYTES = 2**27
_ALIASES = {"analyze": "analyse"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = _ALIASES.get(cmd_name, cmd_name)
        if name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with exit_2_on_failure():  # --help and --version print from here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        as_json = "--json" in ctx.args
        try:
            with exit_2_on_failure(as_json=as_json):
                require_memory(_NUMPY_BYTES)
                return super().invoke(ctx)
        except click.UsageError as error:
            if as_json:
                print_refusal(error.format_message())
            raise


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def commands() -> None:
    """State-enumeration workbooks for reliability courses, verified three ways.

    Exit status: 0 done, or all agrees; 1 checked and found wrong; 2 could not be read or judged.
    """


def main() -> None:
    prepare_streams()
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
