"""GraphML, as NetworkX, Gephi, yEd and the Internet Topology Zoo write it."""

from __future__ import annotations

from collections.abc import Iterator

from statetable.formats.graphs.items import (
    GraphEdge,
    GraphFile,
    GraphNode,
    Item,
    attributes_of,
    warn_of,
)
from statetable.formats.markup import TRUTH, Tag
from statetable.locale import Text

_DIRECTED = {"directed": True, "undirected": False}
_STRUCTURAL = ("source", "target", "directed", "edgedefault", "yfiles.foldertype")
_MAX_DEFAULTS = 100  # every node or edge is searched for each


def read_graphml(root: Tag) -> GraphFile:
    graphs = root.all("graph")
    if len(graphs) != 1:
        at_fault = graphs[1] if graphs else root
        at_fault.refuse(Text("exchange.one_part", tag="graphml", part="graph"))
    keys, nodes, edges, unread = _Keys(root), [], [], []
    for tag, by_default in _members(graphs[0], False):
        item = keys.item(tag)
        if tag.name == "node":
            is_box = bool(tag.all("graph")) or "yfiles.foldertype" in tag.attributes
            nodes.append(GraphNode(tag.required("id"), item, is_box))
            continue
        start, end = tag.required("source"), tag.required("target")
        directed, arrows = TRUTH.get(tag.choice("directed", TRUTH), by_default), _arrows(tag)
        edges.append(GraphEdge(start, end, directed, arrows, item))
        if directed and arrows is None and any(_drawing(tag)):
            unread.append((item.label or f"{start} → {end}", item))
    warn_of("readers.unread_drawing", unread)
    return GraphFile(keys.item(graphs[0]), nodes, edges)


def _members(graph: Tag, directed: bool) -> Iterator[tuple[Tag, bool]]:
    """Nodes and edges, those inside groups too, each with whether its graph is directed."""
    directed = _DIRECTED.get(graph.choice("edgedefault", _DIRECTED), directed)
    for tag in graph.children:
        for part in (tag, *tag.children):
            if part.name in ("graph", "hyperedge", "locator") and tag.name != "node":
                part.refuse_unsupported()
        for locator in tag.all("locator"):
            locator.refuse_unsupported()
        if tag.name in ("node", "edge"):
            yield tag, directed
        for inner in tag.all("graph"):
            yield from _members(inner, directed)


def _drawing(tag: Tag) -> Iterator[Tag]:
    return (part for data in tag.all("data") for part in data.descendants())


def _arrows(edge: Tag) -> tuple[bool, bool] | None:
    for part in _drawing(edge):
        if part.name == "Arrows":
            start, end = (part.attributes.get(key, "none") for key in ("source", "target"))
            return start != "none", end != "none"
    return None


def _captions(tag: Tag) -> Iterator[str]:
    """The texts that yEd draws on a node or an edge."""
    for part in _drawing(tag):
        if part.name in ("NodeLabel", "EdgeLabel", "Label.Text"):
            yield part.text
        elif part.name == "Label":
            yield part.attributes.get("Text", "")
        elif part.name == "State":  # of a group; the rest is how it looks when folded
            return


class _Keys:
    """The attributes that a file declares: their names by id, and their defaults."""

    def __init__(self, root: Tag) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            name = key.attributes.get("attr.name", key.required("id")).lower()
            self._names[key.required("id")] = name
            for kind, defaults in self._defaults.items():
                if key.attributes.get("for", "all") in (kind, "all"):
                    defaults |= attributes_of((name, each.text) for each in key.all("default"))
                if len(defaults) > _MAX_DEFAULTS:
                    key.refuse(Text("readers.many_defaults", limit=_MAX_DEFAULTS))

    def item(self, tag: Tag) -> Item:
        pairs = [
            (self._names.get(data.required("key"), data.required("key")), data.text)
            for data in tag.all("data")
        ]
        pairs += [pair for pair in tag.attributes.items() if pair[0] not in _STRUCTURAL]
        pairs += [("caption", caption) for caption in _captions(tag)]
        return Item(attributes_of(pairs), self._defaults[tag.name], tag.line)
