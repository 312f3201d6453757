"""The kinds of small table in a workbook. Each has one entry in `KINDS`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from statetable.findings import Step
from statetable.formats.json_checks import ShapeCheck, dict_of, list_of, of_type, one_of, row_of
from statetable.formats.manifest import Grid, Manifest
from statetable.methods.comparison import HAND_PATHS
from statetable.methods.laws import has_operational
from statetable.methods.life_rule import DIGITS
from statetable.model.laws import FailuresInOrder
from statetable.verifier.expected import characteristics, elements, over_time, results
from statetable.verifier.expected.values import ExpectedRow
from statetable.verifier.solution import Solution

NAMED_RESULTS = ("P_system", "Q_system", "P_total", "P_logic")
_MOST_EVENTS = 10_000

Validator = Callable[[Manifest, Grid], bool]


@dataclass(frozen=True)
class TableKind:
    expected: Callable[[Solution, Grid], Iterable[ExpectedRow]]  # the right values of each row
    is_valid: Validator  # whether `expected` can read the keys that the manifest gives the rows
    step: Step = "total"  # of its findings; the state tables read the tables of step "inputs"
    needed: bool = False  # the result depends on it, so deleting it is an error
    sums_states: bool = False  # its formulas must cover all the rows of a state table
    filled: bool = False  # each column is one formula, filled down


def _each_key(check: Callable[[Manifest], ShapeCheck]) -> Validator:
    return lambda manifest, grid: all(map(check(manifest), grid.keys))


def _keys_among(keys: Callable[[Manifest], Iterable[Any]]) -> Validator:
    return _each_key(lambda manifest: one_of(keys(manifest)))


def _known_keys(*keys: str) -> Validator:
    return _keys_among(lambda _: keys)


def _terms_over(names: Callable[[Manifest], Iterable[str]]) -> Validator:
    """Terms of an orthogonal form, then a row for their sum."""

    def is_valid(manifest: Manifest, grid: Grid) -> bool:
        is_term = dict_of(one_of(names(manifest)), one_of((0, 1)))
        return grid.keys[-1] is None and all(map(is_term, grid.keys[:-1]))

    return is_valid


def _variables(manifest: Manifest) -> list[str]:
    return list(manifest.built_model.variables)


def _equivalents(manifest: Manifest) -> list[list[Any]]:
    keys: list[list[Any]] = [[]]
    for table in manifest.enumerations:
        for column, names in table.members.items():
            if column not in table.given and column not in manifest.built_model.blocks:
                keys += [[column], *([column, at] for at in range(len(names)))]
    return keys


def _priority_row(manifest: Manifest) -> ShapeCheck:
    laws = manifest.built_model.laws
    gates = [name for name, law in laws.items() if isinstance(law, FailuresInOrder)]
    return row_of(one_of(gates), one_of(range(_MOST_EVENTS)))


def _snapshot_row(manifest: Manifest) -> ShapeCheck:
    figures = manifest.built_model.figures
    is_row = row_of(one_of(figures), of_type(str), of_type(float))
    return lambda key: is_row(key) and key[1] in figures[key[0]]


def _comparison_row(_: Manifest) -> ShapeCheck:
    methods = [["hand"], ["analytic"], ["enumeration"], *(["bound", n] for n in HAND_PATHS)]
    is_simulation = row_of(one_of(["simulation"]), *[of_type(float)] * 3)
    return lambda key: one_of(methods)(key) or is_simulation(key)


def _valid_decisions(manifest: Manifest, grid: Grid) -> bool:
    """Each decision leads to 0, 1 or an earlier decision. The last key is the root."""
    *decisions, root = grid.keys
    return one_of(range(len(decisions) + 2))(root) and _is_diagram(manifest, decisions)


def _is_diagram(manifest: Manifest, decisions: Sequence[Any]) -> bool:
    is_decision = row_of(one_of(_variables(manifest)), of_type(int), of_type(int))
    return all(
        is_decision(key) and 0 <= min(key[1:]) <= max(key[1:]) < node
        for node, key in enumerate(decisions, 2)
    )


def _counts_up(_: Manifest, grid: Grid) -> bool:
    """The keys are two or more whole numbers that count up, none too large for a power of ten."""
    first, powers = grid.keys[0], len(grid.keys) if grid.kind == "time_scan" else 0
    if type(first) is not int or not -300 < first < 300 - powers:
        return False
    return grid.keys == list(range(first, first + max(len(grid.keys), 2)))


def _valid_curve(manifest: Manifest, grid: Grid) -> bool:
    rows = list(range(len(manifest.keys("time_points"))))
    has_diagram = bool(manifest.decisions) and _is_diagram(manifest, manifest.decisions)
    return has_diagram and grid.keys == rows


def _of_life(is_valid: Validator) -> Validator:
    """The tables for the MTTF and the gamma-percent life read each other, and need the curve's."""
    kinds = ("time_points", "time_scan", "time_integral")
    return lambda manifest, grid: all(map(manifest.keys, kinds)) and is_valid(manifest, grid)


