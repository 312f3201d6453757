"""The model file's keys: from the dictionary that TOML or JSON gives to a model, and back."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, TypeVar

from statetable.errors import StatetableError, located, suggestion
from statetable.locale import Text
from statetable.model import BlockDiagram, CommonCause, Element, Form, Link, Logic, Model, Network
from statetable.model.elements import DEMAND_KEYS, FIGURE_KEYS, LAW_FIGURE_KEYS, require_figure
from statetable.model.expression import all_of, any_of, parse, unparse
from statetable.model.forms import nodes_of
from statetable.model.laws import MAIN_KEYS, keys_of, laws_taking

Document = dict[str, Any]
_T = TypeVar("_T")

_TOP_KEYS = ("title", "mission_time", "defaults", "elements", "system", "blocks", "common_cause")
_DESCRIPTIONS = {"law": str, "label": str, "undeveloped": bool}
_ELEMENT_KEYS = (*FIGURE_KEYS, *_DESCRIPTIONS)
# An element that has the key on the left takes no default for those on the right.
_EXCLUDES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(MAIN_KEYS, MAIN_KEYS),
    **dict.fromkeys(DEMAND_KEYS, ("usage",)),
    "usage": DEMAND_KEYS,
    "missed": ("mttr",),
    "mttr": ("missed",),
}
_FORM_KEYS = (
    ("works",),
    ("fails",),
    ("paths",),
    ("cuts",),
    ("links", "arcs", "terminals", "nodes"),
    ("next", "starts", "ends"),
)
_TYPE_NAMES: dict[type, str] = {
    str: "model.a_text",
    list: "model.a_list",
    dict: "model.a_table",
    bool: "model.a_flag",
}


def from_document(document: Document, source: str | None = None) -> Model:
    with located(source):
        _table(document, _TOP_KEYS)
        defaults = _defaults(document)
        elements = {}
        for name, entry in _get(document, "elements", dict).items():
            with located(place=f"elements.{name}"):
                elements[name] = element_from(name, entry, defaults)
        blocks = _get(document, "blocks", dict, {})
        return Model(
            elements,
            _form(_get(document, "system", dict), "system"),
            {name: _form(entry, f"blocks.{name}") for name, entry in blocks.items()},
            tuple(map(_common_cause, _get(document, "common_cause", list, []))),
            _get(document, "title", str, ""),
            document.get("mission_time"),
            source,
        )


def to_document(model: Model) -> Document:
    """A dictionary of plain values that `from_document` reads back as an equal model."""
    document = {
        "title": model.title,
        "mission_time": model.mission_time,
        "elements": {name: element.entry for name, element in model.elements.items()},
        "system": _form_entry(model.system),
        "blocks": {name: _form_entry(form) for name, form in model.blocks.items()},
        "common_cause": [
            {"name": group.name, "members": list(group.members), **group.figures}
            for group in model.common_causes
        ],
    }
    return {key: value for key, value in document.items() if value not in (None, "", {}, [])}


def _defaults(document: Document) -> Document:
    with located(place="defaults"):
        defaults = _table(document.get("defaults", {}), _ELEMENT_KEYS)
        for key in defaults.keys() - _DESCRIPTIONS.keys():
            require_figure(key, defaults[key])
    return defaults


def element_from(name: str, entry: object, defaults: Document) -> Element:
    own = _table(entry, (*_ELEMENT_KEYS, "only_at")) if isinstance(entry, dict) else {"p": entry}
    # A default fills a gap. It never contradicts what the element says of itself.
    overruled = {excluded for key in own for excluded in _EXCLUDES.get(key, ())}
    if "law" in own or own.keys() & set(MAIN_KEYS):
        laws = laws_taking(_get(own, "law", str, ""), own.keys() & set(LAW_FIGURE_KEYS))
        overruled.update(set(LAW_FIGURE_KEYS).difference(*map(keys_of, laws)), ["law"])
    keys = {key: value for key, value in defaults.items() if key not in overruled} | own
    for key, kind in _DESCRIPTIONS.items():
        _get(keys, key, kind, kind())
    return Element.from_entry(name, keys)


def _common_cause(entry: object) -> CommonCause:
    with located(place="common_cause"):
        group = _table(entry, ("name", "members", "share", "rate"))
        name, members = _get(group, "name", str), _names(_get(group, "members", list))
        return CommonCause(name, members, _get(group, "share", object), group.get("rate"))


def _form(entry: object, place: str) -> Form:
    with located(place=place):
        table = _table(entry, [key for keys in _FORM_KEYS for key in keys])
        kinds = [keys[0] for keys in _FORM_KEYS if table.keys() & set(keys)]
        if len(kinds) != 1:
            raise StatetableError(Text("model.one_form"))
        kind = kinds[0]
        if kind == "links":
            return _network(table, place)
        if kind == "next":
            following = _get(table, "next", dict).items()
            arrows = tuple((start, end) for start, ends in following for end in _names(ends))
            starts, ends = (_names(_get(table, key, list)) for key in ("starts", "ends"))
            return BlockDiagram(arrows, starts, ends)
    with located(place=f"{place}.{kind}"):
        if kind in ("works", "fails"):
            return Logic(parse(_get(table, kind, str)), fails=kind == "fails")
        sets = [_names(names) for names in _get(table, kind, list)]
        if not sets or not all(sets):
            raise StatetableError(Text("model.empty_list"))
        return Logic(any_of(map(all_of, sets)), fails=kind == "cuts")


def _network(table: Document, place: str) -> Network:
    links = []
    for key in ("links", "arcs"):
        for number, row in enumerate(_get(table, key, list, []), start=1):
            with located(place=Text("model.list_row", place=f"{place}.{key}", row=number)):
                if not isinstance(row, list) or len(row) != 3 or not isinstance(row[2], str):
                    raise StatetableError(Text("model.bad_link"))
                start, end = _names(row[:2])
                links.append(Link(start, end, parse(row[2]), one_way=key == "arcs"))
    lone = _names(_get(table, "nodes", list, []))
    if table.get("terminals") == "all":
        return Network(tuple(links), nodes_of(links, lone), lone)
    return Network(tuple(links), _names(_get(table, "terminals", list)), lone)


def _form_entry(form: Form) -> Document:
    if isinstance(form, Logic):
        return {"fails" if form.fails else "works": unparse(form.expression)}
    if isinstance(form, BlockDiagram):
        following: dict[str, list[str]] = {}
        for start, end in form.arrows:
            following.setdefault(start, []).append(end)
        return {"next": following, "starts": list(form.starts), "ends": list(form.ends)}
    entry: Document = {"terminals": list(form.terminals)}
    for link in form.links:
        row = [link.start, link.end, unparse(link.works)]
        entry.setdefault("arcs" if link.one_way else "links", []).append(row)
    return entry | ({"nodes": list(form.lone_nodes)} if form.lone_nodes else {})


def _table(value: object, keys: Collection[str]) -> Document:
    table = _typed(value, dict)
    for key in table:
        if key not in keys:
            raise StatetableError(Text("model.unknown_key", key=key, hint=suggestion(key, keys)))
    return table


def _get(table: Document, key: str, kind: type, default: object = None) -> Any:
    if key in table:
        return _typed(table[key], kind, key)
    if default is None:
        raise StatetableError(Text("model.missing_key", key=key))
    return default


def _names(value: object) -> tuple[str, ...]:
    """A list of names, in which a whole number stands for its digits: nodes are often numbered."""
    return tuple(
        str(item) if type(item) is int else _typed(item, str) for item in _typed(value, list)
    )


def _typed(value: object, kind: type[_T], key: str | None = None) -> _T:
    if isinstance(value, kind):
        return value
    wanted, found = Text(_TYPE_NAMES[kind]), repr(value)[:60]
    if key:
        raise StatetableError(Text("model.bad_figure", key=key, wanted=wanted, found=found))
    raise StatetableError(Text("model.bad_type", wanted=wanted, found=found))
