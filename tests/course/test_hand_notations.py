"""Made-up answers in the notations of lab reports: right, wrong, or not certain."""

import itertools
import random

import pytest

import statetable
from statetable.errors import StatetableError
from statetable.methods import notation
from tests.support.cases import case, model_from

BRIDGE = case("bridge")
PATHS = "x1 x2\nx4 x5\nx1 x3 x5\nx2 x3 x4"
FORM = "x1 x2 + x1* x4 x5 + x1 x2* x4 x5 + x1 x2* x3 x4* x5 + x1* x2 x3 x4 x5*"
FUNCTION = "p1 p2 + q1 p4 p5 + p1 q2 p4 p5 + p1 q2 p3 q4 p5 + q1 p2 p3 p4 q5"


def system(works, names="x1 x2 x3 x4"):
    elements = "\n".join(f"{name} = 0.{9 - at}" for at, name in enumerate(names.split()))
    return model_from(f'[elements]\n{elements}\n[system]\nworks = "{works}"')


def network(*links, form="links"):
    rows = [[*link.split(), f"x{at}"] for at, link in enumerate(links, 1)]
    elements = "\n".join(f"{row[2]} = 0.9" for row in rows)
    ends = [rows[0][0], rows[-1][1]]
    return model_from(f"[elements]\n{elements}\n[system]\nterminals = {ends}\n{form} = {rows}")


TWO_LINES = system("x1 & x2 | x3 & x4")
FORK = system("x1 & (x2 | x3)")
CHAIN = system("x1 & (x2 | x3) & x4 & (x5 | x6)", "x1 x2 x3 x4 x5 x6")
SPARE = system("x1 & x2 | x3")
PLANT = system("pump & valve | tank", "pump valve tank")
SERIES = system("x1 & x2 & x3", "x1 x2 x3")
PARALLEL = system("x1 | x2 | x3", "x1 x2 x3")
PAIR = system("x1 | x2", "x1 x2")  # P = 0.98
CUTS = ["14", "25", "135", "234"]


def verdict(model, **answer):
    try:
        return "right" if statetable.check(model, **answer).ok else "wrong"
    except StatetableError:
        return "cannot tell"


def messages(model, **answer):
    return [str(finding.message) for finding in statetable.check(model, **answer).findings]


