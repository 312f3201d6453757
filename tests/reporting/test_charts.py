import itertools
import math

import pytest

from statetable.drawing.palette import BLUE
from statetable.drawing.plots import WIDTH, number_axis
from statetable.methods.analysis import analysis
from statetable.methods.over_time import CurvePoint
from statetable.methods.sampling.intervals import Interval
from statetable.methods.simulation.experiment import Simulation
from statetable.reporting import charts
from tests.support.drawn_models import FOURTEEN_LINKS, network, showcase


def crowded_texts(sketch):
    """The texts that touch another. The chart must also fit the page."""
    labels = [label for label in sketch.labels if label.text]
    assert len(labels) > 5 and sketch.box.width <= WIDTH + 10
    pairs = itertools.combinations(labels, 2)
    return [(a.text, b.text) for a, b in pairs if a.box.overlaps(b.box)]


def value_at(x, ticks):
    """Read a place off the horizontal axis, as a reader does: from two of its labels."""
    (a, at_a), (b, at_b) = ((float(label.text), label.centre.real) for label in ticks[:2])
    return a + (b - a) * (x - at_a) / (at_b - at_a)


@pytest.mark.parametrize(("lang", "mtbf"), [("en", 90.0), ("ru", 4.5e8), ("uk", 3.3e21)])
def test_the_convergence_chart_is_legible_at_any_scale(lang, mtbf):
    def simulation(repair, runs):
        q, up, down = (Interval(x, x - x / runs**0.5, x + x / runs**0.5) for x in exact.values())
        return Simulation(q.complement(), q, up, down, "direct", runs, 1, repair, 0.9, 1, (), 0)

    exact = {"unavailability": 7 / mtbf, "mtbf": mtbf, "mttr": 7.0}
    plan = itertools.product(("exponential", "uniform"), (300, 3000, 30_000))
    chart = charts.convergence_chart([simulation(*run) for run in plan], exact, lang)
    assert crowded_texts(chart) == []


@pytest.mark.parametrize(
    ("lang", "model"),
    [
        ("en", showcase()["every-gate"]),
        ("ru", showcase()["long-names"]),
        ("uk", network(FOURTEEN_LINKS, figures="0.998")),
    ],
)
def test_the_importance_chart_is_legible(lang, model):
    assert crowded_texts(charts.importance_chart(analysis(model).importance, lang)) == []


def test_the_bars_end_at_their_values_on_the_axis():
    measures = analysis(network("A-C C-B A-B", figures="0.7")).importance
    chart = charts.importance_chart(measures, "en")
    bars = [stroke.points for stroke in chart.strokes if stroke.fill == BLUE][:3]
    ticks = [label for label in chart.labels if label.text[:1].isdigit()]
    ends = [value_at(max(point.real for point in bar), ticks) for bar in bars]
    assert ends == pytest.approx([0.2, 0.2, 0.6])


@pytest.mark.parametrize(
    "values", [[0, 0], [1, 1], [0.9999992, 1], [-3e-21, 1e-20], [0, 5e-324], [math.inf, 4.5e300]]
)
def test_an_axis_holds_its_values_and_has_distinct_ticks(values):
    axis = number_axis(values, repr)
    assert all(axis.low < value < axis.high for value in values if math.isfinite(value))
    assert 2 <= len(axis.ticks) <= 7


def test_a_curve_has_a_gap_where_it_has_no_value():
    hazards = [math.inf, 0.3, 0.2, None, 0.1, 0.1]
    curve = [CurvePoint(t, 1 - t / 9, t / 9, 0.1, hazard) for t, hazard in enumerate(hazards)]
    chart = charts.curve_chart(curve, "ru")
    lines = [stroke.points for stroke in chart.strokes if stroke.pen.colour == BLUE]
    assert [len(line) for line in lines[:4]] == [6, 6, 2, 2]
    assert crowded_texts(chart) == []
