"""Boolean expressions as users write them: ``x1 & (x2 | atleast(2, a, b, c))``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NoReturn, cast

from statetable.errors import LimitError, StatetableError, suggestion
from statetable.locale import Text

MAX_NESTING = 100

Operator = Literal["and", "or", "not", "atleast", "xor", "inhibit", "pand"]


@dataclass(frozen=True)
class Operation:
    """An operator and its operands; `k` is the threshold of ``atleast``."""

    operator: Operator
    operands: tuple[Expression, ...]
    k: int = 0

    def __post_init__(self) -> None:
        count = len(self.operands)
        least, most = _OPERAND_COUNTS[self.operator]
        if not least <= count <= (most or count):
            key = "model.operands_exactly" if most else "model.operands_at_least"
            raise StatetableError(Text(key, operator=self.operator, count=least))
        if self.operator == "atleast" and not 0 <= self.k <= count:
            raise StatetableError(Text("model.bad_threshold", k=self.k, count=count))


# A string names an element or a block; True and False are house events.
Expression = str | bool | Operation

_OPERAND_COUNTS: dict[str, tuple[int, int | None]] = {
    "and": (1, None),
    "or": (1, None),
    "not": (1, 1),
    "atleast": (1, None),
    "xor": (2, 2),
    "inhibit": (2, 2),
    "pand": (2, None),
}
_FUNCTIONS = ("atleast", "xor", "inhibit", "pand")
_KEYWORDS = {"and": "&", "or": "|", "not": "!", "true": "true", "false": "false"}
_IDENTIFIER = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?P<word>{_IDENTIFIER})|(?P<number>[0-9]{{1,9}})|(?P<quoted>'(?:[^']|'')*')|(?P<sign>\S)"
)


def all_of(operands: Iterable[Expression]) -> Expression:
    return _joined("and", tuple(operands))


def any_of(operands: Iterable[Expression]) -> Expression:
    return _joined("or", tuple(operands))


def _joined(operator: Literal["and", "or"], operands: tuple[Expression, ...]) -> Expression:
    if not operands:
        return operator == "and"
    return operands[0] if len(operands) == 1 else Operation(operator, operands)


def names_in(expression: Expression) -> Iterator[str]:
    """Every name, from left to right, as often as it occurs."""
    if isinstance(expression, str):
        yield expression
    elif isinstance(expression, Operation):
        for operand in expression.operands:
            yield from names_in(operand)


def unparse(expression: Expression) -> str:
    """Text that `parse` reads back as the same expression.

    >>> unparse(parse("not (a and 'pump 2') or true"))
    "!(a & 'pump 2') | true"
    """
    if isinstance(expression, bool):
        return str(expression).lower()
    if isinstance(expression, str):
        bare = re.fullmatch(_IDENTIFIER, expression) and expression.lower() not in _KEYWORDS
        return expression if bare else "'" + expression.replace("'", "''") + "'"
    operator, operands = expression.operator, expression.operands
    if operator in _FUNCTIONS:
        threshold = f"{expression.k}, " if operator == "atleast" else ""
        return f"{operator}({threshold}{', '.join(map(unparse, operands))})"
    looser = ("or",) if operator == "or" else ("and", "or")
    parts = [
        f"({unparse(operand)})"
        if isinstance(operand, Operation) and operand.operator in looser
        else unparse(operand)
        for operand in operands
    ]
    if operator == "not":
        return "!" + parts[0]
    return (" & " if operator == "and" else " | ").join(parts)


def parse(text: str) -> Expression:
    """Read an expression. NOT binds tighter than AND, and AND tighter than OR."""
    parser = _Parser(text)
    expression = parser.disjunction(0)
    parser.expect("end", Text("model.an_operator"))
    return expression


class _Parser:
    """Recursive descent over (kind, text, position) tokens."""

    def __init__(self, text: str) -> None:
        self.tokens = [_token(match) for match in _TOKEN.finditer(text)]
        self.tokens.append(("end", "", len(text) + 1))
        self.tokens.reverse()

    def accept(self, kind: str) -> bool:
        if self.tokens[-1][0] != kind:
            return False
        self.tokens.pop()
        return True

    def expect(self, kind: str, wanted: Text | str) -> str:
        text = self.tokens[-1][1]
        if not self.accept(kind):
            self.fail(wanted)
        return text

    def fail(self, wanted: Text | str) -> NoReturn:
        kind, found, position = self.tokens[-1]
        key = "model.ends_early" if kind == "end" else "model.unexpected"
        raise StatetableError(Text(key, found=found, position=position, wanted=wanted))

    def disjunction(self, depth: int) -> Expression:
        terms = [[self.operand(depth)]]
        while True:
            if self.accept("|"):
                terms.append([])
            elif not self.accept("&"):
                return any_of(map(all_of, terms))
            terms[-1].append(self.operand(depth))

    def operand(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise LimitError(Text("model.too_deep", limit=MAX_NESTING))
        if self.accept("!"):
            return Operation("not", (self.operand(depth + 1),))
        if self.accept("("):
            inner = self.disjunction(depth + 1)
            self.expect(")", "“)”")
            return inner
        for constant in (True, False):
            if self.accept(str(constant).lower()):
                return constant
        name = self.expect("name", Text("model.a_name"))
        return self.call(name, depth + 1) if self.accept("(") else name

    def call(self, name: str, depth: int) -> Operation:
        function, k = name.lower(), 0
        if function not in _FUNCTIONS:
            hint = suggestion(name, _FUNCTIONS)
            raise StatetableError(Text("model.unknown_function", name=name, hint=hint))
        if function == "atleast":
            k = int(self.expect("number", Text("model.a_whole_number")))
            self.expect(",", "“,”")
        operands = [self.disjunction(depth)]
        while self.accept(","):
            operands.append(self.disjunction(depth))
        self.expect(")", "“)”")
        return Operation(cast(Operator, function), tuple(operands), k)


def _token(match: re.Match[str]) -> tuple[str, str, int]:
    text, position = match[0], match.start() + 1
    if match.lastgroup == "word":
        return _KEYWORDS.get(text.lower(), "name"), text, position
    if match.lastgroup == "quoted":
        return "name", text[1:-1].replace("''", "'"), position
    return ("number" if match.lastgroup == "number" else text), text, position
