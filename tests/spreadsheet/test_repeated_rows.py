"""The fast paths must give what the general reader gives, whatever is done to the XML."""

import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from statetable.errors import StatetableError
from statetable.spreadsheet import package
from statetable.spreadsheet.cells import SheetReader
from tests.support.files import read_workbook
from tests.support.sheets import write_raw

FIRST, LAST = 880, 1150  # so that the row number gains a digit on the way
STYLES = '<cellXfs><xf/><xf numFmtId="2"/><xf numFmtId="14"/><xf numFmtId="9"/></cellXfs>'
TEXTS = [f"<t>text {i}</t>" for i in range(5)]


def streamed(row):
    """Rows of equal length with shared formulas, as `build` writes them."""
    master = f' ref="C{row}:C{LAST}">B{row}*B$2</f>' if row == FIRST else "/>"
    return (
        f'<row r="{row}"><c r="A{row}" s="1"><v>{row - 780}</v></c>'
        f'<c r="B{row}" s="1"><v>{row % 2}</v></c>'
        f'<c r="C{row}" s="1"><f t="shared" si="0"{master}<v>{7 / row:.16E}</v></c>'
        f'<c r="D{row}" t="b"><v>{row // 2 % 2}</v></c>'
        f'<c r="E{row}" t="s"><v>{row % 5}</v></c></row>'
    )


def resaved(row):
    """Rows of any length with each formula spelled out, as other programs write them."""
    return (
        f'\n<row r="{row}" ht="12.8"><c r="A{row}" s="{row % 2}" t="n"><v>{row / 8}</v></c>'
        f'<c r="B{row}"><f aca="false">IF(A{row}&gt;$A$900,B{row - 1},"A900")</f><v>{row}</v></c>'
        f'<c r="C{row}" t="str"><f t="array" ref="C{row}">A{row}:B{row}</f><v>я{row % 11}</v></c>'
        f'<c r="D{row}" s="2"><v>4</v></c><c r="E{row}" s="1"/><c r="F{row}" t="e"><v>#N/A</v></c>'
        f'<c r="G{row}" t="inlineStr"><is><t>{row % 12}</t></is></c></row>'
    )


def sheet_xml(style):
    return "".join(map(style, range(FIRST, LAST + 1)))


def outcome(path, fast):
    try:
        book = read_workbook(path, fast=fast)
    except StatetableError as error:
        return str(error)
    sheet = book.sheet("S")
    rows = {j: list(column.filled_rows()) for j, column in sheet.columns.items()}
    values = {j: [book.texts.unpack(sheet.columns[j].get(i)) for i in rows[j]] for j in rows}
    shown = (sheet.displays, sheet.hidden_rows, book.used_area("S"), book.cell_count)
    return rows, repr(values), book.formulas, repr(sheet.runs), repr(shown)


@pytest.fixture(scope="module")
def compare(tmp_path_factory):
    path = tmp_path_factory.mktemp("rows") / "a.xlsx"

    def both(rows, **more):
        write_raw(path, rows, texts=TEXTS, styles=STYLES, **more)
        general = outcome(path, fast=False)
        assert outcome(path, fast=True) == general
        return general

    return both


@pytest.fixture
def repeated(monkeypatch):
    """The counts of the rows that the fast paths took."""
    counts, repeat_row = [], SheetReader.repeat_row

    def counting(reader, count, values):
        counts.append(count)
        repeat_row(reader, count, values)

    monkeypatch.setattr(SheetReader, "repeat_row", counting)
    return counts


@pytest.mark.parametrize("style", [streamed, resaved])
@pytest.mark.parametrize("chunk_bytes", [1000, 2**21])
def test_regular_rows_take_the_fast_path_and_resume_it(
    compare, repeated, monkeypatch, style, chunk_bytes
):
    monkeypatch.setattr(package, "_CHUNK_BYTES", chunk_bytes)
    xml = sheet_xml(style).replace('<row r="960"', '<!-- </row> --><row r="960"')
    assert not isinstance(compare(xml), str)
    assert sum(repeated) > 210


