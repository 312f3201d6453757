"""The further steps of an exercise, filled in from an enumeration of the states done here."""

import itertools
import math

import statetable
from tests.support.submissions import FilledExercise, minimal_paths

LAWS = {"exponential": 5, "uniform": 10}  # the row of each heading


def probability(model, p):
    paths = minimal_paths(model)
    states = (dict(zip(p, bits, strict=True)) for bits in itertools.product((0, 1), repeat=len(p)))
    return math.fsum(
        math.prod(p[name] if up else 1 - p[name] for name, up in state.items())
        for state in states
        if any(all(map(state.get, path)) for path in paths)
    )


def availabilities(model):
    return {name: e.mtbf / (e.mtbf + e.mttr) for name, e in model.elements.items()}


def significances(model, p):
    return [probability(model, p | {name: 1}) - probability(model, p | {name: 0}) for name in p]


def measures(model, p=None):
    """The three columns of the sheet of importance."""
    p = p or availabilities(model)
    weights, decisive = significances(model, dict.fromkeys(p, 0.5)), significances(model, p)
    shares = [each * chance for each, chance in zip(decisive, p.values(), strict=True)]
    return [[w / sum(weights) for w in weights], decisive, [c / sum(shares) for c in shares]]


def exact_values(model):
    """Availability, MTBF and MTTR."""
    p = availabilities(model)
    pairs = zip(significances(model, p), model.elements.values(), strict=True)
    frequency, up = sum(each / (e.mtbf + e.mttr) for each, e in pairs), probability(model, p)
    return up, up / frequency, (1 - up) / frequency


class WholeExercise(FilledExercise):
    """An exercise that has all further steps."""

    def __init__(self, exercise, model, runs=200, seed=1):
        super().__init__(exercise, model, by_hand=3)
        self.importance, self.simulation, self.comparison = self.book.worksheets[-3:]
        self.write_measures(measures(model))
        for at, law in enumerate(LAWS):
            found = statetable.simulate(model, runs=runs, seed=2 * seed + at, repair=law).to_dict()
            intervals = [found[key].values() for key in ("availability", "mtbf", "mttr")]
            self.write_simulation(law, runs, intervals)
        hand, total = (self.book.defined_names[name].value for name in ("P_logic", "P_system"))
        results = [
            f"={hand}",
            exact_values(model)[0],
            f"='{self.simulation.title}'!B7",
            f"={total}",
        ]
        for row, result in enumerate(results, 5):
            self.comparison.cell(row, 2).value = result
        self.comparison["A12"] = "Three paths give a lower bound."

    def write_measures(self, columns):
        for column, values in enumerate(columns, 2):
            for row, value in enumerate(values, 5):
                self.importance.cell(row, column).value = value

    def write_simulation(self, law, runs, intervals):
        self.simulation.cell(LAWS[law] + 1, 2).value = runs
        for row, interval in enumerate(intervals, LAWS[law] + 2):
            for column, value in enumerate(interval, 2):
                self.simulation.cell(row, column).value = value
