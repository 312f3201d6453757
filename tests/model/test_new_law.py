"""A law that is added by the recipe works in every command, or is refused by name."""

import math
import re
from functools import partial
from xml.etree import ElementTree

import docx
import openpyxl
import pytest

from statetable.locale import LANGUAGES, say
from statetable.model.elements import FIGURE_KEYS, PARAMETERS
from statetable.model.laws import LAWS
from tests.support.added_laws import MIXED, MIXED_FORMULA, run_in, start_with_added_laws
from tests.support.cases import ROOT

close = partial(pytest.approx, rel=1e-11)

MIXED_A = 'law = "mixed", weak = 0.2, weak_life = 50, full_life = 2000'
LIVES_A = "rate = 0.01, lives = 2"
# Each law's keys, and its p at 100 hours, worked by hand.
BOTH = [(MIXED_A, 0.2 * math.exp(-2) + 0.8 * math.exp(-0.05)), (LIVES_A, 2 * math.exp(-1))]
P_A, P_B = BOTH[0][1], math.exp(-0.25)
P_SYSTEM = 1 - (1 - P_A) * (1 - P_B)
COURSE = """\
variant,x1,x2,x3
from,A,A,C
to,B,C,B
law,Mixed,,
"Weak share, %",20,,
"Life if weak, min",3000,,
"Life if sound, thousand hours",2,,
mtbf,,800,800
1,1,1,1
2,1,0,0

mission time,100
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    with start_with_added_laws(tmp_path_factory.mktemp("package")) as process:
        yield partial(run_in, process)


@pytest.fixture
def model(tmp_path):
    def write(a=MIXED_A, system='works = "a | b"', b="mtbf = 400", top="mission_time = 100"):
        path = tmp_path / "model.toml"
        text = f"{top}\n[elements]\na = {{ {a} }}\nb = {{ {b} }}\n[system]\n{system}\n"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def refusal(answer):
    status, output = answer
    assert status == 2
    return str(output)


def values_in(workbook):
    sheets = openpyxl.load_workbook(workbook, data_only=True)
    return {cell.value for sheet in sheets for row in sheet for cell in row}


def test_the_recipe_shows_the_code_that_is_tested():
    page = (ROOT / "docs/contributor/recipes.md").read_text(encoding="utf-8")
    assert MIXED in page and MIXED_FORMULA in page


@pytest.mark.parametrize("lang", LANGUAGES)
def test_each_law_and_each_figure_has_its_texts(lang):
    keys = [f"laws.name_{name}" for name in LAWS]
    keys += [f"laws.rule_{name}" for name in LAWS if name != "fixed"]
    places = "headings.", "heading.given_", "report.key_"
    keys += [place + key for place in places for key in FIGURE_KEYS]
    assert all(say(lang, key, name="a", time=1) for key in keys)


def test_no_method_or_writer_guesses_a_law_from_an_elements_figures():
    for layer in ("methods", "formats", "workbook", "reporting"):
        for path in (ROOT / "statetable" / layer).rglob("*.py"):
            code = path.read_text(encoding="utf-8")
            assert not re.search(r"\.(timed|failure_rate)\b|element\.(rate|mtbf)\b", code), path


def test_laws_that_share_a_key_agree_on_its_range_and_unit():
    assert all(law.parameters.items() <= PARAMETERS.items() for law in LAWS.values())


@pytest.mark.parametrize(("a", "p"), BOTH)
def test_the_commands_that_need_only_a_chance(run, model, a, p):
    path, system = model(a), 1 - (1 - p) * (1 - P_B)
    assert run("analyse", path)[1]["probability"] == close(system)
    sampled = run("estimate", path, "--samples", 20_000, "--seed", 1)[1]["probability"]
    assert sampled["low"] < system < sampled["high"] < sampled["low"] + 0.02
    without = run("dispatch", path, "--limit", 0.5)[1]["elements"]
    assert without["b"]["failure_probability"] == close(1 - p)
    assert run("check", path, "--probability", f"{system:.9f}")[0] == 0
    assert run("check", path, "--probability", f"{1 + math.expm1(-1) * (1 - P_B):.9f}")[0] == 1
    path = model(a + ", cost = 1", b="mtbf = 400, copies = 1")
    found = run("allocate", path, "--target", 0.99)[1]
    assert found["copies"] == {"a": 3 if a == LIVES_A else 2}
    assert found["probability"] == close(1 - (1 - p) ** found["copies"]["a"] * (1 - P_B))


@pytest.mark.parametrize(("a", "p"), BOTH)
def test_it_is_exported_as_its_probability_and_not_as_exponential(run, model, tmp_path, a, p):
    assert run("export", model(a), "-o", tmp_path / "tree.xml")[0] == 0
    events = ElementTree.parse(tmp_path / "tree.xml").iter("define-basic-event")
    laws = {event.get("name"): event[0] for event in events}
    assert (laws["a"].tag, laws["b"].tag) == ("float", "exponential")
    assert float(laws["a"].get("value")) == close(1 - p)


def test_mean_time_to_failure_is_exact_or_refused(run, model):
    mean = 0.2 * 50 + 0.8 * 2000
    both_work = 0.2 / (1 / 50 + 1 / 400) + 0.8 / (1 / 2000 + 1 / 400)
    assert run("analyse", model())[1]["mttf"] == close(mean + 400 - both_work)
    first_of_two = 0.2**2 * 25 + 2 * 0.2 * 0.8 / (1 / 50 + 1 / 2000) + 0.8**2 * 1000
    doubled = run("analyse", model(MIXED_A + ", copies = 2", 'works = "a"'))[1]
    assert doubled["mttf"] == close(2 * mean - first_of_two)
    found = run("analyse", model(LIVES_A))[1]
    assert found.get("mttf") is None and "“a” (law: several lives)" in found["notes"]["mttf"]


@pytest.mark.parametrize(("a", "law"), [(MIXED_A, "mixed batch"), (LIVES_A, "several lives")])
def test_what_needs_a_constant_rate_refuses_it_by_name(run, model, a, law):
    named, repaired = f"“a” (law: {law})", "mtbf = 400, mttr = 5"
    assert named in refusal(run("simulate", model(a, b=repaired)))
    assert named in run("analyse", model(a, b=repaired))[1]["notes"]["mtbf"]
    group = 'works = "a | b"\n[[common_cause]]\nname = "g"\nmembers = ["b", "a"]\nshare = 0.1'
    assert named in refusal(run("analyse", model(a, group)))
    assert "Input “a” of a priority AND" in refusal(
        run("analyse", model(a, 'fails = "pand(a, b)"'))
    )


@pytest.mark.parametrize(
    ("a", "words"),
    [
        (MIXED_A + ", mttr = 5", "the law “mixed” and “mttr”"),
        (MIXED_A + ", rate = 0.1", "weak, weak_life, full_life"),
        ('law = "mixed", weak = 0.2', "weak, weak_life, full_life"),
        (MIXED_A.replace("0.2", "2"), "“weak” must be a number from 0 to 1"),
        (MIXED_A.replace("mixed", "mixd"), "Did you mean “mixed”"),
        ("rate = 0.1, weak = 0.2", "rate, weak"),
        (LIVES_A + ", mttr = 5", "rate, mttr, lives"),
        ("rate = 0.1, lives = 1.5", "a whole number"),
    ],
)
def test_figures_that_do_not_fit_the_law_are_refused(run, model, a, words):
    assert words in refusal(run("analyse", model(a)))


def test_it_needs_a_mission_time(run, model):
    assert "“a”" in refusal(run("analyse", model(b="p = 0.9", top="")))


def test_a_default_goes_only_to_the_laws_that_take_it(run, model):
    top = "mission_time = 100\n[defaults]\n"
    found = run("analyse", model(top=top + "mttr = 100"))[1]
    assert found["probability"] == close(1 - (1 - P_A) * 0.2)
    defaults = MIXED_A.replace("0.2", "0.9").replace(", ", "\n")
    found = run("analyse", model("weak = 0.2", top=top + defaults))[1]
    assert found["probability"] == close(P_SYSTEM)


def test_the_workbook_follows_its_inputs_and_a_damaged_formula_is_found(run, model, tmp_path):
    path = tmp_path / "book.xlsx"
    status, built = run("build", model(), "-o", path)
    assert status == 0
    assert [built[way] for way in ("workbook", "recomputed", "logic")] == close([P_SYSTEM] * 3)

    def verified_with(heading, value):
        book = openpyxl.load_workbook(path)
        rows = {row[0].value: row for row in book["Inputs"]}
        cells = {top.value: cell for top, cell in zip(rows["Element"], rows["a"], strict=True)}
        assert cells["Law"].value == "mixed batch"
        cells[heading].value = value
        book.save(path)
        return *run("verify", path), cells[heading].coordinate

    status, changed, _ = verified_with("Weak share", 1)
    assert status == 0 and changed["workbook"] == close(1 + math.expm1(-2) * (1 - P_B))
    status, damaged, cell = verified_with("Works, p", "=EXP(-2)")  # right for these inputs only
    assert status == 1 and damaged["findings"][0]["cell"] == cell


@pytest.mark.slow
def test_it_takes_modifiers_and_stands_beside_repair_in_a_workbook(run, model, tmp_path):
    path = model(MIXED_A + ", missed = 0.1, copies = 2", b="mtbf = 400, mttr = 100")
    status, built = run("build", path, "-o", tmp_path / "book.xlsx")
    assert status == 0 and built["workbook"] == close(1 - ((1 - P_A) / (1 - 0.1 * P_A)) ** 2 * 0.2)


def test_a_law_without_a_formula_gets_no_workbook(run, model, tmp_path):
    answer = run("build", model(LIVES_A), "-o", tmp_path / "book.xlsx")
    assert "“a” (law: several lives)" in refusal(answer)
    assert not (tmp_path / "book.xlsx").exists()


@pytest.mark.parametrize(("a", "rule"), [(MIXED_A, "batch is weak"), (LIVES_A, "several lives.")])
@pytest.mark.slow
def test_the_report_explains_it(run, model, tmp_path, a, rule):
    assert run("report", model(a, b="p = 0.9"), "-o", tmp_path / "report.docx")[0] == 0
    text = " ".join(part.text for part in docx.Document(tmp_path / "report.docx").paragraphs)
    assert rule in text and "exp(−λt)" not in text


def test_tables_read_its_figures_in_their_units(run, tmp_path):
    table = tmp_path / "links.csv"
    table.write_text(
        "element;from;to;Закон;weak;weak_life, min;full_life;mtbf\n"
        "a;A;B;mixed;20%;3000;2000;\nb;A;B;;;;;400\n",
        encoding="utf-8",
    )
    assert run("analyse", table, "--mission-time", 100)[1]["probability"] == close(P_SYSTEM)


@pytest.mark.slow
def test_a_generated_course_keeps_the_law(run, tmp_path):
    master, course = tmp_path / "master.toml", tmp_path / "course.xlsx"
    network = (ROOT / "templates/branch-office.toml").read_text(encoding="utf-8")
    master.write_text(re.sub(r"mtbf = \d+", MIXED_A, network), encoding="utf-8")
    status, made = run("generate", master, "--count", 1, "--seed", 1, "-o", course)
    assert status == 0, made
    assert {"mixed", "Life if weak, h", 50} <= values_in(course)
    assert "mttf" in run("analyse", course, "--variant", 1)[1]


@pytest.mark.slow
def test_a_course_with_a_law_that_has_no_formula_is_refused(run, tmp_path):
    course = tmp_path / "course.csv"
    course.write_text("variant,x1,x2\nfrom,A,A\nto,B,B\nrate,0.01,0.01\nlives,2,\n1,1,1\n")
    assert "“x1” (law: several lives)" in refusal(run("variants", course, "-o", tmp_path / "lab"))


@pytest.mark.slow
def test_a_course_is_set_and_graded(run, tmp_path):
    course, inbox = tmp_path / "course.csv", tmp_path / "inbox"
    course.write_text(COURSE, encoding="utf-8")
    variants = run("variants", course, "-o", tmp_path / "lab")[1]["variants"]
    assert [variant["probability"] for variant in variants] == close([P_SYSTEM, P_A])
    assert {"mixed", "Life if weak, h", 50} <= values_in(variants[0]["exercise"])
    inbox.mkdir()
    for name, p in ("right", P_A), ("wrong", math.exp(-100 / 1610)):
        book = openpyxl.Workbook()
        sheet = book.active
        sheet.append(["Variant 1"])
        sheet.append(["p", p, "=EXP(-100/800)", "=EXP(-100/800)"])
        sheet.append(["State", "x1", "x2", "x3", "System", "Probability"])
        for state in range(8):
            row = state + 4
            factors = (f"IF({c}{row}=1,{c}$2,1-{c}$2)" for c in "BCD")
            works = f"=MAX(B{row},C{row}*D{row})"
            sheet.append([state, *map(int, f"{state:03b}"), works, "=" + "*".join(factors)])
        sheet.append(["P", "=SUMPRODUCT(E4:E11,F4:F11)"])
        book.save(inbox / f"{name} variant 1.xlsx")
    graded = run("grade", course, inbox, "-o", tmp_path / "marks.xlsx")[1]["submissions"]
    assert [(work["variant"], work["ok"]) for work in graded] == [("1", True), ("1", False)]
