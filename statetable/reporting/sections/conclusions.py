"""The last section: what follows from the numbers."""

from __future__ import annotations

from collections.abc import Iterator

from statetable.locale import Text
from statetable.methods.analysis import Analysis
from statetable.reporting.analysis_parts import voting_verdict
from statetable.reporting.document import WordDocument
from statetable.reporting.lab_results import LabResults
from statetable.reporting.sections.comparison import agreement, hand_remarks, interval_coverage
from statetable.reporting.sections.importance import most_important
from statetable.reporting.wording import Rounded, listed

_HOURS_A_YEAR = 8760


def conclusions(lab: LabResults) -> list[list[Text]]:
    """The sentences of each conclusion."""
    exact = lab.exact
    found = [
        _outcome(exact),
        agreement(lab),
        hand_remarks(lab),
        interval_coverage(lab),
        _weak_points(exact),
        most_important(exact),
        [voting_verdict(exact, exact.majority)] if exact.majority else [],
    ]
    return [sentences for sentences in map(list, found) if sentences]


def write_conclusions(document: WordDocument, lab: LabResults) -> None:
    document.section(Text("report.section_conclusions"))
    for sentences in conclusions(lab):
        document.bullet(*sentences)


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
