"""Rosters as a dean's office keeps them. The names are made up."""

import random

import pytest

from statetable import StatetableError
from statetable.formats.roster import Student, read_roster
from statetable.formats.tables.cells import RangeRead
from tests.support.files import students_in
from tests.support.teachers_tables import HEADING as COURSE_HEADING
from tests.support.teachers_tables import MARKS, beside, read, workbook

HEADING = ["№", "ФИО", "Вариант"]
FIRST = [[1, "Альфин Антон Ильич", 7], [2, "Бетина Вера Олеговна", 3]]
SECOND = [[1, "Гаммов Глеб Юрьевич", 1], [2, "Дельта Анна Игоревна", 12]]
GROUPS = {"ИВТ-21": FIRST, "КН-22м": SECOND}
MEANT = [Student(n, str(v), group) for group, rows in GROUPS.items() for _, n, v in rows]
UNGROUPED = [student._replace(group="") for student in MEANT]
VARIANT_HEADINGS = [
    *("Номер задания", "№ вар.", "Вар-т", "Вариант задания", "Вариант ЛР 2", "Задание", "№ схемы"),
    *("Номер завдання", "Варіант лабораторної роботи", "N варианта", "Task no."),
    *("В-т", "Задание №", "№ індивідуального завдання"),
]
TITLES = [
    "Гр.{}",
    "{} (бюджет)",
    "Группа {}",
    "гр. {}",
    "Група {} (денна форма)",
    "{}",
    "Список группы {}",
    "Группа: {}",
]


@pytest.mark.parametrize("heading", VARIANT_HEADINGS)
def test_names_for_the_variant_column(heading):
    assert read([["№ п/п", "Ф.И.О. студента", heading], *FIRST], students_in) == (UNGROUPED[:2], [])


@pytest.mark.parametrize(
    ("top", "low", "merged"),
    [
        (["№", "Студент", None, None, "Вариант"], [None, "Фамилия", "Имя", "Отчество"], ["B1:D1"]),
        (
            ["№", "ПІБ", None, None, "Лабораторна 2"],
            [None, "Прізвище", "Ім’я", "По батькові", "Варіант", "Оцінка"],
            ["A1:A2", "B1:D1", "E1:F1"],
        ),
        (["№", "Фамилия", "Имя", "Отчество", "Номер"], ["п/п", None, None, None, "варианта"], []),
        (
            ["№", "Фамилия", "Имя", "Отчество", "ЛР 2"],
            [None, None, None, None, "№ задания", "Дата"],
            ["A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1"],
        ),
    ],
)
def test_headings_of_two_levels(top, low, merged):
    rows = [top, low, *([number, *name.split(), variant] for number, name, variant in FIRST)]
    for areas in (merged, ()):
        assert read(workbook(rows, areas), students_in) == (UNGROUPED[:2], [])


def test_lists_side_by_side_and_under_a_course():
    assert read(beside([HEADING, *FIRST], [HEADING, *SECOND]), students_in) == (UNGROUPED, [])
    rows = [COURSE_HEADING, *MARKS, [], HEADING, *FIRST, *SECOND]
    assert read(rows, students_in) == (UNGROUPED, [])


def test_students_who_go_by_codes_are_no_groups():
    assert read([["student"], ["ST-01"], ["ST-02"]], students_in)[0] == [
        Student("ST-01"),
        Student("ST-02"),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_habits_together(seed):
    rng = random.Random(seed)
    heading = ["№", rng.choice(["ФИО", "Прізвище та ініціали"]), rng.choice(VARIANT_HEADINGS)]
    title, indent = rng.choice(TITLES), [None] * rng.randrange(2)
    after = rng.choice(
        [
            [],
            [[]],
            [[None, "Староста: Альфин А.И."]],
            [[3], [4]],
            [["Всего", 2]],
            [["Куратор", "Эта И. И."]],
        ]
    )
    blocks = {g: ([*indent, title.format(g)], rows + after) for g, rows in GROUPS.items()}
    forms = [
        {group: [heading, *rows] for group, (_, rows) in blocks.items()},
        {f"Лист{n}": [top, heading, *rows] for n, (top, rows) in enumerate(blocks.values())},
        [heading, *(row for top, rows in blocks.values() for row in (top, *rows))],
        [row for top, rows in blocks.values() for row in (top, heading, *rows)],
    ]
    for form in forms:
        assert read(form, students_in) == (MEANT, [])


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ([["№", "ФИО", "Номер"], *FIRST], "C1: The column “Номер” is not used"),
        ([HEADING, *FIRST, ["Группа К-2"]], "A4: .*looks like data"),
        ([["№", "ФИО", "Шифр"], *FIRST], "C1: The column “Шифр” is not used"),
        ([HEADING, *FIRST, [None, "Заочное Отделение"], *SECOND], "B4: .*taken as a student"),
        ({"1": [HEADING, *FIRST], "2": FIRST + SECOND}, "2!A1: This sheet was not read"),
        ({"1": [HEADING, *FIRST], "2": [[n] for _, n, _ in FIRST + SECOND]}, "2!A1: This sheet"),
    ],
)
def test_warnings(sheets, message):
    with pytest.warns(UserWarning, match=message):
        students_in(workbook(sheets))


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ([["ФИО", "Вариант ЛР1", "Вариант ЛР2"], ["Альфин", 1, 2]], "C1: Both this column"),
        ([["ФИО", "Вариант"], [None, "ЛР1", "ЛР2"], ["Альфин", 1, 2]], "C2: Both this column"),
        ({"Список": [HEADING, *FIRST], "Оценки": [HEADING, *FIRST]}, "Список, Оценки"),
    ],
)
def test_refusals(sheets, message):
    with pytest.raises(StatetableError, match=message):
        students_in(workbook(sheets))


def test_what_was_read_from_where():
    assert read_roster(workbook({"Л": [HEADING, ["Группа К-1"], *FIRST]})).reading == [
        RangeRead("group", "Л", "A2", "Группа К-1"),
        RangeRead("unused", "Л", "A3:A4", "№"),
        RangeRead("student", "Л", "B3:B4", "ФИО"),
        RangeRead("variant", "Л", "C3:C4", "Вариант"),
    ]
