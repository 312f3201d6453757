"""From files to models. Each reader is imported only when its kind of file is met."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from statetable.collector import collector_paused
from statetable.errors import StatetableError, collected_warnings, located
from statetable.files import File
from statetable.formats.options import Options, require_applicable
from statetable.formats.terminals import choose_terminals
from statetable.locale import Text
from statetable.model import Model, Network

if TYPE_CHECKING:
    from statetable.formats.course import Course


def read_model(file: File, options: Options) -> Model:
    found = _read(file, options)
    if isinstance(found, Model):
        return found
    raise StatetableError(Text("formats.needs_variant", known=found.listing()), file.name)


def read_master(file: File, options: Options) -> Model:
    """Like `read_model`, but a course table without a variant gives its master network."""
    found = _read(file, options)
    return found if isinstance(found, Model) else found.master()


def with_options(model: Model, options: Options) -> Model:
    """A model that is already loaded, with other terminals or another mission time."""
    require_applicable(options, Text("formats.a_loaded_model"), "terminals")
    if "mission_time" in options:
        model = replace(model, mission_time=options["mission_time"])
    return _with_terminals(model, options)


def _read(file: File, options: Options) -> Model | Course:
    """The suffix chooses the reader. If it says nothing (Notepad adds .txt), the content does."""
    with located(file.name), collector_paused():
        reader = _BY_SUFFIX.get(PurePath(file.name).suffix.lower()) or _by_content(file)
        return reader(file, options)


def _by_content(file: File) -> _Reader:
    if file.data.startswith(b"<?xml"):  # it may declare a code page
        return _from_xml
    with collected_warnings():  # the reader decodes the text again, and warns then
        text = "" if file.is_workbook else file.text()
    found = (reader for sign, reader in _BY_CONTENT.items() if re.search(sign, text, re.M))
    return next(found, _from_table)


def _with_terminals(model: Model, options: Options) -> Model:
    terminals = options.get("terminals")
    if terminals is None:
        return model
    if not isinstance(model.system, Network):
        require_applicable(options, Text("formats.not_a_network"))
        return model
    chosen = choose_terminals(terminals, model.system.nodes)
    return replace(model, system=replace(model.system, terminals=chosen))


def _from_toml(file: File, options: Options) -> Model:
    from statetable.formats.toml import read_toml

    require_applicable(options, Text("formats.a_toml_model"), "terminals")
    return _with_terminals(read_toml(file, options.get("mission_time")), options)


def _from_table(file: File, options: Options) -> Model | Course:
    from statetable.formats.course import course_from
    from statetable.formats.model_table import model_from
    from statetable.formats.tables.description import describe

    terminals, time = options.get("terminals"), options.get("mission_time")
    found = describe(file, Text("tables.no_table"))
    if found.variants:
        require_applicable(options, Text("formats.a_course"), "variant", "terminals")
        course = course_from(found, file.source, terminals, time)
        return course.model(options["variant"]) if "variant" in options else course
    if found.diagram:
        require_applicable(options, Text("formats.a_link_matrix"))
    else:
        require_applicable(options, Text("formats.a_model_table"), "terminals")
    return model_from(found, file.source, terminals, time)


def _from_xml(file: File, options: Options) -> Model:
    from statetable.formats.markup import read_xml

    root = read_xml(file)
    if root.name == "graphml":
        from statetable.formats.graphs.graphml import read_graphml
        from statetable.formats.graphs.network import graph_model

        require_applicable(options, Text("formats.a_graph"), "terminals", "p", "undirected")
        return graph_model(read_graphml(root), file.source, options)
    if root.name != "opsa-mef":
        root.refuse(Text("formats.unknown_xml", name=root.name))
    from statetable.formats.mef.reading import read_mef

    require_applicable(options, Text("formats.a_fault_tree"), "top", "include")
    return read_mef(root, options)


def _from_gml(file: File, options: Options) -> Model:
    from statetable.formats.graphs.gml import read_gml
    from statetable.formats.graphs.network import graph_model

    require_applicable(options, Text("formats.a_graph"), "terminals", "p", "undirected")
    return graph_model(read_gml(file), file.source, options)


_Reader = Callable[[File, Options], "Model | Course"]
_TABLES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods")
_BY_SUFFIX: dict[str, _Reader] = {
    ".toml": _from_toml,
    ".xml": _from_xml,
    ".graphml": _from_xml,
    ".gml": _from_gml,
    **dict.fromkeys(_TABLES, _from_table),
}
_BY_CONTENT: dict[str, _Reader] = {
    r"\A\s*<": _from_xml,
    r"^ *graph\s*\[": _from_gml,
    r"^ *(\[(elements|system)\b|(elements|system) *[.=])": _from_toml,
}
