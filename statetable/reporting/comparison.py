"""The sections that set simulations, and then all the methods, beside the exact result."""

from __future__ import annotations

from collections.abc import Iterator

from statetable.locale import Text
from statetable.methods.simulation import Interval, Simulation
from statetable.reporting.charts import convergence_chart
from statetable.reporting.paper import Paper, Row
from statetable.reporting.study import Study, repair_name
from statetable.reporting.wording import Rounded

_LEAST_VISIBLE_RISK = 1e-10  # below this, an availability is printed as all nines


def write_simulations(paper: Paper, study: Study) -> None:
    paper.section(Text("report.section_simulation"))
    if study.not_simulated:
        paper.text(Text("report.not_simulated"), study.not_simulated)
        return
    runs = study.simulations
    paper.text(*_method(runs))
    exact = _exact_values(study)
    for key, value in exact.items():
        if key == "unavailability" and study.exact.failure_probability > _LEAST_VISIBLE_RISK:
            key, value = "availability", study.exact.probability
        quantity = Text(f"report.short_{key}")
        caption = Text("report.estimates", quantity=quantity, exact=value)
        headings = [Text(f"report.column_{n}") for n in ("repair", "runs", "estimate", "interval")]
        rows = [_estimate_row(run, getattr(run, key), value) for run in runs]
        paper.table(caption, [*headings, Text("report.column_holds")], rows)
    paper.chart(convergence_chart(runs, exact, paper.lang), Text("report.convergence"))
    paper.text(*coverage(study), *_convergence(runs))


def write_comparison(paper: Paper, study: Study) -> None:
    paper.section(Text("report.section_comparison"))
    paper.text(Text("report.comparison"))
    headings = [Text(f"report.column_{n}") for n in ("method", "work", "p", "difference", "time")]
    rows = [
        (name, work, chance.p, Rounded(difference), Rounded(1000 * seconds, 2))
        for name, work, chance, difference, seconds in study.methods()
    ]
    paper.table(Text("report.methods"), headings, rows)
    paper.text(*agreement(study), *hand_findings(study))
    paper.text(*_effort(study))


def agreement(study: Study) -> Iterator[Text]:
    if study.enumeration:
        both = study.agrees(study.enumeration.chance) and study.agrees(study.analytic.chance)
        values = {"analytic": study.analytic.chance.p, "enumerated": study.enumeration.chance.p}
        yield Text("report.methods_agree" if both else "report.methods_differ", **values)


def hand_findings(study: Study) -> Iterator[Text]:
    """Why the fullest hand figure that leaves a path out is lower, or that none is left out."""
    total = study.exact.minimal_path_count
    partial = [hand for hand in study.by_hand if hand.paths != total]
    if partial and study.difference(partial[-1].chance) < 0:
        hand = partial[-1]
        risks = {"q": Rounded(hand.chance.q), "exact": Rounded(study.exact.failure_probability)}
        by = Rounded(-study.difference(hand.chance))
        yield Text("report.hand_is_lower", paths=hand.paths, total=total, by=by, **risks)
    if len(partial) < len(study.by_hand):
        yield Text("report.hand_can_be_exact", total=total)


def coverage(study: Study) -> Iterator[Text]:
    """How many of the simulated intervals hold the exact values."""
    runs = study.simulations
    if not runs:
        return
    held = [
        getattr(run, key).holds(value)
        for key, value in _exact_values(study).items()
        if value is not None
        for run in runs
    ]
    counts = {"held": sum(held), "total": len(held), "confidence": runs[0].confidence}
    yield Text("report.intervals_held", **counts, expected=Rounded(len(held) * runs[0].confidence))
    # Each simulation's three intervals often miss together, so only a rout is worth a warning.
    if sum(held) < len(held) / 2:
        yield Text("report.too_many_misses")
    elif not all(held):
        yield Text("report.misses_are_normal")


def _convergence(runs: list[Simulation]) -> Iterator[Text]:
    first, *_, last = (run for run in runs if run.repair == runs[0].repair)
    spreads = {"wide": _spread(first.unavailability), "narrow": _spread(last.unavailability)}
    yield Text("report.narrowing", few=first.runs, many=last.runs, **spreads)
    one, other = last.unavailability, runs[-1].unavailability
    overlap = one.low <= other.high and other.low <= one.high
    yield Text("report.laws_agree" if overlap else "report.laws_differ")


def _method(runs: list[Simulation]) -> Iterator[Text]:
    yield Text("report.simulation_method", confidence=runs[0].confidence, seed=str(runs[0].seed))
    _, *bounds = runs[-1].repair.split(":")
    if bounds:
        yield Text("report.uniform_between", low=float(bounds[0]), high=float(bounds[1]))
    else:
        yield Text("report.uniform_scaled")
    if rare := sum(run.method == "importance" for run in runs):
        yield Text("report.importance_sampling", count=rare, total=len(runs))
    notes = {note.key: note for run in runs for note in run.notes if note.key != "simulation.rare"}
    yield from notes.values()


def _exact_values(study: Study) -> dict[str, float | None]:
    exact = study.exact
    return {"unavailability": exact.failure_probability, "mtbf": exact.mtbf, "mttr": exact.mttr}


def _estimate_row(run: Simulation, interval: Interval, exact: float | None) -> Row:
    estimate, low, high = (Rounded(value, 4) for value in interval)
    verdict = (
        None if exact is None else Text("report.yes" if interval.holds(exact) else "report.no")
    )
    ends = Text("report.interval", low=low, high=high)
    return repair_name(run), run.runs, estimate, ends, verdict


def _spread(interval: Interval) -> Rounded:
    """Half the width of the interval, in per cent of the estimate."""
    return Rounded(50 * (interval.high - interval.low) / interval.estimate, 2)


def _effort(study: Study) -> Iterator[Text]:
    yield Text("report.effort_analytic")
    if study.enumeration:
        yield Text("report.effort_enumeration", states=len(study.enumeration.works))
    if study.simulations:
        longest = max(study.simulations, key=lambda run: run.events)
        yield Text("report.effort_simulation", events=longest.events)
