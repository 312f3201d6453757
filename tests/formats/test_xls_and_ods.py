"""Tables saved by LibreOffice as .xls and .ods read as the same tables do in .xlsx."""

import datetime
import io
import zipfile

import pytest

from statetable import StatetableError, load
from statetable.errors import LimitError
from statetable.files import File
from tests.support.engines import libreoffice
from tests.support.files import students_in
from tests.support.tables import FORK, LINK_MATRIX, MODEL_TABLE, changed, save_xlsx
from tests.support.teachers_tables import HEADING, LINKS, MARKS, MEANT, outline, read, workbook


def ods(rows):
    """The least that an OpenDocument sheet must have."""
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x"><office:body>'
        f'<office:spreadsheet><table:table table:name="S">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    return File("table.ods", stream.getvalue())


def row(*cells, repeated=1):
    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    return f"{start}{''.join(cells)}</table:table-row>"


def cell(text, more=""):
    start = f'<table:table-cell office:value-type="string" {more}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def test_a_group_merged_down_an_ods_sheet():
    rows = [
        row(cell("ФИО"), cell("Группа")),
        row(cell("Альфин"), cell("К-1", 'table:number-rows-spanned="2"')),
        row(cell("Бетина"), "<table:covered-table-cell/>"),
        row('<table:table-cell table:number-columns-repeated="1024"/>', repeated=10**6),
    ]
    assert [student.group for student in students_in(ods("".join(rows)))] == ["К-1", "К-1"]


def test_a_small_file_cannot_ask_for_a_huge_sheet():
    with pytest.raises(LimitError, match=r"table\.ods"):
        students_in(ods(row(cell("x", 'table:number-columns-repeated="16000"'), repeated=10**6)))


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_saved_by_libreoffice(tmp_path, suffix):
    sheets = {"Рёбра": changed(LINKS, D2="=2*2"), "Пусто": [], "В": [[], HEADING, *MARKS]}
    (tmp_path / "course.xlsx").write_bytes(workbook(sheets).data)
    (tmp_path / "merged.xlsx").write_bytes(workbook(LINKS, ["E2:E8"]).data)
    percent = dict.fromkeys(("G2", "G3", "G4"), "0%")
    files = [
        *(tmp_path / name for name in ("course.xlsx", "merged.xlsx")),
        save_xlsx(tmp_path, LINK_MATRIX, "shares.xlsx", percent),
        save_xlsx(tmp_path, changed(LINK_MATRIX, G1="p, %"), "percent.xlsx", percent),
        save_xlsx(tmp_path, changed(MODEL_TABLE, D2=datetime.date(2026, 5, 4)), "date.xlsx"),
        save_xlsx(tmp_path, changed(MODEL_TABLE, D2="=1/0"), "error.xlsx"),
    ]
    course, merged, shares, percent, date, error = libreoffice(files, tmp_path / "saved", suffix)
    data = course.read_bytes()
    found, warnings = read(File("", data))
    assert (outline(found), warnings) == (MEANT, [])
    assert {element.mttr for element in load(merged).elements.values()} == {14}
    assert load(shares) == FORK
    for file, message in ((percent, "G2: .*percentage"), (date, "D2: .*a date"), (error, "D2: ")):
        with pytest.raises(StatetableError, match=message):
            load(file)
    with pytest.raises(StatetableError, match="cut"):
        read(File("cut", data[:900]))
