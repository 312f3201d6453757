"""Walk the tree of a formula: references, operators, names and calls."""

from __future__ import annotations

import numpy as np

from statetable.locale import Text
from statetable.spreadsheet.address import LAST_ROW, Area
from statetable.spreadsheet.book import Sheet
from statetable.spreadsheet.formula import WrittenRange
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
from statetable.spreadsheet.workspace import STEP_WORK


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
        left, right = written.columns(self.column)
        if (
            written.top and not written.bottom and not self.wants_reference
        ):  # the commonest case by far
            number, fixed = written.top
            first, count = (number, 1) if fixed else (int(self.rows[0]) + number, len(self.rows))
            are_adjacent = fixed or self.rows[-1] - self.rows[0] < count
            if are_adjacent and 1 <= first <= LAST_ROW + 1 - count:
                area = Area(sheet.name, first, left, first + count - 1, left)
                return self.workspace.read(sheet, area)[:, 0]
        top, bottom = (
            np.array([number]) if fixed else self._moved(number) for number, fixed in written.rows()
        )
        if written.bottom and (top > bottom).any():
            in_order = np.minimum(top, bottom), np.maximum(top, bottom)
            top, bottom = (bottom, top) if (top >= bottom).all() else in_order
        return Reference(sheet, top, np.array([left]), bottom, np.array([right]))

    def _moved(self, offset: int) -> Array:
        rows = self.rows + offset
        return rows if rows[0] >= 1 and rows[-1] <= LAST_ROW else (rows - 1) % LAST_ROW + 1

    def _chain(self, chain: Chain) -> Array:
        result = self.value(chain.first)
        for sign, node in chain.rest:
            with self.scratch():
                try:
                    result = apply(self, sign, result, self.value(node))
                except WrongArguments:
                    raise _refusal(sign) from None
            self.work(STEP_WORK + result.size)
        return result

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
        formula = self.workspace.book.meaning(name, self.sheet)
        if formula is None:
            if name.name.casefold().startswith("_xleta."):
                raise _refusal(name.name)
            return np.array([NAME])
        return self.inner({}, formula.ranges).array_operand(self.workspace.book.tree(formula))


def _refusal(function: str) -> Unsupported:
    name = "LAMBDA" if function == APPLY else as_typed(function)[:60]
    return Unsupported(Text("spreadsheet.wrong_arguments", name=name))
