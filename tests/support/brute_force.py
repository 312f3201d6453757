"""Random models of every form, each with a plain Python judge that shares no code with ours."""

import itertools
import math
import random
from dataclasses import dataclass

from statetable.formats.document import from_document

FORMS = ("works", "fails", "paths", "cuts", "links", "next")


@dataclass
class Sample:
    """A model file's contents, its variables' p, and `works(up)` for a name-to-bool dictionary."""

    document: dict
    p: dict
    works: object

    @property
    def model(self):
        return from_document(self.document)

    def states(self):
        for bits in itertools.product((False, True), repeat=len(self.p)):
            yield dict(zip(self.p, bits, strict=True))

    def probability(self, working=True, p=None):
        p = self.p | (p or {})
        return math.fsum(
            math.prod(p[name] if is_up else 1 - p[name] for name, is_up in up.items())
            for up in self.states()
            if self.works(up) == working
        )

    def is_monotone(self):
        working = [up for up in self.states() if self.works(up)]
        return all(self.works(up | {name: True}) for up in working for name in up)

    def minimal_sets(self, working):
        """Minimal paths of a monotone system, or with `working=False` its minimal cuts."""
        sets = {
            frozenset(name for name in up if up[name] == working)
            for up in self.states()
            if self.works(up) == working
        }
        return {names for names in sets if not any(names - {name} in sets for name in names)}


def sample(seed, *, size=None, negations=False, common_cause=False):
    """A random model. The seed's remainder picks the form, so six seeds in a row cover them all."""
    rng = random.Random(seed)
    p = {f"x{i + 1}": round(rng.uniform(0.3, 0.99), 3) for i in range(size or rng.randint(3, 7))}
    document = {"elements": dict(p), "blocks": {}}
    names, judges = list(p), {}
    for block in [f"b{i + 1}" for i in range(rng.choice((0, 0, 1, 2, 3)))]:
        document["blocks"][block], judges[block] = _form(rng, rng.choice(FORMS), names, negations)
        names = [*names, block]
    document["system"], system = _form(rng, FORMS[seed % len(FORMS)], names, negations)
    members = rng.sample(list(p), 2) if common_cause else []
    if members:
        document["elements"].update({name: {"q": 0.25} for name in members})
        document["common_cause"] = [{"name": "cause", "members": members, "share": 0.2}]
        p.update(dict.fromkeys(members, 0.8), cause=0.95)

    def works(up):
        up = up | {name: up[name] and up["cause"] for name in members}
        for block, judge in judges.items():
            up[block] = judge(up)
        return bool(system(up))

    return Sample(document, p, works)


def _form(rng, kind, names, negations):
    if kind == "works":
        text, judge = _expression(rng, names, 3, negations)
        return {"works": text}, judge
    if kind == "fails":
        text, judge = _expression(rng, names, 3, negations)
        return {"fails": text}, lambda up: not judge({name: not up[name] for name in up})
    if kind in ("paths", "cuts"):
        sets = [rng.sample(names, rng.randint(2, 3)) for _ in range(rng.randint(1, 5))]
        if kind == "paths":
            return {kind: sets}, lambda up: any(all(up[name] for name in s) for s in sets)
        return {kind: sets}, lambda up: all(any(up[name] for name in s) for s in sets)
    return _network(rng, names, negations) if kind == "links" else _block_diagram(rng, names)


def _expression(rng, names, depth, negations):
    if depth == 0 or (depth < 3 and rng.random() < 0.35):
        name = rng.choice(names)
        return name, lambda up: up[name]
    operator = rng.choice(["&", "|", "atleast"] + ["!", "xor"] * negations)
    count = {"!": 1, "xor": 2}.get(operator) or rng.randint(2, 3) + (operator == "atleast")
    parts = [_expression(rng, names, depth - 1, negations) for _ in range(count)]
    texts, k = [text for text, _ in parts], rng.randint(1, count)
    text, true_counts = {
        "&": (f"({' & '.join(texts)})", [count]),
        "|": (f"({' | '.join(texts)})", range(1, count + 1)),
        "atleast": (f"atleast({k}, {', '.join(texts)})", range(k, count + 1)),
        "!": (f"!{texts[0]}", [0]),
        "xor": (f"xor({', '.join(texts)})", [1]),
    }[operator]
    return text, lambda up: sum(bool(judge(up)) for _, judge in parts) in true_counts


def _network(rng, names, negations):
    nodes = list("ABCDE"[: rng.randint(2, 5)]) + rng.sample(names, rng.choice((0, 0, 1)))
    form, arcs = {"links": [], "arcs": []}, []
    pairs = [*itertools.pairwise(nodes), *(rng.sample(nodes, 2) for _ in range(rng.randint(1, 4)))]
    for start, end in pairs:
        text, judge = _expression(rng, names, rng.choice((0, 0, 0, 1)), negations)
        one_way = rng.random() < 0.2
        form["arcs" if one_way else "links"].append([start, end, text])
        arcs += [(start, end, judge)] + ([] if one_way else [(end, start, judge)])
    terminals = ["A", *rng.sample(nodes[1:], rng.choice((1, 1, len(nodes) - 1)))]
    form["terminals"] = "all" if len(terminals) == len(nodes) and not form["arcs"] else terminals

    def works(up):
        alive = [(a, b) for a, b, judge in arcs if judge(up) and up.get(a, 1) and up.get(b, 1)]
        return set(terminals) <= _reached({"A"}, alive)

    return form, works


def _block_diagram(rng, names):
    following = {name: rng.sample(names, 2) for name in names}
    starts, ends = rng.sample(names, 2), rng.sample(names, rng.randint(1, 2))

    def works(up):
        alive = [(a, b) for a in following for b in following[a] if up[b]]
        return bool(_reached({name for name in starts if up[name]}, alive) & set(ends))

    return {"next": following, "starts": starts, "ends": ends}, works


def _reached(reached, arcs):
    while more := {end for start, end in arcs if start in reached} - reached:
        reached = reached | more
    return reached
