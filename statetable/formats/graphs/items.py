"""What GraphML and GML have in common: nodes and edges with attributes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, NoReturn

from statetable.errors import StatetableError, warn
from statetable.locale import Text

# The first of these that an item has is its label. Gephi writes "Edge Label".
LABELS = ("label", "name", "edge label", "caption")


class Item(NamedTuple):
    """A node, an edge or the graph: its attributes and their defaults, named in lower case."""

    attributes: dict[str, str]
    defaults: dict[str, str]
    line: int

    @property
    def place(self) -> Text:
        return Text("common.line", line=self.line)

    @property
    def label(self) -> str:
        given = self.defaults | self.attributes
        return next((given[key] for key in LABELS if key in given), "")

    def refuse(self, cause: Text) -> NoReturn:
        raise StatetableError(cause, place=self.place)


class GraphNode(NamedTuple):
    id: str
    item: Item
    is_box: bool = False  # drawn round a group of nodes


class GraphEdge(NamedTuple):
    """`directed` is what the file says; `arrows` is whether each end is drawn with an arrowhead."""

    start: str
    end: str
    directed: bool
    arrows: tuple[bool, bool] | None
    item: Item


class GraphFile(NamedTuple):
    about: Item
    nodes: list[GraphNode]
    edges: list[GraphEdge]


def attributes_of(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Without the empty ones. A name that comes again with another value gets a number."""
    found: dict[str, str] = {}
    for number, (name, value) in enumerate(pairs):
        if value and found.setdefault(name := name.lower(), value) != value:
            found[f"{name}#{number}"] = value
    return found


def warn_of(key: str, found: Iterable[tuple[str, Item]]) -> None:
    """One warning for all cases of a kind, at the line of the first."""
    if cases := list(found):
        names = list(dict.fromkeys(name[:60] for name, _ in cases))
        warn(Text(key, names=names[:10] + ["…"] * (len(names) > 10)), cases[0][1].place)
