"""Judging a probability worked out by hand, and finding how a figure that is not exact came about.

The figure is worked out again in each way that students use. The first way that gives it, to the
digits written, explains it. `judging.approximations` says whether a shortcut is accepted.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice

from statetable.course.hand.forms import FEWEST_PATHS, USUAL_PATHS, union_of
from statetable.course.hand.numbers import Figure, compare, is_cut_short, without_last_zeros
from statetable.course.hand.polynomial import WrittenForm
from statetable.errors import StatetableError
from statetable.findings import Finding
from statetable.judging.approximations import (
    DECIMALS,
    Shortcuts,
    input_shortcuts,
    judge_approximation,
    rounded,
)
from statetable.locale import Text
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.bounds import in_parallel, lower_bound, upper_bound
from statetable.methods.laws import Chance, Chances, chances, in_series, operational_chances
from statetable.methods.minimal_sets import minimal_cuts, minimal_paths
from statetable.methods.orthogonal import form_probability, orthogonal_form, perfect_form
from statetable.methods.repair import mean_times
from statetable.methods.series import collapse
from statetable.model import Model, Structure
from statetable.spelling import Numeral, figure

_LARGEST_BY_HAND = 60  # elements; no shortcut is looked for in a larger system
_ROWS_BY_HAND = 10  # columns of a state table
_FEWEST_DECIMALS = 3  # some shortcut would give almost any figure that has fewer
_CHOICES_OF_PATHS = 20  # among paths of equal length


@dataclass
class EarlierSteps:
    """What the student has done so far, from which a figure may rightly follow."""

    inputs: list[Chances]  # the elements' chances as they were written down, alone and merged
    believed: Structure | None = None  # the system as mistaken paths describe it
    shortened: Structure | None = None  # the few paths that were orthogonalised
    form: WrittenForm | None = None
    form_is_wrong: bool = False
    availability: Figure | None = None  # if it was accepted


def with_merged(inputs: Chances, groups: Iterable[tuple[Sequence[str], Chance]]) -> Chances:
    """The chances when each group of elements in series has a chance of its own.

    The first member carries the group's chance, and the others never fail.
    """
    merged = dict(inputs)
    for members, chance in groups:
        merged |= dict.fromkeys(members, _from_p(1.0)) | {members[0]: chance}
    return merged


def _from_p(p: float) -> Chance:
    return Chance(p, 1 - p)


def _chance(structure: Structure, inputs: Chances) -> Chance:
    return DecisionDiagram(structure).chance(inputs)


def _spelt(chance: Chance) -> str:
    """P, or 1 - Q where P's own digits would all be nines."""
    return f"1 - {figure(chance.q)}" if 0 < chance.q < 1e-12 else figure(chance.p)


