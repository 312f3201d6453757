"""An empty A4 document with the report's styles, and the Word features that python-docx lacks."""

from __future__ import annotations

from datetime import UTC, datetime
from html import escape

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

TEXT_WIDTH_MM = 170
FORMULA_INDENT_MM = 16  # of the lines after the first
NAMESPACES = nsdecls("w", "m")

_LOCALES = {"en": "en-GB", "ru": "ru-RU", "uk": "uk-UA"}
_LEFT, _CENTRE = WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.CENTER
# Name: size, space before and space after in points, and alignment.
_STYLES = {
    "Normal": (12, 0, 6, _LEFT),
    "Title": (20, 0, 6, _LEFT),
    "Subtitle": (12, 0, 12, _LEFT),
    "Heading 1": (14, 16, 6, _LEFT),
    "Heading 2": (12, 12, 4, _LEFT),
    "Caption": (11, 6, 4, _LEFT),
    "List Bullet": (12, 0, 4, _LEFT),
    "Formula": (11, 3, 3, _LEFT),
    "Formula Continued": (11, 0, 3, _LEFT),
    "Figure": (12, 6, 0, _CENTRE),
    "Table Text": (10, 1, 1, _LEFT),
    "Footer": (10, 0, 0, _CENTRE),
}
_HEADING_NUMBERS = 100  # an id that the default template leaves free


def new_document(title: str, lang: str) -> Document:
    document = docx.Document()
    section = document.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin, section.right_margin = Mm(25), Mm(210 - 25 - TEXT_WIDTH_MM)
    section.top_margin = section.bottom_margin = Mm(20)
    for key, link in list(document.part.rels.items()):
        if link.reltype.endswith("/stylesWithEffects"):  # a copy of the styles, for Word 2010
            del document.part.rels[key]
    _define_styles(document)
    _number_headings(document)
    add_field(section.footer.paragraphs[0], "PAGE", "1")
    for language in document.styles.element.xpath("//w:lang"):
        language.set(qn("w:val"), _LOCALES[lang])
    # Otherwise Word opens the file in compatibility mode.
    for mode in document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    properties = document.core_properties
    properties.title, properties.language = title[:255], _LOCALES[lang]
    properties.author = properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    return document


def xml(tag: str, *children: BaseOxmlElement, **attributes: object) -> BaseOxmlElement:
    """An element of WordprocessingML, whose tag and attributes are all in its namespace."""
    element: BaseOxmlElement = OxmlElement(
        f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()}
    )
    element.extend(children)
    return element


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A value that Word keeps up to date, such as the number of a page or a table."""
    run = paragraph.add_run(shown).element
    paragraph._p.append(xml("fldSimple", run, instr=instruction))


def text_paragraph(text: str, style_id: str, layout: str = "", bold: bool = False) -> str:
    """The markup of a paragraph of plain text."""
    run = "<w:rPr><w:b/></w:rPr>" * bold + f'<w:t xml:space="preserve">{escape(text)}</w:t>'
    return _paragraph(f"<w:r>{run}</w:r>" if text else "", style_id, layout)


def equation_paragraph(equation: str, style_id: str, layout: str = "") -> str:
    """The markup of a paragraph that holds one line of an equation, on the left."""
    on_the_left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
    return _paragraph(f"<m:oMathPara>{on_the_left}{equation}</m:oMathPara>", style_id, layout)


def _paragraph(content: str, style_id: str, layout: str) -> str:
    return f'<w:p {NAMESPACES}><w:pPr><w:pStyle w:val="{style_id}"/>{layout}</w:pPr>{content}</w:p>'


def _define_styles(document: Document) -> None:
    styles = document.styles
    # The template's hundred table styles are most of its size, and slow down every look-up.
    for unused in styles.element.xpath("w:style[@w:type='table'][w:tblStylePr]"):
        styles.element.remove(unused)
    for name, (size, before, after, alignment) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        # The template's theme fonts, colours and rules would override what follows.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            inherited.getparent().remove(inherited)
        style.font.name, style.font.size = "Times New Roman", Pt(size)
        style.font.bold = name.startswith(("Title", "Heading"))
        style.font.color.rgb = RGBColor(0, 0, 0)
        layout = style.paragraph_format
        layout.space_before, layout.space_after = Pt(before), Pt(after)
        layout.alignment, layout.line_spacing = alignment, 1 if name == "Table Text" else 1.1
    styles["Formula"].paragraph_format.left_indent = Mm(FORMULA_INDENT_MM / 2)
    styles["Formula Continued"].paragraph_format.left_indent = Mm(FORMULA_INDENT_MM)


def _number_headings(document: Document) -> None:
    """Let Word number the sections, so that a student can add one."""
    levels = []
    for level, pattern in enumerate(("%1", "%1.%2")):
        style = document.styles[f"Heading {level + 1}"]
        numbered = style.element.get_or_add_pPr().get_or_add_numPr()
        numbered.get_or_add_ilvl().val, numbered.get_or_add_numId().val = level, _HEADING_NUMBERS
        settings = {"start": 1, "numFmt": "decimal", "pStyle": style.style_id}
        settings |= {"suff": "space", "lvlText": pattern}
        levels.append(xml("lvl", *(xml(tag, val=v) for tag, v in settings.items()), ilvl=level))
    numbering = document.part.numbering_part.element
    first_list = numbering.find(qn("w:num"))
    first_list.addprevious(xml("abstractNum", *levels, abstractNumId=_HEADING_NUMBERS))
    numbering.append(xml("num", xml("abstractNumId", val=_HEADING_NUMBERS), numId=_HEADING_NUMBERS))
