"""The section on what each element means to the system, and on survivability and information."""

from __future__ import annotations

import math
from collections.abc import Iterator

from statetable.locale import Text
from statetable.methods.analysis import Analysis
from statetable.methods.analysis.results import Voting
from statetable.reporting.charts import importance_chart, survivability_chart, voting_chart
from statetable.reporting.paper import MAX_ROWS, Paper
from statetable.reporting.study import Study
from statetable.reporting.wording import Rounded, listed

MAX_BARS = 20

_MEASURES = {
    "importance": (
        *("weight", "relative_weight", "significance"),
        *("contribution", "relative_contribution"),
    ),
    "risk": ("criticality", "fussell_vesely", "raw", "rrw"),
}


def write_characteristics(paper: Paper, study: Study) -> None:
    exact = study.exact
    paper.section(Text("analyse.label_importance"))
    for group, keys in _MEASURES.items():
        notes = [
            Text("report.remark", about=Text(f"analyse.column_{key}"), remark=exact.notes[key])
            for key in keys
            if key in exact.notes
        ]
        paper.text(Text(f"report.measures_{group}"), *notes)
        names = _foremost(exact, MAX_ROWS)
        paper.table(
            Text(f"analyse.label_{group}"),
            [Text(f"analyse.column_{key}") for key in ("element", *keys)],
            [(n, *(Rounded(getattr(exact.importance[n], k), 4) for k in keys)) for n in names],
            total=len(exact.importance),
        )
    charted = {name: exact.importance[name] for name in _foremost(exact, MAX_BARS)}
    whole = len(charted) == len(exact.importance)
    key = "report.importance_chart" if whole else "report.importance_chart_cut"
    caption = Text(key, shown=len(charted), total=len(exact.importance))
    paper.chart(importance_chart(charted, paper.lang), caption)
    paper.text(*element_findings(exact))


def write_further_measures(paper: Paper, study: Study) -> None:
    exact = study.exact
    paper.section(Text("report.section_further"))
    paper.subsection(Text("analyse.label_survivability"))
    if exact.survivability is None:
        paper.text(exact.notes["survivability"])
    else:
        _write_survivability(paper, exact.survivability)
    paper.subsection(Text("report.information"))
    index = math.inf if exact.information_index is None else exact.information_index
    values = {"entropy": Rounded(exact.entropy, 4), "index": Rounded(index, 4)}
    paper.text(Text("report.information_values", **values))
    if exact.majority:
        _write_voting(paper, study, exact.majority)


def element_findings(exact: Analysis) -> Iterator[Text]:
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


def _foremost(exact: Analysis, count: int) -> list[str]:
    """All the elements in the model's order or, if there are more, the most significant."""
    names = list(exact.importance)
    if len(names) > count:
        names.sort(key=lambda name: -abs(exact.importance[name].significance))
    return names[:count]


def _write_survivability(paper: Paper, shares: list[float]) -> None:
    paper.text(Text("report.survivability"))
    last = max((failed for failed, share in enumerate(shares) if share), default=-1)
    rows = [(failed, Rounded(share, 4)) for failed, share in enumerate(shares[: last + 2])]
    headings = [Text("analyse.failed"), Text("analyse.working_share")]
    paper.table(Text("analyse.label_survivability"), headings, rows)
    paper.chart(survivability_chart(shares, paper.lang), Text("report.survivability_chart"))


def _write_voting(paper: Paper, study: Study, vote: Voting) -> None:
    paper.subsection(Text("analyse.majority", channels=listed(vote.channels)))
    voter = study.chances[vote.voter].p if vote.voter else 1.0
    sentences = [Text("report.voting", voter=voter), voting_verdict(study.exact, vote)]
    if vote.useful_range:
        low, high = vote.useful_range
        sentences.append(Text("analyse.vote_range", low=low, high=high, best=vote.best_channel))
    else:
        sentences.append(Text("analyse.vote_useless"))
    if vote.least_voter:
        sentences.append(Text("analyse.least_voter", p=vote.least_voter))
    paper.text(*sentences)
    paper.chart(voting_chart(voter, paper.lang), Text("report.voting_chart"))


def voting_verdict(exact: Analysis, vote: Voting) -> Text:
    p, single = exact.probability, vote.best_single_channel
    return Text("analyse.vote_helps" if p > single else "analyse.vote_hurts", p=p, single=single)
