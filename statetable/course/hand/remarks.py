"""Findings about the terms of an answer, and keeping their list short enough to read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from statetable.findings import Finding
from statetable.locale import Text

MAX_OF_A_KIND = 10

_Fault = TypeVar("_Fault")


@dataclass(frozen=True)
class TermFinding(Finding):
    """A finding about one term, on the `line` of its answer, counted from 1."""

    line: int = 1


def first_few(faults: Sequence[_Fault], explain: Callable[[_Fault], Finding]) -> list[Finding]:
    """Findings for the first faults of one kind, and the number of the others."""
    findings = [explain(fault) for fault in faults[:MAX_OF_A_KIND]]
    if others := len(faults) - len(findings):
        findings.append(Finding(Text("hand.and_more", count=others), findings[0].severity))
    return findings
