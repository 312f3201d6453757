import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import stdtrit

from statetable.errors import LimitError, StatetableError
from statetable.formats.document import from_document, to_document
from statetable.methods.simulation import experiment
from statetable.methods.simulation.experiment import lab_simulations, simulate_system
from statetable.methods.simulation.repair_time import repair_law
from statetable.methods.simulation.student import student_quantile
from tests.support.brute_force import Sample, sample
from tests.support.cases import EXPECTED, case, model_from

LAWS = ("exponential", "uniform:4:24")
METHODS = ("direct", "importance")
SURE = 0.99999  # for tests of the estimate, not of the interval's level


def repairable(system, times, **more):
    elements = {name: {"mtbf": mtbf, "mttr": mttr} for name, (mtbf, mttr) in times.items()}
    return from_document({"elements": elements, "system": system} | more)


def exact(works, times):
    """Availability, MTBF and MTTR from the flow out of each working state, or None without any."""
    system = Sample({}, {name: up / (up + down) for name, (up, down) in times.items()}, works)
    frequency = sum(
        math.prod(system.p[n] if up[n] else 1 - system.p[n] for n in up) / times[name][not up[name]]
        for up in system.states()
        for name in up
        if works(up) and not works(up | {name: not up[name]})
    )
    p, q = system.probability(), system.probability(working=False)
    return (p, p / frequency, q / frequency) if frequency else None


def held(found, values):
    intervals = (found.availability, found.mtbf, found.mttr)
    return [interval.holds(value) for interval, value in zip(intervals, values, strict=True)]


def bridge(mtbf):
    times = {f"x{i}": (mtbf, 14) for i in range(1, 6)}
    paths = ("12", "45", "135", "234")
    values = exact(lambda up: any(all(up[f"x{i}"] for i in path) for path in paths), times)
    return repairable(to_document(case("bridge"))["system"], times), values


def k_of_n(k, n, mtbf):
    times, q = {f"x{i}": (mtbf, 14) for i in range(n)}, 14 / (mtbf + 14)
    exactly = [math.comb(n, up) * (1 - q) ** up * q ** (n - up) for up in range(n + 1)]
    frequency, down = exactly[k] * k / mtbf, sum(exactly[:k])
    model = repairable({"works": f"atleast({k}, {', '.join(times)})"}, times)
    return model, (1 - down, (1 - down) / frequency, down / frequency)


@pytest.mark.parametrize("repair", LAWS)
@pytest.mark.parametrize(("method", "mtbf"), [("direct", 1000), ("importance", 100_000)])
@pytest.mark.slow_after(1)
def test_nine_intervals_in_ten_hold_the_exact_value(method, mtbf, repair):
    model, values = bridge(mtbf)
    found = [simulate_system(model, 300, seed, repair, method=method) for seed in range(200)]
    shares = np.mean([held(one, values) for one in found], axis=0)
    assert ((shares >= 0.83) & (shares <= 0.96)).all(), shares


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow_after(4)
def test_random_systems_agree_with_brute_force(seed):
    system = sample(seed, size=5, negations=seed >= 12)
    times = {name: (300 * p, 5 + 4 * at) for at, (name, p) in enumerate(system.p.items())}
    model = repairable(system.document["system"], times, blocks=system.document["blocks"])
    values = exact(system.works, times)
    if values is None:
        with pytest.raises(StatetableError, match="can never"):
            simulate_system(model, 100, seed)
        return
    repair = ("exponential", "uniform")[seed % 2]
    for method in METHODS if values[0] > 0.7 else ("auto",):
        assert all(held(simulate_system(model, 5000, seed, repair, SURE, method=method), values))


@pytest.mark.parametrize(("k", "method"), [(30, "direct"), (20, "importance")])
def test_many_elements_that_are_seldom_all_up(k, method):
    model, values = k_of_n(k, 40, 80)
    found = simulate_system(model, 2000, 1, "uniform", SURE)
    assert found.method == method
    assert all(held(found, values))


