import io
import re
import subprocess
import zipfile
from dataclasses import replace

import docx
import pytest
from PIL import Image

import statetable
from statetable.locale import LANGUAGES
from statetable.reporting.document import MAX_ROWS
from tests.support.cases import EXPECTED, case, case_path
from tests.support.command_line import run, run_json
from tests.support.drawn_models import network, showcase, with_elements
from tests.support.engines import libreoffice, program
from tests.support.equations import equations_in

# Failures are frequent here, so the six simulations are quick.
REPAIRED = network("A-C C-B C-D A-D D-E E-B", figures="{ mtbf = 60, mttr = 14 }")
REPAIRED = replace(REPAIRED, mission_time=0.5)


class Read:
    """A written report, read back by python-docx."""

    def __init__(self, model, path, **options):
        self.result = statetable.report(model, path, **options)
        self.path, self.document = path, docx.Document(path)
        self.paragraphs = [
            (p.style.name, "".join(p._p.xpath(".//w:t/text()"))) for p in self.document.paragraphs
        ]
        self.tables = [
            [[cell.text for cell in row.cells] for row in table.rows]
            for table in self.document.tables
        ]
        cells = [cell for table in self.tables for row in table for cell in row]
        self.text = "\n".join([*(text for _, text in self.paragraphs), *cells])

    def styled(self, style):
        return [text for name, text in self.paragraphs if name == style]

    def table(self, first_heading):
        return next(table for table in self.tables if table[0][0] == first_heading)


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return Read(case("bridge"), tmp_path_factory.mktemp("report") / "bridge.docx")


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    return {lang: Read(REPAIRED, folder / f"{lang}.docx", lang=lang, seed=7) for lang in LANGUAGES}


def test_the_sections_are_those_of_the_assignment(bridge):
    assert bridge.styled("Heading 1") == [
        *("Structure and inputs", "Minimal paths and cuts", "The orthogonal form"),
        *("Analytic calculation", "Enumeration of states", "Simulation"),
        *("Comparison of the methods", "Importance of the elements"),
        *("Further measures of the system", "Conclusions"),
    ]


def test_the_bridge_is_derived_as_the_course_does_it(bridge):
    assert {
        "y = x1 x2 + x4 x5 + x1 x3 x5 + x2 x3 x4",
        "y = (x1 + x4) (x2 + x5) (x1 + x3 + x5) (x2 + x3 + x4)",
        "y = x1 x2 + x1* x4 x5 + x1 x2* x4 x5 + x1 x2* x3 x4* x5 + x1* x2 x3 x4 x5*",
        "P = p1 p2 + q1 p4 p5 + p1 q2 p4 p5 + p1 q2 p3 q4 p5 = 0.97119",
    } <= set(equations_in(bridge.document))
    assert bridge.text.count("all the terms add up to P = 0.97848.") == 3


def test_the_map_is_coloured_just_where_the_bridge_works(bridge):
    (table,) = [t for t in bridge.document.tables if t.cell(0, 0).text == "x1, x2 \\ x3, x4, x5"]
    colours = {}
    for row in table.rows[1:]:
        for heading, cell in zip(table.rows[0].cells[1:], row.cells[1:], strict=True):
            x1, x2, x3, x4, x5 = map(int, row.cells[0].text + heading.text)
            works = bool(x1 & x2 | x4 & x5 | x1 & x3 & x5 | x2 & x3 & x4)
            fill = cell._tc.xpath("w:tcPr/w:shd/@w:fill")
            assert cell.text.startswith("1") == bool(fill) == works
            colours.setdefault(cell.text, set()).add(tuple(fill))
    assert len(set().union(*colours.values())) == len(colours) == 6


def test_the_state_table_has_every_state_with_its_probability(bridge):
    (rows,) = [table[1:] for table in bridge.tables if table[0][-2:] == ["y", "Probability"]]
    assert [int("".join(row[1:6]), 2) for row in rows] == list(range(32))
    assert rows[24] == ["24", "1", "1", "0", "0", "0", "1", "0.00081"]


