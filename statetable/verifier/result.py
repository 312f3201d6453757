"""The verdict on a workbook."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from statetable.findings import Checked, Finding, json_object, plain
from statetable.lazy import pd

if TYPE_CHECKING:
    from statetable.spreadsheet import Area, Cell


@dataclass(frozen=True)
class Verification(Checked):
    """The system's probability three ways, and what is wrong, causes first."""

    states: int
    workbook: float | None  # from the file's own formulas
    recomputed: float | None  # from a pandas table of the structure function
    logic: float | None  # from the orthogonal form
    findings: tuple[Finding, ...] = ()
    lang: str = "en"
    # The system's table as recomputed, by state number: bits, "system", "probability", "share".
    state_table: pd.DataFrame | None = field(default=None, repr=False, compare=False)
    answer: Cell | None = None  # what was judged
    table: Area | None = None

    @property
    def results_agree(self) -> bool:
        """Whether all three results are there, and are the same but for the arithmetic."""
        results = [p for p in (self.workbook, self.recomputed, self.logic) if p is not None]
        room = 1e-9 * min(results[0], 1 - results[0]) + 1e-13 if results else 0
        return len(results) == 3 and max(results) - min(results) <= room

    def to_dict(self) -> dict[str, Any]:
        return {
            **json_object(self, ("ok", "states", "workbook", "recomputed", "logic")),
            "answer": self.answer and {"sheet": self.answer.sheet, "cell": self.answer.address},
            "table": self.table and {"sheet": self.table.sheet, "range": self.table.address},
            "findings": plain(self.findings, self.lang),
        }
