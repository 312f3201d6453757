"""Formulas as the course prints them: a trailing star negates, a space is AND, and + is OR."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from statetable.methods import formulas
from statetable.methods.formulas import Formula, Not, Product, Sum, Symbol, Words
from statetable.methods.orthogonal import Term


def formula_text(formula: Formula) -> str:
    match formula:
        case str():
            return _name(formula)
        case Symbol(letter, number, element):
            return letter + (number if element is None else f"({element})")
        case Words(text):
            return text
        case Not(Product() | Sum() as operand):
            return f"({formula_text(operand)})*"
        case Not(operand):
            return f"{formula_text(operand)}*"
        case Product(parts):
            texts = (
                f"({formula_text(x)})" if isinstance(x, Sum) else formula_text(x) for x in parts
            )
            return " ".join(texts)
    return " + ".join(map(formula_text, formula.parts))


def term_text(term: Term) -> str:
    """One product of an orthogonal form.

    >>> term_text({"x1": 0, "x4": 1, "x5": 1})
    'x1* x4 x5'
    """
    return " ".join(_name(name) + ("" if works else "*") for name, works in term.items()) or "1"


def form_text(terms: Iterable[Term]) -> str:
    return " + ".join(map(term_text, terms)) or "0"


def probability_text(terms: Sequence[Term]) -> str:
    """The probability function of an orthogonal form.

    >>> probability_text([{"x1": 1, "x2": 1}, {"x1": 0, "x4": 1}])
    'p1 p2 + q1 p4'
    >>> probability_text([{"x1": 0, "E1": 1}])
    'q(x1) p(E1)'
    """
    return formula_text(formulas.probability_formula(terms))


def paths_text(paths: Iterable[Sequence[str]]) -> str:
    """The structure function from the minimal paths: some path works.

    >>> paths_text([("x1", "x2"), ("x3",)])
    'x1 x2 + x3'
    """
    return formula_text(formulas.paths_formula(paths))


def cuts_text(cuts: Iterable[Sequence[str]]) -> str:
    """The structure function from the minimal cuts: in each cut some element works.

    >>> cuts_text([("x3",), ("x1", "x2")])
    'x3 (x1 + x2)'
    """
    return formula_text(Product(tuple(map(formulas.sum_of, cuts)))) or "1"


def derivation_lines(paths: Sequence[Sequence[str]], variables: Sequence[str]) -> list[str]:
    """Poretsky's method as formulas alone, the same in every language.

    >>> print(*derivation_lines([("a", "b"), ("a", "c"), ("b", "c", "d")], "abcd"), sep="\\n")
    y1 = a b
    y2 = a c
    y3 = b c d
    y = y1 + y1* y2 + y1* y2* y3
    y1* y2 = (a b)* a c = b* a c = a b* c
    y1* y2* y3 = (a b)* (a c)* b c d = a* a* b c d = a* b c d
    y = a b + a b* c + a* b c d
    """
    equations = formulas.poretsky_equations(paths, variables)
    return [" = ".join(map(formula_text, sides)) for sides in equations]


def _name(name: str) -> str:
    """A name that is not an identifier goes in quotes, as in a model file."""
    return name if name.isidentifier() else f"'{name}'"
