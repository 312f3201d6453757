import itertools
import math
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import statetable
from statetable.course.hand import grammar, tokeniser
from statetable.errors import LimitError, StatetableError
from statetable.methods import notation
from tests.support.brute_force import sample
from tests.support.cases import EXPECTED, case, case_path, model_from
from tests.support.command_line import run, run_json

BRIDGE = case("bridge")
PATHS = "x1 x2 + x4 x5 + x1 x3 x5 + x2 x3 x4"
TERMS = ["x1 x2", "x1* x4 x5", "x1 x2* x4 x5", "x1 x2* x3 x4* x5", "x1* x2 x3 x4 x5*"]
FORM = " + ".join(TERMS)


def keys(result, severity="error"):
    return [f.message.key.removeprefix("hand.") for f in result.findings if f.severity == severity]


def with_paths(*paths):
    names = dict.fromkeys(name for path in paths for name in path)
    elements = "\n".join(f'"{name}" = 0.9' for name in names)
    return model_from(f"[elements]\n{elements}\n[system]\npaths = {[list(p) for p in paths]}")


@pytest.mark.parametrize(
    "text",
    [
        PATHS,
        "x1x2+x4x5+x1x3x5+x2x3x4",
        "x1*x2 + x4*x5 + x1*x3*x5 + x2*x3*x4",
        "1-2, 4-5, 1-3-5, 4-3-2",
        "12 + 45 + 135 + 234",
        "1-2 4-5 1-3-5 2-3-4",
        "x1x2 x4x5 x1x3x5 x2x3x4",
        "x1*x2  x4*x5  x1*x3*x5  x2*x3*x4",
        "1) x1 x2 2) x4 x5, 3) (x1 x3 x5) 4) 2-3-4",
        "(1-2) (4-5) (1-3-5) (2-3-4)",
        "1,2; 4,5; 1,3,5; 2,3,4",
        "x1x2, x4x5;\nx1x3x5, x2x3x4.",
        "Х1Х2 ∨ х4х5 v X1·X3·X5 V x2∧x3&x4",
        "y(x1,x2,x3,x4,x5) = x₁x₂ +\r\n + x_4 x_5 + x_{1}x_{3}x_{5} + x 2 x 3 x 4",
        "КПУФ: {1,2} {4,5}, {1,3,5}; {2,3,4}",
        "{{x1, x2}, {x4, x5}, {x1, x3, x5}, {x2, x3, x4}}",
        "(1,2)(4,5)(1,3,5)(2,3,4)",
        "[['x1', 'x2'], ['x4', 'x5'], [\"x1\", \"x3\", \"x5\"], ['x2', 'x3', 'x4']]",
        "1) x1x2\n2) x4x5\n3. x1→x3→x5\n4. x2 and x3 and x4\n",
        "P1 = x1x2, P2 = x4x5, P3 = x1x3x5, P4 = x2x3x4",
        "x1(x2 + x3 x5) + x4(x5 + x3 x2)",
        [["x1", "x2"], ["x4", "x5"], ["x1", "x3", "x5"], ["x2", "x3", "x4"]],
    ],
)
def test_paths_in_any_notation(text):
    assert statetable.check(BRIDGE, paths=text).ok


@pytest.mark.parametrize(
    "text",
    [
        "{1,4}, {2,5}, {1,3,5}, {2,3,4}",
        "x1* x4* + x2* x5* + x1* x3* x5* + x2* x3* x4*",
        "x1*x4* + x2*x5* + x1*x3*x5* + x2*x3*x4*",
        "x1*x4; x2*x5; x1*x3*x5; x2*x3*x4",
        "x̄1x̄4 ∨ x̄2x̄5 ∨ x̄1x̄3x̄5 ∨ x̄2x̄3x̄4",
        "y = (x1 + x4)(x2 + x5)*(x1 + x3 + x5)(x2 ∨ x3 ∨ x4)",
        "x1'(x4' + x3'x5') + x2'(x5' + x3'x4')",
    ],
)
def test_cuts_in_any_notation(text):
    assert statetable.check(BRIDGE, cuts=text).ok


