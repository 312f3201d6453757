import re

import openpyxl
import pytest

from statetable import StatetableError, analyse, load, new
from tests.support.cases import ROOT
from tests.support.command_line import run, run_json
from tests.support.files import read_course, read_roster

TEMPLATES = sorted((ROOT / "templates").iterdir())


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda path: path.name)
def test_each_template_is_copied_as_it_is(tmp_path, template):
    assert run("new", template.stem).exit_code == 0
    assert (tmp_path / template.name).read_bytes() == template.read_bytes()


def test_all_that_is_listed_can_be_written(tmp_path):
    status, answer = run_json("new", "--lang", "uk")
    assert (status, list(tmp_path.iterdir())) == (0, [])
    for row in answer["templates"]:
        assert new(row["template"]).file.name == row["file"]
    assert "Дерево відмов" in run("new", "--lang", "uk").stdout
    assert list(new().templates.columns) == ["template", "file", "description"]


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
@pytest.mark.parametrize("lang", ["en", "ru", "uk"])
def test_each_table_works_as_it_comes(suffix, lang):
    def starter(name):
        return new(name, f"{name}.{suffix}", lang=lang).file

    assert analyse(starter("link-matrix")).probability == pytest.approx(0.97848)
    bridge, course = load(starter("model-table")), read_course(starter("course-table"))
    assert (bridge.elements["x2"].mtbf, len(bridge.system.links)) == (6000, 5)
    assert (course.model(1).system, course.variants) == (bridge.system, ("1", "2", "3"))
    assert [student.variant for student in read_roster(starter("roster"))] == ["1", "2", "3"]
    assert read_course(starter("course")) == read_course(ROOT / "templates" / "course.csv")


def test_a_starter_is_headed_in_its_language_and_takes_more_rows():
    book = openpyxl.load_workbook(new("model-table", lang="ru").file)
    assert [cell.value for cell in book.active[4][:3]] == ["Элемент", "Из", "В"]
    for cell, value in zip(book.active[10], ["x6", "A", "B", None, None, 0.5], strict=False):
        cell.value = value
    book.save("mine.xlsx")
    assert load("mine.xlsx").elements["x6"].p == 0.5


@pytest.mark.parametrize("template", ["bridge", "roster"])
def test_someone_s_work_is_replaced_only_by_force(template):
    file = new(template).file
    original = new(template).file.read_bytes()
    file.write_bytes(original + b"\n")
    assert run("new", template).exit_code == 2
    assert file.read_bytes() == original + b"\n"
    assert run("new", template, "--force").exit_code == 0
    assert file.read_bytes() == original


def test_file_names(tmp_path):
    assert new("Bridge.toml").file.name == "bridge.toml"
    assert new("roster.csv").file.name == "roster.csv"
    assert new("bridge", "lab/моя").file.as_posix() == "lab/моя.toml"
    assert new("course", tmp_path / "lab").file == tmp_path / "lab" / "course.csv"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["brige"], "Did you mean “bridge”"),
        (["../pyproject"], "no starter"),
        (["bridge", "bridge.xlsx"], "is a TOML file"),
        (["roster", "roster.ods"], r"\.xlsx or \.csv"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(StatetableError, match=message):
        new(*arguments)


@pytest.mark.parametrize("lang", ["ru", "uk"])
def test_a_model_has_its_words_in_the_language_and_nothing_else_changed(lang):
    words = re.compile(r'#.*|(?:title|label) = "[^"]*"')
    for template in (path for path in TEMPLATES if path.suffix == ".toml"):
        english, text = (
            template.read_text("utf-8"),
            new(template.stem, lang=lang).file.read_text("utf-8"),
        )
        assert words.sub("", text) == words.sub("", english)
        same = set(words.findall(text)) & set(words.findall(english))
        assert all(line.startswith("#   ") for line in same)  # examples to type
        assert re.search("[а-я]", load(template.name).title)
