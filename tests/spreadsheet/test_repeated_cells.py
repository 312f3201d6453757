"""The fast way along a wide row must give what the general reader gives."""

import random
import re

import pytest

from statetable.errors import StatetableError
from statetable.spreadsheet import cells, column_letters
from tests.support.files import read_workbook
from tests.support.sheets import contents, write_raw

WIDTH = 110
STYLES = '<cellXfs><xf/><xf numFmtId="14"/></cellXfs>'
# @ is the cell's column, ^ the one before, and # a number.
ROWS = [
    '<c r="@1" s="0" t="n"><v>#</v></c>',
    '<c r="@2"><f>IF(@1&gt;$B$1,^2,"C1")</f><v></v></c>',
    '<c r="@3" t="str"><f aca="false">@1&amp;&quot;&lt;&quot;</f><v>я#</v></c>',
    '<c r="@4" s="1"><f t="shared" si="0"/><v>#</v></c>',
    '<c r="@5" t="s"><v>1</v></c>',
    '<c r="@6" t="str"><f>T(@5)</f><v/></c>',
]
DAMAGE = [
    ("<c .*</c>", r"<!--\g<0>-->"),
    ("<c .*</c>", r"<![CDATA[\g<0>]]>"),
    ("<c .*</c>", r"\g<0>\g<0>"),
    ("<c .*</c>", ""),
    ('r="CB', 'r="CD'),
    (r'(r="CB)\d', r"\g<1>9"),
    (' s="."|(?=>)', ' s="9"'),
    ("CB1|CB5", "CA1"),
    ("&.*?;", "&"),
    ("<f.*(/>|</f>)", ""),
    ("<v>", "<v>e"),
    ("<v>", "<v>&#49;"),
    ("<v.*(?=</c>)", ""),
]


def cell_xml(row, j):
    text = row.replace("@", column_letters(j)).replace("^", column_letters(j - 1))
    return text.replace("#", str(j / 8))


def sheet_xml():
    rows = ("".join(cell_xml(row, j) for j in range(2, WIDTH)) for row in ROWS)
    xml = "".join(f"<row>{row}</row>" for row in rows)
    return xml.replace('si="0"/>', 'si="0" ref="B4:ZZ4">B1*2</f>', 1)


def outcome(path, fast):
    try:
        book = read_workbook(path, fast=fast)
    except StatetableError as error:
        return str(error)
    return contents(book), book.formulas, book.cell_count


def compare(path, xml):
    write_raw(path, xml, texts=["<t>a</t>", "<t>b</t>"], styles=STYLES)
    general = outcome(path, fast=False)
    assert outcome(path, fast=True) == general
    return general


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr("statetable.spreadsheet.repeated_cells._LONGEST_PAUSE", 64)


def test_regular_cells_take_the_fast_path(tmp_path, monkeypatch):
    rows, repeat_cell = [], cells.SheetReader.repeat_cell

    def counting(reader, *given):
        rows.append(reader.row)
        repeat_cell(reader, *given)

    monkeypatch.setattr(cells.SheetReader, "repeat_cell", counting)
    assert not isinstance(compare(tmp_path / "a.xlsx", sheet_xml()), str)
    assert min(rows.count(row) for row in range(1, len(ROWS) + 1)) > WIDTH / 2


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("pattern", "replacement"), DAMAGE, ids=range(len(DAMAGE)))
def test_damage_to_one_cell(tmp_path, pattern, replacement):
    xml = sheet_xml()
    for cell in (cell_xml(row, 80) for row in ROWS):
        compare(tmp_path / "a.xlsx", xml.replace(cell, re.sub(pattern, replacement, cell, count=1)))


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("seed", range(12))
def test_any_changed_byte(tmp_path, seed):
    chance, xml = random.Random(seed), sheet_xml()
    for place in chance.sample(range(len(xml)), 6):
        new = chance.choice([*'0123456789<>/"&-.E AB$', "", "\0"])
        compare(tmp_path / "a.xlsx", xml[:place] + new + xml[place + 1 :])


def test_formulas_that_look_filled_down_keep_their_own_texts(tmp_path):
    texts = [f'B{r}*B$2+SUM(B$1:B{r - 1})&"B7"' for r in range(2, 12)]
    texts += ['B12*B$2+SUM(B$1:B12)&"B7"', 'B13*B$2+SUM(B$1:B12)&"B8"', 'B14*B$2+SUM(B$1:B13)&"B7"']
    rows = (
        f'<row r="{r}"><c><f>{t.replace("&", "&amp;")}</f></c></row>'
        for r, t in enumerate(texts, 2)
    )
    book = read_workbook(write_raw(tmp_path / "a.xlsx", "".join(rows)))
    assert [book.formula(cell)[1:] for cell in book.cells("S")] == texts
