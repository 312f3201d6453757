"""Every kind of table, in every form in which people save it, reads as the clean one."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.engines import libreoffice
from tests.support.tables import KINDS, csv_text, save_text, save_xlsx

RUSSIAN = {
    **{"element": "Элемент", "from": "Из", "to": "В", "start": "Начало", "end": "Конец"},
    **{"variant": "Вариант", "student": "Ф.И.О.", "group": "Группа"},
    "p": "Вероятность безотказной работы",
    "mtbf": "Наработка на отказ То, ч",
    "mtbf, thousand hours": "Среднее время наработки на отказ, тыс. ч",
    "mttr": "Среднее время восстановления, ч",
}
UKRAINIAN = {
    **{"element": "Елемент", "from": "З", "to": "До", "start": "Початок", "end": "Кінець"},
    **{"variant": "№ варіанта", "student": "Прізвище, ім’я, по батькові", "group": "Група"},
    "p": "Ймовірність безвідмовної роботи",
    "mtbf": "Напрацювання на відмову (год)",
    "mtbf, thousand hours": "Середній час напрацювання на відмову, тис. год",
    "mttr": "Середній час відновлення, год.",
}


def each(change):
    return lambda rows: [[change(value) for value in row] for row in rows]


def typed_number(value):
    if isinstance(value, int | float):
        return f"{value:,}".replace(",", "\u00a0").replace(".", ",")
    return value


def mixed_look_alikes(rows):
    """Cyrillic letters in every other row, so that both spellings meet."""
    cyrillic = str.maketrans("ABCx", "АВСх")

    def retyped(value):
        is_name = isinstance(value, str) and len(value) <= 2
        return value.translate(cyrillic) if is_name else value

    return [list(map(retyped, row)) if number % 2 else row for number, row in enumerate(rows)]


def padded(rows):
    width = max(map(len, rows))
    return [[*row, *[None] * (width + 2 - len(row))] for row in rows]


# In an order in which any of them can be combined.
EDITS = {
    "upper-case headings": each(lambda v: v.upper() if v in RUSSIAN else v),
    "russian": each(lambda v: RUSSIAN.get(v, v)),
    "ukrainian": each(lambda v: UKRAINIAN.get(v, v)),
    "similar Cyrillic": mixed_look_alikes,
    "decimal commas and spaces": each(typed_number),
    "stray spaces": each(lambda v: v if v is None else f" {v}  "),
    "repeated heading": lambda rows: [*rows[:-1], rows[0], rows[-1]],
    "numbered columns": lambda rows: [rows[0], range(1, len(rows[0]) + 1), *rows[1:]],
    "empty rows": lambda rows: [part for row in rows for part in (row, [])],
    "note": lambda rows: [*rows, ["Note: times are in hours, as in the manual"]],
    "notes after a gap": lambda rows: [*rows, [], ["Составлено на кафедре"], ["Итого", 5]],
    "title": lambda rows: [["Лабораторная работа 2; сеть, вариант 7"], [], ["Таблица 1"], *rows],
    "indented": lambda rows: [[None, None, *row] for row in rows],
    "trailing separators": padded,
}
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251")
kinds = pytest.mark.parametrize("kind", KINDS)


@kinds
@pytest.mark.parametrize("edit", EDITS)
def test_each_habit_alone(tmp_path, kind, edit):
    rows, read, expected = KINDS[kind]
    rows = EDITS[edit](rows)
    for separator in ",;\t":
        assert read(save_text(tmp_path, csv_text(rows, separator))) == expected
    assert read(save_xlsx(tmp_path, rows)) == expected


@kinds
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings(tmp_path, kind, encoding):
    rows, read, expected = KINDS[kind]
    text = csv_text(EDITS["ukrainian"](rows), ";")
    assert read(save_text(tmp_path, text, encoding=encoding)) == expected


@kinds
@pytest.mark.parametrize("separator", ",;\t|")
def test_declared_separator_and_quoted_cells(tmp_path, kind, separator):
    rows, read, expected = KINDS[kind]
    text = f"sep={separator}\r\n" + csv_text(rows, separator, quoting=csv.QUOTE_ALL)
    assert read(save_text(tmp_path, text)) == expected


@kinds
def test_a_file_is_known_by_its_content(tmp_path, kind):
    rows, read, expected = KINDS[kind]
    assert read(save_text(tmp_path, csv_text(rows), "renamed.xlsx")) == expected
    assert read(save_xlsx(tmp_path, rows, "renamed.csv")) == expected
    assert read(save_text(tmp_path, csv_text(rows, "\t"), "unicode.txt", "utf-16")) == expected


@kinds
def test_commas_that_russian_excel_left_in_the_first_column(tmp_path, kind):
    rows, read, expected = KINDS[kind]
    lines = [[line] for line in csv_text(rows).splitlines()]
    assert read(save_xlsx(tmp_path, lines)) == expected
    assert read(save_text(tmp_path, csv_text(lines, quoting=csv.QUOTE_ALL))) == expected


@pytest.mark.slow
def test_saved_by_libreoffice(tmp_path):
    files = [save_xlsx(tmp_path, EDITS["russian"](KINDS[k][0]), f"{k}.xlsx") for k in KINDS]
    for kind, copy in zip(KINDS, libreoffice(files, tmp_path / "saved"), strict=True):
        _, read, expected = KINDS[kind]
        assert read(copy) == expected


@given(
    kind=st.sampled_from(list(KINDS)),
    edits=st.sets(st.sampled_from(list(EDITS))),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(ENCODINGS),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_habits_together(tmp_path, kind, edits, separator, encoding, newline):
    rows, read, expected = KINDS[kind]
    for name, edit in EDITS.items():
        rows = edit(rows) if name in edits else rows
    text = csv_text(rows, separator, lineterminator=newline)
    assert read(save_text(tmp_path, text, encoding=encoding)) == expected