@pytest.mark.parametrize(
    ("text", "remarks"),
    [
        (" + ".join(TERMS), []),
        ("x1x2 + x1'x4x5 + x1x2’x4x5 + x1x2′x3x4'x5 + x1'x2x3x4x5'", []),
        ("x1x2 + !x1x4x5 + x1¬x2x4x5 + x1~x2x3~x4x5 + not x1 x2x3x4x̅5̅", []),
        ("x1 x2 + x4 x5 (x1 x2)* + x3 (x1 x2* x4* x5 + x1* x2 x4 x5*)", []),
        ("x1x2 + x1*x4x5 + x1x2*x4x5 + x1x2*x3x4*x5 + x1*x2x3x4x5*", ["star_negation"]),
        (
            "x1*x2 + !x1*x4*x5 + x1*!x2*x4*x5 + x1*!x2*x3*!x4*x5 + x1'*x2*x3*x4*x5'",
            ["star_product"],
        ),
        (
            "x1*x2 + x1**x4*x5 + x1*x2**x4*x5 + x1*x2* * x3*x4**x5 + x1**x2*x3*x4*x5*",
            ["star_product"],
        ),
        (
            "x1*x2 + x1* x4*x5 + x1*x2* x4*x5 + x1*x2* x3*x4* x5 + x1* x2*x3*x4*x5*",
            ["star_by_spacing"],
        ),
    ],
)
def test_forms_in_any_notation_say_how_doubtful_stars_were_read(text, remarks):
    result = statetable.check(BRIDGE, orthogonal=text)
    assert (keys(result), keys(result, "warning")) == ([], remarks)


def test_long_numbers_are_not_split_and_other_names_are_known():
    model = with_paths(["x1", "x12"], ["x2", "x10"])
    assert statetable.check(model, paths="x1x12 + 10-2").ok
    assert not statetable.check(model, paths="x12 + x2x10").ok
    with pytest.raises(StatetableError, match="x12"):
        statetable.check(BRIDGE, paths="x12")
    model = with_paths(["насос 1", "v"], ["A-B", "a", "A"], ["or"])
    assert statetable.check(model, paths="Насос 1 v + 'A-B' aA; or").ok


@pytest.mark.parametrize("model", [BRIDGE, case("grid-3x3"), with_paths(["a b", "c"], ["d+", "c"])])
def test_what_analyse_prints_can_be_pasted_in(model):
    found = statetable.analyse(model)
    paths, cuts = notation.paths_text(found.minimal_paths), notation.cuts_text(found.minimal_cuts)
    form = notation.form_text(found.orthogonal_form)
    assert statetable.check(model, paths=paths, cuts=cuts, orthogonal=form).findings == ()


def test_equivalents_may_stand_for_their_members():
    model = with_paths(["a", "b", "c"], ["d"])
    assert statetable.check(model, paths="E1 + d", cuts="Э1 d", orthogonal="Е1 + E1* d").ok
    assert keys(statetable.check(model, orthogonal="E1 + d")) == ["overlap"]


@pytest.mark.parametrize(
    ("answer", "key", "named"),
    [
        ({"paths": "1-2, 4-5, 1-3-5"}, "missing_paths", "x2 x3 x4"),
        ({"paths": PATHS + " + x1 x5"}, "false_paths", "x1 x5"),
        ({"paths": PATHS.replace("x4 x5", "x3 x4 x5")}, "not_minimal_paths", "x3 x4 x5"),
        ({"paths": PATHS.replace("x4 x5", "!x4 x5")}, "negation_in_paths", "x4* x5"),
        ({"cuts": "1-4, 2-5, 2-3-4"}, "missing_cuts", "x1 x3 x5"),
        ({"cuts": "1-4, 2-5, 1-3-5, 2-3-4, 1-2"}, "false_cuts", "x1 x2"),
        ({"cuts": "1-4, 2-5, 1-3-5, 2-3-4, 1-2-4"}, "not_minimal_cuts", "x1 x2 x4"),
        ({"cuts": "1' 4, 2-5, 1-3-5, 2-3-4"}, "negation_in_cuts", "x1* x4"),
        ({"orthogonal": FORM.replace("x1 x2* x4", "x1 x4")}, "overlap", "x1 x2 and x1 x4 x5"),
        ({"orthogonal": FORM + " + x1' x2' x4 x5'"}, "wrongly_covered", "x1* x2* x3* x4 x5*"),
        ({"orthogonal": FORM.replace("x2* x4", "(x1 x2)* x4")}, "true_structure", "x1 is not"),
        ({"probability": "0.02152"}, "gave_q", "0.97848"),
        ({"probability": "0.9784"}, "cut_short", "0.97848"),
    ],
)
def test_the_fault_is_named(answer, key, named):
    result = statetable.check(BRIDGE, **answer)
    assert keys(result) == [key]
    assert named in result.to_dict()["findings"][0]["message"]


