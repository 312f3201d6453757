"""Course tables and model tables as lecturers type them: each is read as meant, with no warning."""

import random

import pytest

from statetable import StatetableError
from statetable.files import File
from statetable.formats import read_model
from statetable.formats.tables.cells import RangeRead
from tests.support.tables import FORK, changed, csv_text
from tests.support.teachers_tables import (
    ENDS,
    HEADING,
    KEPT,
    LINKS,
    MARKS,
    MEANT,
    MTBF,
    MTTR,
    NAMES,
    NODES,
    NUMBERS,
    PAIRS,
    THOUSANDS,
    beside,
    outline,
    read,
    turned,
    workbook,
)

MTBF_HEADINGS = [
    "Среднее время наработки на отказ элемента, тыс. час",
    "Средняя наработка на отказ i-го элемента Тоi (тыс. часов)",
    "Время безотказной работы линии связи, в тыс. ч.",
    "То (наработка на отказ), тыс.ч",
    "Ср. наработка на отказ, 10³ ч",
    "Середній час напрацювання на відмову елемента, тис. год.",
    "Середнє напрацювання на відмову ребра Т0, тис. годин",
    *("То, тыс. ч", "To, тыс. ч", "Т, тыс. ч", "Тср, тыс. час", "T₀, тис. год", "Т0 ×1000 ч"),
    "Mean time between failures of a link, thousand hours",
]
MTTR_HEADINGS = [
    "Среднее время восстановления любого элемента, час",
    "Время восстановления ребра Тв, ч",
    "Ср. время восст., ч",
    "Середній час відновлення кожного елемента, год",
    *("Тв", "Тв, ч", "Tв (год)", "τв, ч", "Твосст, ч", "Mean repair time, h"),
]
SENTENCES = [
    "Среднее время восстановления любого элемента 14 часов",
    "Примечание: время восстановления всех рёбер одинаково и равно 14 ч.",
    "Для всех линий связи среднее время восстановления принять равным Тв = 14 ч.",
    "* Восстановление канала занимает в среднем 840 мин",
    "Во всех вариантах время восстановления всех 7 элементов принять равным 14 часам",
    "Тв=14ч",
    "Тв = 14",
    "Среднее время восстановления, ч: 14",
    "Примечания. 1 - наличие ребра; 0 - отсутствие ребра. Время восстановления – 14 час.",
    "2) Середній час відновлення будь-якого елемента становить 14 год",
    "Час відновлення для всіх ребер дорівнює 14,0 годин.",
    "Repair takes 14 h on average.",
]


def listed(joint, name=str):
    return [[at, joint.join(map(name, sorted(kept)))] for at, kept in enumerate(KEPT, start=1)]


def named(rows, form):
    return [[form.format(name), *cells] for name, *cells in rows]