def test_a_model_without_repair_says_why_it_is_not_simulated(bridge):
    (note,) = bridge.result.notes
    assert "“x1” is not repairable" in note and note in bridge.text
    assert bridge.result.seed is None


def test_it_is_an_a4_document_with_numbered_captions_and_repeated_headings(simulated):
    read = simulated["uk"]
    section = read.document.sections[0]
    assert (round(section.page_width.mm), round(section.page_height.mm)) == (210, 297)
    assert set(read.document.styles.element.xpath("//w:lang/@w:val")) == {"uk-UA"}
    for word, count in (("Таблиця", len(read.tables)), ("Рисунок", 5)):
        numbers = [c.split()[1] for c in read.styled("Caption") if c.startswith(word)]
        assert numbers == [str(number + 1) for number in range(count)]
    for table in read.document.tables:
        assert table.rows[0]._tr.xpath("w:trPr/w:tblHeader")
        assert sum(column.width.mm for column in table.columns) == pytest.approx(170, abs=0.5)


@pytest.mark.parametrize("lang", ["ru", "uk"])
def test_a_cyrillic_report_has_no_english_and_no_decimal_point(simulated, lang):
    text = simulated[lang].text.replace(f"statetable {statetable.__version__}", "")
    assert set(re.findall("[A-Za-z]{3,}", text)) == {"exp", "log", "RAW", "RRW"}
    assert re.findall(r"\d\.\d", text) == []
    assert not set(text.lower()) & set({"ru": "іїєґ", "uk": "ыэъё"}[lang])


def test_each_interval_is_judged_against_the_exact_value(simulated):
    read = simulated["en"]
    exact = [float(x) for x in re.findall(r"the exact value is ([\d.]+)\)", read.text)]
    tables = [table[1:] for table in read.tables if table[0][0] == "Repair times"]
    verdicts = []
    for value, rows in zip(exact, tables, strict=True):
        assert [row[1] for row in rows] == ["300", "3000", "30,000"] * 2
        for *_, interval, verdict in rows:
            low, high = map(float, interval.split(" … "))
            verdicts.append(verdict)
            assert verdict == ("yes" if low <= value <= high else "no")
    assert f"Of the 18 simulated intervals, {verdicts.count('yes')} hold" in read.text
    assert "uniform from 4 to 24" in read.text


def test_the_same_seed_gives_the_same_figures_in_every_language(simulated):
    en, ru, uk = (read.result.comparison_table for read in simulated.values())
    assert list(en.probability) == list(ru.probability) == list(uk.probability)
    assert len(en) == len(simulated["en"].table("Method")) - 1 == 10


def test_no_chart_is_clipped(simulated):
    for read in simulated.values():
        with zipfile.ZipFile(read.path) as archive:
            images = [archive.read(name) for name in archive.namelist() if name.endswith(".png")]
        for image in (Image.open(io.BytesIO(png)).convert("L") for png in images):
            left, top, right, bottom = image.point(lambda shade: shade < 250).getbbox()
            assert min(left, top, image.width - right, image.height - bottom) > 0


@pytest.mark.slow
def test_libreoffice_lays_it_out_inside_the_margins(simulated, tmp_path):
    (pdf,) = libreoffice([simulated["ru"].path], tmp_path, to="pdf")
    page = subprocess.check_output([program("pdftotext"), "-bbox", pdf, "-"], encoding="utf-8")
    words = re.findall(r'xMax="([\d.]+)"[^>]*>([^<]*)<', page)
    assert max(float(right) for right, _ in words) * 25.4 / 72 < 195.5
    assert "11 Выводы" in " ".join(word for _, word in words)


