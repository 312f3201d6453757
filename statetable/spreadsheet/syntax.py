"""Parse a formula into a tree, with Excel's order of operations."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.spreadsheet.formula import SLOT
from statetable.spreadsheet.values import ERROR_CODES, ErrorValue, Value

LONGEST_REMEMBERED = 300  # characters of a formula whose tree is kept for the next workbook
MOST_REMEMBERED = 2_048  # a table of 1,024 products written by hand has more than 1,024
MAX_NESTING = 100  # Excel allows 64 levels of functions; plain brackets count here too
MAX_ARGUMENTS = 255

# A file stores these operators as functions. In a tree they are calls named by their signs.
STORED_OPERATORS = {"ANCHORARRAY": "#", "SINGLE": "@"}
STORED_OPERATORS |= {"_TRO_LEADING": ".:", "_TRO_TRAILING": ":.", "_TRO_ALL": ".:."}
APPLY = "LAMBDA()"  # the call in LAMBDA(x,x+1)(2): its first argument is the function


class Unsupported(Exception):
    """We are not sure what Excel gives here. The calculation adds the file and the cell."""

    def __init__(self, cause: Text) -> None:
        super().__init__(cause)
        self.cause = cause


@dataclass(frozen=True, slots=True)
class Constant:
    value: Value  # None for an argument that is left empty


@dataclass(frozen=True, slots=True)
class ArrayConstant:
    rows: tuple[tuple[Value, ...], ...]


@dataclass(frozen=True, slots=True)
class Slot:
    """The place of the formula's range number `index`."""

    index: int
    sheet: str | None


class Name(NamedTuple):
    """A defined name, or a table with what follows it in square brackets."""

    name: str
    sheet: str | None  # "" for the workbook itself
    selector: str | None = None


@dataclass(frozen=True, slots=True)
class External:
    """A reference into another workbook."""


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple[Node, ...]
    # A short call as it stands in the skeleton, and which of the formula's ranges are in it.
    text: str = field(default="", compare=False)
    slots: slice = field(default_factory=lambda: slice(0), compare=False)


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators of one rank, applied left to right. Flat, so that a long sum is not a deep tree."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


Node = Constant | ArrayConstant | Slot | Name | External | Call | Chain

OMITTED = Constant(None)

_WORD = r"(?:[^\W\d]|\\)[\w.\\?]*+"
_IN_BRACKETS = r"(?:'.|[^\[\]'])"
_SELECTOR = rf"\[(?:{_IN_BRACKETS}|\[{_IN_BRACKETS}*+\])*+\]"
_TOKEN = re.compile(
    rf"""\s*+(?:
      (?P<text>"(?:[^"]|"")*+")
    | (?P<sheet>'(?:[^']|'')++'!|\[[^\[\]]*+\][\w.]*+!|[\w.]++(?::[\w.]++)?!)
    | (?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)
    | (?P<error>{"|".join(map(re.escape, ERROR_CODES))})
    | (?P<call>{_WORD}\()
    | (?P<name>{_WORD}(?:{_SELECTOR})?|{_SELECTOR})
    | (?P<sign><=|>=|<>|\S)
    )""",
    re.VERBOSE,
)
# Products that are written by hand repeat such calls, so each is parsed only once.
_INNERMOST_CALL = re.compile(rf"""{_WORD}\((?:[^()"'\[]|"[^"]{{0,9}}"){{0,30}}\)(?!\s*\()""")
_RANKS = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2}
_RANKS |= {"+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_NEWER_FUNCTION = re.compile(r"^(?:_XLFN\.|_XLWS\.)+")
_OWN_WORKBOOK = "[0]"
_TRUTHS = {"TRUE": True, "FALSE": False}


def parse(skeleton: str) -> Node:
    """The tree of a formula.

    >>> parse("1+2").rest
    (('+', Constant(value=2.0)),)
    """
    return _remembered(skeleton) if len(skeleton) <= LONGEST_REMEMBERED else _parsed(skeleton)


def _parsed(skeleton: str, slots_before: int = 0) -> Node:
    parser = _Parser(skeleton, slots_before)
    tree = parser.expression()
    parser.expect("")
    if parser.slots != slots_before + skeleton.count(SLOT):  # one is in a bad table reference
        raise Unsupported(Text("spreadsheet.reference_misplaced"))
    return tree


# The workbooks of one class have mostly the same formulas.
_remembered = lru_cache(maxsize=MOST_REMEMBERED)(_parsed)


def too_deep() -> LimitError:
    return LimitError(Text("spreadsheet.nested_too_deep", levels=MAX_NESTING))


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Chain):
        return (node.first, *[operand for _, operand in node.rest])
    return node.arguments if isinstance(node, Call) else ()


