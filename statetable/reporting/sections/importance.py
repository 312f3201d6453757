"""The sections on the importance of the elements, and on survivability, information and voting."""

from __future__ import annotations

import math
from collections.abc import Iterator

from statetable.locale import Text
from statetable.methods.analysis import Analysis
from statetable.methods.analysis.results import Voting
from statetable.reporting import analysis_parts as parts
from statetable.reporting.charts import importance_chart, survivability_chart, voting_chart
from statetable.reporting.document import MAX_ROWS, WordDocument
from statetable.reporting.lab_results import LabResults
from statetable.reporting.wording import Rounded, listed

MAX_BARS = 20


def write_importance(document: WordDocument, lab: LabResults) -> None:
    exact = lab.exact
    document.section(Text("analyse.label_importance"))
    for group, keys in parts.MEASURES.items():
        notes = [
            Text("report.remark", about=Text(f"analyse.column_{key}"), remark=exact.notes[key])
            for key in keys
            if key in exact.notes
        ]
        document.text(Text(f"report.measures_{group}"), *notes)
        names = parts.element_order(exact, MAX_ROWS)[:MAX_ROWS]
        document.table(
            Text(f"analyse.label_{group}"),
            [Text(f"analyse.column_{key}") for key in ("element", *keys)],
            [(n, *(Rounded(getattr(exact.importance[n], k), 4) for k in keys)) for n in names],
            total=len(exact.importance),
        )
    charted = {n: exact.importance[n] for n in parts.element_order(exact, MAX_BARS)[:MAX_BARS]}
    whole = len(charted) == len(exact.importance)
    key = "report.importance_chart" if whole else "report.importance_chart_cut"
    caption = Text(key, shown=len(charted), total=len(exact.importance))
    document.chart(importance_chart(charted, document.lang), caption)
    document.text(*most_important(exact))


def write_further_measures(document: WordDocument, lab: LabResults) -> None:
    exact = lab.exact
    document.section(Text("report.section_further"))
    document.subsection(Text("analyse.label_survivability"))
    if exact.survivability is None:
        document.text(exact.notes["survivability"])
    else:
        _write_survivability(document, exact.survivability)
    document.subsection(Text("report.information"))
    index = math.inf if exact.information_index is None else exact.information_index
    values = {"entropy": Rounded(exact.entropy, 4), "index": Rounded(index, 4)}
    document.text(Text("report.information_values", **values))
    if exact.majority:
        _write_voting(document, lab, exact.majority)


def most_important(exact: Analysis) -> Iterator[Text]:
    """A sentence for each measure, which names the elements with its highest value."""
    for key in ("significance", "weight", "criticality"):
        values = {name: getattr(row, key) for name, row in exact.importance.items()}
        signed = key != "criticality" and not exact.monotone
        values = {name: abs(value) if signed else value for name, value in values.items()}
        top = max((value for value in values.values() if value > 0), default=0)
        leaders = [name for name, value in values.items() if math.isclose(value, top)]
        if not top:
            continue
        shown = Text("report.absolute", value=Rounded(top)) if signed else Rounded(top)
        if len(leaders) == len(values) > 1:
            yield Text("report.all_alike", measure=Text(f"analyse.column_{key}"), value=shown)
        else:
            yield Text(f"report.highest_{key}", names=listed(leaders), value=shown)


def _write_survivability(document: WordDocument, shares: list[float]) -> None:
    document.text(Text("report.survivability"))
    rows = [(failed, Rounded(share, 4)) for failed, share in parts.survivability_rows(shares)]
    headings = [Text("analyse.failed"), Text("analyse.working_share")]
    document.table(Text("analyse.label_survivability"), headings, rows)
    document.chart(survivability_chart(shares, document.lang), Text("report.survivability_chart"))


def _write_voting(document: WordDocument, lab: LabResults, vote: Voting) -> None:
    document.subsection(Text("analyse.majority", channels=listed(vote.channels)))
    voter = lab.chances[vote.voter].p if vote.voter else 1.0
    document.text(Text("report.voting", voter=voter), *parts.voting_sentences(lab.exact, vote))
    document.chart(voting_chart(voter, document.lang), Text("report.voting_chart"))
