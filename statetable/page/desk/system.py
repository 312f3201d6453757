"""The system that the user has chosen: a file, and how to read it."""

from __future__ import annotations

import io
from contextlib import suppress
from pathlib import PurePath
from typing import Any, NamedTuple

from flask import request

from statetable.commands.load import load
from statetable.commands.new import new
from statetable.errors import InputWarning, StatetableError, collected_warnings
from statetable.files import File
from statetable.formats.course import read_course
from statetable.locale import Text
from statetable.model import Model
from statetable.page.desk.link_table import EditedLinks, link_table_in, link_table_of
from statetable.page.transfer import opened, uploads
from statetable.page.wording import language

_OPTIONS = ("variant", "terminals", "mission_time", "p", "top", "undirected")
_NUMBERS = ("mission_time", "p")
_EDITED_TEXT_BYTES = 100_000


class ChosenSystem(NamedTuple):
    """`options` are those of `load`, as typed. `links` is what the file was made from, if any."""

    file: File
    starter: str = ""
    options: tuple[tuple[str, str], ...] = ()
    links: EditedLinks | None = None

    def option(self, name: str) -> str:
        return dict(self.options).get(name, "")

    def load(self) -> Model:
        options: dict[str, Any] = {
            name: typed_number(text) if name in _NUMBERS else text for name, text in self.options
        }
        options["undirected"] = "undirected" in options
        return load(opened(self.file), **options)


class Outline(NamedTuple):
    """What can be said of a system's file before it is solved, even if it has an `error`."""

    heading: str = ""
    variants: tuple[str, ...] = ()
    links: EditedLinks | None = None
    text: str | None = None  # of a model file that is short enough to edit
    warnings: tuple[InputWarning, ...] = ()
    error: StatetableError | None = None


def outline(system: ChosenSystem, lang: str) -> Outline:
    """Runs in a worker."""
    found = Outline(links=system.links)
    file = system.file
    with collected_warnings(), suppress(StatetableError):
        if PurePath(file.name).suffix.lower() != ".toml":
            found = found._replace(variants=read_course(file).variants)
        elif len(file.data) <= _EDITED_TEXT_BYTES:
            found = found._replace(text=file.text())
    if found.variants and not system.option("variant"):
        return found._replace(error=StatetableError(Text("desk.choose_variant")))
    try:
        with collected_warnings() as warnings:
            model = system.load()
    except StatetableError as error:
        return found._replace(error=StatetableError(error.cause, error.file, error.place))
    links = system.links or link_table_of(model, lang)
    return found._replace(heading=model.heading(lang), links=links, warnings=tuple(warnings))


def typed_number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise StatetableError(Text("desk.not_a_number", found=text[:60])) from None


def starters() -> dict[str, str]:
    """The description of each starter that is a finished model or course."""
    listing = new(lang=language()).to_dict()["templates"]
    return {
        each["template"]: each["description"]
        for each in listing
        if not each["file"].endswith(".xlsx")
    }


def starter_file(name: str, suffix: str) -> File:
    new(name + suffix, content := io.BytesIO(), lang=language())
    return File(name + suffix, content.getvalue())


def starter(name: str) -> ChosenSystem:
    if name == "course":
        return ChosenSystem(starter_file(name, ".csv"), name, (("variant", "1"),))
    return ChosenSystem(starter_file(name, ".toml"), name)


def system_in_form(old: ChosenSystem | None) -> ChosenSystem | None:
    """The system after the form of this request, which may be about something else."""
    form = request.form
    if files := uploads("model"):
        return ChosenSystem(files[0])
    if "link-element" in form:
        links = link_table_in(form)
        return ChosenSystem(links.as_file(), links=links)
    if old and "text" in form:
        return ChosenSystem(File(old.file.name, form["text"].encode()), options=old.options)
    chosen = form.get("starter")
    if chosen is None:
        return old
    if old and chosen == (old.starter or "own"):
        typed = ((name, form.get(name, "").strip()) for name in _OPTIONS)
        return old._replace(options=tuple(option for option in typed if option[1]))
    return starter(chosen) if chosen else None
