"""The last section: what follows from the numbers."""

from __future__ import annotations

from collections.abc import Iterator

from statetable.locale import Text
from statetable.methods.analysis import Analysis
from statetable.reporting.characteristics import element_findings, voting_verdict
from statetable.reporting.comparison import agreement, coverage, hand_findings
from statetable.reporting.paper import Paper
from statetable.reporting.study import Study
from statetable.reporting.wording import Rounded, listed

_HOURS_A_YEAR = 8760


def conclusions(study: Study) -> list[list[Text]]:
    """The sentences of each conclusion."""
    exact = study.exact
    found = [
        _outcome(exact),
        agreement(study),
        hand_findings(study),
        coverage(study),
        _weak_points(exact),
        element_findings(exact),
        [voting_verdict(exact, exact.majority)] if exact.majority else [],
    ]
    return [sentences for sentences in map(list, found) if sentences]


def write_conclusions(paper: Paper, study: Study) -> None:
    paper.section(Text("report.section_conclusions"))
    for sentences in conclusions(study):
        paper.bullet(*sentences)


def _outcome(exact: Analysis) -> Iterator[Text]:
    p, q = exact.probability, exact.failure_probability
    if exact.mtbf is None:
        yield Text("report.outcome", p=p, q=q)
    else:
        yield Text("report.outcome_available", p=p, hours=Rounded(q * _HOURS_A_YEAR))
        yield Text("report.outcome_times", mtbf=Rounded(exact.mtbf), mttr=Rounded(exact.mttr))
    if exact.operational_availability is not None:
        yield Text("report.outcome_operational", p=exact.operational_availability)
    if exact.mttf is not None:
        yield Text("report.outcome_life", mttf=Rounded(exact.mttf))


def _weak_points(exact: Analysis) -> Iterator[Text]:
    if not exact.monotone:
        yield Text("report.not_monotone")
    elif exact.minimal_paths == []:
        yield Text("report.never_works")
    elif exact.minimal_cuts == []:
        yield Text("report.never_fails")
    elif exact.minimal_cuts:
        size = len(exact.minimal_cuts[0])
        smallest = [cut for cut in exact.minimal_cuts if len(cut) == size]
        if size == 1:
            yield Text("report.single_failures", names=listed([name for (name,) in smallest]))
        else:
            cuts = listed([f"{{{', '.join(cut)}}}" for cut in smallest], max(24 // size, 1))
            yield Text("report.smallest_cuts", size=size, cuts=cuts)
    if exact.unused:
        yield Text("report.unused", names=listed(exact.unused))
