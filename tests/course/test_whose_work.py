"""Names in files and folders. All the people are made up."""

import random

import pytest

from statetable.course.grading.naming.variants import VariantNames
from statetable.course.grading.owner import Owners
from statetable.course.register import Assignment, file_stems
from statetable.errors import StatetableError
from statetable.locale import LANGUAGES

VARIANTS = VariantNames([*map(str, range(1, 41)), "7б", "Z/9"])
NAMES = """Иванов Пётр Сергеевич, Иванова Анна Петровна, Иванов Сергей Ильич, Кравец Ольга Юрьевна,
Щербак Юрій Ігорович, Гончаренко Ганна Олегівна, Лук'яненко Євген Петрович, Толстая Мария Львовна,
Жуков Алексей Иванович, Цой Виктор, Хоменко Дарья, Соловьёв Илья Фёдорович, Белый Андрей,
Петрова-Водкина Елена, Ким Д.О., Роман Максим, Егоров Роман, Федорів Іван, Білецький Ярослав,
Shevchuk Taras, Student 01, Student 07, Student 1 Junior, Мельник Олена, Мельник Олена,
Галин Олег, Згурська Ярина, Заяц Нина, Асхатов Ян"""
STUDENTS = [
    Assignment(str(at), name.strip(), "ИП-21" if at % 2 else "КС-22")
    for at, name in enumerate(NAMES.split(","), 1)
]
OWNERS = Owners(STUDENTS, VARIANTS)


def whose(path, owners=OWNERS, **known):
    """The variant of the owner, or else a list of those of the candidates."""
    owner = owners.of(path.split("/"), **known)
    if owner.student:
        return int(owner.student.variant)
    return sorted(int(each.variant) for each in owner.candidates)


@pytest.mark.parametrize(
    ("student", "stems"),
    [
        (1, "Иванов Петр|Петра Иванова|ИвановПС|ивановпс|П.С. Иванов|ivanovpetr|Pyotr_Ivanov"),
        (1, "ПСИванов|Іванов Петро|Иванову П.|Иванов вариант 1|Ivanov P.S. lab3"),
        (2, "работа Ивановой|Иванова А.П.|ivanovaanna|ANNA IVANOVA|rabota_Ivanovoy|ИвановаАП_v2"),
        (3, "Сергея Иванова|Ivanov_Sergey|Іванов Сергій|Иванов С|Serhii Ivanov"),
        (4, "Кравца|Kravets|kravec|Kravetz O.Yu.|лабакравец|lab3kravets|Kравец"),
        (5, "Shcherbak|Scherbak Yu|Ščerbak|Щербака Юрия|shherbak"),
        (6, "Honcharenko|Goncharenko Anna|Гончаренка|Gontcharenko|ГОНЧАРЕНКО_ЗВІТ"),
        (7, "Лукяненко|Лукʼяненко|Lukianenko|Luk'yanenko Ye.|Лукьяненко Евгений|Lukjanenko"),
        (8, "Толстой Марии|Tolstaya|Толстую|tolstoy m"),
        (9, "Zhukov Alexey|Jukov|ZHukov|Жуковым|Žukov|Олексій Жуков|Жукова Алексея"),
        (10, "Tsoi|Цоя|Coj"),
        (11, "Khomenko|Homenko Daria|Xomenko"),
        (12, "Соловьев|Solovyov|Soloviev|Solovjov I.F.|Соловйов Ілля"),
        (13, "Белого|Belyi|Bely|Belyj_A|Белому Андрею"),
        (14, "Петровой-Водкиной|Vodkina|PetrovaVodkina"),
        (15, "Ким Денис|Kim D.O.|Кима"),
        (16, "Роман Максим|Максима Романа"),
        (17, "Егоров Роман|Roman Yegorov|Єгоров"),
        (18, "Федорова Івана|Fedoriv"),
        (19, "Білецького|Biletskyi|Biletsky Ya|Bileckij"),
        (20, "Шевчук Тарас|Шевчука Т.|shevchuk"),
        (22, "student_7|Student 07 variant 99"),
        (23, "Student 1 Junior"),
        (27, "Згурської|Zghurska|Zgurskaya|Згурскую"),
        (28, "Зайца|Zayats|Zajac"),
        (29, "Askhatov|Асхатова Яна"),
        (24, "Мельник Олена вариант-24|КС-22 Мельник"),
    ],
)
def test_cases_initials_run_together_and_transliterated(student, stems):
    assert {stem: whose(stem) for stem in stems.split("|")} == dict.fromkeys(
        stems.split("|"), student
    )


