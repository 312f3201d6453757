"""What a check has to say about a workbook or a hand calculation."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import PurePath
from typing import Any, Literal

from statetable.lazy import pd
from statetable.locale import Text

# The steps of the assignment, to which a gradebook assigns each fault.
Step = Literal[
    "paths",
    "cuts",
    "orthogonal",
    "probability",
    "operational",
    "mttf",
    "gamma_life",
    "inputs",
    "states",
    "system",
    "products",
    "total",
    "importance",
    "simulation",
    "comparison",
]


@dataclass(frozen=True)
class Finding:
    """One fault or remark. Only errors make a check fail."""

    message: Text
    severity: Literal["error", "warning"] = "error"
    sheet: str | None = None
    cell: str | None = None
    expected: float | str | None = None
    found: float | str | None = None
    state: int | None = None
    step: Step | None = None

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        given["message"] = self.message.render(lang)
        return {key: plain(value) for key, value in given.items() if value is not None}


def place_of(finding: Finding) -> str:
    """Such as "States!B5"; empty if the finding has no sheet and no cell."""
    return "!".join(filter(None, (finding.sheet, finding.cell)))


def no_errors(findings: Iterable[Finding]) -> bool:
    return all(finding.severity != "error" for finding in findings)


def findings_table(findings: Iterable[Finding], lang: str) -> pd.DataFrame:
    rows = [finding.to_dict(lang) for finding in findings]
    return pd.DataFrame(rows, columns=[field.name for field in fields(Finding)])


def plain(value: Any) -> Any:
    """`value` for strict JSON: lists for tuples, text for paths, null for NaN and infinity."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, PurePath):
        return str(value)
    if hasattr(value, "tolist"):  # a NumPy array or scalar
        return plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