class _Parser:
    def __init__(self, skeleton: str, slots: int) -> None:
        self._skeleton = skeleton
        self._kind = self._token = ""
        self.slots, self._depth, self._end = slots, 0, 0
        self._take()

    def _take(self) -> str:
        taken = self._token
        if match := _TOKEN.match(self._skeleton, self._end):
            self._kind, self._token = match.lastgroup or "", match[0].lstrip()
            self._end = match.end()
        else:
            self._kind, self._token = "end", ""
        return taken

    def _accept(self, sign: str) -> bool:
        found = self._token == sign
        if found:
            self._take()
        return found

    def expect(self, sign: str) -> None:
        if not self._accept(sign):
            raise self._surprise()

    def _surprise(self) -> Unsupported:
        if not self._token:
            return Unsupported(Text("spreadsheet.formula_unfinished"))
        if self._token == SLOT:
            return Unsupported(Text("spreadsheet.reference_misplaced"))
        return Unsupported(Text("spreadsheet.formula_syntax", token=self._token[:40]))

    def expression(self, above: int = 0) -> Node:
        node = self._signed()
        while (rank := _RANKS.get(self._token, 0)) > above:
            rest = []
            while _RANKS.get(self._token) == rank:
                rest.append((self._take(), self.expression(rank)))
            node = Chain(node, tuple(rest))
        return node

    def _signed(self) -> Node:
        """A sign binds tighter than ^ in a spreadsheet: -2^2 is 4."""
        factors: list[tuple[str, Node]] = []
        has_plus = self._token == "+"
        while self._token in ("+", "-"):
            if self._take() == "-":
                factors.append(("*", Constant(-1.0)))
        is_single = self._accept("@")
        node = self._primary()
        if self._accept("#"):
            node = Call("#", (node,))
        if self._token == ":":
            ends = []
            while self._accept(":"):
                ends.append((":", self._primary()))
            node = Chain(node, tuple(ends))
        if is_single or has_plus:
            node = Call("@" if is_single else "+", (node,))
        while self._accept("%"):
            factors.append(("/", Constant(100.0)))
        return Chain(node, tuple(factors)) if factors else node

    def _primary(self) -> Node:
        if self._kind == "sheet":
            return self._on_sheet(self._take()[:-1])
        if self._kind == "call" or self._token == "(":
            return self._bracketed()
        if self._token == SLOT or (self._kind == "name" and self._token.upper() not in _TRUTHS):
            return self._reference(None)
        if self._accept("{"):
            return self._array()
        return Constant(self._constant())

    def _on_sheet(self, sheet: str) -> Node:
        if sheet == _OWN_WORKBOOK and self._kind == "call":
            return self._bracketed()
        if sheet.startswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        sheet = sheet.removeprefix(_OWN_WORKBOOK)
        node = Constant(self._constant()) if self._kind == "error" else self._reference(sheet)
        if "[" in sheet:  # no sheet's own name may hold a bracket
            return External()
        if ":" in sheet:
            raise Unsupported(Text("spreadsheet.several_sheets"))
        return node

    def _reference(self, sheet: str | None) -> Node:
        if self._accept(SLOT):
            self.slots += 1
            return Slot(self.slots - 1, sheet)
        if self._kind != "name":
            raise self._surprise()
        name, bracket, selector = self._take().partition("[")
        return Name(name, sheet, selector[:-1] if bracket else None)

    def _bracketed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise too_deep()
        start, slots = self._end - len(self._token), self.slots
        if start and (inner := _INNERMOST_CALL.match(self._skeleton, start)):
            self.slots, self._end = slots + inner[0].count(SLOT), inner.end()
            self._depth -= 1
            self._take()
            return _remembered(inner[0], slots)
        function = _NEWER_FUNCTION.sub("", self._take()[:-1].upper())
        function = STORED_OPERATORS.get(function, function)
        if function:
            arguments, is_short = self._arguments(), self._end - start <= LONGEST_REMEMBERED
            text = self._skeleton[start : self._end] if is_short else ""
            node: Node = Call(function, arguments, text, slice(slots, self.slots))
        else:
            node = self.expression()
        self.expect(")")
        if function == "LAMBDA" and self._accept("("):
            node = Call(APPLY, (node, *self._arguments()))
            self.expect(")")
        self._depth -= 1
        return node

    def _arguments(self) -> tuple[Node, ...]:
        arguments: list[Node] = []
        while self._accept(",") if arguments else self._token != ")":
            arguments.append(Constant(None) if self._token in (",", ")") else self.expression())
        if len(arguments) > MAX_ARGUMENTS:
            raise LimitError(Text("spreadsheet.too_many_arguments", limit=MAX_ARGUMENTS))
        return tuple(arguments)

    def _array(self) -> Node:
        rows = [[self._constant()]]
        while self._token in (",", ";"):
            if self._take() == ";":
                rows.append([])
            rows[-1].append(self._constant())
        if len({len(row) for row in rows}) > 1:
            raise self._surprise()
        self.expect("}")
        return ArrayConstant(tuple(map(tuple, rows)))

    def _constant(self) -> Value:
        sign = -1 if self._accept("-") else 1
        if self._kind == "number":
            return sign * float(self._take())
        if sign == 1 and self._kind == "text":
            return self._take()[1:-1].replace('""', '"')
        if sign == 1 and self._kind == "error":
            value = ErrorValue(self._take())
            if value.code == "#REF!" and self._accept(SLOT):  # a cell of a deleted sheet
                self.slots += 1
            return value
        if sign == 1 and self._token.upper() in _TRUTHS:
            return _TRUTHS[self._take().upper()]
        raise self._surprise()
