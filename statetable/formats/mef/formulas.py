"""The Boolean formulas of Open-PSA gates."""

from __future__ import annotations

from collections.abc import Sequence

from statetable.errors import LimitError, located
from statetable.formats.markup import TRUTH, Tag
from statetable.formats.mef.definitions import (
    EVENTS,
    Definition,
    Definitions,
    bottom_up,
    content,
    only_child,
)
from statetable.locale import Text
from statetable.model import Logic
from statetable.model.elements import require_name
from statetable.model.expression import Expression, Operation, all_of, any_of

_CONNECTIVES = ("and", "or", "not", "xor", "atleast", "cardinality", "nand", "nor", "iff", "imply")
_ARGUMENT_COUNTS = {"not": 1, "imply": 2}
_MAX_CARDINALITIES = 4  # one inside another; each names its inputs twice


class Formulas:
    """The logic of every gate and house event, and the events that each gate uses."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self.uses: dict[Definition, list[Definition]] = {}
        self.logic: dict[Definition, Logic] = {}
        for event in definitions.all:
            with located(event.tag.file.name, event.tag.place):
                require_name(event.name)
            if event.kind == "gate":
                self.uses[event] = []
                self.logic[event] = Logic(self._formula(only_child(event.tag), event), fails=True)
            elif event.kind == "house-event":
                occurred = bool(content(event.tag)) and _constant(only_child(event.tag))
                self.logic[event] = Logic(occurred, fails=True)
        bottom_up(self.uses)

    def _formula(self, tag: Tag, gate: Definition) -> Expression:
        if tag.name in (*EVENTS, "event"):
            event = self._definitions.find(tag, gate.scope)
            self.uses[gate].append(event)
            return event.name
        if tag.name not in _CONNECTIVES:
            return _constant(tag)
        inputs = [self._formula(child, gate) for child in tag.children]
        if not inputs or len(inputs) != _ARGUMENT_COUNTS.get(tag.name, len(inputs)):
            tag.refuse(Text("exchange.argument_count", tag=tag.name, count=len(inputs)))
        if tag.name == "cardinality" and _nesting(tag) > _MAX_CARDINALITIES:
            tag.refuse(Text("readers.nested_cardinality", limit=_MAX_CARDINALITIES), LimitError)
        with located(tag.file.name, tag.place):
            return _connective(tag, inputs)


def _connective(tag: Tag, inputs: Sequence[Expression]) -> Expression:
    match tag.name:
        case "and":
            return all_of(inputs)
        case "or":
            return any_of(inputs)
        case "xor":
            return _parity(inputs)
        case "imply":
            return any_of((Operation("not", (inputs[0],)), inputs[1]))
        case "atleast":
            return Operation("atleast", tuple(inputs), _count(tag, "min"))
        case "cardinality":
            least, most = _count(tag, "min"), _count(tag, "max")
            if least > most:
                tag.refuse_unsupported(f'min="{least}" max="{most}"')
            enough = Operation("atleast", tuple(inputs), least)
            if most >= len(inputs):
                return enough
            too_many = Operation("atleast", tuple(inputs), most + 1)
            return all_of((enough, Operation("not", (too_many,))))
        case "iff" if len(inputs) % 2:  # (a iff b) iff c: the two negations cancel
            return _parity(inputs)
        case _:
            opposite = {"not": any_of, "nor": any_of, "nand": all_of, "iff": _parity}[tag.name]
            return Operation("not", (opposite(inputs),))


def _nesting(tag: Tag) -> int:
    return (tag.name == "cardinality") + max(map(_nesting, tag.children), default=0)


def _count(tag: Tag, attribute: str) -> int:
    text = tag.required(attribute)
    if not (text.isdecimal() and len(text) < 10):
        tag.refuse(Text("exchange.not_a_number", found=text[:60]))
    return int(text)


def _parity(inputs: Sequence[Expression]) -> Expression:
    """Whether an odd number of inputs is true, as a balanced tree that stays shallow."""
    half = len(inputs) // 2
    return Operation("xor", (_parity(inputs[:half]), _parity(inputs[half:]))) if half else inputs[0]


def _constant(tag: Tag) -> bool:
    if tag.name != "constant":
        tag.refuse_unsupported()
    value = tag.required("value")
    if value not in TRUTH:
        tag.refuse_unsupported(f'value="{value}"')
    return TRUTH[value]
