"""`dispatch`: which units, and which pairs of them, may be out of order at departure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.errors import StatetableError, located, require_language
from statetable.findings import plain
from statetable.lazy import pd
from statetable.locale import Text
from statetable.methods.dispatch import DispatchList, Verdict, dispatch_list
from statetable.model import Model
from statetable.spelling import as_given


@dataclass(frozen=True)
class DispatchResult(DispatchList):
    limit: float
    notes: tuple[Text, ...]
    lang: str

    @property
    def table(self) -> pd.DataFrame:
        """A row for each unit: the system's Q without it, and whether that is allowed."""
        return pd.DataFrame(list(self.elements.values()), index=list(self.elements))

    @property
    def pair_table(self) -> pd.DataFrame:
        """The same for each pair of units that are allowed alone."""
        rows = [(*units, *verdict) for units, verdict in (self.pairs or {}).items()]
        return pd.DataFrame(rows, columns=["first", "second", *Verdict._fields])

    def to_dict(self) -> dict[str, Any]:
        pairs = [{"elements": units, **v._asdict()} for units, v in (self.pairs or {}).items()]
        forbidden = [pair["elements"] for pair in pairs if not pair["allowed"]]
        return {
            "limit": self.limit,
            **self.intact._asdict(),
            "elements": plain(self.elements),
            "pairs": None if self.pairs is None else plain(pairs),
            "forbidden_pairs": None if self.pairs is None else plain(forbidden),
            "notes": plain(self.notes, self.lang),
        }


def require_limit(limit: object) -> None:
    if isinstance(limit, bool) or not isinstance(limit, int | float) or not 0 <= limit <= 1:
        raise StatetableError(Text("workbook.bad_limit", found=as_given(limit)))


def dispatch(
    model: Model | Source, *, limit: float, lang: str = "en", **options: Unpack[ModelOptions]
) -> DispatchResult:
    """Allow a unit, or a pair, to be out if the system's Q is then no more than `limit`."""
    require_language(lang)
    require_limit(limit)
    system = as_model(model, **options)
    with located(system.source):
        found = dispatch_list(system, float(limit))
    notes = {
        Text("dispatch.over_limit_intact"): not found.intact.allowed,
        Text("dispatch.too_many_pairs"): found.pairs is None,
        Text("dispatch.copies"): any((e.copies or 1) > 1 for e in system.elements.values()),
        Text("dispatch.priority_and"): any(law.inputs for law in system.laws.values()),
    }
    that_apply = tuple(note for note, applies in notes.items() if applies)
    return DispatchResult(**vars(found), limit=float(limit), notes=that_apply, lang=lang)
