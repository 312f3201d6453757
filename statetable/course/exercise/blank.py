"""Writing an exercise.

Nothing here solves the system, so the file cannot hold an answer. Even the room that is left
depends only on the number of links: a table of just the right size would give the merging away.
"""

from __future__ import annotations

from collections.abc import Sequence

from statetable.course.exercise.issued import mark_issued
from statetable.course.further.sheets import add_sheets
from statetable.course.register import Assignment
from statetable.drawing.model_pictures import Picture, pictures
from statetable.findings import Step
from statetable.formats import exercise as names
from statetable.formats.course import FAX_HOURS
from statetable.locale import Text, say
from statetable.methods.laws import operational_chances
from statetable.model import Model, Network
from statetable.model.elements import FIGURE_KEYS
from statetable.spelling import figure
from statetable.spreadsheet import Area, Cell
from statetable.workbook import styles
from statetable.workbook.page import Content, NewWorkbook, Page
from statetable.workbook.styles import Style

_HAND_ROWS = 40
_RULED_ROWS = 18  # drawn ready; a conditional format rules the further ones as they are filled
_PICTURE_WIDTH = 640

_GIVEN = styles.CENTRED | styles.FIXED | {"italic": False}
_NUMBER = styles.PROBABILITY | styles.INPUT
# Formatted as text, or Excel would make a date of 1-4-5.
_WORDS = styles.TEXT | styles.INPUT | {"num_format": "@"}
_BIT_HEADING = _WORDS | {"bold": True, "align": "center", "border_color": styles.INK}


def blank_exercises(
    model: Model,
    students: Sequence[Assignment],
    lang: str,
    *,
    further: Sequence[Step] = (),
    code: str = "",
) -> list[bytes]:
    """The variant's exercise, made out to each of the `students`.

    `code` is that of the personal figures which `model` has.
    """
    drawing = pictures(model, {}, (), lang)[:1]
    workbooks = []
    for student in students:
        workbook = NewWorkbook()
        mark_issued(workbook, student)
        page, row = _task(workbook, model, student, drawing, lang)
        _steps(page, row, further, names.FORMAT_VERSION if further or code else 1, lang)
        _inputs(workbook, model, code, lang)
        for sheet in (_by_hand, _equivalents, _states):
            sheet(workbook, model, lang)
        add_sheets(workbook, further, model, lang)
        workbooks.append(workbook.close())
    return workbooks


def _labelled(page: Page, row: int, label: str, content: Content, style: Style) -> Cell:
    page.put(row, 1, label, styles.TEXT)
    return page.put(row, 2, content, style)


def _column(
    page: Page, top: int, column: int, heading: str, cells: Sequence[Content], style: Style
) -> Area:
    page.put(top, column, heading, styles.HEADING)
    for row, content in enumerate(cells, top + 1):
        page.put(row, column, content, style)
    return Area(page.name, top, column, top + len(cells), column)


def _task(
    workbook: NewWorkbook, model: Model, to: Assignment, drawing: Sequence[Picture], lang: str
) -> tuple[Page, int]:
    """The first sheet down to the drawing, and the first row below that."""
    assert isinstance(model.system, Network)
    page = workbook.page(say(lang, "exercise.task"), [20, 76])
    page.title(say(lang, "exercise.title"), model.heading(lang))
    variant = _labelled(page, 4, say(lang, "headings.variant"), to.variant, _WORDS | styles.FIXED)
    workbook.define(names.VARIANT, variant)
    student = _labelled(page, 5, say(lang, "classroom.student"), to.student, _WORDS)
    workbook.define(names.STUDENT, student)
    _labelled(page, 6, say(lang, "classroom.group"), to.group, _WORDS)
    start, *ends = model.system.terminals
    page.note(8, say(lang, "exercise.setting", start=start, ends=", ".join(ends)))
    row = 10
    for picture in drawing:
        scale = min(1, _PICTURE_WIDTH / picture.width)
        size = round(picture.width * scale), round(picture.height * scale)
        row = page.picture(row, picture.png, *size, picture.caption)
    return page, row


