"""Open-PSA expressions, counting gates and common-cause models, against SCRAM and brute force."""

import io
import itertools
import math
import random

import pytest

import statetable
from statetable import StatetableError
from statetable.errors import LimitError, collected_warnings
from statetable.formats.mef.operations import OPERATIONS
from tests.support.mef import A, B, C, define, event, failure, group, number, tree, with_law
from tests.support.scram import scram
from tests.support.tables import save_text

T = "<system-mission-time/>"


def tag(name, *parts):
    return f"<{name}>{''.join(p if isinstance(p, str) else number(p) for p in parts)}</{name}>"


def read(text, **options):
    """The model, and its warnings as one text."""
    with collected_warnings() as warnings:
        return statetable.load(io.StringIO(text), **options), " ".join(map(str, warnings))


def every_expression(rng):
    """A probability for each operation of the format."""

    def x():
        return round(rng.uniform(0.05, 0.45), 4)

    def whole(low, high):
        return f'<int value="{rng.randint(low, high)}"/>'

    def truth():
        return f'<bool value="{rng.choice(["true", "false"])}"/>'

    unary = ["abs", "asin", "atan", "sin", "sinh", "tan", "tanh", "sqrt", "cos"]
    compared = ["eq", "df", "lt", "gt", "leq", "geq"]
    conditions = [tag(name, whole(1, 2), whole(1, 2)) for name in compared]
    conditions += [tag("not", truth()), tag("and", truth(), truth()), tag("or", truth(), truth())]
    return [
        *(tag(name, x()) for name in unary),
        *(tag("div", tag(name, x()), "<pi></pi>") for name in ("acos", "cosh", "exp")),
        *(tag(name, 1 + x()) for name in ("log", "log10")),
        *(tag("div", tag(name, 10 * x()), 10) for name in ("ceil", "floor")),
        *(tag(name, x(), x(), x() / 9) for name in ("add", "mul", "min", "max", "mean")),
        *(tag("ite", condition, x(), x()) for condition in conditions),
        tag("switch", tag("case", truth(), x()), tag("case", truth(), x()), x()),
        tag("div", tag("mod", whole(10, 99), whole(2, 9)), 10),
        tag("pow", x(), x()),
        tag("sub", 1, tag("exp", tag("mul", tag("neg", x() / 500), T))),
        tag("exponential", x() / 500, tag("div", T, 1 + x())),
        tag("GLM", x(), x() / 500, x() / 100, T),
        tag("Weibull", 3000 * x(), 1 + x(), 100 * x(), T),
        tag("uniform-deviate", x(), 0.5 + x()),
        tag("normal-deviate", x(), 0.001),
        tag("lognormal-deviate", x() / 100, 3, 0.95),
        tag("lognormal-deviate", -5 - x(), x()),
        tag("gamma-deviate", 1 + x(), x() / 1000),
        tag("exponential", tag("mul", tag("beta-deviate", 1 + x(), 8), 0.001), T),
        tag("histogram", 0, tag("bin", x(), x()), tag("bin", 0.5 + x(), x())),
    ]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow_after(2)
def test_scram_gives_every_expression_the_same_value(tmp_path, seed):
    laws = every_expression(random.Random(seed))
    assert all(f"<{name}>" in "".join(laws) for name in OPERATIONS)
    # SCRAM wants to see that each is a probability, whatever its arguments are.
    bounded = [tag("min", tag("max", law, 0), 1) for law in laws]
    events = "".join(define("basic-event", f"e{n}", law) for n, law in enumerate(bounded))
    uses = [f'<event name="e{n}"/>' for n in range(len(laws))]
    gates = "".join(define("gate", f"g{n}", use) for n, use in enumerate(uses))
    path = save_text(tmp_path, tree(A, events + gates), "tree.xml")
    theirs = scram(path, flags=["--mission-time", "500"])
    model, _ = read(tree(tag("or", *uses), events), mission_time=500)
    for n, law in enumerate(laws):
        assert model.laws[f"e{n}"].chance(500).q == pytest.approx(theirs[f"g{n}"], rel=1e-5), law