HOURS = [thousands * 1000 for thousands in THOUSANDS]
ACROSS = [HEADING, *NODES, MTBF, MTTR, *MARKS]
DOWN = turned([["Ребро", *NUMBERS], *NODES, MTBF, MTTR, *named(MARKS, "Вар. {}")])
BY_ENDS = [["№ варианта", "Рёбра графа"], [None, *PAIRS], *MARKS, MTBF, ["Тв, ч", 14]]
BANDED = [
    ["№ ребра", "Вершины", None, "Время", None, "Номера вариантов"],
    [None, "начало", "конец", "То, тыс. ч", "Тв, ч", 1, 2, 3, 4],
    *DOWN[1:],
]
LAYOUTS = {
    "short headings with no unit": [HEADING, *NODES, ["То", *HOURS], ["Тв", 14], *MARKS],
    "a Latin To for the MTBF": [HEADING, *NODES, ["To", *HOURS], *ACROSS[4:]],
    "a unit in the title": [["Таблица 2 – Наработка на отказ, тыс. ч"], *changed(ACROSS, A4="То")],
    "a row of units": [*changed(ACROSS, A4="То")[:4], ["Ед. изм.", *["тыс. ч"] * 7], *ACROSS[4:]],
    "a row of units, links down": [
        ["Ребро", "Из", "В", "То", "Тв", *DOWN[0][5:]],
        ["ед. изм.", "-", "-", "тыс. ч", "ч"],
        *DOWN[1:],
    ],
    "a column of units": [
        ["Параметр", "Обозначение", "Ед. изм.", *NAMES],
        *([name, None, "-", *cells] for name, *cells in NODES),
        ["Наработка на отказ", "То", "тыс. ч", *THOUSANDS],
        ["Время восстановления", "Тв", "мин", *[840] * 7],
        *([f"Вариант {name}", None, None, *cells] for name, *cells in MARKS),
    ],
    "a figure and its unit in two cells": [*ACROSS[:4], *MARKS, ["Тв", 14, "ч"]],
    "a column with one figure": changed([*ACROSS[:4], *MARKS], I1="Тв, ч", I5=14, I6=14),
    "a repair rate": [*ACROSS[:4], ["Интенсивность восстановления μ, 1/сут", 24 / 14], *MARKS],
    "links with no names": [*NODES, *MARKS, MTBF, MTTR],
    "two columns of row names": [
        *(["Вариант", *row] for row in NODES),
        *([name, None, *cells] for name, *cells in [*MARKS, MTBF, MTTR]),
    ],
    "links headed by their ends": BY_ENDS,
    "links headed AC": [["Вариант", *ENDS], MTBF, MTTR, *MARKS],
    "both ends in one row": [HEADING, ["Ребро", *PAIRS], MTBF, MTTR, *MARKS],
    "a heading of three rows": [
        ["Номер", "Наличие ребра"],
        ["варианта", *NUMBERS],
        ["Соединяемые узлы", *(f"({a}, {b})" for a, b in ENDS)],
        *ACROSS[3:],
    ],
    "an empty corner": [[None, *NAMES], *ACROSS[1:]],
    "a band in place of names": [["Вариант", "Рёбра графа"], *ACROSS[1:]],
    "serial numbers before the variants": [
        ["№", *HEADING],
        *([None, *row] for row in ACROSS[1:5]),
        *([row[0], *row] for row in MARKS),
    ],
    "ends under the names": [HEADING, [None, *PAIRS], *ACROSS[3:]],
    "ends beside the names": [["Вариант", *map("{} ({})".format, NAMES, PAIRS)], *ACROSS[3:]],
    "totals": [
        [*HEADING, "Число рёбер"],
        *ACROSS[1:5],
        *([*row, sum(row[1:])] for row in MARKS),
        ["Всего рёбер", *map(sum, turned(MARKS)[1:])],
    ],
    "a sentence over several cells": [*ACROSS[:4], *MARKS, [MTTR_HEADINGS[0], None, None, 14]],
    "a corner with two names": changed(ACROSS, A1="Вариант \\ Ребро"),
    "variants across": DOWN,
    "variants across, under a band": BANDED,
    "variants across, by number": changed(DOWN, F1=1, G1=2, H1=3, I1=4),
    "one repair time for a column": turned([*turned(DOWN)[:4], ["Тв", 14], *turned(DOWN)[5:]]),
    "links on another sheet": {"Варианты": [HEADING, *MARKS], "Рёбра": LINKS},
    "links and figures on sheets of their own": {
        "Граф": [row[:3] for row in LINKS],
        "Варианты": [["Вариант", *NUMBERS], *MARKS],
        "Надёжность": [["Элемент", *NAMES], MTBF, MTTR],
        "Группа": [["№", "ФИО"], [1, "Альфин А. А."], [2, "Бетина Б. Б."], [3, "Гаммов Г. Г."]],
    },
    "a row for each link, on both sheets": {
        "Варианты": turned([["Ребро \\ Вариант", *NAMES], *MARKS]),
        "Рёбра": LINKS,
    },
    "links in the rows under “variant”": {"В": turned([HEADING, *MARKS]), "Р": LINKS},
    "links by their ends, either way round": {
        "Варианты": [["Вариант", *(pair[::-1] for pair in PAIRS)], *MARKS],
        "Рёбра": LINKS,
    },
    "links under the variants": [HEADING, *MARKS, [], ["Таблица 2. Рёбра"], *LINKS],
    "links beside the variants": beside([HEADING, *MARKS], LINKS),
    "variants on two sheets": {"1": ACROSS[:-2], "2": [HEADING, *MARKS[2:]]},
    "a wide table in two parts": [*(r[:5] for r in ACROSS), [], *([r[0], *r[5:]] for r in ACROSS)],
    "lists": {"Варианты": [["Вариант", "Номера рёбер"], *listed(",")], "Рёбра": LINKS},
    "lists of ends": [
        *LINKS,
        [],
        ["Варіант", "Номери ребер, що входять до мережі"],
        *listed("; ", lambda n: PAIRS[n - 1]),
    ],
    "lists with ranges": [
        *(*LINKS, [], ["№ вар.", "Рёбра графа"]),
        *([1, "1-6"], [2, "x1, x2, x4…x7"], [3, "1, 3 – 6 и 7."], [4, "все"]),
    ],
    "lists of what is left out": [
        *(*LINKS, [], ["Вариант", "Исключаемые рёбра"]),
        *([1, 7], [2, "x3"], [3, 2], [4, "—"]),
    ],
    "lists, a link to a cell": [
        *(*LINKS, [], ["Вариант", "Рёбра"]),
        *([at, *sorted(kept)] for at, kept in enumerate(KEPT, start=1)),
    ],
    "lists in two columns": {
        "Варианты": [
            ["Вариант", "Рёбра"] * 2,
            *(a + b for a, b in zip(listed(" ")[:2], listed(" ")[2:], strict=True)),
        ],
        "Рёбра": LINKS,
    },
    "lists with a column for a figure": {
        "Варианты": [["Вариант", "Рёбра", MTTR_HEADINGS[0]], *([*r, 14] for r in listed(","))],
        "Рёбра": [row[:4] for row in LINKS],
    },
    "lists across": {"Варианты": turned([["Вариант", "Рёбра"], *listed(", ")]), "Рёбра": LINKS},
    "lists in place of marks": [*ACROSS[:5], *listed(",")],
    "lists by serial number": {
        "Рёбра": turned([["№", *NUMBERS], ["Ребро", *PAIRS], MTBF, MTTR]),
        "Варианты": [["Вариант", "Рёбра"], *listed(",")],
    },
}


