"""Tables with more in them than a model needs, or with their words cut short."""

import io

import pytest
import xlsxwriter

from statetable import StatetableError
from statetable.files import File
from statetable.formats.roster import Student
from tests.support.files import students_in
from tests.support.teachers_tables import (
    ENDS,
    HEADING,
    MARKS,
    MEANT,
    MTBF,
    MTTR,
    NODES,
    beside,
    outline,
    read,
    turned,
    workbook,
)

WHOLE = [HEADING, *NODES, MTBF, MTTR, *MARKS]
LENGTHS = [12, 1, 30.5, 8, 40, 77, 5]
ROSTER = ["№", "ФИО", "Вариант", "Примечание"]
ALPHA, BETA = [1, "Альфин Антон", 7], [1, "Бетина Вера", 3]
STUDENTS = [Student("Альфин Антон", "7", "КС-21"), Student("Бетина Вера", "3", "КС-22")]


def across(extra):
    return [*WHOLE[:3], extra, *WHOLE[3:]]


def down(extra):
    variants = [[f"Вар. {name}", *marks] for name, *marks in MARKS]
    return turned([["Ребро", *HEADING[1:]], *across(extra)[1:6], *variants])


@pytest.mark.parametrize(("layout", "cell"), [(across, "A4"), (down, "D1")])
@pytest.mark.parametrize(
    "extra",
    [
        ["Длина", *LENGTHS],
        ["L, км", *LENGTHS],
        ["Швидкість, Мбіт/с", *LENGTHS],
        ["Оператор", *ENDS],
    ],
)
def test_other_data_are_left_out_with_a_warning(layout, cell, extra):
    course, (warning,) = read(layout(extra))
    assert outline(course) == MEANT
    assert f"{cell}: “{extra[0]}” is not a known heading" in warning


@pytest.mark.parametrize("layout", [across, down])
@pytest.mark.parametrize("heading", ["Простой", "Устранение аварии, ч", "Кратнасть", "Tz"])
def test_what_may_be_a_figure_of_the_model_is_refused(layout, heading):
    with pytest.raises(StatetableError, match="not understood"):
        read(layout([heading, *LENGTHS]))


def test_a_column_of_marks_is_not_left_out():
    with pytest.raises(StatetableError, match="not understood"):
        read(down(["Симплекс", 1, 0, 0, 1, 0, 0, 0]))


@pytest.mark.parametrize(
    ("mtbf", "mttr"),
    [
        ("Сер. час безвідм. роботи, тис. год", "Трив. відн., год"),
        ("Нар-ка на отк., тыс. ч", "Ср. вр. восстан., ч"),
    ],
)
def test_shortened_words(mtbf, mttr):
    course, warnings = read([*WHOLE[:3], [mtbf, *MTBF[1:]], [mttr, *MTTR[1:]], *MARKS])
    assert (outline(course), warnings) == (MEANT, [])


def test_ends_joined_by_a_word():
    course, _ = read([HEADING, ["Соединяет узлы", *map(" и ".join, ENDS)], *WHOLE[3:]])
    assert outline(course) == MEANT


def test_a_course_that_says_who_got_each_variant():
    course, _ = read([[*HEADING, "ФИО"], *WHOLE[1:5], *([*row, "Альфин А."] for row in MARKS)])
    assert outline(course) == MEANT


def test_the_text_of_a_task_is_not_split_at_its_commas():
    task = [["Найдите Кг сети, если Тв = 14,5 ч."]]
    course, (warning,) = read({"Задание": task, "Данные": [*WHOLE[:4], *MARKS]})
    assert ({link[3] for link in outline(course)[0]}, "Задание!A1" in warning) == ({14.5}, True)


@pytest.mark.parametrize("put", ["write_comment", "insert_textbox"])
def test_a_figure_outside_the_cells(put):
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(WHOLE):
            sheet.write_row(number, 0, row)
        for cell, text in {"A1": "Тв = 20 ч", "B1": "x1", "C1": "Рисунок 1"}.items():
            getattr(sheet, put)(cell, text)
    course, (warning,) = read(File("table.xlsx", stream.getvalue()))
    assert (outline(course), "“Тв = 20 ч” is in a text box" in warning) == (MEANT, True)


@pytest.mark.parametrize("title", ["{}", "Группа {}"])
def test_groups_side_by_side(title):
    left, right = ([[title.format(group)], ROSTER] for group in ("КС-21", "КС-22"))
    assert read(beside([*left, ALPHA], [*right, BETA]), students_in) == (STUDENTS, [])


@pytest.mark.parametrize(("title", "remark"), [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3)])
def test_a_remark_beside_the_title_of_a_group(title, remark):
    def row(group):
        return [{title: f"Группа {group}", remark: "25 чел."}.get(at) for at in range(4)]

    rows = [row("КС-21"), ROSTER, ALPHA, row("КС-22"), BETA]
    assert read(workbook(rows), students_in) == (STUDENTS, [])
