"""A made-up class of 30, as Moodle hands it to a teacher. No one in it is a real person.

    made = moodle_class()
    statetable.grade(COURSE, made.zip_file, {}, roster=made.roster_file, moodle=made.worksheet_file)

Three works are planted copies. `made.copies` lists the students involved in each.
"""

import csv
import io
import tempfile
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import openpyxl

import statetable
from statetable.course.exercise.blank import blank_exercises
from statetable.course.register import Assignment
from tests.support.cases import ROOT
from tests.support.files import read_course
from tests.support.student_layouts import LAYOUTS
from tests.support.student_mistakes import plant
from tests.support.student_workbooks import StudentWorkbook
from tests.support.submissions import FilledExercise

COURSE = ROOT / "templates" / "course.csv"
HEADINGS = {
    "en": "Identifier,Full name,Email address,Status,Grade,Maximum Grade,Grade can be changed,"
    "Last modified (submission),Last modified (grade),Feedback comments",
    "ru": "Идентификатор,Полное имя,Адрес электронной почты,Статус,Оценка,Максимальная оценка,"
    "Оценка может быть изменена,Последнее изменение (ответ),Последнее изменение (оценка),Отзыв",
}
PDF = b"%PDF-1.4\n"
# The name on the roster, the name in Moodle, what is handed in, and the name of the file.
_STUDENTS = """
Иванов Пётр Сергеевич|Петр Иванов|right|лаба 3.xlsx
Иванова Анна Петровна|Анна Иванова|right|Работа Ивановой.xlsx
Иванов Сергей Ильич|Сергей Иванов|typed total|3.xlsx
Кравец Ольга Юрьевна|Olga Kravets|right|lab 3 v2.xlsx
Щербак Юрій Ігорович|Yurii Shcherbak|own|shcherbak_lab.xlsx
Гончаренко Ганна Олегівна|Hanna Honcharenko|with report|ГончаренкоГО.xlsx
Лук'яненко Євген Петрович|Євген Лук’яненко|zipped|Лукяненко.zip
Толстая Мария Львовна|Мария Толстая|two attempts|Толстая.xlsx
Жуков Алексей Иванович|Олексій Жуков|right|Иванов.xlsx
Цой Виктор Павлович|Viktor Tsoy|blank|variant.xlsx
Хоменко Дарья Андреевна|Darya Khomenko|right|Книга1.xlsx
Соловьёв Илья Фёдорович|Ilya Solovyov|own|расчёт.xlsx
Белый Андрей Олегович|Андрей Белый|absent|
Коваль Ірина Василівна|Ірина Коваль|right|Коваль І.В..xlsx
Коваль Василь Іванович|Василь Коваль|unknown function|Коваль.xlsx
Петрова-Водкина Елена Ильинична|Елена Петрова-Водкина|right|ЛР3.xlsx
Ким Денис Олегович|Denis Kim|right|kim.xlsx
Шевчук Тарас Григорович|Taras Shevchuk|report alone|звіт.pdf
Яковлев Никита Романович|Nikita Yakovlev|right|final (1).xlsx
Чернышёва Юлия Игоревна|Julia Chernysheva|typed total|v1.xlsx
Мельник Олена Миколаївна|Олена Мельник|right|Мельник.xlsx
Сидоров Олег Петрович|Олег Сидоров|right|Сидоров.xlsx
Орлов Максим Ильич|Максим Орлов|copied exercise|Орлов.xlsx
Ткаченко Богдан Юрійович|Bohdan Tkachenko|own with a mistake|надійність.xlsx
Зайцев Кирилл Олегович|Kirill Zaitsev|copied workbook|zaitsev.xlsx
Фролова Ксения Андреевна|Kseniya Frolova|copied from build|Фролова.xlsx
Дорошенко Назар Петрович|Назар Дорошенко|own|1.xlsx
Попов Глеб Ильич|Глеб Попов|right|popovgi.xlsx
Романюк Софія Тарасівна|Sofiia Romaniuk|right|робота.xlsx
Егоров Роман Павлович|Роман Егоров|absent|
"""
_MARKS = {"typed total": 90, "blank": 0, "unknown function": 90, "own with a mistake": 80}
_MARKS |= {"copied workbook": 80, "copied from build": None, "report alone": None, "absent": None}


@dataclass(frozen=True)
class Student:
    name: str
    group: str
    variant: str
    moodle_name: str
    moodle_id: int
    way: str
    file: str

    @property
    def folder(self):
        return f"{self.moodle_name}_{self.moodle_id}_assignsubmission_file"

    @property
    def mark(self):
        return _MARKS.get(self.way, 100)


