"""A Word document, to which headings, sentences, formulas, tables and figures are added."""

from __future__ import annotations

import io
import re
from bisect import bisect
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import IO

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph
from matplotlib.figure import Figure

from statetable.drawing import Picture
from statetable.drawing.palette import PALE_BLUE
from statetable.locale import Text
from statetable.reporting.charts import as_picture
from statetable.reporting.template import TEXT_WIDTH_MM, add_field, new_document, xml
from statetable.reporting.wording import Content, Rounded, as_text

MAX_ROWS = 64  # of a table; a longer one is cut, and says so
MAX_FORMULA_LENGTH = 2500

_FORMULA_LINE = 88  # letters
_AFTER_TERM_OR_FACTOR = re.compile(r"(?<= \+ )(?![^(]{0,500}\))|(?<=\)\* )|(?<=\) )(?=\()")
_UNBROKEN_ROWS = 16  # a table this short is kept on one page
_FIGURE_HEIGHT_MM = 200
_MM_PER_PIXEL = 25.4 / 96
_LETTER_MM, _BOLD_LETTER_MM, _PADDING_MM = 1.85, 2.05, 4.2

Row = Sequence[Content]
Fills = Mapping[tuple[int, int], str]  # a colour by row and column, from 0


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

    def formula(self, formula: str) -> None:
        """An equation. A long chain of them gets a line for each stage."""
        if len(formula) > _FORMULA_LINE:
            left, first, *rest = map(self._shortened_stage, formula.split(" = "))
            stages = (f"{left} = {first}", *(f"= {stage}" for stage in rest))
            formula = "\n".join(line for stage in stages for line in _formula_lines(stage))
        self._paragraph(formula, "Formula")

    def chart(self, chart: Figure, caption: Text) -> None:
        self.figure(as_picture(chart, self.as_text(caption)))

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
        body = [[self.as_text(value) for value in row] for row in rows[:MAX_ROWS]]
        if len(body) < total:
            caption = Text("report.first_rows", caption=caption, shown=len(body), total=total)
        self._caption(Text("report.table"), caption).paragraph_format.keep_with_next = True
        texts = [[self.as_text(heading) for heading in headings], *body]
        widths = _column_widths(texts)
        table = self._docx.add_table(0, len(widths), "Table Grid")
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(width)
        centred = [self._is_centred(column) for column in zip(*rows[:MAX_ROWS], strict=True)]
        for number, line in enumerate(texts, start=-1):
            row = table.add_row()
            _keep_whole(row, repeated=number < 0)
            with_next = number < len(body) - 1 and (number < 1 or len(body) <= _UNBROKEN_ROWS)
            for at, (cell, text) in enumerate(zip(row.cells, line, strict=True)):
                fill = PALE_BLUE if number < 0 else (fills or {}).get((number, at))
                paragraph = _fill_cell(cell, text, fill, bold=number < 0)
                paragraph.paragraph_format.keep_with_next = with_next or None
                if centred[at]:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        self._after_table = True

    def save(self, output: IO[bytes]) -> None:
        self._docx.save(output)

    def _is_centred(self, column: Row) -> bool:
        """A column of counts or short words is centred. Any other is aligned left."""
        return all(not isinstance(v, float | Rounded) and len(self.as_text(v)) <= 6 for v in column)

    def _shortened_stage(self, stage: str) -> str:
        """Cut a very long sum or product to its first parts and a count of the rest."""
        if len(stage) <= MAX_FORMULA_LENGTH:
            return stage
        parts = _AFTER_TERM_OR_FACTOR.split(stage)
        if len(parts[0]) > MAX_FORMULA_LENGTH:
            parts = re.split("(?<= )", stage)
        kept = bisect(list(accumulate(map(len, parts))), MAX_FORMULA_LENGTH)
        start = "".join(parts[:kept])
        return self.as_text(Text("report.formula_cut", start=start, rest=len(parts) - kept))

    def _paragraph(self, text: Content, style: str) -> Paragraph:
        paragraph = self._docx.add_paragraph(self.as_text(text))
        _set_style(paragraph, style)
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


def _formula_lines(formula: str) -> list[str]:
    """Break only between terms. Word would break at any space, even inside a product."""
    lines = [""]
    for piece in _AFTER_TERM_OR_FACTOR.split(formula):
        if lines[-1] and len(lines[-1] + piece) > _FORMULA_LINE:
            lines.append("")
        lines[-1] += piece
    return lines


def _set_style(paragraph: Paragraph, name: str) -> None:
    # By its id: setting it by name searches all the styles, for every cell.
    paragraph._p.style = name.replace(" ", "")


def _keep_whole(row: _Row, repeated: bool) -> None:
    properties = row._tr.get_or_add_trPr()
    properties.append(xml("cantSplit"))
    if repeated:
        properties.append(xml("tblHeader"))


def _fill_cell(cell: _Cell, text: str, fill: str | None, bold: bool) -> Paragraph:
    if fill:
        cell._tc.get_or_add_tcPr().append(xml("shd", val="clear", fill=fill.lstrip("#")))
    cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
    paragraph: Paragraph = cell.paragraphs[0]
    _set_style(paragraph, "Table Text")
    paragraph.add_run(text).bold = bold or None
    return paragraph


def _column_widths(texts: Sequence[Sequence[str]]) -> list[float]:
    """In millimetres. Each column gets its longest word, and long lines share what is left."""
    least, wanted = [], []
    for heading, *cells in zip(*texts, strict=True):
        sized = [(heading, _BOLD_LETTER_MM), *((cell, _LETTER_MM) for cell in cells)]
        longest_word = max(len(word) * mm for text, mm in sized for word in text.split(" "))
        least.append(min(longest_word, TEXT_WIDTH_MM / 4) + _PADDING_MM)
        longest_line = max(
            len(heading) * _BOLD_LETTER_MM / 2, *(len(t) * mm for t, mm in sized[1:])
        )
        wanted.append(max(least[-1], min(longest_line, TEXT_WIDTH_MM) + _PADDING_MM))
    if sum(least) < TEXT_WIDTH_MM < sum(wanted):
        share = (TEXT_WIDTH_MM - sum(least)) / (sum(wanted) - sum(least))
        return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    widths = wanted if sum(wanted) <= TEXT_WIDTH_MM else least
    return [width * TEXT_WIDTH_MM / sum(widths) for width in widths]