def assert_as_meant(file):
    course, warnings = read(file)
    links, kept = outline(course)
    assert [(*link[:3], pytest.approx(link[3])) for link in links] == MEANT[0]
    assert (kept, warnings) == (KEPT, [])
    assert [course.find(number) for number in range(1, 5)] == list(course.variants)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert_as_meant(rows := LAYOUTS[layout])
    if isinstance(rows, list):
        assert_as_meant(File("table.csv", csv_text(rows, ";").encode()))


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        (BY_ENDS, ["A1:A2", "B1:H1", "B8:H8"]),
        (BANDED, ["A1:A2", "B1:C1", "D1:E1", "F1:I1", "E3:E9"]),
    ],
)
def test_merged_headings(rows, merged):
    assert_as_meant(workbook(rows, merged))


@pytest.mark.parametrize("heading", MTBF_HEADINGS + MTTR_HEADINGS)
def test_headings(heading):
    assert_as_meant(changed(ACROSS, **{"A4" if heading in MTBF_HEADINGS else "A5": heading}))


@pytest.mark.parametrize("sentence", SENTENCES)
def test_a_figure_in_a_sentence(sentence):
    assert_as_meant([*ACROSS[:4], *MARKS, [], [sentence]])


def test_a_sentence_fills_only_the_gaps():
    rows = [*changed(ACROSS, C5=None, D5=20), ["Для остальных рёбер Тв = 14 ч; t = 5 мин"]]
    course, warnings = read(rows)
    assert [element.mttr for element in course.elements.values()][:3] == [14, 14, 20]
    assert (course.mission_time, warnings) == (5 / 60, [])


