import pytest

from statetable import StatetableError
from statetable.formats.roster import Student
from tests.support.files import read_roster
from tests.support.tables import save_text


@pytest.mark.parametrize(
    ("text", "students"),
    [
        ("name\nStudent, One\n=Student 02\n", [("Student, One",), ("=Student 02",)]),
        ("Students\n\nName,Variant\nStudent 01,2.0\n", [("Student 01", "2")]),
        ("№;Фамилия;Имя;e-mail;Вариант\n1;Студент;Первый;s@x;7\n", [("Студент Первый", "7")]),
        (
            "variant;student\n1;Student 01\n2;Student 01\n",
            [("Student 01", "1"), ("Student 01", "2")],
        ),
        ("student;variant\nStudent 01;1\nStudent 02\n", [("Student 01", "1"), ("Student 02",)]),
        ("student\nStudent 01\nThe list was checked in May.\n", [("Student 01",)]),
        ("student;variant\n*a: b?;1\nCON;v2\n", [("*a: b?", "1"), ("CON", "v2")]),
    ],
)
def test_rosters(tmp_path, text, students):
    assert read_roster(save_text(tmp_path, text)) == [Student(*row) for row in students]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Student 01;1\nStudent 02;2\n", "not a roster"),
        ("student;varaint\nStudent 01;1\n", "B1.*Did you mean"),
        ("student;variant\n;1\n", "A2.*name is missing"),
        ("student;variant\nStudent 01;02.янв\n", "B2.*a date"),
        ("student,variant\nStudent, One,1\n", "C2.*must be in quotes"),
        ("student;variant\nStudent 01;1\n\nThe Dean\n", "A4.*a student or a note"),
        ("student\nStudent 01\nStudent number two\n", "A3.*a student or a note"),
        ("student;variant\n", "no rows"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(StatetableError, match=message):
        read_roster(save_text(tmp_path, text))
