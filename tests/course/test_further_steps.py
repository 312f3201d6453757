"""Importance, simulation and the comparison of methods as steps of an exercise."""

import io

import openpyxl
import pytest

import statetable
from statetable.course.exercise.blank import blank_exercises
from statetable.course.grading.hints import hints
from statetable.course.grading.steps import judge_exercise
from statetable.course.marks import FURTHER_STEPS, STEPS
from statetable.course.register import Assignment
from statetable.files import File
from statetable.formats.course import read_course
from statetable.judging.locate.exercise import Exercise
from statetable.spreadsheet import read_workbook
from tests.support.cases import ROOT
from tests.support.command_line import run
from tests.support.further_steps import LAWS, WholeExercise, availabilities, exact_values, measures
from tests.support.open_xml import assert_valid

COURSE = b"""variant,x1,x2,x3,x4,x5,x6
from,A,C,C,A,D,C
to,C,B,D,D,B,E
mtbf,400,600,500,300,800,700
mttr,14,14,14,14,14,14
1,1,1,1,1,1,1
"""
MODEL = read_course(File("course.csv", COURSE)).model("1")
EXACT = exact_values(MODEL)


def blank(lang="en", further=FURTHER_STEPS):
    return io.BytesIO(blank_exercises(MODEL, [Assignment("1")], lang, further=further)[0])


def saved(work):
    work.book.worksheets[0]._images.clear()  # openpyxl can save a picture only once
    return work.save(io.BytesIO()).getvalue()


@pytest.fixture(scope="module")
def right_work():
    work = WholeExercise(blank(), MODEL)
    return work, saved(work)


@pytest.fixture
def work(right_work):
    work, data = right_work
    work.book = openpyxl.load_workbook(io.BytesIO(data))
    work.importance, work.simulation, work.comparison = work.book.worksheets[-3:]
    return work


def judged(work):
    return judge_exercise(Exercise(read_workbook(File("work.xlsx", saved(work)))), MODEL)


def verdict(work, step):
    """The step's verdict, and the cell and the English of its first finding."""
    marks = judged(work)
    assert all(marks.steps[each] for each in STEPS), marks.findings
    first = next((each for each in marks.findings if each.step == step), None)
    return marks.steps[step], first and first.cell, first and str(first.message)


def graded(files, **flags):
    return statetable.grade(course_file(), files, {}, **flags)


def course_file():
    (stream := io.BytesIO(COURSE)).name = "course.csv"
    return stream


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("lang", ["en", "ru", "uk"])
def test_right_work_passes_and_its_prose_is_left_to_the_teacher(lang):
    marks = judged(WholeExercise(blank(lang), MODEL))
    assert marks.steps == dict.fromkeys((*STEPS, *FURTHER_STEPS), True) | {"comparison": None}
    assert (marks.findings[-1].cell, marks.findings[-1].severity) == ("A12", "warning")


def test_a_blank_exercise_fails_each_further_step():
    marks = judge_exercise(Exercise(read_workbook(File("a.xlsx", blank().getvalue()))), MODEL)
    assert [marks.steps[step] for step in FURTHER_STEPS] == [False] * 3


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "spelt",
    [lambda x: float(f"{x:.3g}"), lambda x: f"{x:.2e}".replace(".", ","), lambda x: f"{x:.3%}"],
)
def test_measures_may_be_rounded_and_typed(work, spelt):
    work.write_measures([[spelt(x) if x > 1e-12 else "—" for x in c] for c in measures(MODEL)])
    assert verdict(work, "importance") == (True, None, None)


def test_relative_measures_may_be_percentages(work):
    work.write_measures([[round(100 * x, 1) for x in measures(MODEL)[0]]])
    assert verdict(work, "importance")[0] is True


