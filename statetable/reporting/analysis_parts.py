"""The parts of an analysis that the report and the terminal show in the same way."""

from __future__ import annotations

from collections.abc import Iterator

from statetable.locale import Text
from statetable.methods.analysis import Analysis
from statetable.methods.analysis.results import Voting
from statetable.methods.over_time import CurvePoint

# The two tables of importance measures: those of the course, and those of risk analysis.
MEASURES = {
    "importance": (
        *("weight", "relative_weight", "significance"),
        *("contribution", "relative_contribution"),
    ),
    "risk": ("criticality", "fussell_vesely", "raw", "rrw"),
}


def element_order(exact: Analysis, limit: int) -> list[str]:
    """The model's order; or the most significant first, if only `limit` of them can be shown."""
    names = list(exact.importance)
    if len(names) > limit:
        names.sort(key=lambda name: -abs(exact.importance[name].significance))
    return names


def survivability_rows(shares: list[float]) -> list[tuple[int, float]]:
    """Each number of failed elements with its share of working states, up to the final zeros."""
    last = max((failed for failed, share in enumerate(shares) if share), default=-1)
    return list(enumerate(shares[: last + 2]))


def voting_verdict(exact: Analysis, vote: Voting) -> Text:
    p, single = exact.probability, vote.best_single_channel
    return Text("analyse.vote_helps" if p > single else "analyse.vote_hurts", p=p, single=single)


def voting_sentences(exact: Analysis, vote: Voting) -> Iterator[Text]:
    yield voting_verdict(exact, vote)
    if vote.useful_range:
        low, high = vote.useful_range
        yield Text("analyse.vote_range", low=low, high=high, best=vote.best_channel)
    else:
        yield Text("analyse.vote_useless")
    if vote.least_voter:
        yield Text("analyse.least_voter", p=vote.least_voter)


def curve_columns(curve: list[CurvePoint]) -> list[str]:
    """A repaired system has no density and no hazard."""
    return [key for key in CurvePoint._fields if any(getattr(p, key) is not None for p in curve)]


def curve_groups(curve: list[CurvePoint]) -> list[list[str]]:
    """The columns of each chart. The tiny Q of a repaired system would not show beside its P."""
    columns = curve_columns(curve)[1:]
    alone = [[key] for key in columns]
    return [columns[:2], *alone[2:]] if "density" in columns else alone