def random_group(rng, kind, name, size):
    levels = range(2 if kind == "MGL" else 1, rng.randint(2, size) + 1)
    factors = {level: rng.uniform(0.05, 0.6) for level in levels}
    if kind == "beta-factor":
        factors = {size: rng.random()}
    elif kind != "MGL":
        factors = {level: factor / sum(factors.values()) for level, factor in factors.items()}
    given = [f'<factor level="{level}">{number(f)}</factor>' for level, f in factors.items()]
    members = [f'<basic-event name="{name}{n}"/>' for n in range(size)]
    total = rng.choice([rng.uniform(0.01, 0.3), tag("exponential", rng.uniform(1e-4, 1e-3), T)])
    body = tag("members", *members) + tag("distribution", total) + tag("factors", *given)
    return define("CCF-group", name, body, f'model="{kind}"'), members


@pytest.mark.parametrize("kind", ["MGL", "alpha-factor", "phi-factor", "beta-factor"])
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.slow_after(8)
def test_scram_agrees_on_common_cause_models(tmp_path, kind, seed):
    rng = random.Random(f"{kind}{seed}")
    # One group is named like a gate, and the other like a basic event.
    (first, these), (second, those) = (
        random_group(rng, kind, name, rng.randint(2, 4)) for name in ("top", "a")
    )
    cuts = [tag("and", *rng.sample([*these, *those, A, B], rng.randint(2, 3))) for _ in range(4)]
    text = tree(tag("or", *cuts), first + second)
    theirs = scram(save_text(tmp_path, text, "tree.xml"), flags=["--mission-time", "500"])["top"]
    assert failure(read(text, mission_time=500)[0]) == pytest.approx(theirs, rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow_after(4)
def test_counting_gates_agree_with_scram_on_their_truth_tables(tmp_path, seed):
    """SCRAM 0.16 has neither gate, so it gets the states in which each is true."""
    rng = random.Random(seed)
    size = rng.randint(3, 5)
    inputs = [f'<event name="e{n}"/>' for n in range(size)]
    events = "".join(event(f"e{n}", rng.random()) for n in range(size))
    low, high = sorted((rng.randint(1, size - 1), rng.randint(0, size)))

    def chained_iff(state):
        return list(itertools.accumulate(state, lambda a, b: a == b))[-1]

    counted = f'<cardinality min="{low}" max="{high}">{"".join(inputs)}</cardinality>'
    for formula, holds in (
        (counted, lambda state: low <= sum(state) <= high),
        (tag("iff", *inputs), chained_iff),
    ):
        states = filter(holds, itertools.product((False, True), repeat=size))
        terms = [
            tag("and", *(e if on else tag("not", e) for e, on in zip(inputs, state, strict=True)))
            for state in states
        ]
        theirs = scram(save_text(tmp_path, tree(tag("or", *terms), events), "tree.xml"))["top"]
        assert failure(read(tree(formula, events))[0]) == pytest.approx(theirs, rel=1e-5)


@pytest.mark.parametrize(
    ("law", "mttf"),
    [
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 0.001), T))), 1000),
        (tag("sub", 1, tag("exp", tag("neg", tag("div", T, 400)))), 400),
        (tag("exponential", 0.001, tag("mul", 0.25, T)), 4000),
        (tag("GLM", 0, 0.002, 0, T), 500),
        (tag("Weibull", 1000, 2, 0, tag("mul", T, 2)), 500 * math.gamma(1.5)),
    ],
)
def test_a_life_law_is_recognised_however_it_is_written(law, mttf):
    assert statetable.analyse(read(with_law(law), mission_time=50)[0]).mttf == pytest.approx(mttf)


@pytest.mark.parametrize(
    "more",
    [
        group(tag("exponential", 0.001, T)),
        group(tag("exponential", 0.001, T), "MGL"),
        *(
            define("basic-event", "m1", law)
            for law in (
                tag("GLM", 0.1, 0.001, 0.01, T),
                tag("mul", 0.001, T),
                tag("mul", 0.5, tag("exponential", 0.001, T)),
                tag("exponential", tag("mul", 1e-5, T), T),
                tag("exponential", 0.001, tag("min", T, 100)),
                tag("ite", tag("lt", T, 100), tag("exponential", 0.001, T), 1),
                tag("Weibull", 1000, 2, 10, T),
                tag("sub", 1, tag("exp", tag("div", -5, T))),
            )
        ),
    ],
)
def test_any_other_function_of_time_gives_no_life_and_no_curve(more):
    more += define("basic-event", "e", tag("exponential", 0.002, T))
    model, _ = read(tree('<or><event name="e"/><event name="m1"/></or>', more), mission_time=50)
    found = statetable.analyse(model, times=[0, 50, 100]).to_dict()
    for key in ("mttf", "gamma_life", "curve"):
        assert found[key] is None and "only for 50 h" in found["notes"][key]
    with pytest.raises(StatetableError, match="only for 50 h"):
        statetable.analyse(model, mission_time=100)


