"""A junk attempt must not buy the answers."""

import io
import pickle
import re
from string import Formatter

import openpyxl
import pytest

import statetable
from statetable.course.exercise.blank import blank_exercises
from statetable.course.grading.hints import HARMLESS, REWORDED, hints
from statetable.course.hand.remarks import first_few
from statetable.course.register import Assignment
from statetable.findings import Finding
from statetable.locale import LANGUAGES, Text
from tests.support.cases import ROOT
from tests.support.files import read_course
from tests.support.submissions import FilledExercise, minimal_cuts, minimal_paths
from tests.test_locale import CATALOGUES

SAMPLE = ROOT / "tests" / "samples" / "course.csv"
MODEL = read_course(SAMPLE).model(1)
SECRET = "SECRET"
ANSWER_FIELDS = re.compile("expected|state|fewest|count|product")


def message(key):
    """The message with a secret in each field that may hold a part of the answer."""
    topic, name = key.split(".")
    fields = {part[1] for part in Formatter().parse(CATALOGUES[topic][name]["en"])} - {None}
    return Text(key, **{f: SECRET if ANSWER_FIELDS.match(f) else "own." for f in fields})


def said(*findings, lang="en"):
    return [each.message.render(lang) for each in hints(findings)]


@pytest.mark.parametrize("topic", ["hand", "judging", "approximations", "verifier"])
def test_no_message_keeps_a_right_value(topic):
    for name in CATALOGUES[topic]:
        finding = Finding(message(f"{topic}.{name}"), cell="A1", expected=SECRET, state=5)
        (hint,) = hints([finding])
        assert SECRET.encode() not in pickle.dumps(hint) and hint.state is None
        assert all(re.fullmatch("[^\0]+", hint.message.render(lang)) for lang in LANGUAGES)


def test_each_declared_message_has_a_hint_of_its_own():
    hinted = {key: hints([Finding(message(key))])[0].message.key for key in {*HARMLESS, *REWORDED}}
    assert [key for key, hint in hinted.items() if hint.startswith("hints.general")] == []


def test_a_message_that_is_not_declared_is_not_shown():
    unknown = Text("new.message", found=SECRET)
    general = "This cell is wrong, or could not be checked."
    assert said(Finding(unknown, cell="B2")) == [general]
    inside = Text("judging.with_expected", hint=unknown, expected=1)
    assert said(Finding(inside, cell="B2")) == [general]
    assert said(Finding(unknown, "warning")) == []


def test_a_hint_says_where_and_what_kind():
    text = Text("hand.paths_added", found="1.5", expected="0.97")
    (hint,) = hints([Finding(text, "error", "By hand", "B4", 0.97, 1.5, step="probability")])
    assert hint.to_dict() == {
        "message": "1.5 is the sum of the paths' probabilities. Paths can work at the same time, "
        "so make them orthogonal first.",
        "severity": "error",
        "sheet": "By hand",
        "cell": "B4",
        "step": "probability",
    }


@pytest.mark.parametrize("count", [1, 2, 10, 11, 40])
def test_hints_do_not_tell_how_many_cuts_are_missing(count):
    missing = first_few(range(count), lambda n: Finding(Text("hand.missing_cuts", expected=n)))
    assert said(*missing) == ["Not all the minimal cuts are listed."]


def test_hints_say_that_more_of_the_written_cuts_are_wrong():
    wrong = first_few(range(11), lambda n: Finding(Text("hand.not_minimal_cuts", term=f"x{n}")))
    assert said(*wrong)[-1] == "There are more of the same kind."


def junk():
    """Every answer is there, and every answer is wrong."""
    work = FilledExercise(io.BytesIO(blank_exercises(MODEL, [Assignment("1")], "en")[0]), MODEL)
    for cell in work.cells("exercise_link_p")[1:]:
        cell.value = 0.5
    first, everything = next(iter(MODEL.elements)), " ".join(MODEL.elements)
    for name in ("paths", "cuts", "orthogonal"):
        work.write_list(f"exercise_{name}", [first, everything])
    for name in ("P_logic", "exercise_operational", "P_system", "Q_system"):
        work.cell(name).value = 0.25
    for cell in work.column("exercise_system"):
        cell.value = 0
    for cell in work.column("exercise_product"):
        cell.value = 0.125
    return work.save(io.BytesIO()).getvalue()


def answers_in(copy):
    """Right figures, paths and cuts, and the rows whose system's state is given away."""
    book = openpyxl.load_workbook(io.BytesIO(copy))
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    texts = [cell.comment.text for cell in cells if cell.comment]
    texts += [cell.value for row in book.worksheets[0].rows for cell in row if cell.value]
    text = "\n".join(texts)
    paths = minimal_paths(MODEL)
    lists = {frozenset(re.findall(r"x\d+", each)) for each in re.findall(r"(?:x\d+\*?,? ?)+", text)}
    sets = [each for each in (*paths, *minimal_cuts(paths)) if frozenset(each) in lists]
    rows = [cell for cell in cells if cell.comment and cell.value == 0]
    return re.findall(r"0[.,]9\d+", text), sets, len(rows)


@pytest.mark.parametrize("lang", ["en", pytest.param("uk", marks=pytest.mark.slow)])
def test_the_hinted_copy_of_junk_holds_no_answer(executor, lang):
    def graded(**options):
        files, out = {"variant 1.xlsx": junk()}, {}
        grades = statetable.grade(SAMPLE, files, out, lang=lang, executor=executor, **options)
        (work,) = grades.submissions
        return work, answers_in(out[work.marked_copy.as_posix()])

    full, (figures, sets, rows) = graded()
    assert figures and sets and rows > 2
    hinted, answers = graded(hints=True)
    assert answers == ([], [], 2)
    assert hinted.to_dict(lang) == full.to_dict(lang)  # the teacher is told everything
