"""Rewrite an xlsx file as other programs would have saved it, or damage one cell of it.

Each function takes the source and the path of the copy, which may be the same, and returns it.
"""

import re
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def read_parts(source):
    with zipfile.ZipFile(source) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_parts(parts, copy):
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return Path(copy)


def edit_parts(source, copy, edit, names=r"xl/worksheets/[^/]*\.xml"):
    """Pass the text of each part whose name matches (by default, of each sheet) through `edit`."""
    parts = read_parts(source)
    chosen = [name for name in parts if re.fullmatch(names, name)]
    assert chosen, f"no part is named like {names}"
    return write_parts(parts | {name: edit(parts[name].decode()).encode() for name in chosen}, copy)


def sheet_part(source, sheet):
    """The name of the part that holds the sheet of this name."""
    parts = read_parts(source)
    name = re.escape(escape(sheet, {'"': "&quot;"}))
    tag = re.search(rf'<sheet [^>]*name="{name}"[^>]*>', parts["xl/workbook.xml"].decode())[0]
    relation_id = re.search(r':id="([^"]*)"', tag)[1]
    relations = parts["xl/_rels/workbook.xml.rels"].decode()
    relation = re.search(rf'<Relationship [^>]*Id="{relation_id}"[^>]*>', relations)[0]
    return "xl/" + re.search(r'Target="(?:/xl/)?([^"]*)"', relation)[1]


def patch_cell(source, copy, sheet, address, change):
    """Replace a cell's whole <c> element: by the text `change`, or by `change(old element)`."""

    def edit(xml):
        cell = re.search(rf'<c r="{address}"[^>]*?(?:/>|>.*?</c>)', xml, re.DOTALL)
        new = change(cell[0]) if callable(change) else change
        return xml[: cell.start()] + new + xml[cell.end() :]

    return edit_parts(source, copy, edit, re.escape(sheet_part(source, sheet)))


def to_strict(source, copy):
    def edit(xml):
        xml = xml.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")
        return xml.replace(RELATIONS, "http://purl.oclc.org/ooxml/officeDocument/relationships")

    return edit_parts(source, copy, edit, r".*\.(xml|rels)")


def with_prefixes(source, copy):
    """<x:row> for <row>, as the Open XML SDK writes."""

    def edit(xml):
        if f'xmlns="{MAIN}"' not in xml:
            return xml
        xml = re.sub(r"<(/?)(\w+)(?=[\s/>])", r"<\1x:\2", xml)
        return xml.replace(f'xmlns="{MAIN}"', f'xmlns:x="{MAIN}"')

    return edit_parts(source, copy, edit, r"xl/.*\.xml")


def with_inline_strings(source, copy):
    shared = read_parts(source).get("xl/sharedStrings.xml", b"").decode()
    texts = re.findall(r"<si>(.*?)</si>", shared, re.DOTALL)

    def inline(cell):
        return f'<c{cell[1]} t="inlineStr"{cell[2]}><is>{texts[int(cell[3])]}</is></c>'

    pattern = r'<c([^>]*) t="s"([^>]*)><v>(\d+)</v></c>'
    return edit_parts(source, copy, lambda xml: re.sub(pattern, inline, xml))


def with_other_case(source, copy):
    """The parts' names in capitals, while the relations to them stay as they were."""
    return write_parts({name.upper(): data for name, data in read_parts(source).items()}, copy)


def with_wrong_dimension(source, copy):
    return _substitute(source, copy, r"<dimension [^>]*>", '<dimension ref="A1"/>')


def without_dimension(source, copy):
    return _substitute(source, copy, r"<dimension [^>]*>", "")


def without_addresses(source, copy):
    """No `r` attribute on a cell that follows its neighbour, nor on a row that follows its own."""

    def edit(xml):
        last = {"row": 0, "c": 0}

        def shorten(tag):
            name, letters, digits = tag.groups()
            number = sum(26**i * (ord(x) - 64) for i, x in enumerate(letters[::-1])) or int(digits)
            follows = number == last[name] + 1
            last.update({"c": 0, name: number})
            return f"<{name}" if follows else tag[0]

        return re.sub(r'<(row|c) r="([A-Z]*)(\d+)"', shorten, xml)

    return edit_parts(source, copy, edit)


def with_odd_styles(source, copy):
    """A style sheet with empty fills and no cell formats, which some libraries cannot load."""
    odd = f'<styleSheet xmlns="{MAIN}"><fills><fill/><fill/></fills><cellXfs/></styleSheet>'
    return edit_parts(source, copy, lambda _: odd, r"xl/styles\.xml")


def with_hidden_rows(source, copy):
    """Every row whose number ends in 7 is hidden."""
    return _substitute(source, copy, r'(<row r="\d*7")(?![^>]*hidden=)', r'\1 hidden="1"')


def with_formatting_to_the_last_row(source, copy):
    far = '<row r="1048576" s="0" customFormat="1"><c r="A1048576" s="0"/><c r="XFD1048576" s="0"/>'
    return _substitute(source, copy, "</sheetData>", f"{far}</row></sheetData>")


def to_xlsm(source, copy):
    """A macro-enabled workbook, with bytes in the place of its macros."""
    parts = read_parts(source)
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        b"vnd.openxmlformats-officedocument.spreadsheetml.sheet.main",
        b"vnd.ms-excel.sheet.macroEnabled.main",
    )
    return write_parts(parts | {"xl/vbaProject.bin": b"never run"}, copy)


def _substitute(source, copy, pattern, replacement):
    return edit_parts(source, copy, lambda xml: re.sub(pattern, replacement, xml))


# Each of these must leave every cell and formula as it was.
HARMLESS = (
    to_strict,
    with_prefixes,
    with_inline_strings,
    with_other_case,
    with_wrong_dimension,
    without_dimension,
    without_addresses,
    with_odd_styles,
    with_hidden_rows,
    with_formatting_to_the_last_row,
    to_xlsm,
)
