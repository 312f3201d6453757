"""The names of links: their own labels where those can be names, and otherwise x1, x2…"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import count

from statetable.formats.graphs.items import Item, warn_of
from statetable.model.elements import MAX_NAME_LENGTH
from statetable.spelling import fold

_GIVEN_BY_A_PROGRAM = re.compile(r"(?:n\d+::)*(?:e|edge)?[ _-]?\d+|[0-9a-f-]{32,}")
_FIGURE = re.compile(r"=|%|(?<![\w.,])\d*[.,]\d+(?![\w.,])|(?<!\w)\d[\d.]*e-\d", re.I)


def link_names(edges: Sequence[Item], nodes: Collection[str]) -> tuple[list[str], dict[str, str]]:
    """Each link's name; and for a link named by its label, its x-name if no label clashes."""
    labels = [own_label(edge) for edge in edges]
    counts = Counter(labels)
    figures, repeated, names = [], [], []
    for label, edge in zip(labels, edges, strict=True):
        if _FIGURE.search(label[:MAX_NAME_LENGTH]):
            figures.append((label, edge))
            label = ""
        elif label and (counts[label] > 1 or label in nodes or len(label) > MAX_NAME_LENGTH):
            repeated.append((label, edge))
            label = ""
        names.append(label)
    warn_of("readers.label_is_figure", figures)
    warn_of("readers.label_is_no_name", repeated)
    prefix = _free_prefix(nodes)
    # To a student the label "3" is x3, so no other link may have that name.
    taken = {fold(prefix + name if name.isdecimal() else name) for name in names}
    spare = (name for n in count(len(edges) + 1) if (name := f"{prefix}{n}") not in taken)
    aliases = {}
    for index, name in enumerate(names):
        numbered = f"{prefix}{index + 1}"
        if not name:
            names[index] = next(spare) if numbered in taken else numbered
        elif name.isdecimal() and prefix + name not in counts:
            aliases[prefix + name] = name
        elif numbered not in taken:
            aliases[numbered] = name
    return names, aliases


def own_label(edge: Item) -> str:
    """The label, or else an id that a person has chosen."""
    ids = (edge.attributes.get(key, "") for key in ("id", "edge id", "key"))
    return edge.label or next((i for i in ids if i and not _GIVEN_BY_A_PROGRAM.fullmatch(i)), "")


def _free_prefix(nodes: Collection[str]) -> str:
    """A link must not be named like a node, which would then fail together with it."""
    taken = {node.rstrip("0123456789") for node in nodes if node[-1].isdecimal()}
    prefix = "x"
    while prefix in taken:
        prefix += "x"
    return prefix
