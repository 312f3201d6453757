"""A Word document, to which headings, sentences, formulas, tables and figures are added."""

from __future__ import annotations

import io
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import IO, Any, NamedTuple

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.shared import Mm, Pt
from docx.text.paragraph import Paragraph

from statetable.drawing.model_pictures import Picture, painted
from statetable.drawing.sketch import Sketch
from statetable.locale import Text
from statetable.methods.formulas import Formula, Not, Product, Sum, Words
from statetable.methods.notation import formula_text
from statetable.reporting import template
from statetable.reporting.equations import equation_lines
from statetable.reporting.tables import Cell, Fills, table_markup
from statetable.reporting.template import TEXT_WIDTH_MM, add_field, new_document
from statetable.reporting.wording import Content, Rounded, as_text

MAX_ROWS = 64  # of a table; a longer one is cut, and says so
MAX_FORMULA_LENGTH = 2500

_FIGURE_HEIGHT_MM = 200
_MM_PER_PIXEL = 25.4 / 96


class Maths(NamedTuple):
    """A formula in a table's cell."""

    formula: Formula


Row = Sequence[Content | Maths]


class WordDocument:
    """A document in one language. Texts and numbers are written as `as_text` gives them."""

    def __init__(self, title: Content, subtitle: Text, lang: str) -> None:
        self.lang = lang
        self._docx = new_document(self.as_text(title), lang)
        self._numbers: Counter[str] = Counter()
        self._after_table = False
        self._paragraph(title, "Title")
        self._paragraph(subtitle, "Subtitle")

    def as_text(self, value: Content) -> str:
        return as_text(value, self.lang)

    def section(self, heading: Text) -> None:
        self._paragraph(heading, "Heading 1")

    def subsection(self, heading: Text) -> None:
        self._paragraph(heading, "Heading 2")

    def text(self, *sentences: Content) -> None:
        if text := " ".join(map(self.as_text, sentences)):
            paragraph = self._paragraph(text, "Normal")
            paragraph.paragraph_format.keep_with_next = text.endswith(":") or None

    def bullet(self, *sentences: Content) -> None:
        self._paragraph(" ".join(map(self.as_text, sentences)), "List Bullet")

    def formula(self, *sides: Formula) -> None:
        """An equation, or a chain of them, on as many lines as it needs."""
        width = TEXT_WIDTH_MM - template.FORMULA_INDENT_MM
        for at, line in enumerate(equation_lines([self._shortened(x) for x in sides], width)):
            self._append(template.equation_paragraph(line, "FormulaContinued" if at else "Formula"))
        self._after_table = False

    def number(self, value: float) -> Words:
        """A figure, as a side of an equation."""
        return Words(self.as_text(value))

    def chart(self, chart: Sketch, caption: Text) -> None:
        self.figure(painted(chart, self.as_text(caption)))

    def figure(self, picture: Picture) -> None:
        width, height = picture.width * _MM_PER_PIXEL, picture.height * _MM_PER_PIXEL
        scale = min(1, TEXT_WIDTH_MM / width, _FIGURE_HEIGHT_MM / height)
        paragraph = self._paragraph("", "Figure")
        paragraph.paragraph_format.keep_with_next = True
        shape = paragraph.add_run().add_picture(io.BytesIO(picture.png), Mm(width * scale))
        shape._inline.docPr.set("descr", picture.caption)
        shape._inline.attrib.update({"distL": "0", "distR": "0"})
        self._caption(Text("report.figure"), picture.caption).alignment = WD_ALIGN_PARAGRAPH.CENTER

    def table(
        self,
        caption: Text,
        headings: Row,
        rows: Sequence[Row],
        *,
        total: int | None = None,
        fills: Fills | None = None,
    ) -> None:
        """`total` counts all rows, if `rows` are only the first. `fills` are cells' colours."""
        if not rows:
            return
        total = total or len(rows)
        body = [[self._cell(value) for value in row] for row in rows[:MAX_ROWS]]
        if len(body) < total:
            caption = Text("report.first_rows", caption=caption, shown=len(body), total=total)
        self._caption(Text("report.table"), caption).paragraph_format.keep_with_next = True
        centred = [self._is_centred(column) for column in zip(*rows[:MAX_ROWS], strict=True)]
        self._append(table_markup([list(map(self._cell, headings)), *body], centred, fills or {}))
        self._after_table = True

    def save(self, output: IO[bytes]) -> None:
        self._docx.save(output)

    def _is_centred(self, column: Row) -> bool:
        """A column of counts or short words is centred. Any other is aligned left."""
        return all(
            not isinstance(value, float | Rounded | Maths) and len(self.as_text(value)) <= 6
            for value in column
        )

    def _cell(self, value: Content | Maths) -> Cell:
        if isinstance(value, Maths):
            formula = self._shortened(value.formula)
            return Cell(formula_text(formula), formula)
        return Cell(self.as_text(value))

    def _shortened(self, formula: Formula) -> Formula:
        """Cut a very long sum or product to its first parts and a count of the rest."""
        if isinstance(formula, Not):
            return Not(self._shortened(formula.operand))
        if not isinstance(formula, Sum | Product):
            return formula
        gap = len(" + " if isinstance(formula, Sum) else " ")
        lengths = (len(formula_text(part)) + gap for part in formula.parts[:MAX_FORMULA_LENGTH])
        kept = bisect(list(accumulate(lengths)), MAX_FORMULA_LENGTH + gap)
        parts = formula.parts[:kept] or (self._shortened(formula.parts[0]),)
        if rest := len(formula.parts) - len(parts):
            parts += (Words(self.as_text(Text("derivation.more_parts", rest=rest))),)
        return replace(formula, parts=parts)

    def _append(self, markup: str) -> Any:
        element = parse_xml(markup)
        self._docx.element.body[-1].addprevious(element)  # the last is the page's set-up
        return element

    def _paragraph(self, text: Content, style: str) -> Paragraph:
        markup = template.text_paragraph(self.as_text(text), style.replace(" ", ""))
        paragraph = Paragraph(self._append(markup), self._docx)
        if self._after_table and not style.startswith("Heading"):
            paragraph.paragraph_format.space_before = Pt(10)
        self._after_table = False
        return paragraph

    def _caption(self, kind: Text, caption: Content) -> Paragraph:
        label = self.as_text(kind)
        self._numbers[label] += 1
        paragraph = self._paragraph(f"{label} ", "Caption")
        add_field(paragraph, f"SEQ {label} \\* ARABIC", str(self._numbers[label]))
        paragraph.add_run(f" — {self.as_text(caption)}")
        return paragraph
