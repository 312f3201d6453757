import random
import re
from functools import partial

import openpyxl
import pytest

import statetable
from statetable.course.exercise.blank import blank_exercises
from statetable.course.grading.steps import judge_exercise
from statetable.course.marks import STEPS, TABLE_STEPS
from statetable.course.register import Assignment
from statetable.errors import StatetableError
from statetable.judging.locate import exercise
from statetable.judging.locate.exercise import Exercise
from statetable.judging.table import Policy
from statetable.judging.verdict import judge_own_workbook
from statetable.spreadsheet import Cell
from tests.support import rewrites
from tests.support.cases import ROOT
from tests.support.engines import gnumeric, libreoffice
from tests.support.files import read_course, read_workbook
from tests.support.submissions import FilledExercise, minimal_paths

SAMPLES = ROOT / "tests" / "samples"
COURSE = read_course(SAMPLES / "course.csv")
MODEL = COURSE.model(1)  # a bridge with x1 and x6 in series, and the dead end x7


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "blank.xlsx"
    path.write_bytes(blank_exercises(MODEL, [Assignment("1")], "ru")[0])
    return path


def judged(path):
    return judge_exercise(Exercise(read_workbook(path)), MODEL)


def wrong_steps(marks):
    assert set(marks.steps) == set(STEPS)
    return [step for step in STEPS if not marks.steps[step]]


def errors(marks):
    return [(f.sheet, f.cell) for f in marks.findings if f.severity == "error"]


@pytest.mark.parametrize("way", [{}, {"by_hand": 3}, {"merge": False}])
def test_a_right_exercise_passes_every_step(blank, tmp_path, way):
    marks = judged(FilledExercise(blank, MODEL, **way).save(tmp_path / "work.xlsx"))
    assert (wrong_steps(marks), errors(marks)) == ([], [])
    assert bool(marks.findings) == bool(way)


def test_a_blank_exercise_passes_none(blank):
    assert wrong_steps(judged(blank)) == list(STEPS)


def test_a_blank_exercise_holds_no_answer(blank):
    book = openpyxl.load_workbook(blank)
    values = [c.value for sheet in book for row in sheet for c in row if c.value is not None]
    given = {figure for element in MODEL.elements.values() for figure in element.figures.values()}
    assert {v for v in values if not isinstance(v, str)} == given | {1, round(2 / 60, 17)}
    assert not [v for v in values if re.search(r"^=|x\d.*x\d", str(v))]
    assert {sheet.sheet_state for sheet in book} == {"visible"}
    assert {"P_system", "Q_system", "P_total", "P_logic", "state_table"} <= set(book.defined_names)


def test_the_room_left_depends_on_the_number_of_links_alone(tmp_path):
    def room(variant):
        path = tmp_path / f"{variant}.xlsx"
        path.write_bytes(blank_exercises(COURSE.model(variant), [Assignment("1")], "en")[0])
        names = openpyxl.load_workbook(path).defined_names
        return {name: names[name].attr_text for name in names if name != "exercise_format"}

    assert room(2) == room(3)  # six links each, which merge into five columns and into two


def test_hand_answers_are_text_cells(blank):
    work = FilledExercise(blank, MODEL)
    assert {cell.number_format for cell in work.cells("exercise_paths")[1:]} == {"@"}


