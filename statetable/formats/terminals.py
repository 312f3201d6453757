"""Which nodes `--terminals` means."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from statetable.errors import StatetableError, suggestion
from statetable.locale import Text
from statetable.spelling import fold

Terminals = str | Sequence[str | int]

_EVERY_NODE = {fold(word) for word in ("all", "все", "усі", "всі")}


def choose_terminals(
    wanted: Terminals, nodes: Sequence[str], aliases: Mapping[str, Sequence[str]] | None = None
) -> tuple[str, ...]:
    """The nodes that `wanted` names, in any letter case; `aliases` are further names for them.

    >>> choose_terminals("а, Princeton, NJ", ["A", "B", "Princeton, NJ"])
    ('A', 'Princeton, NJ')
    """
    exact: dict[str, Sequence[str]] = {**(aliases or {}), **{node: [node] for node in nodes}}
    loose: dict[str, list[str]] = {}
    for name, meant in exact.items():
        loose.setdefault(_key(name), []).extend(meant)
    if isinstance(wanted, str):
        if fold(wanted.strip()) in _EVERY_NODE:
            return tuple(nodes)
        wanted = _split(wanted, loose)
    chosen = []
    for name in map(str, wanted):
        meant = list(dict.fromkeys(exact.get(name, loose.get(_key(name), []))))
        if not meant:
            hint = suggestion(name, exact)
            raise StatetableError(Text("model.unknown_terminal", name=name, hint=hint))
        if len(meant) > 1:
            raise StatetableError(Text("formats.which_node", name=name, nodes="; ".join(meant)))
        chosen.append(meant[0])
    if len(set(chosen)) != len(chosen) or len(chosen) < 2:
        raise StatetableError(Text("model.two_terminals"))
    return tuple(chosen)


def _key(name: str) -> str:
    return fold("".join(name.split()))


def _split(text: str, known: Mapping[str, object]) -> list[str]:
    """Split at commas, except those inside a node's name."""
    if ";" in text and _key(text) not in known:
        return [name.strip() for name in text.split(";") if name.strip()]
    pieces, names = text.split(","), []
    longest = 1 + max((name.count(",") for name in known), default=0)
    while pieces:
        sizes = range(min(longest, len(pieces)), 1, -1)
        size = next((size for size in sizes if _key(",".join(pieces[:size])) in known), 1)
        names.append(",".join(pieces[:size]).strip())
        del pieces[:size]
    return [name for name in names if name]