def test_links_get_names_that_can_stand_in_a_formula():
    course, _ = read(BY_ENDS)
    assert {name: e.label for name, e in course.elements.items()} == dict(
        zip(NAMES, PAIRS, strict=True)
    )
    rows = [["Полюсы", 1, 3], ["Ребро", "Из", "В", "p"], [1, 1, 2, 0.9], [2, 2, 3, 0.8]]
    assert list(read_model(workbook(rows), {}).elements) == ["x1", "x2"]


def test_what_was_read_from_where():
    sheets = {"В": [HEADING, *MARKS, ["Тв = 30 мин"]], "Р": [row[:4] for row in LINKS]}
    assert read(sheets)[0].reading == (
        RangeRead("links", "В", "B1:H1"),
        RangeRead("variants", "В", "A2:H5"),
        RangeRead("links", "Р", "A2:A8"),
        RangeRead("from", "Р", "B2:B8", "Из"),
        RangeRead("to", "Р", "C2:C8", "В"),
        RangeRead("mtbf", "Р", "D2:D8", "То, тыс. ч", 1000),
        RangeRead("mttr", "В", "A6", "Тв = 30 мин"),
    )


@pytest.mark.parametrize(
    "rows",
    [
        turned(LINKS),
        [*(row[:4] for row in LINKS), ["Тв, ч", 14]],
        turned([["Линия связи", *PAIRS], MTBF, MTTR]),
        turned([*NODES, MTBF, MTTR]),
        changed(LINKS, B1="Узлы", C1=None),
        changed(LINKS, B1="Вход", C1="Выход"),
    ],
)
def test_model_tables(rows):
    model, warnings = read(rows, lambda file: read_model(file, {}))
    links = [
        (k.start, k.end, *model.elements[k.works].figures.values()) for k in model.system.links
    ]
    assert (links, warnings) == (MEANT[0], [])


MATRIX = [["x1", 0, 1, 1], ["x2", 0, 0, 0], ["x3", 0, 0, 0]]
INPUT, OUTPUT, P = ["Вход", 1, 0, 0], ["Выход", 0, 1, 1], ["Р", 0.9, 0.8, 0.75]


def matrix(corner, *columns, before=()):
    own = turned([[corner, "x1", "x2", "x3"], *MATRIX])
    return turned([own[0], *before, *own[1:], *columns])


@pytest.mark.parametrize(
    "rows",
    [
        matrix("Элемент", INPUT, OUTPUT, P),
        matrix("Из \\ В", OUTPUT, P, before=[INPUT]),
        matrix("№ елемента", ["Вхід системи", "+"], ["Вихід системи", None, "+", "+"], P),
        [*matrix("Элемент", OUTPUT, P), ["Вход", 1, 0, 0, 0]],
        [
            *matrix(None, OUTPUT, P, before=[["Вход", 0, 0, 0]]),
            ["Вход", 0, 1, 0, 0],
            ["Выход", *[0] * 5],
        ],
        {"Связи": matrix("Элемент", INPUT, OUTPUT), "p": turned([["Элемент", 1, 2, 3], P])},
    ],
)
def test_link_matrices(rows):
    assert read(rows, lambda file: read_model(file, {})) == (FORK, [])


def with_list(text):
    return {"В": [["Вариант", "Рёбра"], [1, text]], "Р": LINKS}


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (with_list("1,2,9"), "В!B2: .*“9”, which names no link"),
        (with_list("1,2,2"), "В!B2: .*“2” twice"),
        (with_list(1.2), "В!B2: .*may have lost a zero"),
        (with_list("все, кроме 3"), "В!B2: .*names no link"),
        ({"В": [HEADING, *MARKS], "Р": LINKS[:-1]}, "В!H1: .*nodes link “x7” joins"),
        ({"В": [r[:-1] for r in (HEADING, *MARKS)], "Р": LINKS}, "Р!A8: .*keeps link “7”"),
        ({"В": [HEADING, *MARKS, ["Тв", 9]], "Р": LINKS}, "В!B6: .*not agree with Р!E2"),
        ([HEADING, *MARKS], "B1: .*nodes link “x1” joins"),
        (changed(BY_ENDS, C2="C-"), "B2: .*nodes link"),
        (changed(LAYOUTS["both ends in one row"], C2="C"), "C2: .*two nodes"),
        (changed(ACROSS, I1="Тв, ч", I6=14, I7=12), "I1: .*cannot depend on the variant"),
        (changed(DOWN, G1="Вар. 01"), "G1: .*repeats cell F1"),
        (changed(DOWN, G3=2), "G3: .*Expected 1 or 0"),
        ({"2025": ACROSS, "2026": changed(ACROSS, B4=5)}, "Several sheets.*2025, 2026"),
        ([*matrix("Элемент", INPUT, OUTPUT, P), ["Вход", 0, 1, 0]], "A5: .*not agree with E1"),
        ([*matrix("Элемент", OUTPUT, P), ["Вход", 1, 0, 0, 1]], "E5: .*cannot stand here"),
    ],
)
def test_a_slip_is_named_at_its_cell(sheets, message):
    with pytest.raises(StatetableError, match=message):
        read(sheets)


