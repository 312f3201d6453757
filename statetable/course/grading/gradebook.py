"""The gradebook. Marks are formulas, so a teacher may change a weight or overrule a verdict."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath

from statetable.course.grading.submission import Submission
from statetable.course.marks import STEPS
from statetable.course.own_files import REPORT
from statetable.course.register import Assignment
from statetable.locale import say
from statetable.spreadsheet import Area, Cell
from statetable.workbook import styles
from statetable.workbook.formula import UNDEFINED, Formula, reference
from statetable.workbook.page import NewWorkbook, Page

_WEIGHTS, _HEADING = 4, 5
_BEFORE_STEPS = {"student": 22, "group": 9, "file": 28, "variant": 9, "kind": 15}
_FIRST_STEP = len(_BEFORE_STEPS) + 1
_MARK = _FIRST_STEP + len(STEPS)
_UPRIGHT = styles.HEADING | {"rotation": 90, "text_wrap": False, "valign": "bottom"}
_VERDICTS: dict[bool | None, float | str] = {True: 1, False: 0, None: "?"}


def gradebook(
    submissions: Sequence[Submission], absent: Sequence[Assignment], folder: PurePath, lang: str
) -> bytes:
    workbook = NewWorkbook()
    page = _marks_page(workbook, lang)
    for row, submission in enumerate(submissions, _HEADING + 1):
        _submission_row(page, row, submission, folder, lang)
    last = _HEADING + len(submissions) + len(absent)
    for row, student in enumerate(absent, _HEADING + len(submissions) + 1):
        texts = [student.student, student.group, "", student.variant]
        _texts(page, row, [*texts, say(lang, "classroom.absent"), *[""] * (len(STEPS) + 2)])
    verdicts = Area(page.name, _HEADING + 1, _FIRST_STEP, last, _MARK - 1)
    first = verdicts.cell(0, 0).address
    for test, style in ((f"{first}=1", styles.GOOD), (f'{first}&""="0"', styles.BAD)):
        rule = {"type": "formula", "criteria": f"={test}", "format": workbook.format(style)}
        page.sheet.conditional_format(verdicts.address, rule)
    page.sheet.autofilter(_HEADING - 1, 0, last - 1, _MARK)
    _remarks_page(workbook, submissions, folder, lang)
    return workbook.close()


def _marks_page(workbook: NewWorkbook, lang: str) -> Page:
    widths = [*_BEFORE_STEPS.values(), *[4.5] * len(STEPS), 9, 70]
    page = workbook.page(say(lang, "classroom.gradebook"), widths, landscape=True)
    page.title(say(lang, "classroom.gradebook"), say(lang, "classroom.gradebook_note"))
    workbook.define(REPORT, Cell(page.name, 1, 1))
    page.put(_WEIGHTS, _FIRST_STEP - 1, say(lang, "classroom.weight"), styles.TEXT)
    others = {**dict(enumerate(_BEFORE_STEPS, 1)), _MARK: "mark", _MARK + 1: "first_remark"}
    for column, key in others.items():
        page.put(_HEADING, column, say(lang, f"classroom.column_{key}"), styles.HEADING)
    for column, step in enumerate(STEPS, _FIRST_STEP):
        page.put(_WEIGHTS, column, 1, styles.CENTRED | styles.INPUT)
        page.put(_HEADING, column, say(lang, f"hand.step_{step}"), _UPRIGHT)
    page.sheet.set_row(_HEADING - 1, 175)
    page.sheet.freeze_panes(_HEADING, 1)
    page.sheet.repeat_rows(_HEADING - 1)
    return page


def _texts(page: Page, row: int, texts: Sequence[str]) -> None:
    for column, text in enumerate(texts, 1):
        page.put(row, column, text, styles.TEXT)


def _submission_row(page: Page, row: int, work: Submission, folder: PurePath, lang: str) -> None:
    file, kind = str(work.file.relative_to(folder)), say(lang, f"classroom.kind_{work.kind}")
    _texts(page, row, [work.student, work.group, file, work.variant or "", kind])
    for column, step in enumerate(STEPS, _FIRST_STEP):
        verdict = _VERDICTS[work.steps[step]] if step in work.steps else UNDEFINED
        page.put(row, column, verdict, styles.CENTRED)
    steps = Area(page.name, row, _FIRST_STEP, row, _MARK - 1)
    weights = reference(steps._replace(top=_WEIGHTS, bottom=_WEIGHTS)).written_at(page.name, row)
    earned = f"SUMIF({steps.address},1,{weights})"
    possible = f'SUM({weights})-SUMIF({steps.address},"{UNDEFINED}",{weights})'
    mark = f'IFERROR(ROUND(100*{earned}/({possible}),0),"{UNDEFINED}")'
    content = UNDEFINED if work.mark is None else Formula(mark, work.mark)
    page.put(row, _MARK, content, styles.WHOLE | styles.RESULT)
    page.put(row, _MARK + 1, work.headline(lang))


def _remarks_page(
    workbook: NewWorkbook, submissions: Sequence[Submission], folder: PurePath, lang: str
) -> None:
    columns = {"file": 30, "step": 32, "severity": 17, "cell": 22, "remark": 90}
    page = workbook.page(say(lang, "classroom.remarks"), list(columns.values()), landscape=True)
    page.title(say(lang, "classroom.remarks"))
    for column, key in enumerate(columns, 1):
        page.put(3, column, say(lang, f"classroom.column_{key}"), styles.HEADING)
    rows = [
        [
            str(work.file.relative_to(folder)),
            say(lang, f"hand.step_{finding.step}") if finding.step else "",
            say(lang, "common.error" if finding.severity == "error" else "common.warning"),
            "!".join(filter(None, (finding.sheet, finding.cell))),
            finding.message.render(lang),
        ]
        for work in submissions
        for finding in work.findings
    ]
    for row, texts in enumerate(rows, 4):
        _texts(page, row, texts)
    page.sheet.freeze_panes(3, 0)
    page.sheet.autofilter(2, 0, 2 + len(rows), len(columns) - 1)