def test_three_paths_are_enough_and_so_is_their_probability():
    result = statetable.check(BRIDGE, orthogonal=" + ".join(TERMS[:4]), probability="0.97119")
    assert (keys(result), keys(result, "warning")) == ([], ["shortened", "follows_shortened"])
    assert result.left_out == pytest.approx(0.1 * 0.9**3 * 0.1)
    assert keys(statetable.check(BRIDGE, orthogonal=" + ".join(TERMS[:3]))) == ["missed"]


@pytest.mark.parametrize("dropped", range(3))
def test_a_form_with_a_hole_is_not_a_shortened_one(dropped):
    form = " + ".join(TERMS[:dropped] + TERMS[dropped + 1 :])
    assert keys(statetable.check(BRIDGE, orthogonal=form)) == ["missed"]


def test_all_paths_but_one_of_many_is_a_dropped_term():
    model = with_paths(*"abcdefg")
    terms = [" ".join([*(f"{name}*" for name in "abcdefg"[:at]), "abcdefg"[at]]) for at in range(7)]
    verdicts = [statetable.check(model, orthogonal="+".join(terms[:n])).ok for n in range(1, 8)]
    assert verdicts == [False, False, True, True, True, False, True]


def test_one_mistake_is_counted_once():
    paths, form = "1-2, 4-5, 1-3-5", " + ".join(TERMS[:4])
    cuts = "1-4, 1-5, 2-5, 2-3-4"
    result = statetable.check(BRIDGE, paths=paths, cuts=cuts, orthogonal=form, probability=0.97119)
    assert [step for step, is_right in result.steps.items() if not is_right] == ["paths"]
    result = statetable.check(BRIDGE, orthogonal=PATHS, probability="3.078")
    assert result.steps == {"orthogonal": False, "probability": True}
    result = statetable.check(BRIDGE, paths="x1", orthogonal="x1", probability="0.9")
    assert not any(result.steps.values())


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        (
            "bridge",
            "0.97848 0,9785 .978 0.98 97,85% P=0.978480 9.78e-1",
            "0.97847 0.979 1.0 1 0.97",
        ),
        (
            "branch-office",
            "0.99995 0.9999475 99.995% 1-5,2·10⁻⁵",
            "1.0 1.0000 100% 0.9999 0.999953",
        ),
        ("tiny-risk", "1-1e-21 0.999999999999999999999", f"1 1.{'0' * 25} 1-2e-21"),
        ("block-diagram", "0.4 0.43 43%", "0 0.44 43"),
    ],
)
def test_numbers_are_judged_to_the_digits_given(name, right, wrong):
    model = case(name)
    passed = [n for n in f"{right} {wrong}".split() if statetable.check(model, probability=n).ok]
    assert passed == right.split()


def test_a_value_too_near_1_is_told_by_its_complement():
    (finding,) = statetable.check(case("tiny-risk"), probability="1").findings
    assert str(finding.message).endswith("The value is 1 - 1e-21.")


def test_blanks_part_a_list_only_where_something_else_joins():
    assert keys(statetable.check(BRIDGE, paths="1-2 4-5 1-3-5")) == ["missing_paths"]
    assert statetable.check(BRIDGE, cuts="x1*x4* x2*x5* x1*x3*x5* x2*x3*x4*").ok
    assert statetable.check(with_paths(["x1", "x2", "x3"]), paths="x1x2 x3").ok
    assert not statetable.check(with_paths(["x1"], ["x2"]), paths="x1 x2").ok


def test_one_minus_is_a_negation():
    form = re.sub(r"(x\d)\*", r"(1 - \1)", " + ".join(TERMS))
    assert statetable.check(BRIDGE, orthogonal=form).ok
    assert not statetable.check(BRIDGE, orthogonal=form.replace("x1 x2", "(1-x1) x2", 1)).ok


def test_a_form_may_be_given_as_analyse_gives_it():
    terms = statetable.analyse(BRIDGE).to_dict()["orthogonal_form"]
    assert statetable.check(BRIDGE, orthogonal=terms).ok
    assert keys(statetable.check(BRIDGE, orthogonal=[*terms, {"x1": 1, "x2": 1}])) == ["overlap"]


def test_operational_availability():
    model, values = case("branch-office"), EXPECTED["branch-office"]
    assert statetable.check(model, operational=values["operational_availability"]).ok
    assert not statetable.check(model, operational=values["probability"]).ok
    with pytest.raises(StatetableError, match="mission time"):
        statetable.check(BRIDGE, operational=0.9)


def written(terms):
    return " + ".join(" ".join(n if up else f"{n}'" for n, up in term.items()) for term in terms)


