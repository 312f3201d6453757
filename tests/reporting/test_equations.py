import subprocess
from itertools import pairwise

import docx
import pytest
from lxml import etree

import statetable
from statetable.methods import formulas
from statetable.methods.formulas import Not, Symbol
from statetable.reporting.equations import equation_lines
from statetable.reporting.template import NAMESPACES
from tests.support.cases import ROOT
from tests.support.drawn_models import with_elements
from tests.support.engines import libreoffice, program
from tests.support.equations import equations_in, words_of
from tests.support.open_xml import assert_valid

NAMES = [f"x{n}" for n in range(1, 61)]
ODD_NAMES = ["<m:r>&", "a + b", "over", "насос", "x_1", "a\\u0001"]


def lines_of(*sides, width=150):
    return [etree.fromstring(f"<p {NAMESPACES}>{x}</p>") for x in equation_lines(sides, width)]


def tags(line):
    return [etree.QName(element).localname for element in line.iter()]


def test_a_number_is_a_subscript_and_a_negation_is_a_bar():
    (line,) = lines_of(Symbol("y"), formulas.product_of([Not("x12"), "E1"]))
    assert words_of(line) == ["y", "=", "x12*", "E1"]
    assert (tags(line).count("sSub"), tags(line).count("bar")) == (2, 1)
    assert "*" not in "".join(line.itertext())


def test_two_bars_and_two_words_are_kept_apart():
    for factors in ([Not(formulas.product_of(NAMES[:2])), Not("x3")], ["pump", "valve"]):
        (line,) = lines_of(formulas.product_of(factors))
        assert "⋅" in line.itertext()


def test_a_quote_in_a_name_cannot_end_its_text():
    (line,) = lines_of('valve 2" over 3')
    assert words_of(line) == ["'valve 2” over 3'"]


def test_a_long_sum_is_broken_between_terms_and_repeats_the_sign():
    terms = [NAMES[at : at + 4] for at in range(0, 60, 4)]
    lines = [" ".join(words_of(x)) for x in lines_of(Symbol("y"), formulas.paths_formula(terms))]
    assert len(lines) > 2
    assert all(a[-1] == b[0] == "+" for a, b in pairwise(lines))
    assert " ".join(lines).replace("+ +", "+") == "y = " + " + ".join(map(" ".join, terms))


@pytest.mark.parametrize(
    "formula",
    [
        formulas.product_of(NAMES),
        Not(formulas.product_of(NAMES)),
        formulas.cuts_formula([NAMES[:2], NAMES[2:]]),
    ],
)
def test_a_part_wider_than_a_line_is_broken_and_loses_nothing(formula):
    lines = [words_of(line) for line in lines_of(formula, width=80)]
    assert len(lines) > 3 and max(map(len, lines)) < 24
    text = " ".join(word for line in lines for word in line)
    assert [word.strip("()") for word in text.split() if "x" in word] == NAMES
    assert text.count("(") == text.count(")")
    assert text.startswith("¬(") == isinstance(formula, Not)


def test_users_names_stay_text_in_a_valid_document(tmp_path):
    paths = ", ".join(f'["{name}"]' for name in ODD_NAMES)
    model = with_elements(ODD_NAMES, f"[system]\npaths = [{paths}]")
    statetable.report(model, tmp_path / "r.docx")
    document = docx.Document(tmp_path / "r.docx")
    assert equations_in(document)[0] == "y = '<m:r>&' + 'a + b' + over + насос + x_1 + 'a\\x01'"
    variables = document.element.xpath("//m:r[not(m:rPr/m:nor)]/m:t/text()")
    assert {text for text in variables if not text.isdigit()} <= set("yPpqabc=+⋅")
    assert_valid(tmp_path / "r.docx")


@pytest.mark.slow
def test_libreoffice_sets_a_large_variant_with_no_error_mark(tmp_path):
    course = ROOT / "templates" / "course.csv"
    statetable.report(course, tmp_path / "r.docx", variant="30", simulate=False)
    assert_valid(tmp_path / "r.docx")
    (pdf,) = libreoffice([tmp_path / "r.docx"], tmp_path, to="pdf")
    text = subprocess.check_output([program("pdftotext"), pdf, "-"], encoding="utf-8")
    assert "¿" not in text and "Poretsky" in text