def _steps(page: Page, row: int, further: Sequence[Step], version: int, lang: str) -> None:
    sheets = ("inputs", "by_hand", "equivalents", "states")
    for sheet in sheets:
        task = say(lang, f"exercise.task_{sheet}")
        _labelled(page, row, say(lang, f"exercise.sheet_{sheet}"), task, styles.TEXT)
        row += 1
    for number, step in enumerate(further, len(sheets) + 1):
        task = say(lang, f"further.task_{step}", number=number)
        _labelled(page, row, say(lang, f"further.sheet_{step}"), task, styles.TEXT)
        row += 1
    page.note(row + 1, say(lang, "exercise.rules"))
    small = styles.NOTE | {"font_size": 8, "align": "left", "text_wrap": False}
    page.put(row + 3, 1, say(lang, "exercise.format"), small)
    page.workbook.define(names.FORMAT, page.put(row + 3, 2, version, small))


def _inputs(workbook: NewWorkbook, model: Model, code: str, lang: str) -> None:
    assert isinstance(model.system, Network)
    elements = list(model.elements.values())
    keys = [key for key in ("law", *FIGURE_KEYS) if any(key in e.entry for e in elements)]
    page = workbook.page(say(lang, "exercise.sheet_inputs"), [12, 8, 8, *[18] * len(keys), 19, 19])
    page.title(say(lang, "exercise.sheet_inputs"), say(lang, "exercise.note_inputs"))
    link_names = [element.name for element in elements]
    heading = say(lang, "headings.element")
    workbook.define(names.LINKS, _column(page, 4, 1, heading, link_names, _GIVEN))
    links = {link.works: link for link in model.system.links}
    starts, ends = zip(*((links[name].start, links[name].end) for name in link_names), strict=True)
    _column(page, 4, 2, say(lang, "headings.from"), starts, _GIVEN)
    _column(page, 4, 3, say(lang, "headings.to"), ends, _GIVEN)
    for column, key in enumerate(keys, 4):
        figures = [element.entry.get(key) for element in elements]
        area = _column(page, 4, column, say(lang, f"headings.{key}"), figures, _GIVEN)
        workbook.define(names.GIVEN + key, area)
    _chance_columns(page, len(elements), (names.LINK_P, names.LINK_Q), lang)
    row = len(elements) + 6
    page.put(row, 1, say(lang, "exercise.mission_time"), styles.TEXT, span=3)
    hours = page.put(row, 4, model.mission_time, _GIVEN | {"num_format": "0.0#####"})
    workbook.define(names.MISSION_TIME, hours)
    if code:
        page.put(row + 1, 1, say(lang, "personal.code"), styles.TEXT, span=3)
        workbook.define(names.PERSONAL_CODE, page.put(row + 1, 4, code, _GIVEN, span=2))


def _chance_columns(page: Page, rows: int, defined: tuple[str, str], lang: str) -> None:
    """The last two columns of a sheet: room for p and for q."""
    headings = say(lang, "exercise.p"), say(lang, "exercise.q")
    for column, (name, heading) in enumerate(zip(defined, headings, strict=True), -1):
        area = _column(page, 4, len(page.widths) + column, heading, [None] * rows, _NUMBER)
        page.workbook.define(name, area)


def _by_hand(workbook: NewWorkbook, model: Model, lang: str) -> None:
    page = workbook.page(say(lang, "exercise.sheet_by_hand"), [32, 28, 40])
    page.title(say(lang, "exercise.sheet_by_hand"), say(lang, "exercise.note_by_hand"))
    for row, step in enumerate(["probability", "operational"], 4):
        if step == "probability" or operational_chances(model):
            cell = _labelled(page, row, say(lang, f"hand.step_{step}"), None, _NUMBER)
            workbook.define(names.HAND_ANSWERS[step], cell)
    if operational_chances(model):
        page.note(6, say(lang, "further.operational", task=_mission(model)))
    for column, step in enumerate(["paths", "cuts", "orthogonal"], 1):
        as_text = workbook.format({"num_format": "@"})
        page.sheet.set_column(column - 1, column - 1, page.widths[column - 1], as_text)
        heading = say(lang, f"exercise.list_{step}")
        area = _column(page, 7, column, heading, [None] * _HAND_ROWS, _WORDS)
        workbook.define(names.HAND_ANSWERS[step], area)


