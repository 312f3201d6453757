"""The list of a workbook's sheets."""

from __future__ import annotations

import re
from itertools import count

from statetable.course.editing.cells import EditedSheet
from statetable.course.editing.elements import Xml, append, children, ensure, number
from statetable.course.editing.parts import CONTENT_TYPE, Parts
from statetable.spreadsheet.cells import cell_text

# Functions that fetch from the network or call a program, and a DDE link such as cmd|'…'!A1.
_CALLS_OUT = re.compile(r"\||\b(WEBSERVICE|RTD|IMAGE|CALL|EXEC|REGISTER[.\w]*)\s*\(", re.IGNORECASE)
_LITERAL = re.compile(r""""[^"]*"|'[^']*'|\[(?:'.|[^\[\]'])*+\]""")
_FORMULAS = ("f", "formula", "formula1", "formula2", "definedName")
_PLAIN_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"


class Sheets:
    """`worksheets` are by name, in folded case."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self._root = parts, parts.root(parts.main)
        self._id = parts.id_attribute
        self._list = ensure(self._root, "sheets", ["sheets"])
        found = parts.related(parts.main, "worksheet")
        self.worksheets = {
            _name(entry).casefold(): EditedSheet(parts, found[entry.get(self._id)], _name(entry))
            for entry in children(self._list)
            if entry.get(self._id) in found
        }

    @property
    def calls_out(self) -> bool:
        """Whether a formula can run a program or reach the network. A link to a file cannot."""
        parts, main = self._parts, self._parts.main
        if parts.related(main, "xlMacrosheet") or parts.related(main, "xlIntlMacrosheet"):
            return True
        links = parts.related_roots(main, "externalLink")
        if any(link.find("{*}ddeLink") is not None for link in links):
            return True
        roots = [self._root, *(sheet.root for sheet in self.worksheets.values())]
        tags = [f"{{*}}{tag}" for tag in _FORMULAS]
        texts = {"".join(each.itertext()) for root in roots for each in root.iter(*tags)}
        return any(_CALLS_OUT.search(_LITERAL.sub("", cell_text(text))) for text in texts)

    def drop_macros(self) -> bool:
        """Excel refuses a file named .xlsx that has macros or is a template. Says if it had any."""
        had_macros = bool(self._parts.related(self._parts.main, "vbaProject"))
        self._parts.remove(self._parts.main, "vbaProject")
        self._parts.set_content_type(self._parts.main, _PLAIN_WORKBOOK)
        return had_macros

    def add_first(self, name: str) -> EditedSheet:
        """A new, empty sheet before all others, which is not yet the active one."""
        parts, content_type = self._parts, CONTENT_TYPE.format("worksheet")
        new_id = parts.add(parts.main, "worksheet", "worksheets/sheet{}.xml", b"", content_type)
        last = max((number(each, "sheetId") for each in children(self._list)), default=0)
        entry = append(self._list, "sheet", name=self._free(name), sheetId=last + 1)
        entry.set(self._id, new_id)
        self._list.insert(0, entry)
        # These two count sheets by their places.
        for defined in self._root.iterfind("{*}definedNames/*[@localSheetId]"):
            defined.set("localSheetId", str(number(defined, "localSheetId") + 1))
        for view in self._views():
            view.set("activeTab", str(number(view, "activeTab") + 1))
        return self._emptied(entry)

    def reuse(self, sheet: EditedSheet, name: str) -> EditedSheet:
        """`sheet` in its old place, but empty and under another name."""
        place = self._place(sheet)
        entry = children(self._list)[place]
        for defined in self._root.findall(f"{{*}}definedNames/*[@localSheetId='{place}']"):
            (names := defined.getparent()).remove(defined)
            if not children(names):
                self._root.remove(names)
        del self.worksheets[sheet.name.casefold()]
        for attribute in ("name", "state"):
            entry.attrib.pop(attribute, None)
        entry.set("name", self._free(name))
        for kind in ("comments", "vmlDrawing", "printerSettings"):
            self._parts.remove(sheet.part, kind)
        self._parts.unlink(sheet.part)
        return self._emptied(entry)

    def activate(self, sheet: EditedSheet) -> None:
        """No other may stay selected, or Excel would copy all that is typed into both."""
        charts = self._parts.related_roots(self._parts.main, "chartsheet")
        for root in (*(each.root for each in self.worksheets.values()), *charts):
            for view in root.iterfind("{*}sheetViews/{*}sheetView"):
                if root is sheet.root:
                    view.set("tabSelected", "1")
                elif view.get("tabSelected") in ("1", "true"):
                    del view.attrib["tabSelected"]
        for view in self._views():
            view.set("activeTab", str(self._place(sheet)))
            view.attrib.pop("firstSheet", None)

    def is_active(self, sheet: EditedSheet) -> bool:
        return number(self._views()[0], "activeTab") == self._place(sheet)

    def _views(self) -> list[Xml]:
        views = ensure(self._root, "bookViews", ["bookViews", "sheets"])
        return children(views) or [append(views, "workbookView")]

    def _place(self, sheet: EditedSheet) -> int:
        return [_name(each) for each in children(self._list)].index(sheet.name)

    def _free(self, name: str) -> str:
        taken = {_name(each).casefold() for each in children(self._list)}
        names = (name if n == 1 else f"{name} {n}" for n in count(1))
        return next(each for each in names if each.casefold() not in taken)

    def _emptied(self, entry: Xml) -> EditedSheet:
        part = self._parts.related(self._parts.main, "worksheet")[entry.get(self._id)]
        self._parts.write(part, f'<worksheet xmlns="{self._parts.namespace}"/>'.encode())
        new = EditedSheet(self._parts, part, _name(entry))
        self.worksheets[new.name.casefold()] = new
        return new


def _name(entry: Xml) -> str:
    return cell_text(entry.get("name", ""))