class FigureJudge:
    """Judges a figure as the system's probability, or as its `operational` availability."""

    def __init__(
        self, written: Figure, model: Model, earlier: EarlierSteps, operational: bool
    ) -> None:
        self._written, self._model, self._earlier = written, model, earlier
        self._operational = operational
        self._plain = chances(model)
        given = operational_chances(model) if operational else self._plain
        if given is None:
            raise StatetableError(Text("hand.no_operational"))
        self._given = given
        # Each element's chance to last the mission: 1 unless the figure is the operational one.
        lasting = {name: given[name].p / p if p else 1.0 for name, (p, _) in self._plain.items()}
        self._lasting = {name: _from_p(p) for name, p in lasting.items()}
        self._true = _chance(model.structure, given)
        self._decimals = len(str(written.unit.denominator)) - 1
        self._is_small = len(given) <= _LARGEST_BY_HAND

    def findings(self) -> list[Finding]:
        written, true = self._written, self._true
        verdict = compare(written, true)
        if verdict == "right":
            return []
        for value, key in self._consequences():
            if self._gives(value):
                return [Finding(Text(key), "warning", expected=true.p, found=float(written.value))]
        own = _chance(self._earlier.shortened, self._given) if self._earlier.shortened else true
        # Too few digits could be the rounding of almost anything, so no shortcut may explain them.
        if verdict == "rough" or compare(without_last_zeros(written), own) == "rough":
            return [self._error("hand.too_few_digits", own)]
        explained = self._approximations()
        if accepted := [finding for finding in explained if finding.severity == "warning"]:
            return accepted[:1]
        for value, key in self._mistakes():
            if self._gives(value):
                return [self._error(key, own)]
        if is_cut_short(written, own):
            return [self._error("hand.cut_short", own)]
        return explained[:1] or [self._error("hand.wrong_number", own)]

    def _approximations(self) -> list[Finding]:
        """A finding for each set of shortcuts that gives the figure, the simplest first."""
        if not self._is_small or self._decimals < _FEWEST_DECIMALS:
            return []
        found = [(used, bound) for value, used, bound in self._shortcuts() if self._gives(value)]
        findings = []
        for used, bound in sorted(found, key=lambda way: (len(way[0]), "rounded_p" not in way[0])):
            finding = judge_approximation(self._written.value, used, self._true, bound)
            # Several shortcuts together give almost any wrong figure, so they explain none.
            if finding.severity == "warning" or len(set(used) - {"few_paths"}) == 1:
                findings.append(finding)
        return findings

    def _gives(self, value: Chance) -> bool:
        return math.isfinite(value.p) and compare(self._written, value) == "right"

    def _error(self, key: str, own: Chance) -> Finding:
        found = self._written.text
        message = Text(key, found=Numeral(found), expected=_spelt(own))
        return Finding(message, expected=own.p, found=found)

    def _through_mission(self, inputs: Chances) -> Chances:
        return {name: in_series([inputs[name], lasts]) for name, lasts in self._lasting.items()}

    def _consequences(self) -> Iterator[tuple[Chance, str]]:
        """The values that rightly follow from the student's earlier steps."""
        earlier = self._earlier
        own = list(map(self._through_mission, earlier.inputs))
        for inputs in own:
            yield _chance(self._model.structure, inputs), "hand.follows_inputs"
        for inputs in (self._given, *own):
            if earlier.shortened:
                yield _chance(earlier.shortened, inputs), "hand.follows_shortened"
            if earlier.form and earlier.form_is_wrong:
                value = earlier.form.value(earlier.form.tree, _p_alone(inputs))
                yield _from_p(value), "hand.follows_form"
            if earlier.believed:
                yield _chance(earlier.believed, inputs), "hand.follows_paths"

    def _shortcuts(self) -> Iterator[tuple[Chance, Shortcuts, Chance | None]]:
        """Each value that shortcuts give, these shortcuts, and the bound if paths are left out."""
        systems: list[Structure] = [self._model.structure]
        systems += [self._earlier.shortened] if self._earlier.shortened else self._few_paths()
        for system in systems:
            is_whole = system is self._model.structure
            bound = None if is_whole else _chance(system, self._given)
            is_shown = is_whole or system is self._earlier.shortened
            # A bound that no form shows must be written with two digits of the smaller of P and Q.
            if bound and not is_shown and self._written.unit > min(bound) / 10:
                continue
            paths: Shortcuts = () if is_whole else ("few_paths",)
            for used, plain in self._ways if is_shown else self._ways[:1]:
                for more, value in self._results(system, plain, used):
                    if paths + used + more:
                        yield value, paths + used + more, bound
            if self._operational and is_shown and (availability := self._earlier.availability):
                for lasts in self._reliabilities(system):
                    value = in_series([_from_p(float(availability.value)), lasts])
                    yield value, (*paths, "availability_times_reliability"), bound

    def _results(
        self, system: Structure, plain: Chances, used: Shortcuts
    ) -> Iterator[tuple[Shortcuts, Chance]]:
        """The figures that may be got for `system` from the elements' chances `plain`."""
        inputs = self._through_mission(plain)
        yield (), _chance(system, inputs)
        if self._operational:
            for lasts in self._reliabilities(system):
                value = in_series([_chance(system, plain), lasts])
                yield ("availability_times_reliability",), value
        if self._operational and not used:
            for decimals in DECIMALS:
                short = {name: rounded(chance, decimals) for name, chance in inputs.items()}
                yield ("rounded_p",), _chance(system, short)
        # Addends that are rounded have the digits of their sum.
        decimals = self._decimals
        if decimals in DECIMALS and used in ((), ("rounded_p",)):
            for shortcut, addends in self._addends(system, inputs, usual_too=not used):
                yield shortcut, _from_p(math.fsum(rounded(_from_p(a), decimals).p for a in addends))

    def _addends(
        self, system: Structure, inputs: Chances, usual_too: bool
    ) -> Iterator[tuple[Shortcuts, list[float]]]:
        """The terms of the student's form.

        With `usual_too`, also the state table's rows, and Poretsky's terms if no form was given.
        """
        form, of_form = self._earlier.form, self._earlier.shortened or self._model.structure
        if form and not self._earlier.form_is_wrong and system is of_form:
            yield ("rounded_terms",), [form.value(t, _p_alone(inputs)) for t in form.terms]
        if not usual_too:
            return
        series = collapse(system)
        merged = series.chances(inputs)
        for structure, values in () if form else ((series.structure, merged), (system, inputs)):
            with suppress(StatetableError):
                terms = orthogonal_form(structure)
                yield ("rounded_terms",), [form_probability([term], values) for term in terms]
        if len(merged) <= _ROWS_BY_HAND and system is self._model.structure:
            rows = perfect_form(series.structure)
            yield ("rounded_rows",), [form_probability([row], merged) for row in rows]

    @cached_property
    def _ways(self) -> list[tuple[Shortcuts, Chances]]:
        """The usual ways to get the elements' chances, alone or merged. The exact one is first."""
        alone = [(name,) for name in self._plain]
        merged = [column.members for column in collapse(self._model.structure).columns]
        ways: list[tuple[Shortcuts, Chances]] = []
        for columns in [alone] + [merged] * any(len(members) > 1 for members in merged):
            for used, values in input_shortcuts(self._model, columns):
                if used or not ways:
                    ways.append((used, with_merged(self._plain, zip(columns, values, strict=True))))
        return ways

    def _reliabilities(self, system: Structure) -> Iterator[Chance]:
        """P(t) of the system: with no repair during the mission, or from its own MTBF."""
        yield _chance(system, self._lasting)
        if self._mtbf:
            yield _from_p(math.exp(-(self._model.mission_time or 0.0) / self._mtbf))

    @cached_property
    def _mtbf(self) -> float | None:
        with suppress(StatetableError):
            return mean_times(self._model).mtbf
        return None

    @cached_property
    def _sets(self) -> tuple[list[tuple[str, ...]], list[tuple[str, ...]]]:
        """The minimal paths and cuts; none if the system has none or too many."""
        with suppress(StatetableError):
            return minimal_paths(self._model.structure), minimal_cuts(self._model.structure)
        return [], []

    def _few_paths(self) -> list[Structure]:
        """The systems of the three or four shortest paths, in each choice among equal ones."""
        paths = sorted(self._sets[0], key=len)
        systems = []
        for count in range(FEWEST_PATHS, min(USUAL_PATHS + 1, len(paths))):
            shorter = [path for path in paths if len(path) < len(paths[count - 1])]
            equal = [path for path in paths if len(path) == len(paths[count - 1])]
            for others in islice(combinations(equal, count - len(shorter)), _CHOICES_OF_PATHS):
                systems.append(union_of([*shorter, *others], self._model.structure.variables))
        return systems

    def _mistakes(self) -> Iterator[tuple[Chance, str]]:
        """The values that known mistakes give, each with the key of its message."""
        structure, given, true = self._model.structure, self._given, self._true
        yield _swapped(true), "hand.gave_q"
        if self._operational:
            yield _chance(structure, self._plain), "hand.gave_availability"
            yield _chance(structure, self._lasting), "hand.gave_reliability"
        elif operational := operational_chances(self._model):
            yield _chance(structure, operational), "hand.gave_operational"
        if not self._is_small:
            return
        paths = [in_series([given[name] for name in path]) for path in self._sets[0]]
        cuts = [in_parallel([given[name] for name in cut]) for cut in self._sets[1]]
        if paths:
            yield upper_bound(self._sets[0], given), "hand.paths_as_independent"
            yield lower_bound(self._sets[1], given), "hand.cuts_as_independent"
            yield _from_p(sum(path.p for path in paths)), "hand.paths_added"
            yield _swapped(_from_p(sum(cut.q for cut in cuts))), "hand.cuts_added"
        yield in_series(list(given.values())), "hand.all_in_series"
        yield in_parallel(list(given.values())), "hand.all_in_parallel"
        swapped = {name: _swapped(chance) for name, chance in given.items()}
        yield _chance(structure, swapped), "hand.p_and_q_swapped"


def _p_alone(inputs: Chances) -> dict[str, float]:
    """Each element's p. The empty name stands for a p that all share, as in 2p² − p⁴."""
    return {"": next(iter(inputs.values())).p} | {name: p for name, (p, _) in inputs.items()}


def _swapped(chance: Chance) -> Chance:
    return Chance(chance.q, chance.p)
