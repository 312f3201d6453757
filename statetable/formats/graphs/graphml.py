"""GraphML, as NetworkX, Gephi, yEd and the Internet Topology Zoo write it."""

from __future__ import annotations

from statetable.formats.graphs.network import READ_ATTRIBUTES, GraphFile, NodeOrEdge
from statetable.formats.markup import TRUTH, Tag
from statetable.locale import Text

_DIRECTED = {"directed": True, "undirected": False}


def read_graphml(root: Tag) -> GraphFile:
    graphs = root.all("graph")
    if len(graphs) != 1:
        (graphs[1] if graphs else root).refuse(
            Text("exchange.one_part", tag="graphml", part="graph")
        )
    graph, keys = graphs[0], _Keys(root)
    for tag in (*graph.children, *(inner for outer in graph.children for inner in outer.children)):
        if tag.name in ("graph", "hyperedge", "locator"):
            tag.refuse(Text("exchange.unsupported", name=f"<{tag.name}>"))
    by_default = _choice(graph, "edgedefault", _DIRECTED, False)
    edges = [
        (
            edge.required("source"),
            edge.required("target"),
            _choice(edge, "directed", TRUTH, by_default),
            keys.item(edge),
        )
        for edge in graph.all("edge")
    ]
    nodes = [(node.required("id"), keys.item(node)) for node in graph.all("node")]
    about = keys.item(graph).attributes
    return GraphFile(about.get("label") or about.get("name", ""), nodes, edges)


def _choice(tag: Tag, attribute: str, meanings: dict[str, bool], default: bool) -> bool:
    value = tag.attributes.get(attribute)
    if value is not None and value not in meanings:
        tag.refuse(Text("exchange.unsupported", name=f'{attribute}="{value}"'))
    return default if value is None else meanings[value]


class _Keys:
    """The attributes that a file declares: their names by id, and their defaults."""

    def __init__(self, root: Tag) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            name = key.attributes.get("attr.name", key.required("id")).lower()
            self._names[key.required("id")] = name
            if name in READ_ATTRIBUTES and (default := key.all("default")):
                for kind, defaults in self._defaults.items():
                    if key.attributes.get("for", "all") in (kind, "all"):
                        defaults[name] = default[0].text

    def item(self, tag: Tag) -> NodeOrEdge:
        own = {}
        for data in tag.all("data"):
            key = data.required("key")
            own[self._names.get(key, key.lower())] = data.text
            # yEd keeps a node's caption with its shape.
            for caption in (c for shape in data.children for c in shape.all("NodeLabel")):
                own.setdefault("label", caption.text)
        return NodeOrEdge(self._defaults[tag.name] | own, tag.line)
