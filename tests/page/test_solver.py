import io
import json
import re
from urllib.parse import unquote

import pytest

import statetable
from statetable.page.desk import choices
from statetable.page.desk.link_table import link_table_of
from statetable.page.desk.system import ChosenSystem
from tests.support.cases import ROOT, model_from
from tests.support.page import follow, submit, tags, text_of, upload

STARTERS = sorted(path.stem for path in (ROOT / "templates").iterdir())
COURSE = "variant,x1,x2,x3\nfrom,A,C,A\nto,C,B,B\np,0.9,0.8,0.5\n1,1,1,1\n2,1,1,0\n"
MARKUP = '<b id="a">\'&</b>'


def probability(page):
    return re.search(r'id="probability">([^<]*)', page.text)[1]


def links(*rows, terminals="A, B"):
    columns = zip(("element", "from", "to", "p"), zip(*rows, strict=True), strict=True)
    return {f"link-{key}": list(cells) for key, cells in columns} | {"links-terminals": terminals}


def test_the_bridge_is_there_from_the_start(teacher):
    page = teacher.get("/solve")
    assert probability(page) == "0.97848"
    sets = [json.loads(b["data-set"]) for b in tags(page, "button") if b.get("data-kind") == "cuts"]
    assert sorted(sets) == [["x1", "x3", "x5"], ["x1", "x4"], ["x2", "x3", "x4"], ["x2", "x5"]]
    assert probability(teacher.get("/solve?lang=uk")) == "0,97848"


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("name", STARTERS)
def test_every_set_of_a_starter_lights_something_on_its_drawing(teacher, name):
    page = submit(teacher, "/solve", starter=name)
    strokes = (each.get("data-elements", "[]") for each in tags(page, "polyline"))
    drawn = {element for stroke in strokes for element in json.loads(stroke)}
    sets = [json.loads(row["data-set"]) for row in tags(page, "tr") if "data-set" in row]
    assert sets and all(drawn.intersection(each) for each in sets)


def test_links_are_typed_with_either_decimal_sign(teacher):
    rows = [("a", "A", "C", "0,9"), ("", "", "", ""), ("b", "C", "B", "0.8"), ("c", "A", "B", ".5")]
    page = submit(teacher, "/solve", **links(*rows))
    assert probability(page) == "0.86"  # 1 − (1 − 0.72)·0.5
    assert probability(submit(teacher, page, **links(*rows, terminals="A, C"))) == "0.94"
    saved = follow(teacher, page, "/download/model").data
    assert probability(submit(teacher, "/solve", model=upload("saved.csv", saved))) == "0.86"


def test_a_wrong_figure_stays_as_typed_and_its_field_is_named(teacher):
    page = submit(teacher, "/solve", **links(("a", "A", "B", "0.9"), ("b", "A", "B", "1.9")))
    assert 'data-faulty="[1, 3]"' in page.text and "from 0 to 1" in page.text
    assert "1.9" in [each.get("value") for each in tags(page, "input")]


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_link_table_loses_nothing_of_a_network(lang):
    model = model_from("""
        mission_time = 1.125
        [elements]
        a = { mtbf = 4.125, mttr = 0.125, label = "Line; \\"old\\"" }
        b = { rate = 1.2345678901234e-7, mttr = 3, copies = 2 }
        d = { q = 1e-15 }
        C = 0.99
        [system]
        terminals = ["A", "B", "C"]
        links = [["A", "C", "a"], ["C", "B", "b"]]
        arcs = [["A", "B", "d"]]
    """)
    again = ChosenSystem(link_table_of(model, lang).as_file()).load()
    assert (again.elements, again.system) == (model.elements, model.system)
    assert again.mission_time == 1.125


@pytest.mark.parametrize("third", ['"a"', '"a & b"'])
def test_a_network_that_a_table_cannot_hold_is_edited_as_text(teacher, third):
    text = f"""[elements]\na = 0.9\nb = 0.8\n[system]\nterminals = ["A", "B"]
        links = [["A", "C", "a"], ["C", "B", "b"], ["A", "C", {third}]]"""
    page = submit(teacher, "/solve", model=upload("a.toml", text))
    assert "link-element" not in page.text and probability(page) == "0.72"
    assert probability(submit(teacher, page, text=text.replace("0.8", "0.5"))) == "0.45"


def test_a_course_table_asks_for_its_variant(teacher):
    page = submit(teacher, "/solve", model=upload("курс.csv", COURSE))
    assert "Choose your variant" in page.text
    page = submit(teacher, page, starter="own", variant="2")
    assert probability(page) == "0.72"
    workbook = follow(teacher, page, "/download/workbook")
    assert "%D0%BA%D1%83%D1%80%D1%81-2.xlsx" in workbook.headers["Content-Disposition"]
    assert statetable.verify(io.BytesIO(workbook.data)).workbook == pytest.approx(0.72)


def test_a_message_names_a_field_and_not_a_flag(teacher):
    graph = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"
    page = submit(teacher, "/solve", model=upload("g.gml", graph))
    page = submit(teacher, page, starter="own", terminals="1,2")
    assert "“p of each link of a graph”" in page.text and "--p" not in page.text
    assert "is not a number" in submit(teacher, page, starter="own", p="much").text
    assert probability(submit(teacher, page, starter="own", terminals="1,2", p="0,7")) == "0.7"


