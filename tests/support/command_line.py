"""Running the command line in this process."""

import json

from click.testing import CliRunner

from statetable.cli import commands


def run(*arguments):
    """Click's result, with `exit_code`, `stdout` and `stderr`. A traceback fails the test."""
    return CliRunner().invoke(commands, [str(a) for a in arguments], catch_exceptions=False)


def run_json(*arguments):
    result = run(*arguments, "--json")
    return result.exit_code, json.loads(result.stdout)
