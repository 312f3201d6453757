"""Formulas as the course prints them: a trailing star negates, a space is AND, and + is OR."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from statetable.methods.orthogonal import PoretskyStep, Term, poretsky_steps

_NUMBERED = re.compile(r"([^\W\d_])([0-9]+)")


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

    A number stands for its element only where all the elements are numbered under one letter.

    >>> probability_text([{"x1": 1, "x2": 1}, {"x1": 0, "x4": 1}])
    'p1 p2 + q1 p4'
    >>> probability_text([{"x1": 0, "E1": 1}])
    'q(x1) p(E1)'
    """
    matches = {name: _NUMBERED.fullmatch(name) for term in terms for name in term}
    letters = {match and match[1] for match in matches.values()}
    numbered = len(letters) == 1 and None not in letters
    index = {name: name[1:] if numbered else f"({name})" for name in matches}
    products = (" ".join("qp"[works] + index[name] for name, works in t.items()) for t in terms)
    return " + ".join(product or "1" for product in products) or "0"


def paths_text(paths: Iterable[Sequence[str]]) -> str:
    """The structure function from the minimal paths: some path works.

    >>> paths_text([("x1", "x2"), ("x3",)])
    'x1 x2 + x3'
    """
    return " + ".join(map(_product, paths)) or "0"


def cuts_text(cuts: Iterable[Sequence[str]]) -> str:
    """The structure function from the minimal cuts: in each cut some element works.

    >>> cuts_text([("x3",), ("x1", "x2")])
    'x3 (x1 + x2)'
    """
    return " ".join(_factor([_name(name) for name in cut]) for cut in cuts) or "1"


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
    steps = poretsky_steps(paths, variables)
    letter = _free_letter(variables)
    summands = [_summand(letter, number) for number in range(1, len(steps) + 1)]
    lines = [f"{letter}{n} = {_product(step.path)}" for n, step in enumerate(steps, 1)]
    if len(steps) > 1:
        lines.append(f"{letter} = {' + '.join(summands)}")
    for at, step in enumerate(steps[1:], 1):
        stages = _stages(step, [earlier.path for earlier in steps[:at]])
        lines.append(" = ".join(dict.fromkeys([summands[at], *stages])))
    return [*lines, f"{letter} = {form_text(term for step in steps for term in step.terms)}"]


def _stages(step: PoretskyStep, earlier: list[tuple[str, ...]]) -> list[str]:
    """One summand: as written, reduced, absorbed, with negations expanded, and multiplied out."""
    negated = [map(_negation, products) for products in (earlier, step.reduced, step.absorbed)]
    stages = [" ".join([*factors, _product(step.path)]) for factors in negated]
    stages.append(" ".join([*map(_expanded_negation, step.absorbed), _product(step.path)]))
    return [*stages, form_text(step.terms)]


def _summand(letter: str, number: int) -> str:
    earlier = [f"{letter}{n}*" for n in range(1, number)]
    shown = earlier if len(earlier) < 5 else [earlier[0], "…", earlier[-1]]
    return " ".join([*shown, f"{letter}{number}"])


def _free_letter(variables: Sequence[str]) -> str:
    """A name for the paths that cannot be taken for an element's."""
    taken = {name.rstrip("0123456789") for name in variables}
    return next((letter for letter in "yfzw" if letter not in taken), "path_")


def _negation(names: Sequence[str]) -> str:
    return f"{_product(names)}*" if len(names) == 1 else f"({_product(names)})*"


def _expanded_negation(names: Sequence[str]) -> str:
    parts = [{**dict.fromkeys(names[:at], 1), name: 0} for at, name in enumerate(names)]
    return _factor([term_text(part) for part in parts])


def _product(names: Iterable[str]) -> str:
    return term_text(dict.fromkeys(names, 1))


def _factor(summands: Sequence[str]) -> str:
    return f"({' + '.join(summands)})" if len(summands) > 1 else "".join(summands) or "0"


def _name(name: str) -> str:
    """A name that is not an identifier goes in quotes, as in a model file."""
    return name if name.isidentifier() else f"'{name}'"
