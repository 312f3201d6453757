"""From files to models. Each reader is imported only when its kind of file is met."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from statetable.errors import StatetableError, StrPath, located
from statetable.files import require_file
from statetable.formats.options import ModelOptions, given_options, require_applicable
from statetable.formats.terminals import choose_terminals
from statetable.formats.toml import read_toml
from statetable.locale import Text
from statetable.model import Model, Network

__all__ = ["ModelOptions", "as_master", "as_model", "load"]

_TABLES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods")


def load(path: StrPath, **options: Unpack[ModelOptions]) -> Model:
    """Read a model from TOML, a table (xlsx or CSV), Open-PSA MEF, GraphML or GML."""
    return _read(path, options, whole_course=False)


def as_model(model: Model | StrPath, **options: Unpack[ModelOptions]) -> Model:
    """What a command makes of its MODEL: a model as it is, or the one in a file."""
    if not isinstance(model, Model):
        return load(model, **options)
    options = given_options(options)
    require_applicable(options, Text("formats.a_loaded_model"), "terminals")
    if "mission_time" in options:
        model = replace(model, mission_time=options["mission_time"])
    return _with_terminals(model, options)


def as_master(model: Model | StrPath, **options: Unpack[ModelOptions]) -> Model:
    """Like `as_model`, but a course table without a variant gives its master network."""
    if isinstance(model, Model):
        return as_model(model, **options)
    return _read(model, options, whole_course=True)


def _read(path: StrPath, options: ModelOptions, whole_course: bool) -> Model:
    if not isinstance(path, str | os.PathLike):
        raise StatetableError(Text("formats.not_a_path", found=repr(path)[:60]))
    options = given_options(options)
    with located(path):
        require_file(path)
        suffix = _suffix(path)
        if suffix in _TABLES:
            return _from_table(path, options, whole_course)
        if suffix in (".xml", ".graphml", ".gml"):
            return _from_markup(path, suffix, options)
        require_applicable(options, Text("formats.a_toml_model"), "terminals")
        return _with_terminals(read_toml(path, options.get("mission_time")), options)


def _suffix(path: StrPath) -> str:
    """The file's kind by its name or, where that says nothing (Notepad adds .txt), its content."""
    suffix = Path(path).suffix.lower()
    if suffix in (".toml", ".xml", ".graphml", ".gml", *_TABLES):
        return suffix
    from statetable.formats.sniffing import suffix_by_content

    return suffix_by_content(path)


def _with_terminals(model: Model, options: ModelOptions) -> Model:
    terminals = options.get("terminals")
    if terminals is None:
        return model
    if not isinstance(model.system, Network):
        require_applicable(options, Text("formats.not_a_network"))
        return model
    chosen = choose_terminals(terminals, model.system.nodes)
    return replace(model, system=replace(model.system, terminals=chosen))


def _from_table(path: StrPath, options: ModelOptions, whole_course: bool) -> Model:
    from statetable.formats.course import course_from
    from statetable.formats.model_table import is_link_matrix, read_link_matrix, read_model_table
    from statetable.formats.tables.search import find_table

    variant, terminals = options.get("variant"), options.get("terminals")
    time = options.get("mission_time")
    table = find_table(path, ["elements", "course"])
    if table.kind == "course":
        require_applicable(options, Text("formats.a_course"), "variant", "terminals")
        course = course_from(table, path, terminals, time)
        if variant is None and whole_course:
            return course.master()
        if variant is None:
            raise StatetableError(Text("formats.needs_variant", known=course.listing()))
        return course.model(variant)
    if is_link_matrix(table):
        require_applicable(options, Text("formats.a_link_matrix"))
        return read_link_matrix(table, path, time)
    require_applicable(options, Text("formats.a_model_table"), "terminals")
    return read_model_table(table, path, terminals, time)


def _from_markup(path: StrPath, suffix: str, options: ModelOptions) -> Model:
    from statetable.formats.markup import read_xml

    time = options.get("mission_time")
    root = None if suffix == ".gml" else read_xml(path)
    if root and root.name == "opsa-mef":
        from statetable.formats.mef.reading import read_mef

        require_applicable(options, Text("formats.a_fault_tree"), "top", "include")
        include = options.get("include") or ()
        return read_mef(root, top=options.get("top"), include=include, mission_time=time)
    if root and root.name != "graphml":
        root.refuse(Text("formats.unknown_xml", name=root.name))
    from statetable.formats.graphs.gml import read_gml
    from statetable.formats.graphs.graphml import read_graphml
    from statetable.formats.graphs.network import graph_model

    require_applicable(options, Text("formats.a_graph"), "terminals", "p")
    graph = read_graphml(root) if root else read_gml(path)
    return graph_model(graph, path, options.get("terminals"), options.get("p"), time)