@pytest.mark.parametrize(
    ("path", "candidates"),
    [
        ("Иванов", [1, 3]),
        ("Отчет Иванова", [1, 2, 3]),
        ("Мельник Олена", [24, 25]),
        ("Жуков и Щербак", [5, 9]),
        ("Жуков/Щербак", [5, 9]),
        ("Жуков Б.Б.", [9]),
        ("Жуков А.П.", [9]),
        ("Жукова Ирина", [9]),
        ("Борис Жуков", [9]),
        ("Гончеренко", [6]),
        ("Жуковский", [9]),
        ("хоменкорасчетсети", [11]),
        *((stem, []) for stem in ("Кимберли", "Анна", "Student 02", "лаба 3", "")),
    ],
)
def test_in_doubt_it_is_nobodys(path, candidates):
    assert whose(path) == candidates


def test_what_the_file_holds_chooses_only_among_those_who_are_named():
    assert whose("Отчет Иванова", fitting=["3"]) == 3
    assert whose("Иванов", signed="Иванов Пётр Сергеевич") == 1
    assert whose("Иванов", fitting=["9"]) == [1, 3]
    assert whose("Жуков", fitting=["5"], signed="Щербак Юрій") == 9
    assert whose("Жукова", fitting=["5"]) == [9]
    assert whose("Халин", fitting=["5"]) == [26]
    assert whose("lab", signed="Щербак Юрій") == 5
    assert whose("lab", fitting=["5"]) == [5]
    assert whose("Иванов/Иванов Сергей") == 3


@pytest.mark.parametrize("after", ["/", "_/", "_", "/Щербак/"])
def test_moodles_folder_outranks_everything(after):
    def of(name, **known):
        return whose(f"Белый/{name}_12_assignsubmission_file{after}Щербак", **known)

    assert of("Alexey Zhukov", signed="Щербак Юрій", fitting=["5"]) == 9
    assert of("Анна Иванова") == 2
    assert of("Ирина Жукова") == [5, 9]
    assert of("Participant") == 5


def test_a_roster_may_have_the_given_name_first():
    students = [Assignment("1", "Марина Коваль"), Assignment("2", "Иван Петров")]
    owners = Owners(students, VARIANTS)
    assert [whose(stem, owners) for stem in ("Коваль", "Петрова И", "Марина")] == [1, 2, []]


def test_a_student_who_is_not_on_the_roster_takes_no_ones_place():
    surnames = ["Иванов", "Иванова", "Иванович", "Иваненко", "Петров", "Петренко", "Коваль"]
    given = ["Иван", "Пётр", "Олег", "Роман", "Ольга", "Ирина", "Марк", "Мария"]
    everyone = [f"{surname} {name}" for surname in surnames for name in given]
    everyone = [n for n in everyone if not n.startswith("Иванова") or n.endswith(("а", "я"))]
    everyone = [n for n in everyone if not n.startswith("Иванов ") or not n.endswith(("а", "я"))]
    for seed in range(5):
        listed = random.Random(seed).sample(everyone, 20)
        owners = Owners([Assignment("1", name) for name in listed], VARIANTS)
        for name in everyone:
            for stem in (name, "_".join(reversed(name.split())), name.replace(" ", "").lower()):
                student = owners.of([stem]).student
                assert (student and student.student) == (name if name in listed else None), stem


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_names_that_are_given_out_are_read_back(lang):
    students = [*STUDENTS, Assignment("Z/9", "CON"), Assignment("7б", "я" * 300)]
    students += [Assignment("1", "Иванова Александра"), Assignment("2", "Иванов Александр")]
    owners = Owners(students, VARIANTS)
    stems = file_stems(students, lang)
    assert [owners.of([stem]).student for stem in stems] == students
    assert [VARIANTS.in_path([stem]).stated for stem in stems] == [[s.variant] for s in students]


@pytest.mark.parametrize(
    ("stem", "stated", "hinted"),
    [
        *((stem, ["7"], []) for stem in ("variant 7", "Вариант_07", "ВАР.7", "7 вариант 2025")),
        *((stem, ["7"], []) for stem in ("lab2 варіант №7 (1)", "variant-07 v2", "ИвановВар7")),
        *((stem, [], ["7"]) for stem in ("v7", "7", "007", "В-7", "lab 3 v7")),
        ("Variant17", ["17"], []),
        ("вариант 7Б", ["7б"], []),
        ("variant-Z_9", ["Z/9"], []),
        *((stem, [], []) for stem in ("Student 07 variant 99", "Student 07", "lab 2", "nov7", "")),
    ],
)
def test_variants_in_file_names(stem, stated, hinted):
    named = VARIANTS.in_path([stem])
    assert (list(named.stated), list(named.hinted)) == (stated, hinted)


def test_the_student_whom_a_teacher_names():
    names = ("Иванов П.", "Kravets", "Мельник Олена (ИП-21)", "Мельник вариант 24", "Иванова")
    assert [OWNERS.named(name).student.variant for name in names] == ["1", "4", "25", "24", "2"]
    with pytest.raises(StatetableError, match=r"Иванов Пётр.*Иванов Сергей"):
        OWNERS.named("Иванов")
    with pytest.raises(StatetableError, match=r"not on the roster.*Цой Виктор"):
        OWNERS.named("Цай Виктор")