def test_a_workbook_keeps_a_chance_that_holds_at_one_time():
    pair = '<and><event name="m1"/><event name="m2"/></and>'
    model, _ = read(tree(pair, group(tag("exponential", 0.001, T))), mission_time=500)
    assert statetable.build(model, file := io.BytesIO()).ok
    q = -math.expm1(-0.5)
    assert statetable.verify(file).workbook == pytest.approx((1 - 0.2 * q) * (1 - (0.8 * q) ** 2))


def test_the_two_meanings_of_mission_time():
    own = define("parameter", "mission-time", number(24))
    own += define("basic-event", "e", tag("exponential", 0.001, '<parameter name="mission-time"/>'))
    both = tree(
        '<and><event name="e"/><event name="f"/></and>',
        own + define("basic-event", "f", tag("exponential", 1e-4, T)),
    )
    q = math.expm1(-0.024) * math.expm1(-0.876)
    assert failure(read(both, mission_time=8760)[0]) == pytest.approx(q)
    assert not read(both, mission_time=24)[0].laws["e"].ages
    with pytest.raises(StatetableError, match="--mission-time"):
        read(both)
    model, said = read(tree('<event name="e"/>', own), mission_time=100)
    assert failure(model) == pytest.approx(-math.expm1(-0.1)) and "which is 24" in said


def test_what_the_user_is_told():
    assert "changes nothing" in read(with_law(tag("exponential", 0.001, 100)), mission_time=5)[1]
    assert "line 4: Each random deviate" in read(with_law(tag("uniform-deviate", 0, 1)))[1]
    idle = define("parameter", "idle", tag("uniform-deviate", 0, 1))
    assert read(with_law(tag("exponential", 0.001, T), idle), mission_time=5)[1] == ""


def test_a_branch_that_is_not_taken_may_have_no_value():
    bad = define("parameter", "bad", tag("log", 0))
    assert failure(read(with_law(tag("ite", 0, '<parameter name="bad"/>', 0.5), bad))[0]) == 0.5
    with pytest.raises(StatetableError, match="<log> has no value"):
        read(with_law(tag("ite", 1, '<parameter name="bad"/>', 0.5), bad))


BARE = define("fault-tree", "t", define("gate", "top", tag("or", tag("and", A, B), C)))


@pytest.mark.parametrize(
    "data", ["", "".join(define("basic-event", name) for name in "bc") + event("a", 0.1)]
)
def test_a_structure_with_no_figures(data):
    model, said = read(tag("opsa-mef", BARE, tag("model-data", data)))
    found = statetable.analyse(model).to_dict()
    assert "Only the structure" in said and "has none" in found["notes"]["probability"]
    assert sorted(map(sorted, found["minimal_cuts"])) == [["a", "b"], ["c"]]
    assert {k: v for k, v in found["importance"]["c"].items() if v is not None} == {
        "weight": 0.75,
        "relative_weight": 0.6,
    }
    assert found["probability"] is found["failure_probability"] is found["entropy"] is None
    assert statetable.check(model, cuts="a b + c").ok


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("analyse", {"only": "probability"}),
        ("build", {"output": io.BytesIO()}),
        ("report", {"output": io.BytesIO()}),
        ("simulate", {}),
        ("estimate", {}),
        ("dispatch", {"limit": 0.1}),
        ("check", {"probability": "0.5"}),
    ],
)
def test_what_needs_figures_is_refused(command, options):
    with pytest.raises(StatetableError, match="“a” has none"):
        getattr(statetable, command)(read(tag("opsa-mef", BARE))[0], **options)


def test_limits():
    formula = A
    for _ in range(5):
        formula = f'<cardinality min="1" max="1">{formula}{B}</cardinality>'
    with pytest.raises(LimitError, match="At most 4"):
        read(tree(formula))
    members = tag("members", *(f'<basic-event name="m{n}"/>' for n in range(60)))
    body = members + tag("distribution", 0.1) + tag("factors", *[tag("factor", 0.5)] * 30)
    with pytest.raises(LimitError, match="more than 20000 ways"):
        read(tree('<event name="m1"/>', define("CCF-group", "g", body, 'model="MGL"')))