def _valid_karnaugh_map(manifest: Manifest, grid: Grid) -> bool:
    width = len(manifest.enumerations[-1].members)
    return all(
        isinstance(key, str) and 0 < len(key + code) == width and not (key + code).strip("01")
        for key, code in product(grid.keys, grid.roles[1:])
    )


def _valid_summary(manifest: Manifest, grid: Grid) -> bool:
    keys = [*NAMED_RESULTS, "difference", "states", "working_states", "cost"]
    if has_operational(manifest.built_model):
        keys.append("operational")
    if "frequency" in grid.keys:
        keys += ["frequency", "mtbf", "mttr"]
    has_results = "value" in grid.roles and all(name in grid.keys for name in NAMED_RESULTS)
    return has_results and all(map(one_of(keys), grid.keys))


def _no_formulas(_: Solution, grid: Grid) -> list[ExpectedRow]:
    return [{} for _ in grid.keys]


_SETS_OF_VARIABLES = _each_key(lambda m: list_of(one_of(_variables(m))))

# The order is that of the checks: a table reads only those above it, and the summary's P and Q.
KINDS = {
    "settings": TableKind(
        _no_formulas, _known_keys("mission_time", "limit"), "inputs", needed=True
    ),
    "inputs": TableKind(
        elements.inputs,
        _keys_among(lambda m: [*m.built_model.figures, *_variables(m)]),
        "inputs",
        needed=True,
    ),
    "priority": TableKind(elements.priority, _each_key(_priority_row), "inputs"),
    "equivalents": TableKind(elements.equivalents, _keys_among(_equivalents), "inputs"),
    "chances": TableKind(elements.column_chances, _known_keys("p", "q"), "inputs"),
    "snapshot": TableKind(elements.snapshot, _each_key(_snapshot_row)),
    "blocks": TableKind(
        results.blocks,
        _keys_among(
            lambda m: ([t.block, n] for t in m.enumerations for n in range(2 ** len(t.given)))
        ),
        sums_states=True,
    ),
    "paths": TableKind(results.paths, _SETS_OF_VARIABLES, "paths"),
    "cuts": TableKind(results.cuts, _SETS_OF_VARIABLES, "cuts"),
    "bounds": TableKind(results.bounds, _known_keys("lower", "exact", "upper")),
    "terms": TableKind(results.terms, _terms_over(_variables), "orthogonal", needed=True),
    "decisions": TableKind(results.decisions, _valid_decisions, "orthogonal", needed=True),
    "karnaugh": TableKind(results.karnaugh, _valid_karnaugh_map, sums_states=True),
    "cover": TableKind(
        results.cover,
        _terms_over(lambda m: m.enumerations[-1].members.keys() - m.built_model.blocks.keys()),
        "orthogonal",
    ),
    "summary": TableKind(results.summary, _valid_summary, needed=True, sums_states=True),
    "checks": TableKind(results.checks, _each_key(lambda _: of_type(str)), sums_states=True),
    "comparison": TableKind(results.comparison, _each_key(_comparison_row)),
    "importance": TableKind(characteristics.importance, _keys_among(_variables), sums_states=True),
    "dispatch": TableKind(characteristics.dispatch, _SETS_OF_VARIABLES, sums_states=True),
    "survivability": TableKind(
        characteristics.survivability, _keys_among(lambda m: range(len(_variables(m)) + 1))
    ),
    "information": TableKind(
        characteristics.information, _keys_among(lambda m: [*_variables(m), None])
    ),
    "voting": TableKind(
        characteristics.voting, _known_keys("voter", "least_voter", "low", "high", "best")
    ),
    "curve": TableKind(
        characteristics.curve, _each_key(lambda _: lambda p: type(p) is float and 0 <= p <= 1)
    ),
    "same_p": TableKind(over_time.same_p, _counts_up, filled=True),
    "time_inputs": TableKind(_no_formulas, _known_keys("time", "step", "gamma")),
    "time_points": TableKind(over_time.points, _valid_curve, filled=True),
    "over_time": TableKind(over_time.curve, _valid_curve, filled=True),
    "time_scan": TableKind(over_time.scan, _of_life(_counts_up), filled=True),
    "time_marks": TableKind(over_time.marks, _of_life(_known_keys(*over_time.MARKS))),
    "time_integral": TableKind(over_time.integral, _of_life(_counts_up), filled=True),
    **{
        f"time_digit_{n + 1}": TableKind(
            over_time.digit, _of_life(lambda _, grid: grid.keys == [*range(11)]), filled=True
        )
        for n in range(DIGITS)
    },
    "life": TableKind(over_time.life, _of_life(_known_keys("mttf", "gamma_life"))),
}