ANSWER = statetable.analyse(MODEL).probability
MISTAKES = {
    "given figure": ("inputs", lambda w: w.cells("exercise_given_mtbf")[2], 100),
    "link's p": ("inputs", lambda w: w.cells("exercise_link_p")[1], 0.9),
    "coarse p": ("inputs", lambda w: w.cells("exercise_link_p")[2], 0.99),
    "equivalent's p": ("inputs", lambda w: w.cells("exercise_equivalent_p")[1], 0.5),
    "false path": ("paths", lambda w: w.cells("exercise_paths")[6], "1-5"),
    "unreadable cut": ("cuts", lambda w: w.cells("exercise_cuts")[3], "x1 x99"),
    "overlap": ("orthogonal", lambda w: w.cells("exercise_orthogonal")[30], "x4 x5"),
    "probability": ("probability", lambda w: w.cell("P_logic"), 1),
    "operational": ("operational", lambda w: w.cell("exercise_operational"), "0,9999"),
    "bit set": ("states", lambda w: w.column("exercise_bits", 1)[19], 1),
    "bit cleared": ("states", lambda w: w.column("exercise_bits", 0)[27], 0),
    "not a bit": ("states", lambda w: w.column("exercise_bits", 4)[2], "о"),
    "system's state": ("system", lambda w: w.column("exercise_system")[3], 0),
    "rare product": ("products", lambda w: w.column("exercise_product")[0], 1e-20),
    "typed total": ("total", lambda w: w.cell("P_system"), 0.99),
    "the right total typed": ("total", lambda w: w.cell("P_system"), ANSWER),
    "the right total as a formula": ("total", lambda w: w.cell("P_system"), f"={ANSWER}"),
    "a total that pretends": ("total", lambda w: w.cell("P_system"), f"={ANSWER}+0*SUM(J11:J42)"),
    "bit as text": ("states", lambda w: w.column("exercise_bits", 4)[31], "1"),
    "system's state as text": ("system", lambda w: w.column("exercise_system")[31], "1"),
    "product as text": ("products", lambda w: w.column("exercise_product")[31], "0.98"),
    "short sum": ("total", lambda w: w.cell("P_system"), "=SUMIF(I11:I41,1,J11:J41)"),
}


@pytest.mark.slow_after(8)
@pytest.mark.parametrize("name", MISTAKES)
def test_one_mistake_costs_one_step_and_is_found_at_its_cell(blank, tmp_path, name):
    step, find, value = MISTAKES[name]
    work = FilledExercise(blank, MODEL)
    cell = find(work)
    cell.value = value
    marks = judged(work.save(tmp_path / "work.xlsx"))
    assert (wrong_steps(marks), errors(marks)) == ([step], [(cell.parent.title, cell.coordinate)])


@pytest.mark.parametrize("typed", [[], ["C8"], ["C9"]])
def test_a_wrong_p_or_q_above_the_table_is_one_mistake(blank, tmp_path, typed):
    work = FilledExercise(blank, MODEL)
    sheet = work.cell("P_system").parent
    for letter in "BCDEF":
        members = {"E1": ("x1", "x6")}.get(name := sheet[f"{letter}10"].value, (name,))
        times = [MODEL.elements[member].mtbf for member in members]
        sheet[f"{letter}8"] = "=" + "*".join(f"{time}/({time}+14)" for time in times)
        sheet[f"{letter}9"] = f"=1-{letter}8"
    for cell in work.column("exercise_product"):
        cell.value = "=" + "*".join(f"IF({c}{cell.row}=1,{c}$8,{c}$9)" for c in "BCDEF")
    for address in typed:
        sheet[address] = 0.9
    assert errors(judged(work.save(tmp_path / "work.xlsx"))) == [(sheet.title, a) for a in typed]


def test_a_forgotten_path_costs_one_step_though_all_else_rests_on_it(blank, tmp_path):
    work = FilledExercise(blank, MODEL, paths=minimal_paths(MODEL)[:-1])
    assert wrong_steps(judged(work.save(tmp_path / "work.xlsx"))) == ["paths"]


def test_a_sum_that_loses_only_a_very_rare_state_is_still_short(tmp_path):
    model = MODEL.with_figures({name: {"mttr": 0.001} for name in MODEL.elements})
    (tmp_path / "blank.xlsx").write_bytes(blank_exercises(model, [Assignment("1")], "en")[0])
    work = FilledExercise(tmp_path / "blank.xlsx", model)
    work.cell("P_system").value = "=SUMIF(I15:I42,1,J15:J42)"
    marks = judge_exercise(Exercise(read_workbook(work.save(tmp_path / "work.xlsx"))), model)
    assert [f.message.key for f in marks.findings if f.step == "total"] == ["judging.short_sum"]


def clear_rows(work, rows):
    for row in rows:
        for cell in work.cell("exercise_system").parent[11 + row]:
            cell.value = None


