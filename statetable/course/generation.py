"""Choosing a course's variants among the subnetworks of a master network.

A variant is a union of the master's minimal paths, so each of its links matters. It has links in
series to merge, and yet cannot be solved by series and parallel rules alone. Sets of links are
bit masks here.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from statetable.errors import LimitError, StatetableError, warn
from statetable.locale import Text
from statetable.methods.minimal_sets import minimal_paths
from statetable.model import Link, Model, Network

MAX_VARIANTS = 1000
MAX_MASTER_LINKS = 60
MAX_MASTER_PATHS = 10_000
MAX_COLUMNS = 12

# Variants are alike if their state tables differ by two columns at most, and none has more than
# twice the paths of another.
_COLUMN_SPREAD = 2
_PATH_RATIOS = (1.5, 2)
_FEWEST_COLUMNS = 5  # the bridge; anything smaller is series and parallel
# Students who share a structure can share a state table. Three variants in two structures is fair,
# and more than 20 structures are not worth larger tables.
_STRUCTURES_PER_VARIANT = 2 / 3
_ENOUGH_STRUCTURES = 20
_EXHAUSTIVE_LINKS = 16
_RANDOM_STARTS = 4000


class Variant(NamedTuple):
    """Its links, the columns of its state table after merging, and its number of minimal paths.

    Variants of different `structure` stay different once their links in series are merged.
    """

    links: tuple[Link, ...]
    columns: int
    paths: int
    structure: int


def master_network(model: Model) -> Network:
    """The model's network, if a course table can hold it: each link is one element of its own."""
    network = model.system
    if not isinstance(network, Network):
        raise StatetableError(Text("generate.not_a_network"))
    if model.common_causes:
        raise StatetableError(Text("generate.common_cause", name=model.common_causes[0].name))
    uses = Counter(model.parts(network))
    for node in network.nodes:
        if node in uses:
            raise StatetableError(Text("generate.failing_node", name=node))
    for link in network.links:
        if link.works not in model.elements or uses[str(link.works)] > 1 or link.start == link.end:
            raise StatetableError(Text("generate.not_plain", start=link.start, end=link.end))
    if len(network.links) > MAX_MASTER_LINKS:
        raise _too_large()
    return network


def choose_variants(master: Model, count: int, seed: int) -> list[Variant]:
    """`count` variants of similar difficulty, no two isomorphic, and as small as possible."""
    network, rng = master_network(master), random.Random(seed)
    candidates = list(_candidates(master, network, rng))
    rng.shuffle(candidates)
    distinct = list({_shape(v.links, network.terminals): v for v in candidates}.values())
    if not distinct:
        raise StatetableError(Text("generate.none"))
    groups = list(_groups_alike(distinct))
    large = [group for group in groups if len(group) >= count]
    if not large:
        raise StatetableError(Text("generate.too_few", count=count, most=max(map(len, groups))))
    wanted = min(math.ceil(count * _STRUCTURES_PER_VARIANT), _ENOUGH_STRUCTURES)
    group = max(large, key=lambda group: min(structures_in(group), wanted))  # the first such
    if structures_in(group) < wanted:
        warn(Text("generate.few_structures", count=count, structures=structures_in(group)))
    return _most_varied(group, count, rng)


def structures_in(variants: Sequence[Variant]) -> int:
    return len({variant.structure for variant in variants})


def _too_large() -> LimitError:
    return LimitError(Text("generate.too_large", links=MAX_MASTER_LINKS, paths=MAX_MASTER_PATHS))


def _groups_alike(variants: Sequence[Variant]) -> Iterator[list[Variant]]:
    """The smallest tables first; among those, the narrower range of path counts first."""
    for fewest in range(_FEWEST_COLUMNS, MAX_COLUMNS - _COLUMN_SPREAD + 1):
        pool = [v for v in variants if fewest <= v.columns <= fewest + _COLUMN_SPREAD]
        for ratio in _PATH_RATIOS:
            for least in sorted({variant.paths for variant in pool}):
                yield [variant for variant in pool if least <= variant.paths <= least * ratio]


def _most_varied(variants: Sequence[Variant], count: int, rng: random.Random) -> list[Variant]:
    """Take from each structure in turn, or most variants would merge into the same few networks."""
    taken: Counter[int] = Counter()
    turns = {}
    for variant in variants:
        taken[variant.structure] += 1
        turns[variant] = taken[variant.structure]
    return rng.sample(sorted(variants, key=turns.__getitem__)[:count], count)


