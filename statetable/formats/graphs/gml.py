"""GML: nested lists of keys and values, as in ``graph [ node [ id 0 label "A" ] ]``."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from contextlib import suppress

from statetable.errors import StatetableError
from statetable.files import File
from statetable.formats.graphs.network import GraphFile, NodeOrEdge
from statetable.formats.markup import Tag, require_bounded
from statetable.locale import Text

_TOKEN = re.compile(r'#.*|"[^"]*"|[^\s\[\]"]+|\S')
_KEY = re.compile(r"[^\W\d][\w.-]*")


def read_gml(file: File) -> GraphFile:
    root = _parse(file)
    graphs = root.all("graph")
    if len(graphs) != 1:
        (graphs[1] if graphs else root).refuse(Text("exchange.one_graph"))
    graph = graphs[0]
    by_default = _is_directed(graph, False)
    nodes = [(node.required("id"), _item(node)) for node in graph.all("node")]
    edges = [
        (e.required("source"), e.required("target"), _is_directed(e, by_default), _item(e))
        for e in graph.all("edge")
    ]
    return GraphFile(
        graph.attributes.get("label") or graph.attributes.get("name", ""), nodes, edges
    )


def _item(tag: Tag) -> NodeOrEdge:
    return NodeOrEdge(tag.attributes, tag.line)


def _is_directed(tag: Tag, default: bool) -> bool:
    value = tag.attributes.get("directed")
    if value not in (None, "0", "1"):
        tag.refuse(Text("exchange.unsupported", name=f"directed {value}"))
    return default if value is None else value == "1"


def _parse(file: File) -> Tag:
    """Each list as a tag, whose attributes are the list's plain values."""
    lists = [Tag("", {}, file, 1)]
    tokens = _tokens(file.text())
    for count, (key, line) in enumerate(tokens, start=1):
        if key == "]" and len(lists) > 1:
            lists.pop()
            continue
        value, _ = next(tokens, ("]", line))
        if not _KEY.fullmatch(key) or value in ("]", '"'):
            place = Text("common.line", line=line)
            raise StatetableError(Text("exchange.bad_gml", found=key[:60]), place=place)
        tag = Tag(key.lower(), {}, file, line)
        require_bounded(tag, len(lists), count)
        if value == "[":
            lists[-1].children.append(tag)
            lists.append(tag)
        elif tag.name in ("id", "source", "target") and tag.name in lists[-1].attributes:
            tag.refuse(Text("exchange.one_part", tag=lists[-1].name, part=tag.name))
        else:
            lists[-1].attributes[tag.name] = _unquoted(value)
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