@pytest.mark.parametrize(
    "text",
    [
        "A-C-B; A-D-B; A-C-D-B; A-D-C-B",
        "А–С–В, А–Д–В, А–С–Д–В, А–Д–С–В",
        "A → C → B\nB → D → A\nA -> C -> D -> B\nA — D — C — B",
        "ACB, ADB, ACDB, ADCB",
        "The paths are A-C-B, A-D-B, A-C-D-B and A-D-C-B",
        "A, C и B; A, D и B; A, C, D и B; A, D, C и B",
        "A-x1-C-x2-B and A-4-5-B and A-C-D-B and A-D-C-B",
        "a-c-b a-d-b a-c-d-b a-d-c-b",
        "A C B; A D B; A C D B; A D C B",
        "(A, C, B), (A, D, B), (A, C, D, B), (A, D, C, B)",
        "AC-CB; AD-DB; AC-CD-DB; AD-DC-CB",
        "A-x1-C-x2-B; A-4-5-B; A→x1→x3→x5→B; A-D-C-B",
        "A-C-B (x1 x2); x4 x5 (A-D-B); A-C-D-B: 1, 3, 5; P4 = A-D-C-B = x4 x3 x2",
        "P1 = {1,2} P2 = {4,5} P3 = {1,3,5} P4 = {2,3,4}",
        "П₁ = x1x2 П₂ = x4x5 П₃ = x1x3x5 П₄ = x2x3x4",
        "(1): 1-2 (2): 4-5 (3): 1-3-5 (4): 2-3-4",
        "(1) x1 x2\n(2) x4 x5\n(3) x1 x3 x5\n(4) x2 x3 x4",
        "1: 1 2\n2: 4 5\n3: 1 3 5\n4: 2 3 4",
        "КПУФ: 1) x1x2; 2) x4x5; 3) x1x3x5; 4) x2x3x4.",
        "№1 x1 x2\n№2 x4 x5\n№3: x1 x3 x5\n№4) x2 x3 x4",
        "Путь 1: x1 x2\nПуть 2 — x4 x5\nшлях 3 x1 x3 x5\npath x2 x3 x4",
        "Path #1: X1 -> X2\nPath #2: X4 -> X5\nPath #3: X1 -> X3 -> X5\nPath #4: X2 -> X3 -> X4",
        "Path #1: 1-2, Path # 2: 4-5; path No. 3 - x1 x3 x5\nPath #4 x2 x3 x4",
        "#1: x1 x2\n#2: x4 x5 #3: x1 x3 x5\n#4) x2 x3 x4 #the longest",
        "1-й путь: x1 x2\n2-й путь: x4 x5\n3-й путь: x1 x3 x5\n4-й путь: x2 x3 x4",
        "{1,2}, {4,5}, {1,3,5}, and {2,3,4}",
        "{1,2}, {4,5}, {1,3,5} та {2,3,4}",
        "x1x2, x4x5, x1x3x5 и x2x3x4",
        "1,2 4,5 1,3,5 2,3,4",
        "L1 = {x1; x2}, L2 = {x4; x5}, L3 = {x1; x3; x5}, L4 = {x2; x3; x4}",
        "<1;2> <4;5> <1;3;5> <2;3;4>",
        "а) x1x2 б) x4x5 в) x1x3x5 г) x2x3x4",
        "I. 1-2\nII. 4-5\nIII. 1-3-5\nIV. 2-3-4",
        "P1 - x1x2\nP2 - x4x5\nP3 - x1x3x5\nP4 - x2x3x4",
        "1\tx1 x2\n2\tx4 x5\n3\tx1 x3 x5\n4\tx2 x3 x4",
        "A-C-B — x1 x2; x4 x5 — A-D-B; A-C-D-B: x1 x3 x5; A-D-C-B",
        "Всего путей: 4\n1-2\n4-5\n1-3-5\n2-3-4",
        "- x1 x2\n- x4 x5\n- x1 x3 x5\n- x2 x3 x4\nВсего 4 пути",
        "• 1-2\n• 4-5\n• 1-3-5\n• 2-3-4",
        "x1 x2 ∐ x4 x5 ∐ x1 x3 x5 ∐ x2 x3 x4",
        "∐(x1 x2, x4 x5, x1 x3 x5, x2 x3 x4)",
        "1 - (1 - x1 x2)(1 - x4 x5)(1 - x1 x3 x5)(1 - x2 x3 x4)",
        "P1 = x1x2; P2 = x4x5; P3 = x1x3x5; P4 = x2x3x4; y = P1 ∨ P2 ∨ P3 ∨ P4",
        "Кратчайшие пути из A в B:\n" + PATHS,
        "Найкоротші шляхи успішного функціонування (НШУФ)\n" + PATHS,
        "x1 x2 (верхний)\nx4 x5 — нижний путь\nx1 x3 x5 (3 элемента)\nx2 x3 x4 # 1-2",
        "1-2, 4-5, 1-3-5, 2-3-4. Всего 4 пути.",
        "1-2, 4-5, 1-3-5, 2-3-4, усього 4 шляхи",
        "1-2, 4-5, 1-3-5, 2-3-4 (всего 4)",
        *(
            f"{PATHS}\n{remark}"
            for remark in (
                "Всего 4 пути",
                "Итого: 4",
                "n = 4",
                "Длина путей: 2, 2, 3, 3",
                "(всего 4 КПУФ)",
                "Total: 4 paths",
                "Все пути ведут из A в B",
                "Примечание: x6 не входит ни в один путь",
                "x3 — мостовой элемент",
                "Элементы x1, x2 входят в два пути",
                "Других путей нет.",
            )
        ),
    ],
)
def test_right_paths(text):
    assert verdict(BRIDGE, paths=text) == "right"


