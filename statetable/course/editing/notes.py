"""Notes on cells. A note's text is in a part of comments, and its box in a VML drawing."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from itertools import count

from statetable.course.editing.cells import SHEET_ORDER, EditedSheet, append_text
from statetable.course.editing.elements import Xml, append, children, ensure, insert
from statetable.course.editing.parts import CannotEdit
from statetable.spreadsheet import Cell
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW

AUTHOR = "statetable"

_SIGNATURE = f"{AUTHOR}:\n"
_OURS = re.compile(rf"(?:^|\s+){AUTHOR}:(?:\s|_x000[AD]_)")
_COMMENTS_ORDER = ("authors", "commentList", "extLst")
_VML_TYPE = "application/vnd.openxmlformats-officedocument.vmlDrawing"
_IDS_IN_A_BLOCK = 1024  # each drawing of a workbook numbers its shapes in a block of its own
_LETTERS_IN_A_LINE = 42

# Excel's VML is not always well-formed XML, so it is changed as bytes.
_SHAPE = re.compile(rb"<(?:\w+:)?shape\s(?:(?!<(?:\w+:)?shape\s).)*?</(?:\w+:)?shape>", re.DOTALL)
_SHAPE_ID = re.compile(rb"_x0000_s(\d{1,9})")
_BLOCKS = re.compile(rb"""idmap\s[^<>]*\bdata=["']([^"']*)""")
_NAMESPACES = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
_DRAWING = (
    '<xml {namespaces}><o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{block}"/>'
    "</o:shapelayout></xml>"
)
_BOX_TYPE = (
    '<v:shapetype {namespaces} id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe"><v:stroke joinstyle="miter"/>'
    '<v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_BOX = (
    '<v:shape {namespaces} id="_x0000_s{id}" type="#_x0000_t202" style="position:absolute;'
    "margin-left:60pt;margin-top:2pt;width:260pt;height:{height}pt;z-index:1;visibility:hidden"
    '" fillcolor="#ffffe1" o:insetmode="auto"><v:fill color2="#ffffe1"/>'
    '<v:shadow on="t" color="black" obscured="t"/><v:path o:connecttype="none"/>'
    '<v:textbox style="mso-direction-alt:auto"><div style="text-align:left"></div></v:textbox>'
    '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>'
    "<x:Anchor>{left}, 15, {top}, 2, {right}, 15, {bottom}, 2</x:Anchor>"
    "<x:AutoFill>False</x:AutoFill><x:Row>{row}</x:Row><x:Column>{column}</x:Column>"
    "</x:ClientData></v:shape>"
)


class Notes:
    """The notes of one sheet. Ours are signed, and follow the author's own note on a cell."""

    def __init__(self, sheet: EditedSheet) -> None:
        self._sheet, self._parts = sheet, sheet.parts

    @property
    def threads(self) -> set[Cell]:
        """The cells with a threaded comment. Excel shows no note on these."""
        roots = self._parts.related_roots(self._sheet.part, "threadedComment")
        places = (each.get("ref") for root in roots for each in children(root))
        return {area.cell(0, 0) for area in self._sheet.areas(places)}

    def remove_ours(self) -> list[Cell]:
        """Take out the notes of an earlier grading. Gives the cells that had them."""
        ours = {cell: note for cell, note in self._notes().items() if _cut_ours(note)}
        emptied = [cell for cell, note in ours.items() if not _text_of(note)]
        for cell in emptied:
            ours[cell].getparent().remove(ours[cell])
        if emptied and not self._notes():
            self._parts.remove(self._sheet.part, "comments")
        if emptied and (drawing := self._drawing()):
            self._parts.write(drawing, vml := _without_boxes(self._parts.read(drawing), emptied))
            if not _SHAPE.search(vml):
                self._parts.remove(self._sheet.part, "vmlDrawing", only=drawing)
                self._sheet.root.remove(self._sheet.root.find("{*}legacyDrawing"))
        return list(ours)

    def add(self, texts: Mapping[Cell, str]) -> None:
        notes, threads = self._notes(), self.threads
        texts = {cell: texts[cell] for cell in sorted(texts) if cell not in threads}
        for cell, text in texts.items():
            start = "\n\n" if cell in notes else ""
            body = ensure(notes[cell] if cell in notes else self._new_note(cell), "text", ["text"])
            if (plain := body.find("{*}t")) is not None:  # a text is plain or in runs, never both
                insert(body, "r", ["r", "rPh", "phoneticPr"]).append(plain)
            run = append(body, "r")
            body.insert(len(body.findall("{*}r")) - 1, run)
            append(font := append(run, "rPr"), "sz", val=10)
            append(font, "rFont", val="Calibri")
            append_text(run, start + _SIGNATURE + text)
        if texts:
            notes = self._notes()
            self._draw({cell: _text_of(note) for cell, note in notes.items() if cell in texts})

    def _notes(self) -> dict[Cell, Xml]:
        comments = next(self._parts.related_roots(self._sheet.part, "comments"), None)
        notes = () if comments is None else comments.iterfind("{*}commentList/{*}comment")
        return {a.cell(0, 0): note for note in notes for a in self._sheet.areas([note.get("ref")])}

    def _new_note(self, cell: Cell) -> Xml:
        comments = self._parts.ensure(self._sheet.part, "comments", "comments")
        authors = ensure(comments, "authors", _COMMENTS_ORDER)
        if AUTHOR not in (names := [each.text for each in children(authors)]):
            append(authors, "author").text = AUTHOR
        listed = ensure(comments, "commentList", _COMMENTS_ORDER)
        return append(listed, "comment", ref=cell.address, authorId=[*names, AUTHOR].index(AUTHOR))

    def _drawings(self, sheet_part: str) -> dict[str, str]:
        return self._parts.related(sheet_part, "vmlDrawing")

    def _drawing(self) -> str | None:
        """The VML drawing that lies over the cells; another may hold the header's pictures."""
        link = self._sheet.root.find("{*}legacyDrawing")
        if link is None:
            return None
        if drawing := self._drawings(self._sheet.part).get(link.get(self._parts.id_attribute)):
            return drawing
        raise CannotEdit

    def _draw(self, texts: Mapping[Cell, str]) -> None:
        """Give each note a box in which all its text is seen."""
        drawing = self._drawing() or self._new_drawing()
        vml = self._parts.read(drawing)
        last = max([*map(int, _SHAPE_ID.findall(vml)), 0])
        last = last or min(_blocks([vml]), default=self._free_block()) * _IDS_IN_A_BLOCK
        head, end, tail = _without_boxes(vml, texts).rpartition(b"</xml>")
        if not end:
            raise CannotEdit
        namespaces = "" if re.search(rb"<xml\s+" + _spaced(_NAMESPACES), vml) else _NAMESPACES
        boxes = [] if re.search(rb"id=.?_x0000_t202", vml) else [_BOX_TYPE]
        boxes += [_box(cell, texts[cell], number) for number, cell in enumerate(texts, last + 1)]
        added = "".join(boxes).replace("{namespaces}", namespaces)
        self._parts.write(drawing, head + added.encode() + end + tail)

    def _new_drawing(self) -> str:
        empty = _DRAWING.format(namespaces=_NAMESPACES, block=self._free_block()).encode()
        sheet, pattern = self._sheet, "drawings/vmlDrawing{}.vml"
        new_id = self._parts.add(sheet.part, "vmlDrawing", pattern, empty, _VML_TYPE)
        insert(sheet.root, "legacyDrawing", SHEET_ORDER).set(self._parts.id_attribute, new_id)
        return self._drawings(sheet.part)[new_id]

    def _free_block(self) -> int:
        sheets = self._parts.related(self._parts.main, "worksheet").values()
        taken = _blocks(self._parts.read(p) for s in sheets for p in self._drawings(s).values())
        return next(block for block in count(1) if block not in taken)


def _cut_ours(note: Xml) -> bool:
    """Cut our signature and all after it from a note. A program may have joined its runs."""
    is_cut = False
    for piece in list(note.iter("{*}t")):
        if is_cut:
            piece.text = ""
        elif signature := _OURS.search(piece.text or ""):
            piece.text, is_cut = piece.text[: signature.start()], True
        if is_cut and not piece.text and (run := piece.getparent()).tag.endswith("}r"):
            run.getparent().remove(run)
    if is_cut:
        for piece in reversed(list(note.iter("{*}t"))):
            piece.text = (piece.text or "").rstrip()
            if piece.text:
                break
    return is_cut


def _text_of(note: Xml) -> str:
    return "".join(piece.text or "" for piece in note.iter("{*}t"))


def _spaced(text: str) -> bytes:
    return re.escape(text.encode()).replace(rb"\ ", rb"\s+")


def _blocks(drawings: Iterable[bytes]) -> set[int]:
    blocks: set[int] = set()
    for vml in drawings:
        blocks.update(map(int, re.findall(rb"\d{1,6}", b" ".join(_BLOCKS.findall(vml)))))
        blocks.update(int(each) // _IDS_IN_A_BLOCK for each in _SHAPE_ID.findall(vml))
    return blocks


def _without_boxes(vml: bytes, cells: Collection[Cell]) -> bytes:
    places = {(cell.row - 1, cell.column - 1) for cell in cells}

    def kept(shape: re.Match[bytes]) -> bytes:
        row, column = (
            re.search(rb"[<:]%b>\s*(\d{1,7})" % n, shape[0]) for n in (b"Row", b"Column")
        )
        return b"" if row and column and (int(row[1]), int(column[1])) in places else shape[0]

    return _SHAPE.sub(kept, vml)


def _box(cell: Cell, text: str, number: int) -> str:
    """VML counts rows and columns from 0. The box stands to the right of its cell."""
    lines = min(1 + sum(1 + len(line) // _LETTERS_IN_A_LINE for line in text.split("\n")), 40)
    left, top = min(cell.column, LAST_COLUMN - 6), min(cell.row - 1, LAST_ROW - lines - 1)
    corners = {"left": left, "top": top, "right": left + 5, "bottom": top + lines}
    place = {"row": cell.row - 1, "column": cell.column - 1}
    return _BOX.format(namespaces="{namespaces}", id=number, height=15 * lines, **corners, **place)