def _candidates(master: Model, network: Network, rng: random.Random) -> Iterator[Variant]:
    bits = {link.works: 1 << index for index, link in enumerate(network.links)}
    try:
        listed = minimal_paths(master.structure, MAX_MASTER_PATHS)
    except LimitError:
        raise _too_large() from None
    paths = [sum(bits[name] for name in path) for path in listed]
    masks = np.array(paths, np.int64)
    is_small = len(bits) <= _EXHAUSTIVE_LINKS
    for union in sorted(_all_unions(paths) if is_small else _random_unions(paths, rng)):
        own = masks[masks & ~union == 0].tolist()
        columns = _in_series(own)
        has_series = len(columns) < union.bit_count()
        if has_series and _FEWEST_COLUMNS <= len(columns) <= MAX_COLUMNS and not _reduces(own):
            links = tuple(link for link in network.links if bits[link.works] & union)
            yield Variant(links, len(columns), len(own), _structure(own, columns))


def _all_unions(paths: Sequence[int]) -> set[int]:
    unions = {0}
    for path in paths:
        unions |= {union | path for union in unions}
    return unions


def _random_unions(paths: Sequence[int], rng: random.Random) -> set[int]:
    """Grow subnetworks path by path, preferring paths that add little, until they are too hard."""
    masks, unions = np.array(paths, np.int64), set()
    for _ in range(_RANDOM_STARTS if paths else 0):
        union = min(rng.choices(paths, k=3), key=int.bit_count)
        while len(_in_series(masks[masks & ~union == 0].tolist())) < MAX_COLUMNS:
            additions = [path & ~union for path in rng.choices(paths, k=30) if path & ~union]
            if not additions:
                break
            union |= min(additions, key=int.bit_count)
            unions.add(union)
    return unions


def _in_series(paths: Sequence[int]) -> list[int]:
    """The links in groups that lie on exactly the same paths."""
    groups: list[int] = []
    seen = 0
    for path in paths:
        parts = (part for group in groups for part in (group & path, group & ~path))
        groups = [part for part in (*parts, path & ~seen) if part]
        seen |= path
    return groups


def _reduces(paths: Sequence[int]) -> bool:
    """Whether merging links in series and in parallel leaves a single path.

    Two links are in parallel when either can take the other's place in every path.

    >>> _reduces([0b011, 0b101]), _reduces([0b00011, 0b11000, 0b10101, 0b01110])
    (True, False)
    """
    while len(paths) > 1:
        by_rest: dict[frozenset[int], int] = {}
        spare = 0
        for group in _in_series(paths):
            rest = frozenset(path & ~group for path in paths if path & group)
            if by_rest.setdefault(rest, group) != group:
                spare |= group
        if not spare:
            return False
        paths = [path for path in paths if not path & spare]
    return True


def _structure(paths: Sequence[int], columns: Sequence[int]) -> int:
    """A fingerprint of the merged structure function, by colour refinement of paths and columns.

    >>> _structure([0b011, 0b101], [1, 2, 4]) == _structure([0b110, 0b101], [1, 2, 4])
    True
    """
    members = [[at for at, column in enumerate(columns) if column & path] for path in paths]
    colours = [0] * len(columns)
    for _ in range(3):
        around: list[list[int]] = [[] for _ in columns]
        for path in members:
            colour = hash(tuple(sorted(colours[at] for at in path)))
            for at in path:
                around[at].append(colour)
        colours = [hash(tuple(sorted(own))) for own in around]
    return hash(tuple(sorted(colours)))


def _shape(links: Sequence[Link], terminals: Sequence[str]) -> tuple[int, ...]:
    """A fingerprint by colour refinement: networks with different ones are not isomorphic."""
    neighbours: dict[str, list[tuple[int, str]]] = {}
    for link in links:
        neighbours.setdefault(link.start, []).append((link.one_way, link.end))
        neighbours.setdefault(link.end, []).append((2 * link.one_way, link.start))
    colours = {node: int(node in terminals) for node in neighbours}
    for _ in range(len(colours) // 2 + 1):
        colours = {
            node: hash((colours[node], *sorted((way, colours[other]) for way, other in around)))
            for node, around in neighbours.items()
        }
    return tuple(sorted(colours.values()))
