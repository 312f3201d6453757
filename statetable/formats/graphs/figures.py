"""The attributes of nodes and edges as the keys of elements, with a warning for any left out."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from statetable.errors import StatetableError, located, warn
from statetable.formats.document import element_from
from statetable.formats.graphs.items import LABELS, Item, warn_of
from statetable.formats.markup import read_number
from statetable.formats.tables.headings import read_heading
from statetable.formats.tables.units import Unit
from statetable.formats.tables.vocabulary import law_named
from statetable.locale import Text
from statetable.model import Element
from statetable.model.elements import FIGURE_KEYS
from statetable.model.laws import MAIN_KEYS

# A mistake in one of these is an error. Other names, such as "demand", may mean something else.
_CERTAIN = {key: key for key in (*MAIN_KEYS, "mttr")} | {"reliability": "p", "failure_rate": "rate"}
_LAWS = ("law", "distribution")
# Layout, geography and bookkeeping, as yEd, Gephi, NetworkX and the Topology Zoo write them.
_NO_FIGURE = re.compile(
    r"[xyzrgbwh]|pos|size|width|height|colou?r|(?:edge |_nx_)?(?:id|name)|key|gid|url|"
    r"latitude|longitude|lat|lon|internal|hyperedge|geocode_\w+|link(?:speed\w*|label|type|note)|"
    r"isgroup|(?:source|target)port|(?:label)?graphics\..*|edgeanchor\..*"
)
# "0.9", "90%", "1000 h", or "p = 0.9" within a text.
_NUMBER = re.compile(r"^[-+]?[.,]?\d[\d.,]*+(?:e[-+]?\d+)? ?(?:%|[^\W\d]*)$|= ?[.,]?\d", re.I)
# "0,95" or "2,5e-4", but not "1,000", which may be a thousand.
_DECIMAL_COMMA = re.compile(r"(?![1-9]\d{0,2},\d{3}$)\d+,\d+(?:e[-+]?\d+)?", re.I)
_DIRECTION = re.compile(r"(?:un|bi|is_?)?direct(?:ed|ion(?:al)?)|dir|(?:one|two)[ _-]?way|arrow\w*")


class FigureReader:
    """Makes elements of items, and remembers the attributes that it did not use."""

    def __init__(self) -> None:
        self.used_p = False
        self._unused: list[tuple[str, Item]] = []
        self._zero_by_default: list[tuple[str, Item]] = []
        self._misfits: dict[tuple[str, ...], tuple[Text, Item]] = {}

    def element(self, name: str, label: str, item: Item, p: float | None) -> Element | None:
        """None if the item has no law, and there is no `p` to stand for one."""
        given = item.defaults | item.attributes
        meant = [attribute for attribute, text in given.items() if _meaning(attribute, text)]
        self.leave_out(item, *meant)
        doubtful = tuple(attribute for attribute in meant if attribute not in _CERTAIN)
        with located(place=item.place):
            try:
                return self._element(name, label, item, p, meant)
            except StatetableError as error:
                if not doubtful or "law" in doubtful:
                    raise
                self._misfits.setdefault(doubtful, (error.cause, item))
            return self._element(name, label, item, p, [a for a in meant if a in _CERTAIN])

    def _element(
        self, name: str, label: str, item: Item, p: float | None, attributes: list[str]
    ) -> Element | None:
        own, defaults = (_keys(name, each, attributes) for each in (item.attributes, item.defaults))
        if (own | defaults).keys() & {*MAIN_KEYS, "law"}:
            element = element_from(name, own | {"label": label}, defaults)
            # An editor's default of 0 may only mean that nothing was typed.
            for key in (*MAIN_KEYS, "mttr"):
                if key not in own and element.entry.get(key) == 0:
                    self._zero_by_default.append((f"{name} ({key})", item))
            return element
        # A repair time says nothing without a failure rate, nor any key without a law.
        unused = [a for a in attributes if p is None or _key(a)[0] == "mttr"]
        self._unused += [(attribute, item) for attribute in unused]
        if p is None:
            return None
        self.used_p = True
        own.pop("mttr", None)
        return element_from(name, own | {"p": p, "label": label}, defaults)

    def leave_out(self, item: Item, *used: str) -> None:
        """Note each other attribute that looks like a figure, a direction or a second name."""
        for attribute, text in (item.defaults | item.attributes).items():
            name = attribute.partition("#")[0]
            if attribute in used or _NO_FIGURE.fullmatch(name):
                continue
            if name in LABELS:
                is_dropped = text != item.label
            elif name in ("weight", "value"):  # Gephi gives every edge a weight of 1
                is_dropped = text not in ("1", "1.0")
            else:
                is_direction = _DIRECTION.fullmatch(name) or _DIRECTION.fullmatch(text.lower())
                is_dropped = bool(is_direction or _NUMBER.search(text) or _meaning(name, text))
            if is_dropped:
                self._unused.append((f"{name} “{text}”" if name in LABELS else name, item))

    def leave_out_settings(self, graph: Item) -> None:
        known = (*_CERTAIN, *FIGURE_KEYS, "mttf", "law", "mission_time", "terminals")
        self._unused += [(name, graph) for name in graph.attributes if name in known]

    def warn(self) -> None:
        warn_of("readers.unused_attributes", self._unused)
        warn_of("readers.zero_by_default", self._zero_by_default)
        for attributes, (cause, item) in list(self._misfits.items())[:10]:
            warn(Text("readers.misfit", names=list(attributes), cause=cause), item.place)


def _key(attribute: str) -> tuple[str | None, Unit]:
    """The element's key, and the unit. The main figures go by any name that a table knows."""
    if attribute in _CERTAIN or attribute in FIGURE_KEYS:
        return _CERTAIN.get(attribute, attribute), Unit()
    if attribute in _LAWS:
        return "law", Unit()
    is_word = len(attribute) > 2 or not attribute.isascii()
    if is_word and "#" not in attribute and not _NO_FIGURE.fullmatch(attribute):
        heading = read_heading(attribute.replace("_", " "))
        if heading and heading.unit and heading.key in (*_CERTAIN, "law"):
            return heading.key, heading.unit
    return None, Unit()


def _meaning(attribute: str, text: str) -> str | None:
    """A "shape" that is a word is how a node is drawn."""
    return None if attribute == "shape" and text[0].isalpha() else _key(attribute)[0]


def _keys(name: str, given: dict[str, str], attributes: list[str]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for attribute in filter(given.__contains__, attributes):
        (key, unit), text = _key(attribute), given[attribute]
        if key == "law":
            value: object = law_named(text)
        else:
            number = read_number(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)
            value = number if unit == Unit() else unit.apply(Decimal(repr(number)))
        if key and value != "" and keys.setdefault(key, value) != value:
            raise StatetableError(Text("readers.key_twice", name=name, key=key))
    return keys
