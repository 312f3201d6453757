"""What an analysis gives: plain records, with their JSON form and their tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from statetable.findings import plain
from statetable.lazy import pd
from statetable.locale import Text
from statetable.methods.bounds import Bounds
from statetable.methods.derivation import Derivation
from statetable.methods.importance import Importance
from statetable.methods.orthogonal import Term
from statetable.methods.over_time import CurvePoint
from statetable.methods.probability import Probability


class ElementFigures(NamedTuple):
    probability: float
    failure_probability: float
    entropy: float
    information_index: float


class Voting(NamedTuple):
    """A two-of-three vote against one channel. The last three hold for channels that are alike."""

    channels: tuple[str, ...]
    voter: str | None
    best_single_channel: float
    useful_range: tuple[float, float] | None
    best_channel: float | None
    least_voter: float | None


@dataclass(frozen=True, kw_only=True)
class Analysis(Probability):
    """Every exact result, in terms of the model's own elements.

    A result that is refused or too costly is None, with the reason in `notes` under its name.
    One that does not apply to the model is None with no note, and is left out of `to_dict`.
    """

    availability: float | None = None
    operational_availability: float | None = None
    failure_frequency: float | None = None
    mtbf: float | None = None
    mttr: float | None = None
    mission_time: float | None = None
    reliability: float | None = None
    mttf: float | None = None
    gamma: float | None = None
    gamma_life: float | None = None
    curve: list[CurvePoint] | None = None
    bounds: Bounds | None = None
    entropy: float
    information_index: float | None
    monotone: bool
    columns: int
    states: int | None = None
    equivalents: dict[str, tuple[str, ...]]
    unused: tuple[str, ...]
    minimal_path_count: int | None = None
    minimal_cut_count: int | None = None
    minimal_paths: list[tuple[str, ...]] | None = None
    minimal_cuts: list[tuple[str, ...]] | None = None
    function_from_paths: str | None = None
    function_from_cuts: str | None = None
    orthogonal_form: list[Term] | None = None
    probability_function: str | None = None
    derivation: Derivation | None = None
    elements: dict[str, ElementFigures]
    importance: dict[str, Importance]
    survivability: list[float] | None = None
    majority: Voting | None = None
    notes: dict[str, Text]
    lang: str = "en"

    def to_dict(self) -> dict[str, Any]:
        given = vars(self) | {"derivation": self.derivation and self.derivation.to_dict()}
        del given["lang"]
        return {
            key: plain(value, self.lang)
            for key, value in given.items()
            if value is not None or key in self.notes
        }

    @property
    def curve_table(self) -> pd.DataFrame:
        rows = {point.time: point[1:] for point in self.curve or ()}
        return _table(rows, CurvePoint._fields[1:], "time").astype(float)

    @property
    def elements_table(self) -> pd.DataFrame:
        return _table(self.elements, ElementFigures._fields, "element")

    @property
    def importance_table(self) -> pd.DataFrame:
        return _table(self.importance, Importance._fields, "element").astype(float)

    @property
    def survivability_table(self) -> pd.DataFrame:
        shares = {failed: [share] for failed, share in enumerate(self.survivability or ())}
        return _table(shares, ["survivability"], "failed")

    @property
    def paths_table(self) -> pd.DataFrame:
        return _sets_table(self.minimal_paths, "path")

    @property
    def cuts_table(self) -> pd.DataFrame:
        return _sets_table(self.minimal_cuts, "cut")

    @property
    def orthogonal_table(self) -> pd.DataFrame:
        """A row for each term: 1 where an element works, 0 where it has failed, or empty."""
        terms = enumerate(self.orthogonal_form or (), 1)
        rows = {number: [term.get(name) for name in self.elements] for number, term in terms}
        return _table(rows, list(self.elements), "term").astype("Int8")


def _sets_table(sets: list[tuple[str, ...]] | None, index: str) -> pd.DataFrame:
    rows = {number: (len(names), names) for number, names in enumerate(sets or (), 1)}
    return _table(rows, ["size", "elements"], index)


def _table(rows: Mapping[Any, Sequence[Any]], columns: Sequence[str], index: str) -> pd.DataFrame:
    labels = pd.Index(list(rows), name=index)
    return pd.DataFrame([list(row) for row in rows.values()], labels, list(columns))
