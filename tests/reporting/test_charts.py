import itertools

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from statetable.methods.analysis import analysis
from statetable.methods.simulation import Interval, Simulation
from statetable.reporting.charts import convergence_chart, importance_chart
from tests.support.drawn_models import FOURTEEN_LINKS, network, showcase


def crowded_texts(figure):
    """The texts that touch another, or that reach beyond the figure."""
    FigureCanvasAgg(figure).draw()
    texts = [text for legend in figure.legends for text in legend.get_texts()]
    for panel in figure.axes:
        texts += [panel.title, panel.xaxis.label]
        for axis in (panel.xaxis, panel.yaxis):
            low, high = sorted(axis.get_view_interval())
            texts += [t.label1 for t in axis.get_major_ticks() if low <= t.get_loc() <= high]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts if text.get_text()]
    assert len(boxes) > 10
    outside = [text for text, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    pairs = itertools.combinations(boxes, 2)
    return outside + [(a, b) for (a, one), (b, other) in pairs if one.overlaps(other)]


@pytest.mark.parametrize(("lang", "mtbf"), [("en", 90.0), ("ru", 4.5e8), ("uk", 3.3e21)])
def test_the_convergence_chart_is_legible_at_any_scale(lang, mtbf):
    def simulation(repair, runs):
        q, up, down = (Interval(x, x - x / runs**0.5, x + x / runs**0.5) for x in exact.values())
        return Simulation(q.complement(), q, up, down, "direct", runs, 1, repair, 0.9, 1, (), 0)

    exact = {"unavailability": 7 / mtbf, "mtbf": mtbf, "mttr": 7.0}
    plan = itertools.product(("exponential", "uniform"), (300, 3000, 30_000))
    assert crowded_texts(convergence_chart([simulation(*run) for run in plan], exact, lang)) == []


@pytest.mark.parametrize(
    ("lang", "model"),
    [
        ("en", showcase()["every-gate"]),
        ("ru", showcase()["long-names"]),
        ("uk", network(FOURTEEN_LINKS, figures="0.998")),
    ],
)
def test_the_importance_chart_is_legible_and_its_bars_are_the_measures(lang, model):
    measures = analysis(model).importance
    chart = importance_chart(measures, lang)
    assert crowded_texts(chart) == []
    bars = [bar.get_width() for bar in chart.axes[1].patches]
    assert bars == [row.significance for row in measures.values()]