@pytest.mark.parametrize(
    "text",
    [
        "AC, AD; CB, DB; AC, CD, DB; AD, CD, CB",
        "{A-C, A-D} {C-B, D-B} {A-C, C-D, D-B} {A-D, C-D, C-B}",
        "q1 q4 + q2 q5 + q1 q3 q5 + q2 q3 q4",
        "/y = /x1/x4 + /x2 /x5 + /1 /3 /5 + /(x2 + x3 + x4)",
        "The cuts are /x1 /x4, /x2 /x5, /x1 /x3 /x5, /x2 /x3 /x4",
        "K1 = x1 ∨ x4\nK2 = x2 ∨ x5\nK3 = x1 ∨ x3 ∨ x5\nK4 = x2 ∨ x3 ∨ x4",
        "(x1 ∐ x4)(x2 ∐ x5)(x1 ∐ x3 ∐ x5)(x2 ∐ x3 ∐ x4)",
        "(1 - q1 q4)(1 - q2 q5)(1 - q1 q3 q5)(1 - q2 q3 q4)",
        "x1 (x4 + x3 x5) + x2 (x5 + x3 x4)",
        r"\bar{x}_1 \cdot \bar{x}_4 \vee \overline{x_2} \overline{x_5} + 1'3'5' + 2'3'4'",
    ],
)
def test_right_cuts(text):
    assert verdict(BRIDGE, cuts=text) == "right"


@pytest.mark.parametrize(
    "text",
    [
        FUNCTION,
        FUNCTION.replace(" p", "*p").replace(" q", "*q").replace("+*", "+ "),
        FUNCTION.replace("p", "R").replace("q", "Q"),
        FUNCTION.replace("p", "р"),
        "x1x2 + /x1x4x5 + x1/x2x4x5 + x1/x2x3/x4x5 + /x1x2x3x4/x5",
        "x1*x2 + /(x1*x2)*x4*x5 + x1*/x2*x3*/x4*x5 + /x1*x2*x3*x4*/x5",
        f"P(t) = {FUNCTION.replace('p1', 'P_1(t)').replace('q2', '(1 − p(x2))')} = 0,97848",
        f"Кг = {FUNCTION} = 0.81 + 0.081 + 0.0729 + 0.00729 + 0.00729 ≈ 0.978, где q1 = 1 - p1",
        f"y = x1x2 + x4x5 + x1x3x5 + x2x3x4 =\n= {FORM}   (3)",
        f"y = {FORM}\nP{{y=1}} = {FUNCTION}",
        " + ".join(f"P({term})" for term in FORM.split(" + ")),
        FORM.replace(" + ", " +\n+ "),
        FORM.rpartition(" + ")[0] + " + …",
        "x3 (x1 + x4)(x2 + x5) + x3* (x1 x2 + x4 x5)",
        "x3 (x1 ∐ x4)(x2 ∐ x5) + (1 - x3)(x1 x2 ∐ x4 x5)",
        "p3 (1 - q1 q4)(1 - q2 q5) + q3 [1 - (1 - p1 p2)(1 - p4 p5)]",
        "Pa = (1 - q1q4)(1 - q2q5)\nPb = p1p2 + p4p5 - p1p2p4p5\nP = p3 Pa + q3 Pb",
        "p1p2 + p4p5 + p1p3p5 + p2p3p4 − p1p2p4p5 − p1p2p3p5 −\n− p1p2p3p4 − p1p3p4p5"
        "\n− p2p3p4p5 + 2·p1p2p3p4p5",
        "1 - (q1 q4 + p1 q2 q5 + q1 q2 p4 q5 + q1 p2 q3 p4 q5 + p1 q2 q3 q4 p5)",
        "2p² + 2p³ − 5p⁴ + 2p⁵",
        "p3 (p1 ∨ p4)(p2 ∨ p5) + q3 (p1p2 ∨ p4p5)",
        f"P = {FUNCTION}\nq1 = 1 - p1\np1 = 0.9\nQ = 1 - P",
        "p^2 + 2*p^2*q - p**2*q^2 + 2 p^3 q^2",
        "\n".join(
            notation.derivation_lines(
                statetable.analyse(BRIDGE).minimal_paths, list(BRIDGE.variables)
            )
        ),
    ],
)
def test_right_forms(text):
    assert verdict(BRIDGE, orthogonal=text) == "right"


