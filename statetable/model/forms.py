"""The ways to describe a system or a block, kept as they were written so they can be drawn."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from statetable.errors import StatetableError, suggestion
from statetable.locale import Text
from statetable.model.expression import Expression, names_in


@dataclass(frozen=True)
class Logic:
    """Success logic, or with `fails` a fault tree, in which a name means "it has failed"."""

    expression: Expression
    fails: bool = False

    def names(self) -> Iterator[str]:
        return names_in(self.expression)


@dataclass(frozen=True)
class Link:
    """A link between two nodes that carries traffic while `works` is true."""

    start: str
    end: str
    works: Expression
    one_way: bool = False


def nodes_of(links: Iterable[Link], lone_nodes: Iterable[str] = ()) -> tuple[str, ...]:
    """Each node once, in the order in which it is first named."""
    ends = (node for link in links for node in (link.start, link.end))
    return tuple(dict.fromkeys((*ends, *lone_nodes)))


@dataclass(frozen=True)
class Network:
    """Works if the first terminal reaches all the others.

    A node that is named like an element or a block fails with it. A terminal that no link touches
    must be among `lone_nodes`; otherwise it is reported as a typing mistake.
    """

    links: tuple[Link, ...]
    terminals: tuple[str, ...]
    lone_nodes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        nodes = dict.fromkeys(self.nodes)
        for terminal in self.terminals:
            if terminal not in nodes:
                hint = suggestion(terminal, nodes)
                raise StatetableError(Text("model.unknown_terminal", name=terminal, hint=hint))
        if len(set(self.terminals)) != len(self.terminals) or len(self.terminals) < 2:
            raise StatetableError(Text("model.two_terminals"))

    @property
    def nodes(self) -> tuple[str, ...]:
        return nodes_of(self.links, self.lone_nodes)

    def names(self) -> Iterator[str]:
        for link in self.links:
            yield from names_in(link.works)


@dataclass(frozen=True)
class BlockDiagram:
    """Works if working elements lead, along `arrows`, from one of `starts` to one of `ends`."""

    arrows: tuple[tuple[str, str], ...]
    starts: tuple[str, ...]
    ends: tuple[str, ...]

    def __post_init__(self) -> None:
        if not self.starts or not self.ends:
            raise StatetableError(Text("model.starts_and_ends"))

    def names(self) -> Iterator[str]:
        yield from self.starts
        for arrow in self.arrows:
            yield from arrow
        yield from self.ends


Form = Logic | Network | BlockDiagram
