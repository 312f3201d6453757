"""Made-up submissions: an exercise filled in as a careful student would, with openpyxl.

    work = FilledExercise(exercise, course.model("7"))
    work.column("exercise_system")[3].value = 1  # a mistake, if one is wanted
    work.save(path)

Paths, cuts and series are found here by a search of the network, not by the code under test.
"""

import itertools
import math

import openpyxl


def minimal_paths(model):
    start, end = model.system.terminals

    def walks(node, seen):
        if node == end:
            yield []
            return
        for link in model.system.links:
            for near, far in ((link.start, link.end), (link.end, link.start)):
                if near == node and far not in seen:
                    yield from ([link.works, *rest] for rest in walks(far, seen | {far}))

    return sorted(walks(start, {start}), key=len)


def minimal_cuts(paths):
    cuts = {frozenset()}
    for path in paths:
        grown = {cut if cut & set(path) else cut | {name} for cut in cuts for name in path}
        cuts = {cut for cut in grown if not any(other < cut for other in grown)}
    return sorted(map(sorted, cuts))


def disjoint_terms(paths, fixed=()):
    """Split on one element after another until some path is whole, or none is left."""
    if not paths or not all(paths):
        return [dict(fixed)] * bool(paths)
    name = min(paths, key=len)[0]
    up = [[other for other in path if other != name] for path in paths]
    down = [path for path in paths if name not in path]
    return disjoint_terms(up, (*fixed, (name, 1))) + disjoint_terms(down, (*fixed, (name, 0)))


class FilledExercise:
    """`by_hand` is the number of paths to orthogonalise; `paths` may replace the true ones."""

    def __init__(self, exercise, model, *, by_hand=None, merge=True, paths=None):
        self.book, self.model = openpyxl.load_workbook(exercise), model
        true = minimal_paths(model)
        self.paths = paths or true
        groups = {}
        for name in model.elements:
            if any(on := tuple(name in path for path in true)):
                groups.setdefault(on if merge else name, []).append(name)
        self._fill_inputs()
        self._fill_by_hand(disjoint_terms(self.paths[:by_hand]), minimal_cuts(true))
        self._fill_table(list(groups.values()))

    def save(self, path):
        self.book.save(path)
        return path

    def cells(self, name):
        ((sheet, address),) = self.book.defined_names[name].destinations
        found = self.book[sheet][address.replace("$", "")]
        return [cell for row in found for cell in row] if isinstance(found, tuple) else [found]

    def cell(self, name):
        return self.cells(name)[0]

    def column(self, name, offset=0):
        """The state table's cells under a named heading, or `offset` columns to its right."""
        return [self.cell(name).offset(row + 1, offset) for row in range(self.states)]

    def write_list(self, name, texts):
        for row, text in itertools.zip_longest(range(1, max(len(texts), 40) + 1), texts):
            self.cell(name).offset(row, 0).value = text

    def _fill_inputs(self):
        self.p = {}
        columns = ("links", "given_mtbf", "given_mttr", "link_p", "link_q")
        rows = list(zip(*(self.cells(f"exercise_{name}") for name in columns), strict=True))
        for link, up, down, p, q in rows[1:]:
            p.value = f"={up.coordinate}/({up.coordinate}+{down.coordinate})"
            q.value = f"=1-{p.coordinate}"
            self.p[link.value] = _far(p)

    def _fill_by_hand(self, terms, cuts):
        self.write_list("exercise_paths", ["-".join(n[1:] for n in path) for path in self.paths])
        self.write_list("exercise_cuts", [", ".join(cut) for cut in cuts])
        texts = [" ".join(name + "*" * (not bit) for name, bit in term.items()) for term in terms]
        self.write_list("exercise_orthogonal", texts)
        for name, time in (("P_logic", 0), ("exercise_operational", self.model.mission_time)):
            elements = self.model.elements.values()
            p = {e.name: e.mtbf / (e.mtbf + e.mttr) * math.exp(-time / e.mtbf) for e in elements}
            products = (math.prod(p[n] if b else 1 - p[n] for n, b in t.items()) for t in terms)
            self.cell(name).value = round(sum(products), 10)

    def _fill_table(self, columns):
        self.states, headings = 2 ** len(columns), self.cells("exercise_bits")[: len(columns)]
        spare = (
            self.cells(f"exercise_{n}")[1:] for n in ("equivalents", "members", "equivalent_p")
        )
        spare = zip(*spare, strict=True)
        for heading, members in zip(headings, columns, strict=True):
            heading.value, p = members[0], self.p[members[0]]
            if len(members) > 1:
                name, listed, product = next(spare)
                listed.value, product.value = (
                    " ".join(members),
                    "=" + "*".join(map(self.p.get, members)),
                )
                heading.value, p = name.value, _far(product)
            heading.offset(-2, 0).value = f"={p}"
            heading.offset(-1, 0).value = f"=1-{heading.offset(-2, 0).coordinate}"
        systems, products = self.column("exercise_system"), self.column("exercise_product")
        for state, (system, product) in enumerate(zip(systems, products, strict=True)):
            bits = [heading.offset(state + 1, 0) for heading in headings]
            for bit, digit in zip(bits, f"{state:0{len(bits)}b}", strict=True):
                bit.value = int(digit)
            at = {n: bit.coordinate for bit, c in zip(bits, columns, strict=True) for n in c}
            whole = ("*".join(dict.fromkeys(map(at.get, path))) for path in self.paths)
            system.value = f"=IF({'+'.join(whole)}>0,1,0)"
            product.value = "=" + "*".join(
                f"IF({b.coordinate}=1,{b.column_letter}${h.row - 2},{b.column_letter}${h.row - 1})"
                for b, h in zip(bits, headings, strict=True)
            )
        works, shares = (f"{c[0].coordinate}:{c[-1].coordinate}" for c in (systems, products))
        self.cell("P_system").value = f"=SUMIF({works},1,{shares})"
        self.cell("Q_system").value = f"=SUMIF({works},0,{shares})"
        self.cell("P_total").value = f"=SUM({shares})"


def _far(cell):
    return f"'{cell.parent.title}'!{cell.coordinate}"