def _mission(model: Model) -> Text:
    if model.mission_time == FAX_HOURS:
        return Text("further.fax")
    return Text("further.timed_task", hours=figure(model.mission_time or 0.0))


def _equivalents(workbook: NewWorkbook, model: Model, lang: str) -> None:
    page = workbook.page(say(lang, "exercise.sheet_equivalents"), [14, 36, 19, 19])
    page.title(say(lang, "exercise.sheet_equivalents"), say(lang, "exercise.note_equivalents"))
    rows = max(len(model.elements) // 2, 1)
    fresh = (f"E{n}" for n in range(1, 3 * rows + 2) if f"E{n}" not in model.elements)
    labels = [next(fresh) for _ in range(rows)]
    heading = say(lang, "exercise.equivalent")
    workbook.define(names.EQUIVALENTS, _column(page, 4, 1, heading, labels, _WORDS))
    heading = say(lang, "exercise.members")
    workbook.define(names.MEMBERS, _column(page, 4, 2, heading, [None] * rows, _WORDS))
    _chance_columns(page, rows, (names.EQUIVALENT_P, names.EQUIVALENT_Q), lang)


def _states(workbook: NewWorkbook, model: Model, lang: str) -> None:
    count = min(len(model.elements), names.MAX_COLUMNS)
    title = say(lang, "exercise.sheet_states")
    page = workbook.page(title, [8, *[8.5] * count, 12, 19], landscape=True)
    page.title(title, say(lang, "exercise.note_states"))
    system, product, top = count + 2, count + 3, 10
    for row, name in enumerate((names.P_SYSTEM, names.Q_SYSTEM, names.P_TOTAL), 4):
        page.put(row, 1, say(lang, f"exercise.sum_{name.lower()}"), styles.TEXT, span=system)
        workbook.define(name, page.put(row, product, None, _NUMBER))
    for row, label in ((top - 2, "p"), (top - 1, "q")):
        page.put(row, 1, label, styles.CENTRED)
        for column in range(2, system):
            page.put(row, column, None, styles.CENTRED | styles.INPUT | {"num_format": "0.00000"})
    page.put(top, 1, say(lang, "exercise.number"), styles.HEADING)
    for column in range(2, system):
        page.put(top, column, None, _BIT_HEADING)
    workbook.define(names.BITS, Area(page.name, top, 2, top, system - 1))
    headings = {names.SYSTEM: "exercise.system", names.PRODUCT: "exercise.product"}
    for column, (name, key) in enumerate(headings.items(), system):
        workbook.define(name, page.put(top, column, say(lang, key), styles.HEADING))
    _rule_table(page, Area(page.name, top + 1, 1, min(top + 2**count, 2**20), product))


def _rule_table(page: Page, table: Area) -> None:
    page.workbook.define("state_table", table)
    for column, width in enumerate(page.widths, 1):
        style = styles.PROBABILITY if column == table.right else styles.CENTRED
        bare = {key: value for key, value in style.items() if key not in styles.CELL}
        page.sheet.set_column(column - 1, column - 1, width, page.workbook.format(bare))
        for row in range(table.top, min(table.top + _RULED_ROWS, table.bottom + 1)):
            page.put(row, column, None, style | styles.INPUT)
    ruled = {"border": 1, "border_color": styles.CELL["border_color"]}
    page.highlight(table, ruled, type="no_blanks")
    page.sheet.freeze_panes(table.top - 1, 0)
    page.sheet.repeat_rows(table.top - 2)
