"""`--help` and Click's own messages in the language of `--lang`.

Help is written in English beside its flag. The files `locale/help*.toml` translate it, and are
searched by the English text, as gettext does.
"""

from __future__ import annotations

import copy
import inspect
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar

import click

from statetable.locale import LANGUAGES, decimal_sign, translations

_CLICK_MODULES = ("core", "decorators", "exceptions", "formatting", "parser", "types")

_Command = TypeVar("_Command", bound=click.Command)


def language_of(arguments: Sequence[str]) -> str:
    """Known before Click parses the arguments, because help and refusals come from the parser."""
    named = [os.environ.get("STATETABLE_LANG", "")]
    for argument, following in pairwise([*arguments, ""]):
        if argument == "--":
            break
        flag, equals, value = argument.partition("=")
        if flag == "--lang":
            named.append(value if equals else following)
    return next((lang for lang in reversed(named) if lang in LANGUAGES), "en")


def translated(english: str, lang: str) -> str:
    return translations("help").get(english, {}).get(lang, english)


@contextmanager
def click_speaking(lang: str) -> Iterator[None]:
    """Click asks gettext for its words, and gettext knows only the language of the system."""

    def gettext(message: str) -> str:
        return translated(message, lang)

    def ngettext(one: str, many: str, count: int) -> str:
        return translated(one if count == 1 else many, lang)

    modules = [vars(sys.modules[f"click.{name}"]) for name in _CLICK_MODULES if lang != "en"]
    ours = {"_": gettext, "ngettext": ngettext}
    theirs = [{name: module[name] for name in ours if name in module} for module in modules]
    for module in modules:
        module.update(ours)
    try:
        yield
    finally:
        for module, functions in zip(modules, theirs, strict=True):
            module.update(functions)


def in_language(command: _Command, lang: str) -> _Command:
    """A copy of `command` whose help is in `lang`, and whose flags take decimal commas."""
    if lang == "en":
        return command
    command = copy.copy(command)
    for field in ("help", "short_help", "options_metavar", "subcommand_metavar"):
        if text := getattr(command, field, None):
            setattr(command, field, translated(inspect.cleandoc(text), lang))
    command.params = [_parameter_in(lang, parameter) for parameter in command.params]
    command._help_option = None  # Click keeps it in the language in which it was first made
    return command


def _parameter_in(lang: str, english: click.Parameter) -> click.Parameter:
    parameter = copy.copy(english)
    if isinstance(parameter, click.Option):
        parameter.help = parameter.help and translated(parameter.help, lang)
        if parameter.is_flag:
            return parameter
    if isinstance(parameter, click.Argument) and not parameter.metavar:
        name = translated(parameter.human_readable_name, lang)
        parameter.metavar = name if parameter.required else f"[{name}]"
    elif parameter.metavar or not isinstance(parameter.type, click.Choice):
        parameter.metavar = translated(parameter.metavar or parameter.type.name.upper(), lang)
    if isinstance(parameter.type, click.types.FloatParamType):
        parameter.type = _CommaFloat(parameter.type)
        if isinstance(parameter.default, float):
            parameter.default = decimal_sign(str(parameter.default), lang)
    return parameter


class _CommaFloat(click.types.FloatParamType):
    def __init__(self, with_point: click.types.FloatParamType) -> None:
        self._with_point = with_point

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        is_decimal = isinstance(value, str) and value.count(",") == 1
        return self._with_point.convert(
            value.replace(",", ".") if is_decimal else value, param, ctx
        )
