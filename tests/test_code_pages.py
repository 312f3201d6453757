"""Text that is not Unicode is read rightly, or with a warning."""

import io
import tomllib

import pytest

import statetable
from statetable.code_pages import CYRILLIC, likely_code_page
from statetable.errors import collected_warnings
from tests.support.cases import ROOT

TOML = 'title = "{}"\n[elements]\na = 0.9\n[system]\nworks = "a"\n'
GML = 'graph [ label "{}" node [ id A ] node [ id B ] edge [ source A target B p 0.9 ] ]'
GRAPHML = (
    '<graphml><graph><data key="label">{}</data><node id="A"/><node id="B"/>'
    '<edge source="A" target="B"><data key="p">0.9</data></edge></graph></graphml>'
)
CSV = "element,from,to,p,label\nx1,A,B,0.9,{}\n"
FOREIGN = [
    ("cp1252", "Zürich – Genève"),
    ("cp1250", "Łódź i Kraków"),
    ("gbk", "北京到上海的网络"),
    ("gbk", "水泵"),
    ("cp949", "서울 부산 회선"),
    ("shift_jis", "東京のポンプ"),
    ("cp866", "Сеть филиала"),
    ("koi8-u", "Мережа філії"),
]


def read(text, page):
    with collected_warnings() as warnings:
        return statetable.load(io.BytesIO(text.encode(page))), list(map(str, warnings))


@pytest.mark.parametrize(("page", "name"), [*FOREIGN, ("cp1251", "Мережа")])
def test_xml_is_read_as_it_declares(page, name):
    text = f'<?xml version="1.0" encoding="{page}"?>' + GRAPHML.format(name)
    for saved_as in (page, "utf-8", "utf-16"):
        model, warnings = read(text, saved_as)
        assert (model.title, warnings) == (name, [])


@pytest.mark.parametrize(("page", "name"), [("latin-1", "Zürich"), ("cp1251", "Київ")])
def test_gml_is_latin_1_unless_it_is_cyrillic(page, name):
    model, warnings = read(GML.format(name), page)
    assert (model.title, warnings) == (name, [])


@pytest.mark.parametrize("form", [TOML, GRAPHML, CSV])
@pytest.mark.parametrize(("page", "name"), FOREIGN)
def test_another_code_page_gives_one_warning(form, page, name):
    model, (warning,) = read(form.format(name), page)
    assert "Save the file as UTF-8" in warning
    if page in ("cp1252", "cp866", "koi8-u"):
        assert name in (model.title, *(element.label for element in model.elements.values()))


@pytest.mark.parametrize(
    "text",
    ["А,В", "х1 х2", "Tв, ч", "Kог", "кВт", "№ п/п", "ИвановИИ", "Cервер", "Лук’янчук", "Ґалаґан",
     "«ЛЭП»", "Iваненко", "20 °С", "Wi-Fi–мост", "1 000", "Київ", "ВУЗы"],
)  # fmt: skip
def test_short_cyrillic_texts_give_no_warning(text):
    assert likely_code_page(text.encode("cp1251")) == CYRILLIC


def test_none_of_our_own_russian_and_ukrainian_texts_gives_a_warning():
    for path in (ROOT / "statetable" / "locale").glob("*.toml"):
        for texts in tomllib.loads(path.read_text(encoding="utf-8")).values():
            for text in (texts["ru"], texts["uk"]):
                assert likely_code_page(text.encode("cp1251", "replace")) == CYRILLIC, text
