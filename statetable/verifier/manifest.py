"""Reading the manifest of a workbook that `build` wrote, and checking that it makes sense.

The rest of the verifier relies on these checks. Any exception after them is a fault of ours.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from statetable.errors import located
from statetable.formats.manifest import DIGEST_MARK, MARK, Manifest, from_lines, require
from statetable.methods.tables import MAX_STATES, SYSTEM
from statetable.model.expression import names_in, parse, unparse
from statetable.spreadsheet import Book, Cell
from statetable.verifier.expected.kinds import KINDS
from statetable.verifier.inputs import HAND, LIMIT, figure_typed_in, figures_of

_MOST_LINES = 10_000
_WORDS = {"undefined", "ok", "yes", "no", "current", "stale"}


def read_manifest(book: Book) -> Manifest | None:
    """The manifest, on whichever sheet it now is; None if the workbook is not one of ours."""
    for sheet in reversed(book.sheets):
        version, digest = (str(book.stored_value(Cell(sheet, row, 1))) for row in (1, 2))
        if version.startswith(MARK) or digest.startswith(DIGEST_MARK):
            with located(book.path, sheet):
                manifest = from_lines(list(_texts_down(book, Cell(sheet, 1, 1))))
                require(manifest.words.keys() >= _WORDS, "words")
                _check_state_tables(manifest)
                _check_grids(manifest)
                _check_inputs(manifest)
            return manifest
    return None


def _texts_down(book: Book, first: Cell) -> Iterator[str]:
    for row in range(first.row, first.row + _MOST_LINES):
        text = book.stored_value(first._replace(row=row))
        if not isinstance(text, str):
            return
        yield text


def _check_state_tables(manifest: Manifest) -> None:
    model, tables = manifest.built_model, manifest.enumerations
    require(tables and tables[-1].block == SYSTEM and not tables[-1].given, "enumerations")
    require(sum(2 ** len(table.members) for table in tables) <= MAX_STATES, "enumerations")
    given_by_block: dict[str, list[str]] = {}
    for table in tables:
        require(table is tables[-1] or table.block in model.blocks, "block")
        require(table.block not in given_by_block, "block")
        require(table.given == list(table.members)[: len(table.given)], "given")
        for column, names in table.members.items():
            if column in model.blocks:
                require(names == [column] and column in given_by_block, column)
                needs = [] if column in table.given else given_by_block[column]
                require(table.members.keys() >= set(needs), column)
            else:
                require(names and model.variables.keys() >= set(names), column)
        known = set(table.members)
        for name, text in table.indicators.items():
            expression = parse(text)
            require(known.issuperset(names_in(expression)), name)
            require("pand(" not in re.sub("'[^']*'", "", unparse(expression)), name)
            known.add(name)
        width = 1 + len(table.members) + len(table.indicators) + 3
        require(table.parts and len(table.headings) == width, "headings")
        given_by_block[table.block] = table.given


def _check_grids(manifest: Manifest) -> None:
    kinds = [grid.kind for grid in manifest.grids]
    require({"inputs", "summary"} <= set(kinds) and {"terms", "decisions"} & set(kinds), "grids")
    for grid in manifest.grids:
        width = len(set(grid.roles))
        require(grid.kind in KINDS and grid.keys and len(grid.cells) == len(grid.keys), grid.name)
        require(grid.kind == "chances" or kinds.count(grid.kind) == 1, grid.name)
        require(width == len(grid.roles) > 0 and len(grid.headings) in (0, width), grid.name)
        require(all(len(row) == width for row in grid.cells), grid.name)
    for grid in manifest.grids:
        require(KINDS[grid.kind].is_valid(manifest, grid), grid.name)


def _check_inputs(manifest: Manifest) -> None:
    """Each figure of the model has a cell to be typed in, and there are no others."""
    wanted = {None, *figures_of(manifest.built_model)}
    wanted |= {LIMIT} if manifest.keys("dispatch") else set()
    wanted |= {HAND} if ["hand"] in manifest.keys("comparison") else set()
    wanted |= {("", key) for key in manifest.keys("time_inputs")}
    if "step" not in manifest.keys("time_inputs"):
        wanted |= {("", f"time {key}") for key in manifest.keys("over_time")}
    typed = {
        figure_typed_in(grid.kind, key, role, entry)
        for grid in manifest.grids
        for key, row in zip(grid.keys, grid.cells, strict=True)
        for role, entry in zip(grid.roles, row, strict=True)
    }
    require(typed == wanted, "inputs")
