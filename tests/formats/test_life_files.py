"""Life laws in tables and in Open-PSA files."""

import math

import pytest

import statetable
from statetable.errors import collected_warnings
from statetable.formats.tables.vocabulary import law_named
from statetable.locale import LANGUAGES, say
from tests.support.life import EVERY_LAW, system
from tests.support.scram import scram

COURSE = """\
Вариант;x1;x2;x3;x4
Из;A;C;A;A
В;C;B;B;B
Закон;Вейбулла;усечённый нормальный;экспоненциальный;
Параметр масштаба, тыс. ч;1;;;
Параметр формы;2;;;
Математическое ожидание, ч;;2000;;
СКО, ч;;400;;
Интенсивность отказов, 1/ч;;;0,001;
Наработка на отказ, ч;;;;1000
Число резервных;;;;1
1;1;1;1;1
"""
SHIFTED = """<opsa-mef><define-fault-tree name="t"><define-gate name="top">
<basic-event name="a"/></define-gate><define-basic-event name="a"><Weibull><float value="1000"/>
<float value="2"/><float value="100"/><system-mission-time/></Weibull></define-basic-event>
</define-fault-tree></opsa-mef>"""


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("name", ["weibull", "rayleigh", "gamma", "lognormal", "normal"])
def test_the_names_that_we_write_are_read(name, lang):
    assert law_named(say(lang, f"laws.name_{name}")) == name


def test_a_course_table_in_russian(tmp_path):
    (file := tmp_path / "course.csv").write_text(COURSE, encoding="utf-8")
    with collected_warnings() as warnings:
        model = statetable.load(file, variant="1", mission_time=500)
    expected = [EVERY_LAW["weibull"], EVERY_LAW["normal"], {"rate": 0.001}, EVERY_LAW["cold"]]
    assert [element.entry for element in model.elements.values()] == expected and not warnings


def test_weibull_goes_to_open_psa_and_back(tmp_path):
    model = system({name: EVERY_LAW[name] for name in ("weibull", "rayleigh")})
    statetable.export(model, file := tmp_path / "tree.xml")
    with pytest.warns(UserWarning, match="replaces the parameter mission-time, which is 500"):
        back = statetable.load(file, mission_time=900)
    assert back.elements["weibull"].entry == EVERY_LAW["weibull"]
    q = (1 - math.exp(-0.81)) * (1 - math.exp(-0.5))
    assert statetable.analyse(back).failure_probability == pytest.approx(q)
    q = statetable.analyse(model).failure_probability
    assert scram(file)["system"] == pytest.approx(q, rel=1e-5)


def test_a_shifted_weibull_law_gives_its_value(tmp_path):
    (file := tmp_path / "tree.xml").write_text(SHIFTED)
    q = statetable.analyse(file, mission_time=600).failure_probability
    assert q == pytest.approx(scram(file, flags=["--mission-time", "600"])["top"], rel=1e-5)
