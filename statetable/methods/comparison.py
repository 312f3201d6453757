"""The lab's methods for the same probability, each with its computing time."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from statetable.errors import LimitError
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.laws import Chance, Chances
from statetable.methods.orthogonal import form_probability, orthogonal_form, poretsky
from statetable.methods.states import Bits, truth_table
from statetable.model import Circuit, Structure

HAND_PATHS = (3, 4)  # how many paths the assignment asks to orthogonalise by hand


@dataclass(frozen=True)
class TimedResult:
    chance: Chance
    seconds: float


@dataclass(frozen=True)
class HandFigure(TimedResult):
    """The hand calculation: a lower bound on P from only the first few `paths`."""

    paths: int


@dataclass(frozen=True)
class EnumerationResult(TimedResult):
    """By state number: whether the system `works`, and the `probabilities` of the states."""

    works: Bits
    probabilities: NDArray[np.float64]


def analytic_result(structure: Structure, chances: Chances) -> TimedResult:
    """P from the whole orthogonal form or, where that is too long, from the decision diagram."""
    started = time.perf_counter()
    chance = DecisionDiagram(structure).chance(chances)
    seconds = time.perf_counter() - started
    with suppress(LimitError):
        chance = chance._replace(p=form_probability(orthogonal_form(structure), chances))
        seconds = time.perf_counter() - started
    return TimedResult(chance, seconds)


def hand_figure(
    paths: list[tuple[str, ...]], variables: tuple[str, ...], chances: Chances
) -> HandFigure:
    started = time.perf_counter()
    terms = poretsky(paths, variables)
    p = form_probability(terms, chances)
    seconds = time.perf_counter() - started
    circuit = Circuit()
    some_path = circuit.any_of(circuit.all_of(map(circuit.variable, path)) for path in paths)
    q = DecisionDiagram(circuit.structure(variables, some_path)).chance(chances).q
    return HandFigure(Chance(p, q), seconds, len(paths))


def enumeration_result(structure: Structure, columns: list[Chance]) -> EnumerationResult:
    started = time.perf_counter()
    works, probabilities = truth_table(structure), np.ones(1)
    for p, q in columns:
        probabilities = np.outer(probabilities, (q, p)).ravel()
    chance = Chance(float(probabilities[works].sum()), float(probabilities[~works].sum()))
    return EnumerationResult(chance, time.perf_counter() - started, works, probabilities)