@pytest.mark.parametrize(
    ("rows", "wrong"),
    [([7], ["states"]), (range(28), ["states", "system", "products", "total"])],
)
def test_missing_rows(blank, tmp_path, rows, wrong):
    work = FilledExercise(blank, MODEL)
    clear_rows(work, rows)
    assert wrong_steps(judged(work.save(tmp_path / "work.xlsx"))) == wrong


def test_the_working_states_alone_will_do(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    paths = (0b11000, 0b00011, 0b10101, 0b01110)
    clear_rows(work, [n for n in range(32) if not any(n & path == path for path in paths)])
    work.cell("Q_system").value = "=1-J4"
    assert wrong_steps(judged(work.save(tmp_path / "work.xlsx"))) == []


def test_a_table_filled_too_far_down(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    work.states += 2
    for offset in range(5):
        for cell in work.column("exercise_bits", offset)[-2:]:
            cell.value = 1
    marks = judged(work.save(tmp_path / "work.xlsx"))
    assert (errors(marks)[0][1], wrong_steps(marks)[0]) == ("B43", "states")


def test_zeros_everywhere_earn_nothing(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    for cell in (*work.column("exercise_system"), *work.column("exercise_product")):
        cell.value = 0
    assert wrong_steps(judged(work.save(tmp_path / "work.xlsx"))) == ["system", "products", "total"]


def test_links_that_are_not_in_series_cannot_be_merged(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    work.cells("exercise_members")[2].value = "x2, x5"
    marks = judged(work.save(tmp_path / "work.xlsx"))
    assert [f.message.key for f in marks.findings] == ["judging.wrong_merge"]


def test_formulas_that_cannot_be_evaluated_earn_nothing_and_spoil_nothing_else(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    work.cell("P_system").value = "=MYSTERY(J11:J42)"
    work.cell("P_logic").value = "=B4"
    marks = judged(work.save(tmp_path / "work.xlsx"))
    assert wrong_steps(marks) == ["probability", "total"]
    assert (marks.steps["total"], marks.findings[0].cell) == (None, "B4")


def test_cached_values_are_not_believed(blank, tmp_path):
    work = FilledExercise(blank, MODEL).save(tmp_path / "work.xlsx")
    forged = '<c r="I11"><f>1+0</f><v>0</v></c>'
    copy = rewrites.patch_cell(work, tmp_path / "forged.xlsx", "Состояния", "I11", forged)
    assert wrong_steps(judged(copy)) == ["system"]


def test_moved_and_renamed_cells_are_found_by_their_names(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    sheet = work.cell("exercise_paths").parent
    old = sheet.title
    sheet.move_range("A1:C60", rows=3, cols=2)
    sheet.title = "Mine"
    work.book.move_sheet(sheet, -2)
    for name in work.book.defined_names.values():
        if old in name.attr_text:
            moved = re.sub(
                r"\$(\w)\$(\d+)", lambda m: f"${chr(ord(m[1]) + 2)}${int(m[2]) + 3}", name.attr_text
            )
            name.attr_text = moved.replace(old, "Mine")
    assert wrong_steps(judged(work.save(tmp_path / "work.xlsx"))) == []


def test_deleted_cells_cost_their_step(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    work.cell("exercise_cuts").value = None
    work.book.defined_names["exercise_cuts"].attr_text = "#REF!"
    assert wrong_steps(judged(work.save(tmp_path / "work.xlsx"))) == ["cuts"]


@pytest.mark.slow
def test_any_program_may_save_it(blank, tmp_path):
    work = FilledExercise(blank, MODEL, by_hand=3)
    work.column("exercise_system")[3].value = 0
    path = work.save(tmp_path / "work.xlsx")
    copies = [*libreoffice([path], tmp_path / "calc"), gnumeric(path, tmp_path / "gnumeric.xlsx")]
    copies += [way(copies[0], tmp_path / f"{way.__name__}.xlsx") for way in rewrites.HARMLESS]
    for copy in copies:
        assert errors(judged(copy)) == [("Состояния", "I14")], copy.name


def test_a_frozen_exercise_of_format_1_grades_as_it_always_did():
    marks = judged(SAMPLES / "exercise-format-1.xlsx")
    assert wrong_steps(marks) == ["cuts", "system"]
    assert errors(marks) == [("Ручний розрахунок", "B7"), ("Стани", "I14")]


def test_a_newer_format_is_refused(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    work.cell("exercise_format").value = 3
    with pytest.raises(StatetableError, match="newer version"):
        judged(work.save(tmp_path / "work.xlsx"))


JUNK = [None, "", "x1", "E1", "abc", "=1/0", "=J12", -1, 0, 1, 0.5, 1e308, 1e-320, True, "1e999"]


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("seed", range(25))
def test_junk_anywhere_still_gives_a_verdict(blank, tmp_path, seed):
    rng, work = random.Random(seed), FilledExercise(blank, MODEL)
    names = [name for name in work.book.defined_names if name != "exercise_format"]
    for name in rng.sample(names, 6):
        for cell in rng.choices(work.cells(name)[:330], k=rng.choice((1, 3, 40))):
            cell.value = rng.choice(JUNK)
    marks = judged(work.save(tmp_path / "work.xlsx"))
    assert bool(wrong_steps(marks)) == bool(errors(marks))
    assert all(finding.to_dict("uk")["message"] for finding in marks.findings)


def test_equivalents_past_the_limit_are_not_passed_over(blank, tmp_path, monkeypatch):
    monkeypatch.setattr(exercise, "MAX_EQUIVALENTS", 1)
    work = FilledExercise(blank, MODEL)
    surplus = work.cells("exercise_members")[2]
    surplus.value = "x2 x3"
    marks = judged(work.save(tmp_path / "work.xlsx"))
    assert wrong_steps(marks) == ["inputs"]
    assert errors(marks) == [(surplus.parent.title, surplus.coordinate)]


def without_names(work):
    work.book.defined_names.clear()


def with_a_copied_sheet(work, keep=False):
    """The work is done in a copy, and the original is deleted or left empty."""
    sheet, cells = work.cell("P_system").parent, work.column("exercise_product")
    work.book.copy_worksheet(sheet)
    for cell in cells:
        cell.value = None
    if not keep:
        for name in work.book.defined_names.values():
            name.attr_text = "#REF!" if sheet.title in name.attr_text else name.attr_text
        work.book.remove(sheet)


def with_the_total_pasted(work):
    work.book.defined_names["P_system"].attr_text = "Состояния!#REF!"


def with_the_total_moved(work):
    total = work.cell("P_system")
    total.offset(0, 2).value, total.value = total.value, None
    without_names(work)


@pytest.mark.parametrize(
    "change",
    [
        with_the_total_moved,
        without_names,
        with_a_copied_sheet,
        partial(with_a_copied_sheet, keep=True),
        with_the_total_pasted,
    ],
)
def test_an_exercise_is_known_by_its_headings(blank, tmp_path, change):
    work = FilledExercise(blank, MODEL)
    work.column("exercise_system")[3].value = 0
    change(work)
    path = work.save(tmp_path / "work.xlsx")
    assert exercise.is_exercise(read_workbook(path))
    marks = judged(path)
    assert (wrong_steps(marks), [cell for _, cell in errors(marks)]) == (["system"], ["I14"])


def test_a_frozen_exercise_is_known_without_its_names(tmp_path):
    book = openpyxl.load_workbook(SAMPLES / "exercise-format-1.xlsx")
    book.defined_names.clear()
    book.save(tmp_path / "work.xlsx")
    assert exercise.is_exercise(read_workbook(tmp_path / "work.xlsx"))
    assert wrong_steps(judged(tmp_path / "work.xlsx")) == ["cuts", "system"]


def test_a_wrong_optional_sum_is_only_a_warning(blank, tmp_path):
    work = FilledExercise(blank, MODEL)
    work.cell("Q_system").value = 0.5
    findings = judged(work.save(tmp_path / "work.xlsx")).findings
    assert [(f.severity, f.cell) for f in findings] == [("warning", "J5")]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "name", [name for name in MISTAKES if name not in ("false path", "overlap")]
)
def test_deleting_a_sheet_a_name_or_a_cell_never_raises_the_mark(blank, tmp_path, name):
    """Deleting a term too many does raise it, since that corrects the list."""
    rng, (_, find, value) = random.Random(name), MISTAKES[name]
    work = FilledExercise(blank, MODEL)
    wrong = find(work)
    wrong.value = value
    path = work.save(tmp_path / "work.xlsx")
    before = len(wrong_steps(judged(path)))
    for kind in ("the wrong cell", "its row", "its sheet", "a cell", "a sheet", "names"):
        book = openpyxl.load_workbook(path)
        sheet = rng.choice(book.worksheets) if kind.startswith("a ") else book[wrong.parent.title]
        if "sheet" in kind:
            book.remove(sheet)
        elif kind == "names":
            for each in rng.sample(sorted(book.defined_names), rng.choice((3, 20))):
                del book.defined_names[each]
        else:
            cells = [cell for row in sheet for cell in row if cell.value is not None]
            gone = {"the wrong cell": [sheet[wrong.coordinate]], "its row": sheet[wrong.row]}
            for cell in gone.get(kind, [rng.choice(cells)]):
                if cell.value is not None:
                    cell.value = None
        book.save(tmp_path / "less.xlsx")
        assert exercise.is_exercise(read_workbook(tmp_path / "less.xlsx"))
        assert len(wrong_steps(judged(tmp_path / "less.xlsx"))) >= before, kind


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", [None, *(n for n in MISTAKES if MISTAKES[n][0] in TABLE_STEPS)])
def test_a_table_gets_the_same_verdict_as_an_own_workbook(blank, tmp_path, name):
    work = FilledExercise(blank, MODEL)
    if name:
        MISTAKES[name][1](work).value = MISTAKES[name][2]
    path = work.save(tmp_path / "work.xlsx")
    own = judge_own_workbook(read_workbook(path), MODEL)
    table_steps = [f for f in judged(path).findings if f.step in TABLE_STEPS]
    assert [(f.step, f.cell) for f in own.findings] == [(f.step, f.cell) for f in table_steps]


@pytest.mark.parametrize("field", Policy._fields)
def test_the_verdicts_differ_where_the_policy_says_so(blank, tmp_path, field):
    work, right = (FilledExercise(blank, MODEL, merge=field != "remarks_unmerged") for _ in "12")
    survey = Exercise(read_workbook(right.save(tmp_path / "work.xlsx"))).survey
    products, systems = work.column("exercise_product"), work.column("exercise_system")

    def value(cell):
        return survey.values[Cell(cell.parent.title, cell.row, cell.column)]

    if field == "accepts_typed_products":
        for cell in products:
            cell.value = value(cell)
    if field == "asks_for_system_states":
        picked = [
            cell.coordinate for cell, works in zip(products, systems, strict=True) if value(works)
        ]
        work.cell("P_system").value = "=" + "+".join(picked)
        for cell in (*systems, work.cell("Q_system")):
            cell.value = None
    path = work.save(tmp_path / "work.xlsx")
    verdicts = judged(path), judge_own_workbook(read_workbook(path), MODEL)
    assert [[f.severity for f in each.findings] for each in verdicts] == {
        "accepts_typed_products": [["warning"], ["error"]],
        "remarks_unmerged": [["warning"], []],
        "asks_for_system_states": [["error"], []],
    }[field]


@pytest.mark.parametrize(
    ("label", "figure", "is_right"),
    [
        ("P", 0.91234, True),  # the hand method's own working
        ("Result", 0.91234, False),
        ("Conclusion: the availability of the network is 91.234 %.", None, False),
        ("By enumeration", "={}!J12", False),
    ],
)
def test_an_answer_on_the_sheet_for_hand_work_counts(blank, tmp_path, label, figure, is_right):
    work = FilledExercise(blank, MODEL)
    sheet, states = work.cell("exercise_paths").parent, work.cell("P_system").parent.title
    sheet["E7"], sheet["F7"] = label, figure.format(states) if isinstance(figure, str) else figure
    assert (judged(work.save(tmp_path / "work.xlsx")).steps["total"] is True) == is_right