def random_form(rng, system, fixed):
    """A right orthogonal form from a decision tree that splits at random."""
    values = {system.works(up) for up in system.states() if fixed.items() <= up.items()}
    if len(values) == 1 and fixed:
        return [fixed] if values == {True} else []
    name = rng.choice([name for name in system.p if name not in fixed])
    return [t for bit in (True, False) for t in random_form(rng, system, fixed | {name: bit})]


@pytest.mark.slow_after(12)
@pytest.mark.parametrize("seed", range(60))
def test_forms_and_their_mutants_agree_with_brute_force(seed):
    rng, system = random.Random(seed), sample(seed, size=5, negations=seed % 4 == 0)
    states = list(system.states())
    paths = system.minimal_sets(True) if system.is_monotone() else set()
    allowed = [[int(system.works(up)) for up in states]] + [
        [int(any(all(up[name] for name in path) for path in few)) for up in states]
        for count in range(3, max(5, len(paths) - 1))
        for few in itertools.combinations(paths, count)
    ]
    right = random_form(rng, system, {}) or [{"x1": True}]
    for attempt in range(8):
        form = [dict(term) for term in right]
        term, name = rng.choice(form), rng.choice(list(system.p))
        if attempt % 2:
            term[name] = not term.get(name)
        elif attempt and len(form) > 1:
            form.remove(term)
        cover = [sum(term.items() <= up.items() for term in form) for up in states]
        if cover == [1 - works for works in allowed[0]]:
            continue  # the form of failure is not judged
        result = statetable.check(system.model, orthogonal=written(form))
        assert result.ok == (cover in allowed)
        for finding in result.findings:
            if finding.state is not None:
                assert cover[finding.state] != allowed[0][finding.state]


@pytest.mark.slow_after(10)
@pytest.mark.parametrize("seed", range(30))
def test_sets_and_numbers_agree_with_brute_force(seed):
    rng, system = random.Random(seed), sample(seed)
    for part, working in (("paths", True), ("cuts", False)):
        true = sorted(map(sorted, system.minimal_sets(working)))
        if not (true and all(true)):
            return
        extra = sorted(rng.sample(list(system.p), 2))
        assert statetable.check(system.model, **{part: rng.sample(true, len(true))}).ok
        assert statetable.check(system.model, **{part: [*true[1:], extra]}).ok == (extra == true[0])
    p = system.probability()
    digits = math.ceil(-math.log10(min(p, 1 - p))) + rng.randint(1, 5)
    assert statetable.check(system.model, probability=f"{p:.{digits}f}").ok
    assert not statetable.check(system.model, probability=f"{p - min(p, 1 - p) / 7:.9f}").ok


PIECES = [
    *re.findall(r"\S+", "x1 x2 x3 x12 1 4 E1 y= P1= v not 0.9 e- p q1 A B C всего путь и 1)"),
    *" *'!+-,;:=.%()[]{}\n\u0304₁х²∐…#",
]


@given(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=14).map("".join))
def test_any_text_gives_a_verdict_or_our_own_error(text):
    for part in ("paths", "cuts", "orthogonal", "probability"):
        try:
            assert statetable.check(BRIDGE, **{part: text}, lang="uk").to_dict()["steps"]
        except StatetableError as error:
            assert error.render("ru").startswith(f"--{part}")


@pytest.mark.parametrize(
    "text",
    [
        "x1 " * tokeniser.MAX_ANSWER_LENGTH,
        "(" * 5000 + "x1" + ")" * 5000,
        "(x1 + x2 + x3)" * 40,
        "x1+" * (grammar.MAX_TERMS + 1),
    ],
    ids=["length", "depth", "expansion", "terms"],
)
def test_limits(text):
    with pytest.raises(LimitError):
        statetable.check(BRIDGE, paths=text)


@pytest.mark.parametrize("answer", [{"paths": 3}, {"probability": [1]}, {"probability": math.nan}])
def test_python_arguments_are_validated(answer):
    with pytest.raises(StatetableError):
        statetable.check(BRIDGE, **answer)


def test_exit_status_and_json():
    bridge = case_path("bridge")
    status, printed = run_json("check", bridge, "--paths", "1-2", "--lang", "ru")
    assert (status, printed) == (1, statetable.check(bridge, paths="1-2", lang="ru").to_dict())
    result = run("check", bridge, "--paths", PATHS, "--probability", "0,978")
    assert (result.exit_code, result.stdout) == (0, "Minimal paths: right\nProbability: right\n")
    for arguments in ([], ["--paths", " "], ["--cuts", "x1 x7"], ["--orthogonal", "(x1"]):
        assert run("check", bridge, *arguments).exit_code == 2