def test_measures_from_a_usual_shortcut_pass_with_a_warning(work):
    work.write_measures(measures(MODEL, {n: round(p, 4) for n, p in availabilities(MODEL).items()}))
    is_right, _, message = verdict(work, "importance")
    assert is_right and "approximation" in message


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("cell", "value", "expected", "words"),
    [
        ("C6", measures(MODEL)[1][1] * 1.02, False, "Significance of x2"),
        ("C6", measures(MODEL)[1][1] * 1.002, None, "slightly off"),
        ("B10", 0.1, False, "Relative weight of x6"),  # a link on no path
        ("C7", 0, False, "rounded too far"),
        ("D5", None, False, ""),
        ("D5", "=1/0", False, "#DIV/0!"),
        ("D5", "about a quarter", None, "one number"),
        ("A5", "first", None, "x1"),
    ],
)
def test_one_wrong_or_unreadable_measure(work, cell, value, expected, words):
    work.importance[cell] = value
    is_right, place, message = verdict(work, "importance")
    assert (is_right, words in message) == (expected, True) and place in (cell, "A4")


def test_contributions_may_follow_from_rounded_significances(work):
    weights, exact, _ = measures(MODEL)
    short = [float(f"{each:.3g}") for each in exact]
    terms = [each * p for each, p in zip(short, availabilities(MODEL).values(), strict=True)]
    work.write_measures([weights, short, [term / sum(terms) for term in terms]])
    assert verdict(work, "importance")[:2] == (True, "D5")


def test_weights_that_are_not_relative_are_named(work):
    work.write_measures([[0.375, 0.375, 0.125, 0.375, 0.375, 0]])  # the bridge's, from the textbook
    assert verdict(work, "importance")[::2] == (
        False,
        "This column holds another measure: the weight, not divided by the sum. "
        "Expected: 0.23076923.",
    )


def test_a_wrong_p_costs_the_inputs_and_not_the_importance(work):
    work.cells("exercise_link_p")[1].value = 0.9
    work.write_measures(measures(MODEL, availabilities(MODEL) | {"x1": 0.9}))
    steps = judged(work).steps
    assert (steps["inputs"], steps["importance"]) == (False, True)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(12))
def test_honest_simulations_pass_though_some_intervals_miss(seed):
    work = WholeExercise(blank(), MODEL, runs=(100, 1000, 5000)[seed % 3], seed=seed)
    assert verdict(work, "simulation") == (True, None, None)


def about(value, miss=0.01, width=0.05):
    return [value * (1 + miss + side * width) for side in (0, -1, 1)]


def simulated(mtbf, miss=0.01):
    up = [1 - each for each in about(1 - EXACT[0], miss)]
    return [[up[0], up[2], up[1]], mtbf, about(EXACT[2], miss)]


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("runs", "intervals", "expected", "words"),
    [
        (1000, simulated(about(EXACT[1], 0.08)), True, None),  # the interval misses
        (1000, simulated(about(EXACT[1], 0.2)), None, "very seldom"),
        (1000, simulated(about(EXACT[1], 1)), False, "too far"),
        (1000, simulated([EXACT[1] / 1000, 0, 1e9]), False, "too far"),
        (1000, simulated([EXACT[1] * 1.01, 0, 1e9]), None, "wider or narrower"),
        (1000, simulated(about(EXACT[1], 0), 0), None, "scatter"),
        (1000, simulated(about(EXACT[1])[::-1]), False, "does not lie between"),
        (1000, simulated([EXACT[1]] * 3), False, "no width"),
        (1000, simulated([EXACT[1], None, None]), False, ""),
        (20, simulated(about(EXACT[1])), False, "At least 100"),
    ],
)
def test_a_simulation_is_right_wrong_or_for_the_teacher(work, runs, intervals, expected, words):
    work.write_simulation("uniform", runs, intervals)
    is_right, _, message = verdict(work, "simulation")
    assert is_right is expected and (message is None if words is None else words in message)


