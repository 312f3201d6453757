"""Paths written by their nodes, as A-C-D-B, and links written by their ends, as AC."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from statetable.course.hand.tokens import Token, UnreadableAnswer, is_word_and
from statetable.locale import Text
from statetable.model import Network
from statetable.model.expression import Expression, Operation

# What may stand between the nodes of a route, the tightest first. In "AC-CB" it is nothing, and in
# "A-C-B, A-D-B" the dash: the looser signs keep their usual meaning.
_GAPS = ("nothing", "dash", "blank", "comma")


class BrokenRoute(UnreadableAnswer):
    """A route between the terminals steps where there is no link. That is surely a mistake."""


def with_links(tokens: Sequence[Token], network: Network, elements: Collection[str]) -> list[Token]:
    """The tokens with each route replaced by the product of its elements."""
    steps = {at: step for at in range(len(tokens)) if (step := _step(tokens, at))}
    tightest = min((gap for gap, _ in steps.values()), key=_GAPS.index, default="")
    result: list[Token] = []
    at, after_route = 0, False
    while at < len(tokens):
        route = [tokens[at]]
        while at in steps and steps[at][0] == tightest:
            at = steps[at][1]
            route.append(tokens[at])
        at += 1
        first = route[0]
        if first.kind != "node":
            # The dash of "A-C-B — x1 x2" is no minus.
            joins = first.kind == "minus" and (at in steps or after_route)
            result.append(first._replace(kind="and") if joins else first)
        elif names := list(_elements(route, network, elements, is_sure=tightest in _GAPS[:2])):
            result.append(first._replace(kind="name", text=names[0]))
            for name in names[1:]:
                sign = first._replace(kind="and", text="-", spaced=False)
                result += [sign, sign._replace(kind="name", text=name)]
        # What is left is a node among elements, as in A-x1-C-x2-B. It goes with one of its dashes.
        elif result and _is_dash(result[-1]):
            result.pop()
        elif at < len(tokens) and _is_dash(tokens[at]):
            at += 1
        else:
            raise UnreadableAnswer(Text("hand.lone_node", node=first.typed), first.line)
        after_route = len(route) > 1
    return result


def _is_dash(token: Token) -> bool:
    return token.kind in ("minus", "and") and not is_word_and(token)


def _step(tokens: Sequence[Token], at: int) -> tuple[str, int] | None:
    """The gap from the node at `at` to the next node, and the position of that one."""
    kinds = [token.kind for token in tokens[at : at + 3]]
    if kinds[:2] == ["node", "node"]:
        return "blank" if tokens[at + 1].spaced else "nothing", at + 1
    if kinds[::2] == ["node", "node"] and kinds[1] in ("comma", "minus", "and"):
        return "dash" if _is_dash(tokens[at + 1]) else "comma", at + 2
    return None


def _elements(
    route: Sequence[Token], network: Network, elements: Collection[str], is_sure: bool
) -> Iterator[str]:
    yield from (node.text for node in route if node.text in elements)
    for start, end in pairwise(route):
        links = [
            link
            for link in network.links
            if (link.start, link.end) == (start.text, end.text)
            or ((link.end, link.start) == (start.text, end.text) and not link.one_way)
        ]
        ends = {"start": start.text, "end": end.text}
        if not links:
            is_whole = is_sure and {route[0].text, route[-1].text} == set(network.terminals)
            error = BrokenRoute if is_whole else UnreadableAnswer
            raise error(Text("hand.no_link", **ends), start.line)
        names = _in_series(links[0].works)
        if len(links) > 1 or names is None or not all(name in elements for name in names):
            raise UnreadableAnswer(Text("hand.which_link", **ends), start.line)
        yield from names


def _in_series(works: Expression) -> list[str] | None:
    """The names that a link needs, if it needs them all."""
    if works is True:
        return []
    parts = works.operands if isinstance(works, Operation) and works.operator == "and" else [works]
    names = [part for part in parts if isinstance(part, str)]
    return names if len(names) == len(parts) else None