@pytest.mark.parametrize("repair", LAWS)
def test_three_disjoint_paths_need_importance_sampling_and_say_so(repair):
    times = dict.fromkeys("abcdef", (10_000, 14))
    values = exact(lambda up: any(up[a] and up[b] for a, b in ("ab", "cd", "ef")), times)
    found = simulate_system(
        repairable({"works": "a & b | c & d | e & f"}, times), 10_000, 1, repair
    )
    assert found.method == "importance"
    assert "too rare" in str(found.notes[0])
    assert found.mtbf.estimate == pytest.approx(values[1], rel=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_copies_and_a_common_cause_are_units_of_their_own(method):
    unit = {"mtbf": 100, "mttr": 14}
    model = from_document(
        {
            "elements": {"a": unit | {"copies": 2}, "b": unit, "wire": 1},
            "common_cause": [{"name": "c", "members": ["a", "b"], "share": 0.02}],
            "system": {"works": "wire & (a | b)"},
        }
    )
    times = dict.fromkeys("Aab", (100 / 0.98, 14)) | {"c": (100 / 0.02, 14)}
    values = exact(lambda up: up["c"] and (up["A"] or up["a"] or up["b"]), times)
    assert all(held(simulate_system(model, 10_000, 1, confidence=SURE, method=method), values))


def test_failures_that_come_in_clusters_get_more_runs():
    model = repairable({"works": "a | b"}, {"a": (1e5, 1e3), "b": (10, 1)})
    found = simulate_system(model, 300, 1, method="direct")
    assert found.runs > 1000
    assert f"so {found.runs} were made" in str(found.notes[0])


@pytest.mark.parametrize("mtbf", [10, 1e6, 1e12])
@pytest.mark.parametrize("k", [1, 3])
def test_one_run_of_fixed_length_still_gives_finite_intervals_with_a_width(k, mtbf):
    found = simulate_system(k_of_n(k, 3, mtbf)[0], 1, 1, "uniform:14:14")
    for interval in (found.availability, found.unavailability, found.mtbf, found.mttr):
        assert 0 < interval.low < interval.high < math.inf
        assert interval.holds(interval.estimate)


def test_bounds_of_repair_overrule_the_mttr_and_a_bare_uniform_keeps_it():
    model = repairable({"works": "a"}, {"a": (500, 7)})
    bounded, bare = (simulate_system(model, 3000, 1, law, SURE) for law in (LAWS[1], "uniform"))
    assert bounded.mttr.holds(14)
    assert "in place of the mttr of a" in str(bounded.notes[0])
    assert (bare.mttr.holds(7), bare.repair, bare.notes) == (True, "uniform:2:12", ())


def test_uniform_repairs_and_their_remainders_have_the_right_law():
    law, rng = repair_law("uniform:4:24"), np.random.default_rng(1)
    hours = 14 * law.durations(100_000, rng)
    assert (hours.min(), hours.max()) == pytest.approx((4, 24), abs=0.01)
    mean_remainder = (14**2 + 20**2 / 12) / (2 * 14)  # E[T²] / 2E[T]
    assert 14 * law.remainders(100_000, rng).mean() == pytest.approx(mean_remainder, rel=0.01)


def test_the_lab_has_six_simulations_that_close_in_on_the_published_values():
    shares, expected = [], EXPECTED["branch-office"]
    found = lab_simulations(case("branch-office"), 1, shares.append)
    assert [(one.repair, one.runs) for one in found] == [
        (law, runs) for law in LAWS for runs in (300, 3000, 30_000)
    ]
    assert shares == sorted(shares)
    assert shares[-1] == 1
    for longest in found[2::3]:
        assert longest.mtbf.estimate == pytest.approx(expected["mtbf"], rel=0.03)
        assert longest.mttr.estimate == pytest.approx(expected["mttr"], rel=0.03)


def test_memory_does_not_grow_with_the_events():
    model = bridge(1000)[0]
    simulate_system(model, 100, 1)
    tracemalloc.start()
    events = simulate_system(model, 30_000, 1).events
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * events


@pytest.mark.parametrize(
    ("element", "system", "words"),
    [
        ({"p": 0.9}, {"works": "a"}, "“a” is not repairable"),
        ({"rate": 0.1, "missed": 0.1}, {"works": "a"}, "“a” has “missed”"),
        ({"rate": 0.1, "mttr": 1, "usage": 0.5}, {"works": "a"}, "“a” has “usage”"),
        ({"rate": 0.1, "mttr": 1, "control": 0.01}, {"works": "a"}, "“a” has “control”"),
        ({"rate": 0.1, "mttr": 0}, {"works": "a"}, "mttr = 0"),
        ({"rate": 0.1}, {"fails": "pand(a, b)"}, r"priority AND pand\(a, b\)"),
        ({"rate": 0, "mttr": 1}, {"works": "a"}, "never fail"),
        ({"rate": 1, "mttr": 1}, {"works": "a | !a"}, "never fail"),
        ({"rate": 1, "mttr": 1}, {"works": "a & false"}, "never work"),
    ],
)
def test_what_has_no_history_is_refused_by_name(element, system, words):
    elements = {"a": element, "b": {"rate": 0.1}}
    model = from_document({"mission_time": 1, "elements": elements, "system": system})
    with pytest.raises(StatetableError, match=words):
        simulate_system(model, 100, 1)


def test_a_method_that_does_not_suit_is_refused(monkeypatch):
    monkeypatch.setattr(experiment, "MAX_WORK", 10**6)
    with pytest.raises(LimitError, match="--method importance"):
        simulate_system(bridge(1e7)[0], 1000, 1, method="direct")
    with pytest.raises(LimitError, match="one time scale"):
        simulate_system(bridge(1e12)[0], 1000, 1, method="direct")
    with pytest.raises(LimitError, match="fewer runs"):
        simulate_system(bridge(1e7)[0], 10**6, 1, method="importance")
    with pytest.raises(StatetableError, match="down most of the time"):
        simulate_system(k_of_n(40, 40, 10)[0], 300, 1, method="importance")


def test_units_are_counted_with_their_copies():
    elements = {name: {"mtbf": 10, "mttr": 1, "copies": 1000} for name in "abcdef"}
    model = from_document({"elements": elements, "system": {"paths": [list(elements)]}})
    with pytest.raises(LimitError, match="5000"):
        simulate_system(model, 100, 1)


def test_an_element_that_never_changes_is_noticed_early():
    figures = {"a": {"mtbf": 1e100, "mttr": 1e100}, "b": {"mtbf": 1000, "mttr": 14}}
    model = from_document({"elements": figures, "system": {"works": "a & b | !a & !b"}})
    shares = []
    with pytest.raises(LimitError, match="valid interval"):
        simulate_system(model, 300, 1, "exponential", method="direct", progress=shares.append)
    assert len(shares) < 5


@pytest.mark.parametrize("degrees", [10, 14, 15, 49, 99, 998, 999, 1000, 29_999, 5_000_000])
def test_students_quantile_is_scipys(degrees):
    for confidence in (0.01, 0.5, 0.9, 0.99, 0.999999):
        expected = stdtrit(degrees, (1 + confidence) / 2)
        assert student_quantile(degrees, confidence) == pytest.approx(expected, rel=1e-8)


RARELY_DOWN = """
defaults = { mtbf = 1400, mttr = 14 }
elements = { a = {}, b = {} }
system.works = "a | b"
"""


def test_the_longest_lab_simulations_skip_the_waiting_and_lose_no_precision():
    model = model_from(RARELY_DOWN)
    found = lab_simulations(model, 1)
    assert [run.method for run in found] == ["direct", "direct", "importance"] * 2
    assert found[2] == simulate_system(model, 30_000, 3, method="importance")
    q, direct = (14 / 1414) ** 2, simulate_system(model, 30_000, 3).unavailability
    for estimate, low, high in (found[2].unavailability, found[5].unavailability):
        assert abs(estimate - q) < high - low <= direct.high - direct.low


def test_the_lab_waits_if_importance_sampling_is_less_precise(monkeypatch):
    def vague(model, runs, *arguments, method="auto", **options):
        run = simulate_system(model, runs // 10, *arguments, method=method, **options)
        return replace(run, runs=runs * 9) if method == "importance" else run

    model = model_from(RARELY_DOWN)
    monkeypatch.setattr(experiment, "simulate_system", vague)
    assert {run.method for run in lab_simulations(model, 1)} == {"direct"}
