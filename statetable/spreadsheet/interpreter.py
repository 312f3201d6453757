"""Walk the tree of a formula: references, operators, names and calls."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.address import LAST_COLUMN, LAST_ROW, Area
from statetable.spreadsheet.book import Sheet
from statetable.spreadsheet.formula import Coordinate, WrittenRange
from statetable.spreadsheet.functions import FUNCTIONS
from statetable.spreadsheet.functions.lambdas import call_lambda, for_each_value, lambda_in
from statetable.spreadsheet.functions.registry import Fails, Function, WrongArguments
from statetable.spreadsheet.operands import Operand, Reference, RowsDiffer
from statetable.spreadsheet.operators import apply
from statetable.spreadsheet.scope import Lambda, Scope, variable_key
from statetable.spreadsheet.syntax import (
    APPLY,
    ArrayConstant,
    Call,
    Chain,
    Constant,
    Name,
    Node,
    Slot,
    Unsupported,
)
from statetable.spreadsheet.typed import as_typed
from statetable.spreadsheet.values import BLANK, NAME, REF, Array
from statetable.spreadsheet.workspace import STEP_WORK, NeededRows, NotReady


class Interpreter(Scope):
    def _evaluate(self, node: Node) -> Operand:
        if isinstance(node, Slot):
            sheet = (
                self.workspace.book.grids.get(node.sheet.casefold()) if node.sheet else self.sheet
            )
            return self._locate(sheet, self.ranges[node.index]) if sheet else np.array([REF])
        if isinstance(node, Constant):
            return np.array([self.texts.pack(node.value)])
        if isinstance(node, Chain):
            return self._range(node) if node.rest[0][0] == ":" else self._chain(node)
        if isinstance(node, Call):
            return self._call(node)
        if isinstance(node, Name):
            return self._name(node)
        if isinstance(node, ArrayConstant):
            self.work_on([value for row in node.rows for value in row])
            return np.array([[[self.texts.pack(value) for value in row] for row in node.rows]])
        self.report(Text("spreadsheet.external_link"), "error")
        return np.array([REF])

    def _locate(self, sheet: Sheet, written: WrittenRange) -> Operand:
        if written.top and written.left and not (written.right or self.wants_reference):
            rows = _adjacent(written.top, self.rows, LAST_ROW)  # the commonest case by far
            if rows and (columns := _adjacent(written.left, self.columns, LAST_COLUMN)):
                area = Area(sheet.name, rows[0], columns[0], rows[-1], columns[-1])
                return self.workspace.read(sheet, area).ravel()
        return self.located(sheet, written)

    def located(self, sheet: Sheet, written: WrittenRange) -> Reference:
        top, bottom = _edges(written.rows(), self.rows, LAST_ROW)
        left, right = _edges(written.columns(), self.columns, LAST_COLUMN)
        return Reference(sheet, top, left, bottom, right)

    def _chain(self, chain: Chain) -> Array:
        rest = iter(chain.rest)
        try:
            result = self.value(chain.first)
            for sign, node in rest:
                with self.scratch():
                    try:
                        result = apply(self, sign, result, self.value(node))
                    except WrongArguments:
                        raise _refusal(sign) from None
                self.work(STEP_WORK + result.size)
        except NotReady as waiting:
            # Else a product of ten INDEX would start again for each of them.
            for _, node in rest:
                waiting.needs += self._needs(node)
            raise
        return result

    def _needs(self, node: Node) -> list[NeededRows]:
        try:
            with suppress(RowsDiffer, Unsupported):
                self.value(node)
        except NotReady as waiting:
            return waiting.needs
        return []

    def _range(self, chain: Chain) -> Operand:
        """The rectangle round references joined by colons, as in B5:INDEX(B:B,n)."""
        whole = self.reference(chain.first)
        for _, node in chain.rest:
            other = self.reference(node)
            if not isinstance(whole, Reference) or not isinstance(other, Reference):
                return other if isinstance(whole, Reference) else whole
            if other.sheet is not whole.sheet:
                raise Unsupported(Text("spreadsheet.several_sheets"))
            top, left = np.minimum(whole.top, other.top), np.minimum(whole.left, other.left)
            ends = np.maximum(whole.bottom, other.bottom), np.maximum(whole.right, other.right)
            whole = Reference(whole.sheet, top[:1] if (top == top[0]).all() else top, left, *ends)
        return whole

    def _call(self, call: Call) -> Operand:
        try:
            if function := FUNCTIONS.get(call.function):
                return self._built_in(function, call)
            if own := lambda_in(self, Name(call.function, None)):
                return call_lambda(self, own, call.arguments)
        except WrongArguments:
            raise _refusal(call.function) from None
        except Fails as failure:
            if self.cases > 1:
                raise RowsDiffer from None
            return np.array([failure.error])
        raise Unsupported(Text("spreadsheet.unknown_function", name=as_typed(call.function)[:60]))

    def _built_in(self, function: Function, call: Call) -> Operand:
        if not function.least <= len(call.arguments) <= function.most:
            raise WrongArguments
        try:
            return function.evaluate(self, *call.arguments)
        except WrongArguments:
            if not (function.single_values and self.formula.is_dynamic):
                raise
        return for_each_value(self, call, function.single_values)

    def _name(self, name: Name) -> Operand:
        if name.sheet is None and (key := variable_key(name)) in self.variables:
            value = self.variables[key]
            if isinstance(value, Lambda):
                raise _refusal("LAMBDA")
            return np.array([BLANK]) if value is None else value
        self.work(2 * STEP_WORK)
        formula = self.workspace.book.meaning(name, self.sheet)
        if formula is None:
            if name.name.casefold().startswith("_xleta."):
                raise _refusal(name.name)
            return np.array([NAME])
        return self.inner({}, formula.ranges).array_operand(self.workspace.book.tree(formula))


def _adjacent(coordinate: Coordinate, own: Array, last: int) -> range | None:
    """The rows or columns that a coordinate points to from `own`, if they follow each other."""
    number, fixed = coordinate
    found = range(number, number + 1) if fixed else range(own[0] + number, own[-1] + number + 1)
    is_inside = found[0] >= 1 and found[-1] <= last
    return found if is_inside and (fixed or len(found) == len(own)) else None


def _edges(ends: tuple[Coordinate, Coordinate], own: Array, last: int) -> tuple[Array, Array]:
    """The first and the last row or column of a range, from each of `own`."""
    if ends[0][1] and ends[1][1]:
        return np.array([min(ends)[0]]), np.array([max(ends)[0]])
    low, high = (np.array([n]) if fixed else (own + (n - 1)) % last + 1 for n, fixed in ends)
    if ends[0] == ends[1] or (low <= high).all():
        return low, high
    return (high, low) if (low >= high).all() else (np.minimum(low, high), np.maximum(low, high))


def _refusal(function: str) -> Unsupported:
    name = "LAMBDA" if function == APPLY else as_typed(function)[:60]
    return Unsupported(Text("spreadsheet.wrong_arguments", name=name))
