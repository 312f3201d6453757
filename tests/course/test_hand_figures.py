"""Figures worked out here as a student would, with none of the product's arithmetic."""

import itertools
import math

import pytest

import statetable
from statetable.course.hand.examiner import Examiner
from statetable.errors import StatetableError
from statetable.methods.laws import Chance
from tests.support.cases import case, model_from

MTBF = dict(zip("123456", (4000, 6000, 5000, 3000, 8000, 2500), strict=True))
PATHS = ["12", "456", "1356", "234"]  # a bridge with x5 and x6 in series
CUTS = ["14", "25", "26", "135", "136", "234"]
TERMS = ["x1 x2", "x1* x2 x3 x4", "x1 x2* x4 x5 x6", "x1* x2* x4 x5 x6", "x1* x2 x3* x4 x5 x6"]
TIME = 2
MODEL = model_from(
    f"mission_time = {TIME}\n[elements]\n"
    + "".join(f"x{n} = {{ mtbf = {hours}, mttr = 14 }}\n" for n, hours in MTBF.items())
    + f"[system]\npaths = {[[f'x{n}' for n in path] for path in PATHS]}"
)
P = {n: hours / (hours + 14) for n, hours in MTBF.items()}
LASTS = {n: math.exp(-TIME / hours) for n, hours in MTBF.items()}


def rows(p, paths=PATHS):
    for bits in itertools.product((True, False), repeat=len(p)):
        up = dict(zip(p, bits, strict=True))
        if any(all(up.get(n, True) for n in path) for path in paths):
            yield math.prod(p[n] if up[n] else 1 - p[n] for n in p)


def merged(p56):
    return {n: P[n] for n in "1234"} | {"5": p56}


def terms(p):
    for term in TERMS:
        yield math.prod(1 - p[x[1]] if x.endswith("*") else p[x[1]] for x in term.split())


def told(value, digits=9, step="probability", **earlier):
    result = statetable.check(MODEL, **earlier, **{step: f"{value:.{digits}f}"})
    return result.steps[step], str(result.findings[-1].message)


@pytest.mark.parametrize(
    ("value", "digits", "named"),
    [
        (sum(rows({n: round(p, 4) for n, p in P.items()})), 9, "probabilities were rounded"),
        (sum(rows({n: 1 - 14 / hours for n, hours in MTBF.items()})), 9, "1 − τ/T"),
        (sum(rows(merged(1 / (1 + 14 / 8000 + 14 / 2500)))), 9, "adding their failure rates"),
        (sum(round(row, 6) for row in rows(merged(P["5"] * P["6"]))), 6, "were rounded before"),
        (sum(rows(P, ["12", "456", "234"])), 7, "only some of the paths"),
    ],
)
def test_a_usual_shortcut_is_accepted_and_named(value, digits, named):
    is_right, message = told(value, digits)
    assert is_right and named in message


@pytest.mark.parametrize(
    ("value", "digits", "named"),
    [
        (1 - math.prod(1 - math.prod(map(P.get, path)) for path in PATHS), 12, "paths as indep"),
        (math.prod(1 - math.prod(1 - P[n] for n in cut) for cut in CUTS), 9, "cuts as indep"),
        (sum(math.prod(map(P.get, path)) for path in PATHS), 5, "sum of the paths"),
        (math.prod(P.values()), 5, "in series"),
        (sum(rows({n: 1 - p for n, p in P.items()})), 9, "q in place of p"),
        (sum(round(row, 4) for row in rows(merged(P["5"] * P["6"]))), 4, "too rough"),
        (sum(rows({n: P[n] * LASTS[n] for n in P})), 9, "is the operational availability"),
        (sum(rows(P)) + 1.234e-7, 10, "is wrong"),
    ],
)
def test_a_known_mistake_is_named(value, digits, named):
    is_right, message = told(value, digits)
    assert not is_right and named in message


def test_a_shortened_form_worked_on_a_calculator():
    p = {n: round(p, 4) for n, p in P.items()}
    is_right, message = told(sum(terms(p)), 8, orthogonal=" + ".join(TERMS))
    assert is_right and "lower bound; the elements' probabilities were rounded" in message
    is_right, message = told(sum(round(t, 7) for t in terms(p)), 7, orthogonal=" + ".join(TERMS))
    assert is_right


def test_availability_times_reliability_must_be_within_a_tenth():
    # Over two hours the product misses Q by about a quarter; over two minutes it does not.
    is_right, message = told(sum(rows(P)) * sum(rows(LASTS)), step="operational")
    assert not is_right and "K·P(t)" in message
    office = case("branch-office")
    found = statetable.analyse(office).to_dict()
    product = found["probability"] * math.exp(-office.mission_time / found["mtbf"])
    (finding,) = statetable.check(office, operational=f"{product:.13f}").findings
    assert finding.severity == "warning" and "K·P(t)" in str(finding.message)


@pytest.mark.parametrize("text", ["0.9999", "0.99990"])
def test_four_nines_do_not_pass_for_a_bound_that_rounds_to_them(text):
    links = "".join(f"x{n} = {{ q = {q} }}\n" for n, q in enumerate((0.01, 0.1, 0.102, 0.8)))
    model = model_from(f'[elements]\n{links}[system]\nworks = "x0 | x1 | x2 | x3"')
    assert statetable.check(model, probability="0.999898").ok  # three paths, of 0.9999184
    (finding,) = statetable.check(model, probability=text).findings
    assert finding.severity == "error" and "too few digits" in str(finding.message)


@pytest.mark.parametrize(
    "text", ["P = 0.81 + 0.081 + 0.08748 = 0.97848", "Кг ≈ 0,978 (по формуле 2)", "P(t): 97,85 %"]
)
def test_working_and_remarks_around_a_figure(text):
    assert statetable.check(case("bridge"), probability=text).findings == ()


@pytest.mark.parametrize("text", ["P = 0.5; P2 = 0.97848", "P = 0,5, Q = 0,97848", "0.5 или 0.978"])
def test_two_figures_cannot_be_judged(text):
    with pytest.raises(StatetableError):
        statetable.check(case("bridge"), probability=text)


def test_a_figure_may_follow_from_a_mistaken_equivalent():
    inputs = {f"x{n}": Chance(p, 1 - p) for n, p in P.items()} | {"E1": Chance(0.9, 0.1)}
    examiner = Examiner(MODEL, {"E1": ("x5", "x6")}, inputs)
    (finding,) = examiner.judge("probability", f"{sum(rows(merged(0.9))):.7f}")
    assert (finding.severity, finding.message.key) == ("warning", "hand.follows_inputs")
