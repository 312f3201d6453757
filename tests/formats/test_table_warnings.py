"""What looks like data is never left out in silence, and a doubtful reading is told."""

import re

import pytest

from statetable.formats import read_model
from tests.support.command_line import run
from tests.support.tables import changed
from tests.support.teachers_tables import (
    ENDS,
    HEADING,
    LINKS,
    MARKS,
    MEANT,
    MTBF,
    MTTR,
    NODES,
    outline,
    read,
    workbook,
)

UNREPAIRED = [HEADING, *NODES, MTBF, *MARKS]
WHOLE = [*UNREPAIRED, MTTR]


def test_links_with_no_repair_time(tmp_path):
    (course := tmp_path / "course.xlsx").write_bytes(workbook(UNREPAIRED[:5]).data)
    result = run("variants", course, "-o", tmp_path / "lab")
    (line,) = result.stderr.splitlines()
    assert (result.exit_code, "!B1: " in line) == (0, True)
    assert "x1, x2, x3, x4, x5, …, so they are taken as never repaired" in line
    assert read([*UNREPAIRED, ["Тв", "—"]])[1] == []
    _, (warning,) = read(changed(LINKS, E3=None), lambda f: read_model(f, {"mission_time": 1}))
    assert "A3: No repair time is given for 2," in warning


@pytest.mark.parametrize(
    "sentence",
    [
        "Время восстановления от 4 до 24 ч",
        "Тв = 14 ч, для x3 — 20 ч",
        "Для ребра 3 время восстановления 20 ч",
        "Время восстановления ребра 3",
        "Время восстановления не более 14 ч",
        "Время восстановления 2 недели",
        "Время восстановления 1 год",
        "Простой длится 14 часов",
    ],
)
def test_a_sentence_that_is_no_one_figure_is_not_used(sentence):
    course, (unread, never) = read([*UNREPAIRED, [sentence]])
    assert f"A9: “{sentence}” looks like data" in unread
    assert "never repaired" in never
    assert {element.mttr for element in course.elements.values()} == {None}


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ([*UNREPAIRED, ["Ремонт спутникового канала длится 14 ч"]], "A9: .* as “mttr”: 14 ч"),
        ({"Т": UNREPAIRED, "Задание": [["Тв = 14 ч"]]}, "Задание!A1: .* as “mttr”: 14 ч"),
        ([*WHOLE, ["Тв = 20 ч"]], "A10: .*another figure"),
        ([*WHOLE, ["В варианте 2 ребро 5 исключить"]], "A10: .*looks like data"),
        ([*WHOLE, ["Полюсы: C и E"]], "A10: .*looks like data"),
        ([["Длина, км", 10, 20, 30, 40], *WHOLE], "A1: .*looks like data"),
        ([*WHOLE, ["1 — ребро отсутствует"]], "A10: .*1 keeps the link"),
        ([["Вариант", "Исключённые рёбра"], [None, *HEADING[1:]], *WHOLE[1:]], "B1: .*1 keeps"),
        ({"Т": WHOLE, "Ещё": MARKS}, "Ещё!A1: This sheet was not read"),
        ({"Т": WHOLE, "Ещё": changed(LINKS, D2=5)}, "Ещё!A1: This table was not read.*Ещё!D2"),
        ([["Вариант", *map("→".join, ENDS)], *WHOLE[3:]], "B1: .*both ways"),
    ],
)
def test_a_warning_names_the_place(sheets, message):
    course, (warning,) = read(sheets)
    assert re.search(f"^table.xlsx: .*{message}", warning)
    assert outline(course) == MEANT


def test_a_lost_unit():
    assert "B4: “x1” is under repair longer" in read(changed(WHOLE, A4="То"))[1][0]


@pytest.mark.parametrize(
    "note",
    [
        "Лабораторная работа № 2. Надёжность сети, 2026 год",
        "Примечание: 1 - наличие ребра; 0 - отсутствие ребра.",
        "Тв = 840 мин",
        "Полюсы A и B",
    ],
)
def test_harmless_notes(note):
    assert read([[note], *WHOLE, [note]])[1] == []
