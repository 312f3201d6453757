"""Boolean and probability formulas as trees, to be printed as text or set as equations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from statetable.methods.orthogonal import PoretskyStep, Term, poretsky_steps

NUMBERED = re.compile(r"([^\W\d_])([0-9]+)")


@dataclass(frozen=True)
class Symbol:
    """One of our own letters, with a number or the name of an `element` as its index."""

    letter: str
    number: str = ""
    element: str | None = None


@dataclass(frozen=True)
class Words:
    """A number or a remark, which is shown as it is."""

    text: str


@dataclass(frozen=True)
class Not:
    operand: Formula


@dataclass(frozen=True)
class Product:
    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Sum:
    parts: tuple[Formula, ...]


Formula = str | Symbol | Words | Not | Product | Sum  # a str is the name of an element
Equation = Sequence[Formula]  # its sides, which are all equal

AND_SO_ON = Words("…")


def product_of(parts: Iterable[Formula]) -> Formula:
    flat = [x for part in parts for x in (part.parts if isinstance(part, Product) else [part])]
    return Product(tuple(flat)) if len(flat) > 1 else flat[0] if flat else Words("1")


def sum_of(parts: Iterable[Formula]) -> Formula:
    flat = [x for part in parts for x in (part.parts if isinstance(part, Sum) else [part])]
    return Sum(tuple(flat)) if len(flat) > 1 else flat[0] if flat else Words("0")


def term_formula(term: Term) -> Formula:
    return product_of(name if works else Not(name) for name, works in term.items())


def form_formula(terms: Iterable[Term]) -> Formula:
    return sum_of(map(term_formula, terms))


def paths_formula(paths: Iterable[Sequence[str]]) -> Formula:
    """The structure function from the minimal paths: some path works."""
    return sum_of(map(product_of, paths))


def cuts_formula(cuts: Iterable[Sequence[str]]) -> Formula:
    """The structure function from the minimal cuts: in each cut some element works."""
    return product_of(map(sum_of, cuts))


def probability_formula(terms: Sequence[Term], among: Iterable[str] = ()) -> Formula:
    """The probability function of an orthogonal form.

    A number stands for its element only where all the elements, with those that the form is
    `among`, are numbered under one letter.
    """
    names = {name for term in terms for name in term}.union(among)
    letters = {match and match[1] for match in map(NUMBERED.fullmatch, names)}
    numbered = len(letters) == 1 and None not in letters
    symbols = {
        name: [Symbol(x, name[1:]) if numbered else Symbol(x, element=name) for x in "qp"]
        for name in names
    }
    return sum_of(product_of(symbols[name][works] for name, works in t.items()) for t in terms)


def expanded_negation(names: Sequence[str]) -> Formula:
    """The negation of a product, written orthogonally: ¬(abc) = ¬a + a¬b + ab¬c."""
    return sum_of(product_of([*names[:at], Not(name)]) for at, name in enumerate(names))


def poretsky_equations(paths: Sequence[Sequence[str]], variables: Sequence[str]) -> list[Equation]:
    """Poretsky's method: each path, their orthogonal sum, each summand's working, the result."""
    steps = poretsky_steps(paths, variables)
    letter = _free_letter(variables)
    summands = [_summand(letter, number) for number in range(1, len(steps) + 1)]
    equations: list[Equation] = [
        [Symbol(letter, str(number)), product_of(step.path)] for number, step in enumerate(steps, 1)
    ]
    if len(steps) > 1:
        equations.append([Symbol(letter), sum_of(summands)])
    for at, step in enumerate(steps[1:], 1):
        stages = _stages(step, [earlier.path for earlier in steps[:at]])
        equations.append(list(dict.fromkeys([summands[at], *stages])))
    result = form_formula(term for step in steps for term in step.terms)
    return [*equations, [Symbol(letter), result]]


def _stages(step: PoretskyStep, earlier: list[tuple[str, ...]]) -> list[Formula]:
    """One summand: as written, reduced, absorbed, with negations expanded, and multiplied out."""
    negations: list[list[Formula]] = [
        [Not(product_of(names)) for names in products]
        for products in (earlier, step.reduced, step.absorbed)
    ]
    negations.append([expanded_negation(names) for names in step.absorbed])
    stages = [product_of([*factors, *step.path]) for factors in negations]
    return [*stages, form_formula(step.terms)]


def _summand(letter: str, number: int) -> Formula:
    earlier: list[Formula] = [Not(Symbol(letter, str(n))) for n in range(1, number)]
    shown = earlier if len(earlier) < 5 else [earlier[0], AND_SO_ON, earlier[-1]]
    return product_of([*shown, Symbol(letter, str(number))])


def _free_letter(variables: Sequence[str]) -> str:
    """A name for the paths that cannot be taken for an element's."""
    taken = {name.rstrip("0123456789") for name in variables}
    return next((letter for letter in "yfzw" if letter not in taken), "path_")