def test_one_simulation_typed_twice_is_for_the_teacher(work):
    for law in LAWS:
        work.write_simulation(law, "1 000", simulated(about(EXACT[1])))
    assert verdict(work, "simulation")[:2] == (None, "B12")


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("cell", "value", "expected"),
    [
        ("B6", round(EXACT[0], 5), None),
        ("B6", 0.99, False),
        ("B6", 1, False),
        ("B5", EXACT[0], False),  # not the student's own bound from three paths
        ("B7", 0.5, False),
        ("B8", 0.5, False),
        ("B8", None, False),
        ("A12", " ", False),
    ],
)
def test_the_figures_of_the_comparison(work, cell, value, expected):
    work.comparison[cell] = value
    assert verdict(work, "comparison")[:2] == (expected, "A12" if expected is None else cell)


def test_moved_cells_and_lost_names_are_found_by_their_headings(work):
    work.importance.insert_rows(3, 2)
    work.importance.insert_cols(2)
    work.importance.title = "Mine"
    work.book.defined_names.clear()
    assert verdict(work, "importance") == (True, None, None)


def test_hints_keep_the_place_and_not_the_value(work):
    work.importance["B5"] = 0.5
    shown = [
        str(each.message) for each in hints(judged(work).findings) if each.step == "importance"
    ]
    assert shown == ["Relative weight of x1 is not 0.5."]


@pytest.mark.slow
def test_deleting_sheets_never_raises_the_mark(work, executor):
    work.importance["B5"] = 0.5
    files = {"a variant-1.xlsx": saved(work)}
    work.book.remove(work.importance)
    files["b variant-1.xlsx"] = saved(work)
    del work.book.defined_names["exercise_steps"]
    files["c variant-1.xlsx"] = saved(work)
    alone = graded(files, executor=executor)
    assert [each.mark for each in alone.submissions[:2]] == [85, 85]
    assert "--add importance,simulation,comparison" in str(alone.findings[0].message)
    told = graded(files, add="all", executor=executor)
    assert [each.mark for each in told.submissions] == [85] * 3 and not told.findings


def test_the_gradebook_has_the_steps_and_keeps_the_teachers_verdict(work, tmp_path, executor):
    files, path = {"variant-1.xlsx": saved(work)}, tmp_path / "marks.xlsx"
    (row,) = statetable.grade(course_file(), files, path, executor=executor).to_dict()["students"]
    assert (row["mark"], row["out_of"], row["decided"]) == (92, 13, False)
    book = openpyxl.load_workbook(path)
    (cell,) = (cell for row in book.worksheets[0] for cell in row if cell.value == "?")
    assert book.worksheets[0].cell(cell.row - 1, cell.column).value == "Comparison of methods"
    cell.value = 1
    book.save(path)
    (row,) = statetable.grade(course_file(), files, path, executor=executor).to_dict()["students"]
    assert (row["mark"], row["decided"]) == (100, True)


def test_an_exercise_of_format_2_is_graded_as_when_it_was_stored(executor):
    sample = ROOT / "tests" / "samples" / "exercise-format-2.xlsx"
    (found,) = graded(
        {"Ірина variant-1.xlsx": sample.read_bytes()}, personal="frozen", executor=executor
    ).submissions
    assert found.steps == dict.fromkeys((*STEPS, *FURTHER_STEPS), True) | {"comparison": None}


def test_only_an_exercise_with_further_steps_is_of_format_2():
    for further, version in (((), 1), (["importance"], 2)):
        book = read_workbook(File("a.xlsx", blank(further=further).getvalue()))
        assert book.stored_value(book.named_area("exercise_format").cell(0, 0)) == version


def test_steps_that_cannot_be_added_are_refused(tmp_path):
    course = tmp_path / "course.csv"
    course.write_bytes(COURSE.replace(b"mttr,14,14,14,14,14,14\n", b""))
    for step, words in (("simulation", "cannot be simulated"), ("importanse", "“importance”")):
        result = run("variants", course, "-o", tmp_path / "lab", "--add", step)
        assert result.exit_code == 2 and words in result.stderr


@pytest.mark.slow
def test_the_exercise_is_valid_open_xml(tmp_path):
    (path := tmp_path / "exercise.xlsx").write_bytes(blank("uk").getvalue())
    assert_valid(path)