def test_the_branch_office_has_its_figures_and_a_map_of_its_equivalents(tmp_path):
    read = Read(case("branch-office"), tmp_path / "r.docx", simulate=False)
    figures, expected = dict(read.table("Quantity")), EXPECTED["branch-office"]
    for label, key in (
        ("Availability", "probability"),
        ("Operational availability", "operational_availability"),
    ):
        assert float(figures[label]) == pytest.approx(expected[key], abs=1e-10)
    assert figures["MTBF (mean time up), h"] == f"{expected['mtbf']:,.0f}"
    assert len(read.table("E1, x3 \\ x4, x5, E2")) == 5
    assert "never depends on x9" in read.text and "It was not asked for." in read.text


@pytest.mark.parametrize(
    ("model", "phrase"),
    [
        (case("fault-tree"), "Q = 0.079424."),
        (case("majority"), "helps for p from 0.534661 to 0.965339"),
        (case("tiny-risk"), "Q = 1·10⁻²¹"),
        (case("usage"), "Maintenance adds Θ to p."),
        (case("vor-common-cause"), "both is a common cause: it makes r1, r2 fail"),
        (case("shared-processors"), "Network diagram: right"),
        (showcase()["every-gate"], "Expansion by one element after another"),
        (showcase()["apart"], "The system has no path"),
        (with_elements("a", '[system]\nworks = "true"'), "The system has no cut"),
    ],
)
@pytest.mark.slow_after(2)
def test_every_kind_of_model_gets_a_report(model, phrase, tmp_path):
    read = Read(model, tmp_path / "r.docx")
    assert phrase in read.text and "the enumeration agree" in read.text
    assert not re.search(r"\b(nan|None|inf)\b", read.text)


@pytest.mark.slow
def test_long_lists_are_cut_and_say_how_long_they_are(tmp_path):
    names = [f"e{n}" for n in range(70)]
    model = with_elements(names, f'[system]\nworks = "atleast(2, {", ".join(names)})"')
    read = Read(model, tmp_path / "r.docx")
    assert max(map(len, read.tables)) == MAX_ROWS + 1
    assert "Minimal paths (rows shown: 64 of 2415)" in read.text
    assert "one table would have 70 columns" in read.text
    by_paths = equations_in(read.document)[0]
    assert by_paths.count("+") + int(re.search(r"\((\d+) more\)$", by_paths)[1]) == 2415


def test_users_text_stays_text(tmp_path):
    names = ["$\\\\frac{$", "<w:p>&", "1.5 {x}", "a\\u0001", "泵"]
    paths = ", ".join(f'["{name}"]' for name in names)
    model = replace(with_elements(names, f"[system]\npaths = [{paths}]"), title='=A1 "\x0b" 0.5')
    read = Read(model, tmp_path / "r.docx", lang="ru")
    assert read.styled("Title") == ['=A1 "\\x0b" 0.5']
    shown = [row[0] for row in read.table("Элемент")[1:]]
    assert shown == ["$\\frac{$", "<w:p>&", "1.5 {x}", "a\\x01", "泵"]


def test_the_command_names_the_file_and_spares_one_that_was_edited(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, result = run_json("report", case_path("far-series"))
    assert (status, result["file"]) == (0, "far-series.docx")
    assert result["probability"] == pytest.approx(EXPECTED["far-series"]["probability"])
    assert "Written: far-series.docx" in run("report", case_path("far-series")).stdout
    docx.Document("far-series.docx").save("far-series.docx")
    edited = (tmp_path / "far-series.docx").read_bytes()
    assert run("report", case_path("far-series")).exit_code == 2
    assert (tmp_path / "far-series.docx").read_bytes() == edited
    assert run("report", case_path("far-series"), "--force").exit_code == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"output": "report.pdf"}, "must end in .docx"),
        ({"seed": 1, "no_simulate": True}, "--seed has no effect"),
        ({"seed": -1}, "seed"),
        ({"lang": "de"}, "Unknown language"),
    ],
)
def test_bad_arguments_are_refused_and_nothing_is_written(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(statetable.StatetableError, match=message):
        statetable.report(case("bridge"), **options)
    assert list(tmp_path.iterdir()) == []