@dataclass(frozen=True)
class MoodleClass:
    students: tuple[Student, ...]
    files: dict[str, bytes]  # by their paths in the zip
    copies: dict[str, tuple[Student, ...]]  # by way; the one who copied is last

    @property
    def zip_file(self):
        return named(zipped(self.files), "lab.zip")

    @property
    def roster_file(self):
        rows = [f"{each.name},{each.group},{each.variant}" for each in self.students]
        return named("\n".join(["student,group,variant", *rows]).encode(), "roster.csv")

    @property
    def worksheet_file(self):
        rows = [(each.moodle_id, each.moodle_name) for each in self.students]
        return worksheet(rows, "ru", "15,00")


def named(data, name):
    file = io.BytesIO(data)
    file.name = name
    return file


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def worksheet(participants, lang="en", maximum="100.00", grades=None):
    """`participants` are pairs of a number and a name; `grades` has any that are given already."""
    word = {"en": "Participant ", "ru": "Участник"}[lang]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(HEADINGS[lang].split(","))
    for number, name in participants:
        grade, when = (grades or {}).get(number, ""), "Monday, 1 June 2026, 9:30 AM"
        start = [f"{word}{number}", name, f"{number}@example.org", "Submitted"]
        writer.writerow([*start, grade, maximum, "Yes", when, "-", '<p>"a",\nb</p>'])
    return named(text.getvalue().encode("utf-8-sig"), "Grades.csv")


def exercise_bytes(model, student="", lang="en", retyped=None, by_hand=None, **cells):
    """A right exercise, but for `cells`, which are given by their defined names."""
    blank = blank_exercises(model, [Assignment(model.variant, student)], lang)[0]
    work = FilledExercise(io.BytesIO(blank), model, by_hand=by_hand)
    for name, value in (cells | ({"exercise_student": retyped} if retyped else {})).items():
        work.cell(name).value = value
    return work.save(io.BytesIO()).getvalue()


def own_bytes(model, layout="textbook", mistake=None):
    work = StudentWorkbook(model, LAYOUTS[layout])
    assert mistake is None or plant(work, mistake)
    with tempfile.TemporaryDirectory() as folder:
        return work.save(Path(folder, "own.xlsx")).read_bytes()


@cache
def moodle_class():
    course = read_course(COURSE)
    students, files, copies = [], {}, {}
    for at, line in enumerate(_STUDENTS.strip().split("\n")):
        name, moodle_name, way, file = line.split("|")
        source = students[-1:] if way in ("copied exercise", "copied workbook") else []
        variant = source[0].variant if source else course.variants[at]
        group = ("КС-21", "КС-22")[at % 2]
        students.append(student := Student(name, group, variant, moodle_name, 700 + at, way, file))
        if way.startswith("copied"):
            copies[way] = (*source, student)
        for name, data in _handed_in(student, course.model(variant), *source).items():
            files[f"{student.folder}/{name}"] = data
    return MoodleClass(tuple(students), files, copies)


def _handed_in(student, model, source=None):
    def exercise(name=student.name, **changes):
        return exercise_bytes(model, name, "ru", by_hand=3 + student.moodle_id % 2, **changes)

    match student.way:
        case "absent":
            return {}
        case "report alone":
            data = PDF
        case "blank":
            data = blank_exercises(model, [Assignment(student.variant, student.name)], "ru")[0]
        case "typed total":
            data = exercise(P_system=student.moodle_id / 1000)
        case "unknown function":
            data = exercise(P_system='=MYSTERY("a")')
        case "with report":
            return {student.file: exercise(), "звіт.pdf": PDF}
        case "two attempts":
            return {student.file: exercise(), "Толстая черновик.xlsx": exercise(P_system=0.5)}
        case "zipped":
            data = zipped({"лаба/таблиця.xlsx": exercise(), "лаба/звіт.pdf": PDF})
        case "own":
            data = own_bytes(model, list(LAYOUTS)[student.moodle_id % 5])
        case "own with a mistake" | "copied workbook":
            data = own_bytes(model, "textbook", "short sum")
        case "copied exercise":
            data = exercise(source.name, retyped=student.name)
        case "copied from build":
            data = _built_without_hidden_sheets(model)
        case _:
            data = exercise()
    return {student.file: data}


def _built_without_hidden_sheets(model):
    statetable.build(model, built := io.BytesIO(), verify=False)
    book = openpyxl.load_workbook(built)
    for sheet in [sheet for sheet in book if sheet.sheet_state != "visible"]:
        book.remove(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()
