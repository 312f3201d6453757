"""The sections that compare the simulations, and then all the methods, with the exact result."""

from __future__ import annotations

from collections.abc import Iterator

from statetable.locale import Text
from statetable.methods.sampling.intervals import Interval
from statetable.methods.simulation.experiment import Simulation
from statetable.reporting.charts import convergence_chart
from statetable.reporting.document import Row, WordDocument
from statetable.reporting.lab_results import LabResults, repair_name
from statetable.reporting.wording import Rounded

_LEAST_VISIBLE_Q = 1e-10  # below this, an availability is printed as all nines


def write_simulations(document: WordDocument, lab: LabResults) -> None:
    document.section(Text("report.section_simulation"))
    if lab.not_simulated:
        document.text(Text("report.not_simulated"), lab.not_simulated)
        return
    runs = lab.simulations
    document.text(*_method(runs))
    exact = _exact_values(lab)
    for key, value in exact.items():
        if key == "unavailability" and lab.exact.failure_probability > _LEAST_VISIBLE_Q:
            key, value = "availability", lab.exact.probability
        quantity = Text(f"report.short_{key}")
        caption = Text("report.estimates", quantity=quantity, exact=value)
        headings = [Text(f"report.column_{n}") for n in ("repair", "runs", "estimate", "interval")]
        rows = [_estimate_row(run, getattr(run, key), value) for run in runs]
        document.table(caption, [*headings, Text("report.column_holds")], rows)
    document.chart(convergence_chart(runs, exact, document.lang), Text("report.convergence"))
    document.text(*interval_coverage(lab), *_convergence(runs))


def write_comparison(document: WordDocument, lab: LabResults) -> None:
    document.section(Text("report.section_comparison"))
    document.text(Text("report.comparison"))
    headings = [Text(f"report.column_{n}") for n in ("method", "work", "p", "difference", "time")]
    rows = [
        (name, work, chance.p, Rounded(difference), Rounded(1000 * seconds, 2))
        for name, work, chance, difference, seconds in lab.comparison()
    ]
    document.table(Text("report.methods"), headings, rows)
    document.text(*agreement(lab), *hand_remarks(lab))
    document.text(*_work_of_each_method(lab))


def agreement(lab: LabResults) -> Iterator[Text]:
    if lab.enumeration:
        both = lab.agrees(lab.enumeration.chance) and lab.agrees(lab.analytic.chance)
        values = {"analytic": lab.analytic.chance.p, "enumerated": lab.enumeration.chance.p}
        yield Text("report.methods_agree" if both else "report.methods_differ", **values)


def hand_remarks(lab: LabResults) -> Iterator[Text]:
    """Say why a hand calculation over only some paths is too low, and if one has them all."""
    total = lab.exact.minimal_path_count
    partial = [hand for hand in lab.by_hand if hand.paths != total]
    if partial and lab.difference(partial[-1].chance) < 0:
        hand = partial[-1]
        risks = {"q": Rounded(hand.chance.q), "exact": Rounded(lab.exact.failure_probability)}
        by = Rounded(-lab.difference(hand.chance))
        yield Text("report.hand_is_lower", paths=hand.paths, total=total, by=by, **risks)
    if len(partial) < len(lab.by_hand):
        yield Text("report.hand_can_be_exact", total=total)


def interval_coverage(lab: LabResults) -> Iterator[Text]:
    """How many of the simulated intervals hold the exact values."""
    runs = lab.simulations
    if not runs:
        return
    held = [
        getattr(run, key).holds(value)
        for key, value in _exact_values(lab).items()
        if value is not None
        for run in runs
    ]
    counts = {"held": sum(held), "total": len(held), "confidence": runs[0].confidence}
    yield Text("report.intervals_held", **counts, expected=Rounded(len(held) * runs[0].confidence))
    # A simulation's three intervals often miss together, so warn only if most of them miss.
    if sum(held) < len(held) / 2:
        yield Text("report.too_many_misses")
    elif not all(held):
        yield Text("report.misses_are_normal")


def _convergence(runs: list[Simulation]) -> Iterator[Text]:
    first, *_, last = (run for run in runs if run.repair == runs[0].repair)
    wide, narrow = _half_width(first.unavailability), _half_width(last.unavailability)
    yield Text("report.narrowing", few=first.runs, many=last.runs, wide=wide, narrow=narrow)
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


def _exact_values(lab: LabResults) -> dict[str, float | None]:
    exact = lab.exact
    return {"unavailability": exact.failure_probability, "mtbf": exact.mtbf, "mttr": exact.mttr}


def _estimate_row(run: Simulation, interval: Interval, exact: float | None) -> Row:
    estimate, low, high = (Rounded(value, 4) for value in interval)
    holds = None if exact is None else Text("report.yes" if interval.holds(exact) else "report.no")
    ends = Text("report.interval", low=low, high=high)
    return repair_name(run), run.runs, estimate, ends, holds


def _half_width(interval: Interval) -> Rounded:
    """Half the width of the interval, in per cent of the estimate."""
    return Rounded(50 * (interval.high - interval.low) / interval.estimate, 2)


def _work_of_each_method(lab: LabResults) -> Iterator[Text]:
    yield Text("report.effort_analytic")
    if lab.enumeration:
        yield Text("report.effort_enumeration", states=len(lab.enumeration.works))
    if lab.simulations:
        longest = max(lab.simulations, key=lambda run: run.events)
        yield Text("report.effort_simulation", events=longest.events)