@pytest.mark.parametrize(
    ("model", "part", "text", "expected"),
    [
        (TWO_LINES, "orthogonal", "1 - (1 - x1 x2)(1 - x3 x4)", "right"),
        (TWO_LINES, "orthogonal", "x1 x2 + x3 x4 - x1 x2 x3 x4", "right"),
        (TWO_LINES, "orthogonal", "p(E1) + q(E1) pE2", "right"),
        (TWO_LINES, "orthogonal", "P12 = p1 p2; P34 = p3 p4; P = P12 + P34 - P12·P34", "right"),
        (TWO_LINES, "orthogonal", "P12 = p1 p2; P34 = p3 p4; P = P12 + P34", "wrong"),
        (TWO_LINES, "orthogonal", "(x1 x2 + x3 x4)", "wrong"),
        (TWO_LINES, "orthogonal", "x1 - x2 + x1* - x3 - x4 + x1 - x2* - x3 - x4", "wrong"),
        (TWO_LINES, "orthogonal", "1-2 + 1*-3-4 + 1-2*-3-4", "cannot tell"),
        (TWO_LINES, "orthogonal", "2p^2 - p^4", "cannot tell"),
        (TWO_LINES, "orthogonal", "0.9·0.8 + 0.1·0.7·0.6", "cannot tell"),
        (TWO_LINES, "orthogonal", "Q = (1 - p1 p2)(1 - p3 p4)", "cannot tell"),
        (TWO_LINES, "orthogonal", "x1 x2 + … + x3 x4", "cannot tell"),
        (BRIDGE, "orthogonal", "2p² + 2p³ − 5p⁴ + 3p⁵", "wrong"),
        (BRIDGE, "orthogonal", "p3 (p1 + p4)(p2 + p5) + q3 (p1 p2 + p4 p5)", "wrong"),
        (BRIDGE, "orthogonal", "x3 (x1 + x4)(x2 + x5) + (x1 x2 + x4 x5)", "wrong"),
        (FORK, "orthogonal", "x1 (x2 + x3)", "right"),
        (FORK, "orthogonal", "x1x2 + x1/x2x3", "right"),
        (FORK, "orthogonal", "x1x2 + /x1x2x3", "wrong"),
        (FORK, "orthogonal", "x1x2 + x1 x2/ x3", "cannot tell"),
        (FORK, "orthogonal", "p1 p2/(1 - q3)", "cannot tell"),
        (FORK, "orthogonal", "1/2", "cannot tell"),
        (FORK, "paths", "x1 x2; /x1 x3", "wrong"),
        (FORK, "paths", "x1 x2/x1 x3", "cannot tell"),
        (FORK, "paths", "x1 x2 /x1 x3", "cannot tell"),
        (FORK, "paths", "x1 x2 / x1 x3", "cannot tell"),
        (FORK, "paths", "Path #1: X1 -> X2\nPath #2: X2 -> X3", "wrong"),
        (FORK, "orthogonal", "1 - (x1* + x2* x3*)", "wrong"),
        (TWO_LINES, "cuts", "x1 (x3 + x4) + x2 (x3 + x4)", "right"),
        (TWO_LINES, "cuts", "x1 x2 + x3 x4", "wrong"),
        (TWO_LINES, "paths", "x1 x2 + x3 x4 - x1 x2 x3 x4", "cannot tell"),
        (TWO_LINES, "paths", "x1 + x2; x3 + x4", "cannot tell"),
        (CHAIN, "cuts", "x1 (x2 + x3) x4 (x5 + x6)", "right"),
        (CHAIN, "cuts", "x1 + x2 x3 + x4 + x5 x6", "right"),
        (CHAIN, "cuts", "x1 (x2 + x3) + x4 (x5 + x6)", "wrong"),
        (system("x1 | x2"), "cuts", "(x1 + x2)", "right"),
        (system("x1 | x2"), "cuts", "x1 + x2", "cannot tell"),
        (system("x1 & x2"), "cuts", "x1 x2", "cannot tell"),
        (system("x1 & x2"), "cuts", "(1) (2)", "right"),
        (system("x1 & x2"), "cuts", "{1, 2}", "wrong"),
        (system("x1 & x2"), "cuts", [["x1", "x2"]], "wrong"),
        (system("x1 & x2"), "paths", "1, 2", "cannot tell"),
        (SPARE, "paths", "x1 x2\nx3 — прямой канал", "cannot tell"),
        (SPARE, "paths", "x1 x2 — через узел\nx3 — прямой канал", "right"),
        (SPARE, "paths", "x1 x2\nИтого: 3", "cannot tell"),
        (SPARE, "paths", "x1 x2\nВсего 3 элемента", "wrong"),
        (BRIDGE, "paths", "A-C-B; A-D-B; A-C-D-B", "wrong"),
        (BRIDGE, "paths", "A-C-B; A-D-B; A-C-D-B; A-D-C-B; A-B", "wrong"),
        (BRIDGE, "paths", "A-C-B; A-D-B; A-C-D-B; A-D-Z-B", "cannot tell"),
        (BRIDGE, "paths", "a b; c d", "cannot tell"),
        (BRIDGE, "paths", PATHS + "\nx3", "wrong"),
        (BRIDGE, "paths", PATHS + "\nP5 = x3", "wrong"),
        (BRIDGE, "paths", PATHS + "\nпуть x1 x5", "wrong"),
        (BRIDGE, "paths", PATHS + "\nа также ещё x1 x5", "cannot tell"),
        (BRIDGE, "paths", PATHS + "\nthere is also 1-5", "cannot tell"),
        (BRIDGE, "paths", PATHS + "\nthere is also {x1, x5}", "cannot tell"),
        (BRIDGE, "paths", PATHS + " — не путь", "cannot tell"),
        (BRIDGE, "paths", PATHS + "\nесть ещё путь 15", "cannot tell"),
        (BRIDGE, "paths", PATHS + " (или x1 x5)", "cannot tell"),
        (BRIDGE, "paths", "x1 x5 = " + PATHS, "cannot tell"),
        (BRIDGE, "paths", "1-2; 4-5; 1-3-5; не является путём: 2-3-4", "cannot tell"),
        (BRIDGE, "paths", PATHS + " y5", "cannot tell"),
        (BRIDGE, "paths", "P1 x1 x2; P3 x4 x5", "cannot tell"),
        (BRIDGE, "paths", "не знаю", "cannot tell"),
        (PLANT, "paths", "pump valve; tank\nThere are no other paths", "right"),
        (PLANT, "paths", "pump valve; tank; tnak", "cannot tell"),
        (PLANT, "paths", "pump vlave; tank", "cannot tell"),
        (PLANT, "orthogonal", "p(tank) + q(tank) p_pump p_valve", "right"),
        (network("1 2", "1 3", "2 4", "3 4"), "paths", "1-2-4; 1-3-4", "right"),
        (network("1 2", "1 3", "2 4", "3 4"), "paths", "1-3; 2-4", "right"),
        (network("1 2", "1 3", "2 4", "3 4"), "paths", "1-2-4", "wrong"),
        (network("А Б", "А Г", "Б В", "Г В"), "paths", "А-Б-В; A-G-B", "right"),
        (network("A C", "A C", "C B"), "paths", "A-C-B", "cannot tell"),
        (network("A C", "C B", form="arcs"), "paths", "B-C-A", "wrong"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_verdicts(model, part, text, expected):
    assert verdict(model, **{part: text}) == expected


@pytest.mark.parametrize("text", ["1 - (1 - x1 x2)(1 - x1 x3)", "p1 p2 ∐ p1 p3"])
def test_overlapping_paths_taken_as_independent_are_told_so(text):
    assert messages(FORK, orthogonal=text) == [
        "This is a true structure function, but a wrong probability function. It takes the "
        "overlapping paths x1 x2 and x1 x3 as independent, though both contain x1."
    ]


def test_a_missing_term_is_reported_before_any_overlap():
    missing, overlap = messages(BRIDGE, orthogonal="x1 x2 + x4 x5")
    assert "is missed" in missing and "overlap" in overlap
    missing, shared = messages(BRIDGE, orthogonal="1 - (1 - x1 x2)(1 - x1 x3 x5)")
    assert "is missed" in missing and shared.startswith("It takes the overlapping paths")


def test_a_wrong_polynomial_is_shown_in_a_state():
    assert messages(TWO_LINES, orthogonal="p1 p2 + p3 p4 - p1 p2 p3") == [
        "The working state x1 x2 x3 x4* is missed: no term covers it."
    ]
    assert messages(TWO_LINES, orthogonal="p1 p2 + p3 p4 - p1 p2 p3 p4 + p1 q2 q3 q4") == [
        "In the state x1 x2* x3* x4* the formula gives 1. It must give 0."
    ]


def test_a_fault_keeps_its_line_among_labels_and_remarks():
    text = "Пути:\nA-C-B\n\nA-D-B\nA-C-D\nA-D-C-B\nВсего 4 пути"
    false, _ = statetable.check(BRIDGE, paths=text).to_dict()["findings"]
    assert (false["found"], false["line"]) == ("x1 x3", 5)


def test_a_remark_that_names_an_element_is_said_to_be_left_out():
    assert messages(BRIDGE, paths=PATHS + "\nx3 is the bridge") == [
        "Line 5 was read as a remark, and was not judged."
    ]


def test_a_system_too_large_to_enumerate_still_gets_its_fault_named():
    names = [f"x{n}" for n in range(1, 41)]
    elements = "\n".join(f"{name} = 0.9" for name in names)
    model = model_from(f"[elements]\n{elements}\n[system]\npaths = {[names[:20], names[20:]]}")
    first, second = " ".join(names[:20]), " ".join(names[20:])
    assert verdict(model, orthogonal=f"{first} + ({first})* {second}") == "right"
    assert "overlap" in messages(model, orthogonal=f"{first} + {second}")[0]
    assert "is missed" in messages(model, orthogonal=f"{first} + x1* {second}")[0]


@pytest.mark.parametrize(
    "text",
    [
        "1 і 4; 2 і 5; 1, 3 і 5; 2, 3 і 4",
        "С1: 1 и 4\nС2: 2 и 5\nС3: 1, 3 и 5\nС4: 2, 3 и 4",
        "1 and 4, 2 and 5, 1, 3 and 5, and 2, 3 and 4",
        "1 and 4; 2 and 5; 1, 3, and 5; 2, 3, and 4",
        "{1 та 4}, {2 та 5}, {1, 3 та 5} та {2, 3 та 4}",
        "1 и 4 или 2 и 5 или 1, 3 и 5 или 2, 3 и 4",
        "x1* и x4*; x2* и x5*; x1*, x3* и x5*; x2*, x3* и x4*",
        "1 или 4; 2 или 5; 1, 3 или 5; 2, 3 или 4",
        "1 or 4, 2 or 5, 1, 3 or 5, 2, 3 or 4",
        "1,4 и 2,5 и 1,3,5 и 2,3,4",
        "1-4 and 2-5 and 1-3-5 and 2-3-4",
        "x1 + x4, x2 + x5, x1 + x3 + x5, x2 + x3 + x4",
        "¬y = ¬x1¬x4 ∨ ¬x2¬x5 ∨ ¬x1¬x3¬x5 ∨ ¬x2¬x3¬x4",
        "!f(x) = !x1 !x4 | !x2 !x5 | !x1 !x3 !x5 | !x2 !x3 !x4",
        "Minimal cut sets are x1x4, x2x5, x1x3x5 and x2x3x4.",
        "The cuts of the bridge are {1,4}, {2,5}, {1,3,5}, {2,3,4}",
        "Минимальные сечения — это 1 и 4; 2 и 5; 1, 3 и 5; 2, 3 и 4",
        "Мінімальні перерізи 14, 25, 135, 234",
    ],
)
def test_cuts_in_words_and_with_signs_of_two_meanings(text):
    assert messages(BRIDGE, cuts=text) == []


@pytest.mark.parametrize(
    ("model", "part", "text", "expected"),
    [
        (SERIES, "cuts", "x1, x2 and x3", "right"),
        (SERIES, "cuts", "x1 and x2 and x3", "cannot tell"),
        (SERIES, "cuts", "1; 2 и 3", "cannot tell"),
        (PARALLEL, "cuts", "x1, x2 and x3", "cannot tell"),
        (PARALLEL, "cuts", "x1 and x2 and x3", "right"),
        (PARALLEL, "paths", "x1 and x2 or x3", "wrong"),
        (FORK, "cuts", "1; 2 и 3", "right"),
        (FORK, "cuts", "x1 and x2, x3", "cannot tell"),
        (FORK, "cuts", "¬x1 = ¬x1 ∨ ¬x2¬x3", "cannot tell"),
        (FORK, "cuts", "The cuts are not x1; x2 x3", "cannot tell"),
        (FORK, "cuts", "The cuts are x1; x2 x3 and maybe x2", "cannot tell"),
        (FORK, "cuts", "The cuts are x1", "wrong"),
        (PLANT, "paths", "The paths are pump and valve; tank", "right"),
        (PLANT, "paths", "The paths are given below\npump valve; tank", "right"),
        (BRIDGE, "orthogonal", f"The orthogonal form is {FORM}", "right"),
        (PAIR, "probability", "49/50", "right"),
        (PAIR, "probability", "P = 1 − 1/50.", "right"),
        (PAIR, "probability", "Ответ: 49 : 50", "right"),
        (PAIR, "probability", "48/49", "wrong"),  # which rounds to 0.98
        (PAIR, "probability", "1/50", "wrong"),
        (PAIR, "probability", "49/0", "cannot tell"),
        (PAIR, "probability", "4 9/50", "cannot tell"),
        (PAIR, "probability", "Q = 1/50; P = 49/50", "cannot tell"),
        (BRIDGE, "probability", "978/1000", "right"),
        (BRIDGE, "probability", "49/50", "wrong"),
    ],
)
def test_verdicts_on_sentences_and_fractions(model, part, text, expected):
    assert verdict(model, **{part: text}) == expected


def test_only_the_mistaken_set_of_a_sentence_is_named():
    false, missing = messages(BRIDGE, cuts="1 і 4; 2 і 5; 1, 3 і 5; 1, 2 і 3")
    assert "x1 x2 x3" in false and "x2 x3 x4" in missing


@pytest.mark.parametrize("between", ["; ", "\n", ", ", " or "])
def test_sets_in_words_are_right_only_if_they_are_the_cuts(between):
    generator = random.Random(between)
    others = [
        "".join(names)
        for size in (2, 3)
        for names in itertools.combinations("12345", size)
        if "".join(names) not in CUTS
    ]

    def judged(sets):
        shuffled = [generator.sample(each, len(each)) for each in generator.sample(sets, len(sets))]
        text = between.join(f"{', '.join(each[:-1])} and {each[-1]}" for each in shuffled)
        return verdict(BRIDGE, cuts=text)

    for at in range(len(CUTS)):
        rest = CUTS[:at] + CUTS[at + 1 :]
        assert judged(CUTS) == "right"
        assert judged(rest) == judged([*rest, generator.choice(others)]) == "wrong"


@pytest.mark.parametrize("where", ["где", "де", "where"])
def test_equivalents_that_the_answer_defines(where):
    office, paths = case("branch-office"), "Э1 х3 + х4 х5 х3 + х4 Э2 + Э1 х5 Э2"
    assert verdict(office, paths=f"{paths}, {where} Э1 = х1х2, Э2 = х6х7х8") == "right"
    with pytest.raises(StatetableError, match="Э1 means other elements"):
        statetable.check(office, paths=f"{paths}, {where} Э1 = х1х4, Э2 = х6х7х8")