def typed(rng):
    """The course in a mix of the habits above, as sheets of rows."""
    by_ends = rng.random() < 0.3
    dash = rng.choice(["-", "–", " - "])
    pairs = [dash.join(ends) for ends in ENDS]
    names = pairs if by_ends else rng.choice([NAMES, list(NUMBERS), [f"Х{n}" for n in NUMBERS]])
    start, end = rng.choice([("Из", "В"), ("З", "До"), ("Начало", "Конец"), ("Узел 1", "Узел 2")])
    ends = [[start, *NODES[0][1:]], [end, *NODES[1][1:]]]
    lines = [] if by_ends else rng.choice([ends, [[rng.choice(["Узлы", "Вершини"]), *pairs]]])
    figures = rng.choice([THOUSANDS, [str(t).replace(".", ",") for t in THOUSANDS]])
    lines.append([rng.choice(MTBF_HEADINGS), *figures])
    notes = [[rng.choice(SENTENCES)]] if rng.random() < 0.4 else []
    lines += [] if notes else [[rng.choice(MTTR_HEADINGS), *[14] * rng.choice([1, 7])]]
    yes, no = rng.choice([(1, 0), ("+", "-"), (1, None), ("+", None)])
    marks = [[name, *(yes if mark else no for mark in cells)] for name, *cells in MARKS]
    variant = rng.choice(["Вариант", "№ варианта", "Номер варіанта", "Вар."])
    link = rng.choice(["Ребро", "№ ребра", "Элемент", "Номер елемента", "Канал связи"])
    across = named(marks, rng.choice(["Вар. {}", "Вариант №{}", "{} вариант", "В{}", "{}"]))
    headings = rng.choice([[[variant, *names]], [[variant, "Номер ребра"], [None, *names]]])
    lists = listed(rng.choice([",", ", ", "; "]), lambda n: str(names[n - 1]))
    if rng.random() < 0.4:
        mixed = rng.choice([lines + marks, marks + lines])
        tables = [rng.choice([headings + mixed, turned([[link, *names], *lines, *across])])]
    else:
        links = [[link, *names], *lines]
        variants = [headings + marks, turned([[link, *names], *across]), [[variant, link], *lists]]
        tables = rng.sample([rng.choice([links, turned(links)]), rng.choice(variants)], 2)
    tables[-1] = tables[-1] + [[]] * rng.randrange(2) + notes
    tables = [
        [[f"Таблица {n}. Исходные данные"]] * rng.randrange(2) + t for n, t in enumerate(tables)
    ]
    if rng.random() < 0.5:
        tables = [[row for table in tables for row in (*table, [])]]
    indent = [None] * rng.randrange(3)
    return {f"Лист{n}": [[*indent, *row] for row in rows] for n, rows in enumerate(tables)}


@pytest.mark.slow_after(6)
@pytest.mark.parametrize("seed", range(40))
def test_habits_together(seed):
    rng = random.Random(seed)
    for _ in range(10):
        sheets = typed(rng)
        as_csv = File("table.csv", csv_text(sheets["Лист0"], rng.choice(";,\t")).encode())
        assert_as_meant(as_csv if len(sheets) == 1 and rng.random() < 0.7 else sheets)
