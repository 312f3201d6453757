"""Saving a workbook that openpyxl has edited, without openpyxl's two breaches of the schema."""

from __future__ import annotations

import io
import re
import zipfile
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from openpyxl import Workbook

# The order in which Excel writes the properties of a font, and Microsoft's validator wants them.
_FONT_ORDER = (
    *(b"b", b"i", b"strike", b"condense", b"extend", b"outline", b"shadow", b"u"),
    *(b"vertAlign", b"sz", b"color", b"name", b"family", b"charset", b"scheme"),
)
_FONT = re.compile(rb"(?<=<font>).*?(?=</font>)")
_PROPERTY = re.compile(rb"(<(\w+)[^>]*>)")
# openpyxl leaves this element of a picture's outline in the namespace of the drawing around it.
_ADJUSTMENTS = b'<avLst xmlns="http://schemas.openxmlformats.org/drawingml/2006/main"'


def saved(book: Workbook) -> bytes:
    """The xlsx file. Use this in place of `book.save`."""
    book.save(draft := io.BytesIO())
    with zipfile.ZipFile(draft) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for part in old.infolist():
            content = old.read(part)
            if part.filename == "xl/styles.xml":
                content = _FONT.sub(_in_order, content)
            elif part.filename.startswith(("xl/drawings/drawing", "xl/charts/chart")):
                content = content.replace(b"<avLst", _ADJUSTMENTS)
            new.writestr(part, content)
    return file.getvalue()


def _in_order(font: re.Match[bytes]) -> bytes:
    properties = {name: element for element, name in _PROPERTY.findall(font[0])}
    return b"".join(properties[name] for name in sorted(properties, key=_FONT_ORDER.index))
