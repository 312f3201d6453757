"""The figures in docs/reference/limits.md are those that the code enforces."""

import re
from importlib import import_module

import pytest

from tests.support.cases import ROOT

# How each row starts, and the constants whose values it gives, in order and without their MAX_.
ROWS = """
A TOML                 files.TEXT_FILE_BYTES
Elements |             model.system.ELEMENTS
Blocks                 model.system.BLOCKS
Nesting in             model.expression.NESTING
Length of a name       model.elements.NAME_LENGTH
A time, a rate         model.parameters.FIGURE
`copies`               model.parameters.COPIES
Inputs of              model.system.PRIORITY_INPUTS
A model, course        formats.tables.search.TABLE_CELLS
Tags                   formats.markup.TAGS DEPTH
Files of               formats.mef.definitions.FILES
The file               files.FILE_BYTES
Its contents           spreadsheet.package.UNPACKED_BYTES PARTS
Packing                spreadsheet.package.PACKING_RATIO
Any part               spreadsheet.package.TEXT_PART_BYTES
XML nesting            spreadsheet.package.XML_DEPTH XML_TOKEN_BYTES
XML elements           spreadsheet.package.XML_ELEMENTS
Sheets                 spreadsheet.reading.SHEETS NAMES
Cells                  spreadsheet.cells.CELLS spreadsheet.storage.STORED_BYTES
Different texts        spreadsheet.values.TEXTS TEXT_CHARACTERS
One text               spreadsheet.cells.CELL_CHARACTERS
Different formulas     spreadsheet.cells.FORMULA_BYTES
One formula |          spreadsheet.cells.FORMULA_CHARACTERS spreadsheet.syntax.NESTING ARGUMENTS
One range              spreadsheet.storage.AREA_CELLS
All that               spreadsheet.scope.FORMULA_CELLS
A chain                spreadsheet.schedule.WAITING_FORMULAS
Recalculation          spreadsheet.workspace.WORK WORK_PER_CELL
Columns                methods.tables.COLUMNS
Tables of blocks       methods.tables.TABLES STATES
Shared elements        methods.tables.GIVEN_COLUMNS
One table              workbook.sheets.states.CELLS INDICATORS
One formula, as        workbook.page.FORMULA_LENGTH
Decisions              workbook.sheets.logic.DECISIONS
Units                  workbook.sheets.dispatch.UNITS
Rates                  workbook.sheets.priority.EXPOSURE
Formulas on the Over   workbook.sheets.over_time.USUAL_SIZE SIZE
Probability            methods.bdd.algebra.NODES NODES_MADE
The same of            methods.bdd.frontier.STATES LEVEL_BYTES WIDTH
Paths and cuts, l      methods.minimal_sets.LISTED LISTED_NAMES
Paths and cuts, c      methods.minimal_sets.SEARCHED_NODES
Orthogonal             methods.orthogonal.PATHS TERMS
Fussell                methods.bdd.closures.NODES LEAF_NODES
Survivability          methods.survivability.NODES ADDITIONS EXACT_ADDITIONS
`mttf`                 methods.curves.NODE_VISITS
Points of a curve      methods.time_grid.TIMES
`simulate              methods.simulation.experiment.RUNS
Simulated              methods.simulation.system.UNITS
Work of                methods.simulation.experiment.WORK
`estimate              methods.estimation.SAMPLES
Samples                methods.estimation.WORK
Allowed units          methods.dispatch.PAIRED_UNITS
Elements with          methods.allocation.cheapest.ELEMENTS
Copies that            methods.allocation.cheapest.GREEDY_WORK
`export`               formats.mef.votes.VOTING_STEPS
`generate`             course.generation.VARIANTS MASTER_LINKS MASTER_PATHS
Exercises              course.register.ASSIGNMENTS
Files in               commands.submissions.SUBMISSIONS
The zips               course.grading.archives.CLASS_BYTES
A student's zip        course.grading.archives.STUDENT_BYTES STUDENT_FILES DEPTH
Converting             commands.libreoffice.SECONDS_PER_FILE
Time for               commands.workers.SECONDS_PER_JOB
A hand answer          course.hand.tokeniser.ANSWER_LENGTH course.hand.grammar.TERMS BRACKET_DEPTH
An exercise's t        formats.exercise.COLUMNS
An exercise's e        judging.locate.exercise.EQUIVALENTS
A submission           course.editing.parts.XML_BYTES UNPACKED_BYTES
A student's own        judging.modules.COLUMNS
Filled cells           judging.survey.CELLS
Its blocks             judging.locate.search.FRAMES
Findings               judging.remarks.OF_A_KIND
"""
CONSTANTS = dict(re.split("  +", line) for line in ROWS.strip().splitlines())
SCALES = {"": 1, "million": 10**6, "billion": 10**9, "MB": 2**20, "GB": 2**30}
FIGURE = re.compile(r"(?<! to )(2\^)?(\d+(?:,\d{3}|e\d+)*) ?(million|billion|MB|GB)?")


def page_rows():
    page = (ROOT / "docs/reference/limits.md").read_text(encoding="utf-8")
    return [row for row in re.findall(r"^\| (.*)", page, re.M) if "| Limit |" not in row]


def figures(text):
    for power, digits, scale in FIGURE.findall(text):
        number = float(digits.replace(",", ""))
        yield 2**number if power else number * SCALES[scale]


def values(constants):
    """A name without a module is in the module of the name before it."""
    module = None
    for constant in constants.split():
        place, _, name = constant.rpartition(".")
        module = import_module(f"statetable.{place}") if place else module
        yield getattr(module, f"MAX_{name}")


@pytest.mark.parametrize("start", CONSTANTS)
def test_a_row_gives_the_values_of_its_constants(start):
    (row,) = (row for row in page_rows() if row.startswith(start))
    assert list(figures(row.split("|")[1])) == list(values(CONSTANTS[start]))


def test_every_row_has_its_constants():
    assert [row for row in page_rows() if not row.startswith(tuple(CONSTANTS))] == []
