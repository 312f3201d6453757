"""Made-up student workbooks: a model's state table in any `Layout`, written with openpyxl.

    work = StudentWorkbook(model, LAYOUTS["textbook"])
    planted = plant(work, "flipped bit")  # optional; see student_mistakes.py
    work.save(path)

The file has no cached values until a spreadsheet program re-saves it. Nothing comes from the code
under test: a network is searched here, and any other system brings its own `works` and `p`.
"""

import itertools
import math
import random

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName

from tests.support.student_layouts import has_share, mended
from tests.support.submissions import minimal_paths

WORDS = {
    "table": ("States", "Перебор состояний", "Перебір станів"),
    "data": ("Data", "Исходные данные", "Вихідні дані"),
    "result": ("Result", "Итоги", "Підсумки"),
    "element": ("Element", "Элемент", "Елемент"),
    "system": ("System", "Состояние системы", "Стан системи"),
    "path": ("Path", "Путь", "Шлях"),
    "product": ("Probability", "Вероятность состояния", "Імовірність стану"),
    "works": ("up", "работает", "працює"),
    "failed": ("down", "отказ", "відмова"),
    "P": ("P =", "Кг", "Коефіцієнт готовності"),
    "check": ("Check", "Проверка", "Перевірка"),
    "operational": ("Operational availability", "Ког", "Ког"),
}