@pytest.mark.parametrize("lang", ["en", "ru", "uk"])
def test_a_message_names_no_key_of_a_model_file_and_no_command(teacher, lang):
    teacher.get(f"/?lang={lang}")
    typed = [("", "", ""), ("0.9", "", "3"), ("", "100", ""), ("", "-1", "3")]
    forms = [
        links(("a", "A", "B", p)) | {"link-mtbf": mtbf, "link-mttr": mttr}
        for p, mtbf, mttr in typed
    ]
    pages = [submit(teacher, "/solve", **form) for form in forms]
    pages += [
        submit(teacher, "/solve", model=upload("a.csv", "one,two\n1,2")),
        submit(teacher, "/class", course=upload("a.csv", "one,two\n1,2")),
        submit(teacher, "/class", course=upload("a.csv", COURSE), roster=upload("b.csv", "a,b")),
    ]
    for page in pages:
        (message,) = re.findall("notice error[^>]*>([^<]+)", page.text)
        assert not re.search("statetable|mtbf|mttr|[,] rate|mission_time", message)


def test_a_p_below_1_is_not_shown_as_1(teacher):
    text = """mission_time = 1\n[elements]\na = { rate = 1e-9 }\nb = { rate = 1e-9 }
        [system]\nworks = "a | b\""""
    page = submit(teacher, "/solve", model=upload("a.toml", text))
    page = submit(teacher, page, times="0:2:1")
    assert probability(page) == "1 − 1e-18"
    curve = re.findall('<tr><td class="number">(.*?)</td><td class="number">(.*?)<', page.text)
    assert curve == [("0", "1"), ("1", "1 − 1e-18"), ("2", "1 − 4e-18")]
    built = upload("a.xlsx", follow(teacher, page, "/download/workbook").data)
    assert submit(teacher, "/workbook", workbook=built).text.count("<dd>≈ 1</dd>") == 3


def test_downloads_are_named_in_the_language_of_the_page(teacher):
    def name(page, what):
        header = follow(teacher, page, f"/download/{what}").headers["Content-Disposition"]
        return unquote(re.split("[=']", header)[-1])

    assert name(teacher.get("/solve"), "model") == "bridge.toml"
    page = teacher.get("/solve?lang=ru")
    assert (name(page, "workbook"), name(page, "roster")) == ("Мостик.xlsx", "список-группы.xlsx")
    assert name(submit(teacher, "/solve", **links(("a", "A", "B", "1"))), "model") == "сеть.csv"
    assert name(submit(teacher, "/solve", model=upload("my.csv", COURSE)), "model") == "my.csv"


def test_a_graph_can_be_made_undirected(teacher):
    graph = "graph [ directed 1 node [ id A ] node [ id B ] edge [ source B target A p 0.7 ] ]"
    page = submit(teacher, "/solve", model=upload("g.gml", graph))
    assert probability(page) == "0"
    assert probability(submit(teacher, page, starter="own", undirected="on")) == "0.7"


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("content", [b"", b"\x89PNG\0\1", b"PK\x03\x04", b"[elements]\nx1 = 2"])
@pytest.mark.parametrize("name", ["bad.toml", "bad.xlsx"])
def test_a_bad_file_is_named_on_every_page(teacher, name, content):
    page = submit(teacher, "/solve", model=upload(name, content))
    for path, status in {"/solve": 200, "/answers": 200, "/download/report": 422}.items():
        response = follow(teacher, page, path)
        assert response.status_code == status and f"{name}: " in response.text


def test_names_stay_text(teacher):
    typed = submit(
        teacher, "/solve", **links((MARKUP, "A", MARKUP + "2", "0.9"), ("b", "A", "B", "1"))
    )
    named = submit(teacher, "/solve", model=upload("<b>.toml", "title = '<b>"))
    for page in (typed, named):
        assert tags(page, "b") == [] and "<b" in text_of(page).replace("<body", "").replace(
            "<bu", ""
        )
    assert [MARKUP] in [json.loads(each.get("data-set", "0")) for each in tags(typed, "tr")]


def test_two_tabs_keep_their_own_choices_until_they_are_forgotten(teacher, monkeypatch):
    monkeypatch.setattr(choices, "MAX_KEPT", 2)
    first, second = (submit(teacher, "/solve", **links(("a", "A", "B", p))) for p in ("0.1", "0.2"))
    assert [probability(follow(teacher, tab, "/solve")) for tab in (second, first)] == [
        "0.2",
        "0.1",
    ]
    submit(teacher, "/solve", starter="bridge")
    assert probability(follow(teacher, first, "/solve")) == "0.1"
    assert "no longer kept" in follow(teacher, second, "/solve").text
    assert follow(teacher, second, "/download/workbook").status_code == 404


def test_large_files_are_forgotten_sooner_and_a_shared_one_counts_once(teacher, monkeypatch):
    monkeypatch.setattr(choices, "MAX_KEPT_BYTES", int(1.5 * len(COURSE)))
    first = submit(teacher, "/solve", model=upload("a.csv", COURSE))
    submit(teacher, first, starter="own", variant="1")
    assert "no longer kept" not in follow(teacher, first, "/solve").text
    submit(teacher, "/solve", model=upload("b.csv", COURSE))
    assert "no longer kept" in follow(teacher, first, "/solve").text
