import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from statetable.course.grading.name_matching import NameMatcher
from statetable.course.register import Assignment, file_stems
from statetable.locale import LANGUAGES
from tests.support.cases import ROOT
from tests.support.files import read_course

MASTER = read_course(ROOT / "tests" / "samples" / "course.csv")
COURSE = replace(MASTER, kept=dict.fromkeys(["1", "2", "7", "7б", "17", "Z/9"], MASTER.kept["1"]))
STUDENTS = [
    Assignment("7", "Student 01"),
    Assignment("1", "Student 07"),
    Assignment("2", "Student 1 Junior"),
    Assignment("17", "Первый Учебный Пример"),
    Assignment("1", "Второй Учебный"),
    Assignment("2", "Второй Учебный"),
]


@pytest.mark.parametrize(
    ("stem", "variants"),
    [
        *((stem, ["7"]) for stem in ("variant 7", "Вариант_07", "v7", "7", "007", "В-7", "ВАР.7")),
        *((stem, ["7"]) for stem in ("lab2 варіант №7 (1)", "7 вариант", "variant-07 v2")),
        ("Variant17", ["17"]),
        ("7 вариант 2025", ["7"]),
        ("Student 07 variant 99", []),
        ("вариант 7Б", ["7б"]),
        ("variant-Z_9", ["Z/9"]),
        *((stem, []) for stem in ("Student 07", "lab 2", "variant 8", "nov7", "")),
    ],
)
def test_variants_in_file_names(stem, variants):
    assert NameMatcher(COURSE, []).match([stem])[0] == variants


@pytest.mark.parametrize(
    ("parts", "student"),
    [
        (["Student 01 variant-07"], 0),
        (["student_7"], 1),
        (["Student 1 Junior"], 2),
        (["Student 02"], None),
        (["лр3 ПЕРВЫЙ"], 3),
        (["Учебный Первый_123_file", "lab"], 3),
        (["Второй Учебный"], None),
        (["Второй Учебный вариант-02"], 5),
    ],
)
def test_students_in_file_and_folder_names(parts, student):
    assert NameMatcher(COURSE, STUDENTS).match(parts)[1] == student


AWKWARD = ["CON", "nul.txt", "Com¹ .x", "a", "A", "a.", "~$a", "../..", "я" * 300, "😀" * 99, "a\0"]
NAMES = st.sampled_from(AWKWARD) | st.text(max_size=20)


@given(st.lists(st.builds(Assignment, NAMES, NAMES), max_size=8), st.sampled_from(LANGUAGES))
def test_any_names_give_safe_distinct_file_names(given_out, lang):
    stems = file_stems(given_out, lang)
    assert len({stem.upper() for stem in stems}) == len(given_out)
    for stem in stems:
        assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|^[. ~]|[. ]$', stem)
        assert stem.split(".")[0].strip().upper() not in ("CON", "NUL", "COM¹")
        assert len(stem) < 110 and len(stem.encode()) < 230


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_names_that_are_given_out_are_read_back(lang):
    students = [*STUDENTS, Assignment("Z/9", "CON"), Assignment("7б", "я" * 300)]
    register = NameMatcher(COURSE, students)
    read = [register.match([stem]) for stem in file_stems(students, lang)]
    assert read == [([each.variant], at) for at, each in enumerate(students)]
