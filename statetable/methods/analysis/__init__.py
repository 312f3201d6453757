"""The whole exact analysis of a model. A result that cannot be found does not stop the others."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from statetable.errors import LimitError
from statetable.locale import Text
from statetable.methods import derivation, karnaugh, laws, notation, over_time, voting
from statetable.methods.analysis.results import Analysis, ElementFigures, Voting
from statetable.methods.bdd import DecisionDiagram
from statetable.methods.bounds import Bounds, lower_bound, upper_bound
from statetable.methods.fussell_vesely import fussell_vesely
from statetable.methods.importance import importance
from statetable.methods.information import entropy, information_index
from statetable.methods.lifetime import gamma_percent_life, mean_time_to_failure
from statetable.methods.minimal_sets import MinimalSets, NotMonotoneError, spelled_count
from statetable.methods.orthogonal import orthogonal_form
from statetable.methods.over_time import NO_OPTIONS, TimeOptions
from statetable.methods.repair import mean_times
from statetable.methods.series import collapse
from statetable.methods.survivability import survivability
from statetable.model import Model
from statetable.model.laws import NotApplicableError

__all__ = ["Analysis", "analysis"]


def analysis(
    model: Model, *, steps: bool = False, in_time: TimeOptions = NO_OPTIONS, lang: str = "en"
) -> Analysis:
    """Raises `LimitError` only if the probability itself is out of reach."""
    builder = _AnalysisBuilder(model, lang)
    builder.states()
    builder.times()
    builder.over_time(in_time)
    builder.minimal_sets()
    builder.bounds()
    builder.forms(steps)
    builder.importance()
    builder.information()
    with builder.attempt("survivability"):
        builder.found["survivability"] = survivability(model.structure)
    return Analysis(**builder.found, notes=builder.notes, lang=lang)


class _AnalysisBuilder:
    """The fields of an `Analysis` as they are found, and the reasons for those that are not."""

    def __init__(self, model: Model, lang: str) -> None:
        self.model, self.structure = model, model.structure
        self.chances = laws.chances(model)
        self.diagram = DecisionDiagram(model.structure)
        self.chance = self.diagram.chance(self.chances)
        self.collapsed = collapse(model.structure)
        self.notes: dict[str, Text] = {}
        self.found: dict[str, Any] = {
            "title": model.heading(lang),
            "mission_time": model.mission_time,
            "probability": self.chance.p,
            "failure_probability": self.chance.q,
            "monotone": self.diagram.is_monotone,
        }

    @contextmanager
    def attempt(self, *keys: str) -> Iterator[None]:
        """If a method refuses, note its reason under each of `keys` that has no result yet."""
        try:
            yield
        except (LimitError, NotMonotoneError, NotApplicableError) as error:
            self.notes |= {key: error.cause for key in keys if key not in self.found}

    def states(self) -> None:
        columns = self.collapsed.columns
        self.found |= {
            "columns": len(columns),
            "equivalents": self.collapsed.equivalents,
            "unused": self.collapsed.unused,
        }
        self._count("states", 2 ** len(columns))

    def times(self) -> None:
        """Availability and its mean times where elements are repaired; life where they are not."""
        used = list(self.diagram.names.values()) or list(self.structure.variables)
        repaired = [name for name in used if self.model.laws[name].repaired]
        fixed = [name for name in used if not self.model.laws[name].ages and name not in repaired]
        if repaired:
            self._repairs()
        if len(repaired) + len(fixed) < len(used):
            self._life(repaired, fixed)

    def _repairs(self) -> None:
        self.found["availability"] = self.chance.p
        if ready := laws.operational_chances(self.model):
            self.found["operational_availability"] = self.diagram.chance(ready).p
        with self.attempt("failure_frequency", "mtbf", "mttr"):
            for key, value in mean_times(self.model)._asdict().items():
                self._finite(key, value, Text("analyse.never_changes"))

    def _life(self, repaired: list[str], fixed: list[str]) -> None:
        if self.diagram.is_monotone and not repaired:
            self.found["reliability"] = self.chance.p
        with self.attempt("reliability", "mttf"):
            mttf = mean_time_to_failure(self.model)
            if fixed:
                self.notes["mttf"] = Text("analyse.held_constant", name=fixed[0])
            self._finite("mttf", mttf, Text("analyse.endless_life"))

    def over_time(self, asked: TimeOptions) -> None:
        model = self.model
        if asked.grid or over_time.changes_with_time(model):
            with self.attempt("curve"):
                grid = asked.grid or over_time.usual_grid(model)
                self.found["curve"] = over_time.curve(model, grid)
        if asked.gamma or "mttf" in self.found or "mttf" in self.notes:
            self.found["gamma"] = asked.percent
            with self.attempt("gamma_life"):
                self.found["gamma_life"] = gamma_percent_life(model, asked.percent)

    def bounds(self) -> None:
        keys = "minimal_paths", "minimal_cuts"
        if reasons := [self.notes[key] for key in keys if key not in self.found]:
            self.notes["bounds"] = reasons[0]
            return
        paths, cuts = (self.found[key] for key in keys)
        lower, upper = lower_bound(cuts, self.chances).p, upper_bound(paths, self.chances).p
        # Where a bound is exact, rounding must not put it on the wrong side.
        self.found["bounds"] = Bounds(min(lower, self.chance.p), max(upper, self.chance.p))

    def minimal_sets(self) -> None:
        for kind, text in (("path", notation.paths_text), ("cut", notation.cuts_text)):
            count, sets = f"minimal_{kind}_count", f"minimal_{kind}s"
            function = f"function_from_{kind}s"
            with self.attempt(count, sets, function):
                family = MinimalSets(self.diagram, working=kind == "path")
                self._count(count, family.count)
                self.found[sets] = family.listed()
                self.found[function] = text(self.found[sets])

    def forms(self, steps: bool) -> None:
        with self.attempt("orthogonal_form", "probability_function"):
            terms = self.found["orthogonal_form"] = orthogonal_form(self.structure)
            self.found["probability_function"] = notation.probability_text(terms)
        paths = self.found.get("minimal_paths") if "orthogonal_form" in self.found else None
        worked = derivation.derivation(self.structure, self.chances, self.collapsed, paths, steps)
        if worked.poretsky or worked.perfect:
            self.found["derivation"] = worked
        if steps and not (worked.poretsky and worked.karnaugh):
            self.notes["derivation"] = Text(
                "analyse.derivation_limits",
                paths=derivation.MAX_PATHS,
                perfect=derivation.MAX_PERFECT_VARIABLES,
                karnaugh=karnaugh.MAX_VARIABLES,
            )

    def importance(self) -> None:
        rows = self.found["importance"] = importance(self.structure, self.chances)
        with self.attempt("fussell_vesely"):
            for name, share in fussell_vesely(self.structure, self.chances).items():
                rows[name] = rows[name]._replace(fussell_vesely=share)
        for row in rows.values():
            for key, value in row._asdict().items():
                if value is not None and not math.isfinite(value):
                    in_every_cut = key == "rrw" and self.chance.q
                    reason = "analyse.in_every_cut" if in_every_cut else "analyse.by_zero"
                    self.notes[key] = Text(reason)
        if not self.diagram.is_monotone:
            self.notes["significance"] = Text("analyse.signed")
        for law in self.model.laws.values():
            if law.inputs and (note := law.explanation(self.model.mission_time)):
                self.notes["importance"] = note

    def information(self) -> None:
        self.found["entropy"] = entropy(self.chance)
        self._finite("information_index", information_index(self.chance), Text("analyse.no_risk"))
        self.found["elements"] = {
            name: ElementFigures(*chance, entropy(chance), information_index(chance))
            for name, chance in self.chances.items()
        }
        if not all(chance.q for chance in self.chances.values()):
            self.notes["elements"] = Text("analyse.no_element_risk")
        if majority := voting.majority_of(self.structure):
            voter = self.chances[majority.voter].p if majority.voter else 1.0
            channels = [self.chances[name].p for name in majority.channels]
            alike = math.isclose(min(channels), max(channels))
            self.found["majority"] = Voting(
                *majority,
                max(channels),
                voting.useful_range(voter),
                voting.best_channel(voter),
                voting.least_voter(channels[0]) if alike else None,
            )

    def _count(self, key: str, count: int) -> None:
        """Readers of JSON, and pandas, cannot hold a count beyond the range of a float."""
        self._finite(key, count, Text("analyse.huge_count", count=spelled_count(count)))

    def _finite(self, key: str, value: float, otherwise: Text) -> None:
        self.found[key] = value if abs(value) <= sys.float_info.max else None
        if self.found[key] is None:
            self.notes[key] = otherwise
