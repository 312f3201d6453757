"""The verdict on a workbook."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from statetable.findings import Finding, findings_table, no_errors, plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Verification:
    """The system's probability three ways, and what is wrong, causes first."""

    states: int
    workbook: float | None  # from the file's own formulas
    recomputed: float | None  # from a pandas table of the structure function
    logic: float | None  # from the orthogonal form
    findings: tuple[Finding, ...] = ()
    lang: str = "en"
    # The system's table as recomputed, by state number: bits, "system", "probability", "share".
    state_table: pd.DataFrame | None = field(default=None, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        return no_errors(self.findings)

    @property
    def findings_table(self) -> pd.DataFrame:
        return findings_table(self.findings, self.lang)

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "states": self.states,
            "workbook": plain(self.workbook),
            "recomputed": plain(self.recomputed),
            "logic": plain(self.logic),
            "findings": [finding.to_dict(self.lang) for finding in self.findings],
        }
