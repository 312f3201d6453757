"""What a check has to say about a workbook or a hand calculation."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import PurePath
from typing import Any, Literal

from statetable.lazy import pd
from statetable.locale import Text

# The steps of the assignment, to which a gradebook assigns each fault. Each group is in order.
LogicStep = Literal["paths", "cuts", "orthogonal"]
HandStep = Literal[LogicStep, "probability", "operational"]
LifeStep = Literal["mttf", "gamma_life"]
TableStep = Literal["inputs", "states", "system", "products", "total"]
FurtherStep = Literal["importance", "simulation", "comparison"]  # if the teacher adds them
Step = Literal[HandStep, LifeStep, TableStep, FurtherStep]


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
        given = (key for key, value in vars(self).items() if value is not None)
        return json_object(self, given, lang)


class Checked:
    """The result of a check, which has `findings`."""

    findings: tuple[Finding, ...]
    lang: str

    @property
    def ok(self) -> bool:
        return no_errors(self.findings)

    @property
    def findings_table(self) -> pd.DataFrame:
        columns = [field.name for field in fields(Finding)]
        return pd.DataFrame(plain(self.findings, self.lang), columns=columns)


def place_of(finding: Finding) -> str:
    """Such as "States!B5"; empty if the finding has no sheet and no cell."""
    return "!".join(filter(None, (finding.sheet, finding.cell)))


def no_errors(findings: Iterable[Finding]) -> bool:
    return all(finding.severity != "error" for finding in findings)


def json_object(result: object, keys: Iterable[str], lang: str = "en") -> dict[str, Any]:
    """These attributes of `result`, each made `plain`."""
    return {key: plain(getattr(result, key), lang) for key in keys}


def plain(value: Any, lang: str = "en") -> Any:
    """`value` for strict JSON: objects for named tuples, and null for NaN and infinity."""
    if isinstance(value, dict):
        return {key: plain(item, lang) for key, item in value.items()}
    if isinstance(value, list | tuple):
        items = [plain(item, lang) for item in value]
        return dict(zip(value._fields, items, strict=True)) if hasattr(value, "_fields") else items
    if type(value) in (str, int):  # most values are, so they pass no further tests
        return value
    if isinstance(value, Finding):
        return value.to_dict(lang)
    if isinstance(value, Text):
        return value.render(lang)
    if isinstance(value, PurePath):
        return str(value)
    if hasattr(value, "tolist"):  # a NumPy array or scalar
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
