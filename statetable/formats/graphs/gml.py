"""GML: nested lists of keys and values, as in ``graph [ node [ id 0 label "A" ] ]``."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from contextlib import suppress

from statetable.code_pages import WESTERN
from statetable.files import File
from statetable.formats.graphs.items import GraphEdge, GraphFile, GraphNode, Item, attributes_of
from statetable.formats.markup import Tag, require_bounded
from statetable.locale import Text

_TOKEN = re.compile(r'#.*|"[^"]*"|[^\s\[\]"]+|\S')
_STRUCTURAL = ("source", "target", "directed")
_KEY = re.compile(r"[^\W\d][\w.-]*")


def read_gml(file: File) -> GraphFile:
    root = _parse(file)
    graphs = root.all("graph")
    if len(graphs) != 1:
        (graphs[1] if graphs else root).refuse(Text("exchange.one_graph"))
    graph = graphs[0]
    by_default = _is_directed(graph, False)
    by_yed = root.attributes.get("creator", "").lower().startswith("yfiles")
    nodes = [
        GraphNode(node.required("id"), _item(node), node.attributes.get("isgroup") == "1")
        for node in graph.all("node")
    ]
    edges = []
    for edge in graph.all("edge"):
        start, end = edge.required("source"), edge.required("target")
        directed = _is_directed(edge, by_default)
        edges.append(GraphEdge(start, end, directed, _arrows(edge, by_yed), _item(edge)))
    # NetworkX keeps here what GraphML gave as defaults, and does not apply it itself.
    settings = [*graph.all("node_default"), *graph.all("edge_default"), graph]
    about = attributes_of(pair for tag in settings for pair in tag.attributes.items())
    return GraphFile(Item(about, {}, graph.line), nodes, edges)


def _item(tag: Tag) -> Item:
    pairs = [pair for pair in tag.attributes.items() if pair[0] not in _STRUCTURAL]
    pairs += [("caption", each.attributes.get("text", "")) for each in tag.all("labelgraphics")]
    for inner in tag.children:
        for part in (inner, *inner.descendants()):
            pairs += [(f"{inner.name}.{key}", value) for key, value in part.attributes.items()]
    return Item(attributes_of(pairs), {}, tag.line)


def _arrows(edge: Tag, by_yed: bool) -> tuple[bool, bool] | None:
    """yEd names only the arrowheads that a line has."""
    for drawing in edge.all("graphics"):
        style = drawing.attributes
        if by_yed or style.keys() & {"arrow", "sourcearrow", "targetarrow"}:
            ends = style.get("arrow")
            return (
                style.get("sourcearrow", "none") != "none" or ends in ("first", "both"),
                style.get("targetarrow", "none") != "none" or ends in ("last", "both"),
            )
    return None


def _is_directed(tag: Tag, default: bool) -> bool:
    value = tag.attributes.get("directed")
    if value not in (None, "0", "1"):
        tag.refuse_unsupported(f"directed {value}")
    return default if value is None else value == "1"


def _parse(file: File) -> Tag:
    """Each list as a tag, whose attributes are the list's plain values."""
    lists = [Tag("", {}, file, 1)]
    tokens = _tokens(file.text(usual=WESTERN))
    for count, (key, line) in enumerate(tokens, start=1):
        if key == "]" and len(lists) > 1:
            lists.pop()
            continue
        value, _ = next(tokens, ("]", line))
        tag = Tag(key.lower(), {}, file, line)
        if not _KEY.fullmatch(key) or value in ("]", '"'):
            tag.refuse(Text("exchange.bad_gml", found=key[:60]))
        require_bounded(tag, len(lists), count)
        if value == "[":
            lists[-1].children.append(tag)
            lists.append(tag)
        elif tag.name in ("id", *_STRUCTURAL) and tag.name in lists[-1].attributes:
            tag.refuse(Text("exchange.one_part", tag=lists[-1].name, part=tag.name))
        else:
            name = f"{tag.name}#{count}" if tag.name in lists[-1].attributes else tag.name
            lists[-1].attributes[name] = _unquoted(value)
    if len(lists) > 1:
        lists[-1].refuse(Text("exchange.open_list", name=lists[-1].name))
    return lists[0]


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line, position = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if not match[0].startswith("#"):
            yield match[0], line


def _unquoted(value: str) -> str:
    text = value.strip('"')
    with suppress(ValueError):  # a character reference of thousands of digits
        text = html.unescape(text)
    return " ".join(text.split())
