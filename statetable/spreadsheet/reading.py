"""Read an xlsx or xlsm file into a Book: the list of sheets, names, texts, styles and tables."""

from __future__ import annotations

import re
from contextlib import closing

from statetable.collector import collector_paused
from statetable.errors import LimitError, StatetableError, located
from statetable.files import File
from statetable.locale import Text
from statetable.spreadsheet.address import parse_area
from statetable.spreadsheet.book import Book, Display, ExcelTable, Sheet
from statetable.spreadsheet.cells import Loader, SheetReader, cell_text, checked_formula
from statetable.spreadsheet.package import Package, XmlElement, damaged, open_package
from statetable.spreadsheet.repeated_rows import feed_skipping_repeats
from statetable.spreadsheet.turning import turned_if_wide
from statetable.spreadsheet.values import require_texts

MAX_SHEETS = 1_000
MAX_NAMES = 100_000

_WORTH_COUNTING_BYTES = 2**24  # counting the texts is a hundred times quicker than reading them

# Those from 27 to 58 are the dates of East Asian editions.
_BUILT_IN_FORMATS = {"9": Display.PERCENT, "10": Display.PERCENT} | {
    str(number): Display.DATE
    for number in (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
}
_FORMAT_LITERAL = re.compile(r'"[^"]*"?|[\\_*].|\[(?![hms]++\])[^\]]*\]?|general')


def read_workbook(file: File) -> Book:
    """Read every sheet."""
    with located(file.name):
        package = open_package(file.data)
        book = Book(file.name)
        main = _main_part(package)
        relations = package.relations(main)
        parts = {kind: part for kind, part in relations.values() if package.has(part)}
        loader = Loader(
            book,
            package.effort,
            _shared_texts(package, parts.get("sharedStrings"), book),
            _displays(package, parts.get("styles")),
        )
        for sheet, relation_id in _list_sheets(package, main, book):
            if relation_id not in relations:
                raise StatetableError(Text("spreadsheet.missing_part", part=sheet.name))
            kind, part = relations[relation_id]
            if kind != "chartsheet":
                _read_sheet(package, part, SheetReader(loader, sheet, part))
                _read_tables(package, part, sheet, book)
                sheet.turned = turned_if_wide(book, sheet)
        return book


def _main_part(package: Package) -> str:
    found = [part for kind, part in package.relations("").values() if kind == "officeDocument"]
    main = found[0] if found else "xl/workbook.xml"
    if main.lower().endswith(".bin") or package.has("xl/workbook.bin"):
        raise StatetableError(Text("spreadsheet.is_xlsb"))
    if package.has("word/document.xml") or package.has("ppt/presentation.xml"):
        raise StatetableError(Text("spreadsheet.is_document"))
    if found or package.has(main):
        return main
    if package.has("content.xml") or package.has("mimetype"):
        raise StatetableError(Text("spreadsheet.is_ods"))
    raise StatetableError(Text("spreadsheet.is_archive"))


def _list_sheets(package: Package, main: str, book: Book) -> list[tuple[Sheet, str]]:
    """Enter the sheets and the defined names in `book`. Each sheet comes with its relation's id."""
    sheets: list[tuple[Sheet, str]] = []
    names: list[XmlElement] = []
    for element in package.elements(main):
        if (element.parent, element.name) == ("sheets", "sheet"):
            name = cell_text(element.attributes.get("name", ""))
            if not name or name.casefold() in book.grids:
                raise damaged(f'{main}: <sheet name="{name}">')
            sheet = book.grids[name.casefold()] = Sheet(name)
            sheets.append((sheet, element.attributes.get("id", "")))
        elif (element.parent, element.name) == ("definedNames", "definedName"):
            names.append(element)
        if len(sheets) > MAX_SHEETS or len(names) > MAX_NAMES:
            raise LimitError(
                Text("spreadsheet.too_many_sheets", sheets=MAX_SHEETS, names=MAX_NAMES)
            )
    if not sheets:
        raise StatetableError(Text("spreadsheet.no_sheets"))
    scopes = {str(position): key for position, key in enumerate(book.grids)}
    for element in names:
        position = element.attributes.get("localSheetId")
        if position is None or position in scopes:
            key = (scopes.get(position or ""), element.attributes.get("name", "").casefold())
            # A relative reference in a name is stored as it would read in A1.
            book.names[key] = checked_formula(element.text, 1, 1, package.effort)
    return sheets


def _shared_texts(package: Package, part: str | None, book: Book) -> list[float]:
    if part and package.size(part) > _WORTH_COUNTING_BYTES:
        require_texts(package.count(part, b"<si>"))
    texts: list[float] = []
    pieces: list[str] = []
    for element in package.elements(part) if part else ():
        if element.name == "t" and element.parent != "rPh":  # which is a guide to pronunciation
            pieces.append(element.text)
        elif element.name == "si":
            texts.append(book.texts.pack(cell_text("".join(pieces))))
            pieces.clear()
    return texts


def _displays(package: Package, part: str | None) -> dict[str, Display]:
    """The cell styles that show a date or a percentage. Nothing else about styles matters."""
    by_format = dict(_BUILT_IN_FORMATS)
    formats = []
    for element in package.elements(part) if part else ():
        number = element.attributes.get("numFmtId", "0")
        if (element.parent, element.name) == ("numFmts", "numFmt"):
            by_format[number] = _display_of(element.attributes.get("formatCode", ""))
        elif (element.parent, element.name) == ("cellXfs", "xf"):
            formats.append(number)
    return {str(style): by_format[n] for style, n in enumerate(formats) if by_format.get(n)}


def _display_of(format_code: str) -> Display:
    code = _FORMAT_LITERAL.sub("", format_code.lower())
    if any(letter in code for letter in "dmyhs"):
        return Display.DATE
    return Display.PERCENT if "%" in code else Display.PLAIN


def _read_sheet(package: Package, part: str, reader: SheetReader) -> None:
    with closing(package.chunks_ahead(part)) as chunks, collector_paused():
        feed_skipping_repeats(reader, chunks, package.pace_check(part))
    reader.finish()


def _read_tables(package: Package, sheet_part: str, sheet: Sheet, book: Book) -> None:
    for kind, part in package.relations(sheet_part).values():
        headings = []
        for element in package.elements(part) if kind == "table" and package.has(part) else ():
            given = element.attributes
            if element.name == "tableColumn":
                headings.append(cell_text(given.get("name", "")).casefold())
            elif element.name == "filterColumn":
                sheet.is_filtered = True
            elif not element.parent:
                area = parse_area(given.get("ref", ""), sheet.name)._replace(sheet=sheet.name)
                table = book.tables[given.get("displayName", "").casefold()] = ExcelTable(
                    area,
                    heading_rows=int(given.get("headerRowCount") != "0"),
                    total_rows=int(given.get("totalsRowCount", "0") != "0"),
                    headings=dict(zip(headings, range(area.left, area.right + 1), strict=False)),
                )
                sheet.tables.append(table)