class StudentWorkbook:
    """`cells` maps (sheet, row, column) to contents, as they stand before any transposition."""

    def __init__(self, model, layout, seed=0, works=None, p=None):
        """`works` takes the set of working names. `p` is by name."""
        paths = None if works else minimal_paths(model)
        self._works = works or (lambda up: any(up.issuperset(path) for path in paths))
        self._given = p or {name: _chance(e.figures) for name, e in model.elements.items()}
        self.model, self.layout, self.rng = model, mended(layout), random.Random(seed)
        self.cells, self.names, self.at = {}, {}, {}
        self.sheet = self._word("table")
        self.typed, self.p, self.q, self.equivalents = {}, {}, {}, {}
        self._choose_columns()
        self._choose_rows()
        self._write_inputs()
        self._write_rows()
        self._write_headings()
        self._write_total()

    def save(self, path):
        book = openpyxl.Workbook()
        book.remove(book.active)
        if self.layout.extras:
            notes = book.create_sheet("Notes")
            for row in (["Variant", 1, 1, 0, 1, 1], ["Path", 1, 1, 0, 0, 0], ["Path", 0, 0, 0, 1]):
                notes.append(row)
        for key, content in self.cells.items():
            sheet = book[key[0]] if key[0] in book else book.create_sheet(key[0])
            sheet[self.address(key)] = content
        for name, key in self.names.items():
            book.defined_names[name] = DefinedName(name, attr_text=self.ref(key, "", fixed=True))
        book.save(path)
        return path

    def address(self, key, fixed=False):
        row, column = key[:0:-1] if self.layout.transposed else key[1:]
        return f"{'$' * fixed}{get_column_letter(column)}{'$' * fixed}{row}"

    def ref(self, key, sheet=None, fixed=False):
        prefix = "" if key[0] == (self.sheet if sheet is None else sheet) else f"'{key[0]}'!"
        return prefix + self.address(key, fixed)

    def key(self, role, index):
        """The cell of a column, such as "system" or ("bit", 2), in the `index`th state's row."""
        return self.sheet, self.rows[index], self.at[role]

    def span(self, role, first=0, last=-1, sheet=None):
        return f"{self.ref(self.key(role, first), sheet)}:{self.address(self.key(role, last))}"

    def works(self, state):
        up = {n for members, bit in zip(self.columns, state, strict=True) if bit for n in members}
        return self._truth[tuple(name in up for name in self.model.variables)]

    def _word(self, key):
        return WORDS[key][{"ru": 1, "uk": 2}.get(self.layout.lang, 0)]

    def _choose_columns(self):
        names = list(self.model.variables)
        states = list(itertools.product((False, True), repeat=len(names)))
        self._truth = {s: self._works(set(itertools.compress(names, s))) for s in states}
        working = {frozenset(itertools.compress(names, s)) for s in states if self._truth[s]}
        paths = sorted(sorted(up) for up in working if not any(up - {n} in working for n in up))
        series = {}
        for name in names:
            series.setdefault(tuple(name in path for path in paths), []).append(name)
        unused = series.pop((False,) * len(paths), [])
        self.columns = [[name] for name in unused if self.layout.keep_unused]
        for members in series.values():
            merged = {"none": 1, "partial": 2, "full": len(members)}[self.layout.merge]
            self.columns += [members[:merged], *([name] for name in members[merged:])]
        self.columns.sort(key=lambda members: names.index(members[0]))
        if self.layout.shuffled_columns:
            self.rng.shuffle(self.columns)
        self.paths = [[j for j, c in enumerate(self.columns) if c[0] in path] for path in paths]

    def _choose_rows(self):
        layout, count = self.layout, len(self.columns)
        numbers = list(range(2**count))
        if layout.order == "shuffled":
            self.rng.shuffle(numbers)
        numbers = {
            "down": numbers[::-1],
            "gray": [n ^ n >> 1 for n in numbers],
            "failures": sorted(numbers, key=lambda n: (-n.bit_count(), -n)),
        }.get(layout.order, numbers)
        states = [tuple(int(digit) for digit in f"{n:0{count}b}") for n in numbers]
        wanted = {"all": (True, False), "working": (True,), "failed": (False,)}[layout.rows]
        self.states = [state for state in states if self.works(state) in wanted]
        group = sum if layout.order == "failures" else (lambda state: state[:1])
        if layout.gaps == "none" or layout.order == "shuffled":
            group = len
        runs = itertools.groupby(range(len(self.states)), lambda i: group(self.states[i]))
        self.groups = [list(run) for _, run in runs]
        top = layout.corner[0] + 14
        self.rows = [top + i + gap for gap, run in enumerate(self.groups) for i in run]
        roles = ["number"] * layout.numbered + [("bit", j) for j in range(count)]
        roles += {
            "paths": [("path", k) for k in range(len(self.paths))],
            "complements": [("not", j) for j in range(count)],
            "count": ["count"],
        }.get(layout.helpers, [])
        roles += ["system"] * (layout.system != "none")
        roles += [("factor", j) for j in range(count)] * (layout.product == "factors")
        roles += ["product"] + ["share"] * has_share(layout)
        roles += ["running"] * (layout.total == "running")
        self.at = {role: layout.corner[1] + offset for offset, role in enumerate(roles)}

    def _input_key(self, line, position):
        """Where the `line`th figure of the `position`th element goes; line 0 holds the names."""
        top, left = self.layout.corner
        if self.layout.inputs_at == "above":
            return self.sheet, top + 4 + line, left + 1 + position
        if self.layout.inputs_at == "beside":
            return self.sheet, self.rows[0] + position, max(self.at.values()) + 3 + line
        return self._word("data"), 2 + position, 1 + line

    def _write_inputs(self):
        given = self._given
        if self.layout.inputs == "inline":
            for j, members in enumerate(self.columns):
                self.p[j] = repr(math.prod(given[name] for name in members))
                self.q[j] = f"(1-{self.p[j]})"
            return
        homes = {
            name: self._write_element(position, name, given[name])
            for position, name in enumerate(self.model.variables)
        }
        for j, members in enumerate(self.columns):
            p, q = homes[members[0]]
            if len(members) > 1:
                position = len(homes) + len(self.equivalents)
                p, q = self._input_key(3, position), self._input_key(4, position)
                self.equivalents[j] = p
                self.cells[self._input_key(0, position)] = self._heading(j)
                self.cells[p] = "=" + "*".join(self.ref(homes[n][0], p[0]) for n in members)
                self.cells[q] = f"=1-{self.address(p)}"
            self.p[j], self.q[j] = self.ref(p, fixed=True), self.ref(q, fixed=True)
            if self.layout.inputs_at == "names":
                self.p[j], self.q[j] = f"up_{j + 1}", f"down_{j + 1}"
                self.names |= {self.p[j]: p, self.q[j]: q}

    def _write_element(self, position, name, chance):
        element, kind = self.model.variables[name], self.layout.inputs
        label, first, second, p, q = (self._input_key(line, position) for line in range(5))
        a, b = self.address(first), self.address(second)
        self.cells |= {label: name, p: chance, q: f"=1-{self.address(p)}"}
        self.typed[name] = p
        timed = getattr(element, "mttr", None) and element.mtbf and not element.modifiers
        if kind in ("mtbf", "thousands", "rates") and timed:
            self.cells[first], self.cells[second], self.cells[p] = {
                "mtbf": (element.mtbf, element.mttr, f"={a}/({a}+{b})"),
                "thousands": (element.mtbf / 1000, element.mttr, f"={a}*1000/({a}*1000+{b})"),
                "rates": (1 / element.mtbf, 1 / element.mttr, f"={b}/({a}+{b})"),
            }[kind]
            self.typed[name] = first
        elif kind == "q":
            self.cells |= {q: round(1 - chance, 15), p: f"=1-{self.address(q)}"}
            self.typed[name] = q
        elif kind == "both":
            self.cells[q] = round(1 - chance, 15)
        elif kind == "rounded":
            self.cells[p] = round(chance, 5)
        return p, q

    def _write_rows(self):
        for index, state in enumerate(self.states):
            for role in self.at:
                self.cells[self.key(role, index)] = self._content(role, index, state)

    def _bit(self, j, index, state):
        digit, kind = state[j] ^ self.layout.one_is_failed, self.layout.bits
        place = len(state) - 1 - j
        if kind == "mod":
            return f"=MOD(INT({self.ref(self.key('number', index))}/{2**place}),2)"
        if kind == "dec2bin":
            return f"=MID(DEC2BIN({self.ref(self.key('number', index))},{len(state)}),{j + 1},1)*1"
        if kind == "previous" and index:
            before = [self.ref(self.key(("bit", k), index - 1)) for k in range(j, len(state))]
            carry = ",".join(f"{cell}={int(not self.layout.one_is_failed)}" for cell in before[1:])
            return f"=IF(AND({carry}),1-{before[0]},{before[0]})" if carry else f"=1-{before[0]}"
        return {"boolean": bool(digit), "text": str(digit)}.get(kind, digit)

    def _is_up(self, j, index):
        """A formula's test that the `j`th column works."""
        cell, digit = self.ref(self.key(("bit", j), index)), int(not self.layout.one_is_failed)
        spelt = {"boolean": str(bool(digit)).upper(), "text": f'"{digit}"'}
        return f"{cell}={spelt.get(self.layout.bits, digit)}"

    def factor(self, j, index, source=None):
        """The `j`th factor of a product, with the chances of column `source` if that is given."""
        p, q = (side[j if source is None else source] for side in (self.p, self.q))
        bit = self.ref(self.key(("bit", j), index))
        one, zero = (q, p) if self.layout.one_is_failed else (p, q)
        return {
            "power": f"{one}^{bit}*{zero}^(1-{bit})",
            "linear": f"({bit}*{one}+(1-{bit})*{zero})",
            "hand": p if self.states[index][j] else q,
        }.get(self.layout.product, f"IF({self._is_up(j, index)},{p},{q})")

    def _path(self, path, index):
        return f"AND({','.join(self._is_up(j, index) for j in path)})"

    def marks(self):
        """What the system's column holds for a working state and for a failed one."""
        if self.layout.system == "words":
            return self._word("works"), self._word("failed")
        return (0, 1) if self.layout.one_is_failed else (1, 0)

    def system(self, index, paths):
        """The formula of the system's state, from the given paths."""
        if self.layout.helpers == "paths":
            terms = [f"{self.ref(self.key(('path', k), index))}=1" for k in paths]
        else:
            terms = [self._path(self.paths[k], index) for k in paths]
        if self.layout.system == "max":
            test = f"MAX({','.join(f'({term})*1' for term in terms)})>0"
        else:
            test = f"OR({','.join(terms)})"
        return f"=IF({test},{','.join(map(_literal, self.marks()))})"

    def product(self, index, factors):
        if self.layout.product == "gated":
            return f"=IF({self._system_works(index)},{'*'.join(factors)},0)"
        return "=" + "*".join(factors)

    def _system_works(self, index):
        return f"{self.ref(self.key('system', index))}={_literal(self.marks()[0])}"

    def _content(self, role, index, state):
        def here(other):
            return self.ref(self.key(other, index))

        last = len(state) - 1
        match role:
            case "number" if self.layout.bits in ("mod", "dec2bin"):
                return int("".join(str(bit ^ self.layout.one_is_failed) for bit in state), 2)
            case "number":
                return index + 1
            case "bit", j:
                return self._bit(j, index, state)
            case "not", j:
                return f"=1-{here(('bit', j))}"
            case "count":
                return "=" + "+".join(here(("bit", j)) for j in range(len(state)))
            case "path", k:
                return f"=IF({self._path(self.paths[k], index)},1,0)"
            case "system" if self.layout.system in ("typed", "words"):
                return self.marks()[not self.works(state)]
            case "system":
                return self.system(index, range(len(self.paths)))
            case "factor", j:
                return "=" + self.factor(j, index)
            case "product" if self.layout.product == "factors":
                return f"=PRODUCT({here(('factor', 0))}:{here(('factor', last))})"
            case "product":
                return self.product(index, [self.factor(j, index) for j in range(len(state))])
            case "share":
                return f"=IF({self._system_works(index)},{here('product')},0)"
            case "running":
                before = f"{self.ref(self.key('running', index - 1))}+" if index else ""
                return f"={before}{here(self.summed)}"

    @property
    def summed(self):
        return "share" if "share" in self.at else "product"

    def _heading(self, j):
        members, style = self.columns[j], self.layout.heading
        if len(members) > 1:
            ordinal = sum(len(other) > 1 for other in self.columns[: j + 1])
            return {
                "joined": "".join(members),
                "range": "-".join([members[0], *(name.lstrip("x") for name in members[1:])]),
            }.get(self.layout.equivalent, f"{self.layout.equivalent}{ordinal}")
        name, digits = members[0], members[0].lstrip("x")
        return {
            "X": name.upper(),
            "cyrillic": name.replace("x", "х"),
            "number": int(digits) if digits.isdigit() else name,
            "word": f"{self._word('element')} {digits}",
        }.get(style, name)

    def _write_headings(self):
        if self.layout.heading == "none":
            return
        row = self.rows[0] - 1
        for role, column in self.at.items():
            match role:
                case "bit", j:
                    text = self._heading(j)
                case "path", k:
                    text = "".join(self.columns[j][0] for j in self.paths[k])
                case "not", j:
                    text = f"¬{self._heading(j)}"
                case "factor", j:
                    text = f"p({self._heading(j)})"
                case "system" | "product":
                    text = self._word(role)
                case _:
                    text = {"number": "№", "share": "P·y", "running": "Σ", "count": "k"}[role]
            self.cells[self.sheet, row, column] = text
        if self.layout.heading == "two rows":
            self.cells[self.sheet, row - 1, self.at["bit", 0]] = self._word("element")

    def total(self, indices):
        """The formula of the total, over the rows with the given indices, which are in one run."""
        sheet, layout = self.total_key[0], self.layout

        def span(role):
            return self.span(role, indices[0], indices[-1], sheet)

        works = _literal(self.marks()[0])
        if layout.total == "running":
            text = self.ref(self.key("running", indices[-1]), sheet)
        elif layout.total == "picked":
            counted = [i for i in indices if layout.rows != "all" or self.works(self.states[i])]
            text = "+".join(self.ref(self.key("product", i), sheet) for i in counted)
        elif layout.total == "sumif":
            text = f"SUMIF({span('system')},{works},{span('product')})"
        elif layout.total == "sumproduct":
            text = f"SUMPRODUCT(--({span('system')}={works}),{span('product')})"
        else:
            text = f"SUM({span(self.summed)})"
        return f"=1-({text})" if layout.rows == "failed" else f"={text}"

    def _write_total(self):
        layout, (top, left) = self.layout, self.layout.corner
        self.total_key = sheet, row, column = {
            "below": (self.sheet, self.rows[-1] + 3, self.at[self.summed]),
            "above": (self.sheet, top, left + 1),
            "beside": (self.sheet, self.rows[0] + 1, max(self.at.values()) + 11),
            "sheet": (self._word("result"), 2, 2),
        }[layout.total_at]
        results = {self._word("P"): self.total(range(len(self.states)))}
        self.subtotals = []
        if layout.gaps == "subtotal":
            for run in self.groups:
                self.subtotals.append((self.sheet, self.rows[run[-1]] + 1, self.at[self.summed]))
                self.cells[self.subtotals[-1]] = f"=SUM({self.span(self.summed, run[0], run[-1])})"
            parts = "+".join(self.ref(key, sheet) for key in self.subtotals)
            results[self._word("P")] = f"=1-({parts})" if layout.rows == "failed" else f"={parts}"
        if layout.extras:
            results["Q"] = f"=1-{self.address(self.total_key)}"
            if layout.lang != "none":  # without its label it could be meant as the result
                operational = f"={self.address(self.total_key)}*EXP(-0.0001)"
                results[self._word("operational")] = operational
            if layout.gaps != "subtotal":
                results[self._word("check")] = f"=SUM({self.span('product', sheet=sheet)})"
        for offset, (label, formula) in enumerate(results.items()):
            self.cells[sheet, row + offset, column] = formula
            if layout.lang != "none":
                self.cells[sheet, row + offset, column - 1] = label


def _chance(figures):
    if "mttr" in figures:
        return figures["mtbf"] / (figures["mtbf"] + figures["mttr"])
    return figures["p"]


def _literal(value):
    return f'"{value}"' if isinstance(value, str) else str(value)