DAMAGE = [
    (r"<row .*</row>", r"<!--\g<0>-->"),
    (r"<row .*</row>", r"<![CDATA[\g<0>]]>"),
    (r"<row .*</row>", r"\g<0>\g<0>"),
    (r"<row .*</row>", ""),
    (r'<row r="\d+"', '<row r="1000"'),
    (r'<row r="\d+"', r'\g<0> hidden="1"'),
    (r"(<c .*?</c>)(<c .*?</c>)", r"\2\1"),
    (r"<c .*?</c>", r"\g<0>\g<0>"),
    (r"<c .*?</c>", ""),
    (r'r="B\d+"', 'r="B1051"'),
    (r' s="\d"', ' s="2"'),
    (r' s="\d"', ' s="3"'),
    (r'(r="B\d+")', r'\1 t="str"'),
    (r"<v>(\d)", r"<v>&#49;\1"),
    (r"<v>(\d)", r"<v><![CDATA[7]]>"),
    (r"<v>\d", "<v>e"),
    (r"<v>[^<]*", "<v>9e999"),
    (r"<v>[^<]*", "<v>"),
    (r"<f .*?(/>|</f>)", ""),
    (r'si="0"|,B\d+,', lambda found: 'si="1"' if "si" in found[0] else ",B1050,"),
    (r'si="0"/>|\$900', lambda found: 'si="0">1+1</f>' if "si" in found[0] else "$901"),
    (r'E-|"A900', lambda found: "E," if "E" in found[0] else '"A901'),
    (r'(t="b"><v>)\d|я', lambda found: f"{found[1]}2" if found[1] else "_x0041_"),
    (r'(t="s"><v>)\d|я', lambda found: f"{found[1]}9" if found[1] else "]]>"),
]


@pytest.mark.slow_after(16)
@pytest.mark.parametrize("style", [streamed, resaved])
@pytest.mark.parametrize(("pattern", "replacement"), DAMAGE, ids=range(len(DAMAGE)))
def test_damage_to_one_row(compare, style, pattern, replacement):
    damaged = re.sub(pattern, replacement, style(1050), count=1)
    assert compare(sheet_xml(style).replace(style(1050), damaged)) != compare(sheet_xml(style))


@pytest.mark.parametrize("style", [streamed, resaved])
@pytest.mark.parametrize(("start", "end"), [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?x ", "?>")])
def test_rows_inside_a_comment_are_no_rows(compare, style, start, end):
    rows = [style(row) for row in range(FIRST, LAST + 1)]
    found = compare("".join([*rows[:9], start, *rows[9:-1], end, rows[-1]]))
    assert found[0][1] == [*range(FIRST, FIRST + 9), LAST]


def test_other_encodings_are_left_to_the_general_reader(compare, repeated):
    compare(sheet_xml(resaved), prolog='<?xml version="1.0" encoding="windows-1251"?>')
    assert repeated == []


def test_references_that_run_off_the_sheet(compare):
    row = '<row r="{0}"><c r="A{0}"><f>B{1}</f><v>1</v></c></row>'
    compare("".join(row.format(i, i + 9) for i in range(1048000, 1048577)))
    assert "1048577" in compare("".join(row.format(i, 1048000) for i in range(1048000, 1048600)))


@pytest.mark.slow
@given(st.sampled_from([streamed, resaved]), st.integers(0, 2**32))
def test_any_changed_byte(compare, style, seed):
    generator, xml = random.Random(seed), sheet_xml(style)
    places = [m.start() for m in re.finditer(r"\d" if seed % 2 else ".", xml)]
    place = generator.choice(places[len(places) // 4 :])
    new = generator.choice([*"0123456789" * 3, *'<>/"&-+.E, AB$', "", "10", "\0"])
    compare(xml[:place] + new + xml[place + 1 :])
