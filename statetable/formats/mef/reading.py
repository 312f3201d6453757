"""From an Open-PSA fault tree to a model: gates become blocks, and basic events elements."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from statetable.errors import StatetableError, located, suggestion
from statetable.files import File
from statetable.formats.markup import TRUTH, Tag
from statetable.formats.mef.definitions import (
    EVENTS,
    Definition,
    Definitions,
    bottom_up,
    content,
    label_of,
    only_child,
    unsupported,
)
from statetable.formats.mef.quantities import Quantities, Quantity
from statetable.locale import Text
from statetable.model import CommonCause, Element, Logic, Model
from statetable.model.elements import require_figure, require_name
from statetable.model.expression import Expression, Operation, all_of, any_of

_CONNECTIVES = ("and", "or", "not", "xor", "atleast", "nand", "nor", "iff", "imply")
_ARGUMENT_COUNTS = {"not": 1, "iff": 2, "imply": 2}


def read_mef(
    root: Tag, *, top: str | None, include: Iterable[File], mission_time: float | None
) -> Model:
    """The tree under the `top` gate; by default under the one gate that no other uses."""
    definitions = Definitions(root, include)
    quantities = Quantities(definitions, mission_time)
    formulas = _Formulas(definitions)
    with located(root.file.name):
        top_gate = _top_gate(formulas.uses, top)
    used = _reached(top_gate, formulas.uses)
    groups = _groups(definitions, used)
    used.update(member for members in groups.values() for member in members)
    if all(event.kind != "basic-event" for event in used):  # a constant, yet a model needs elements
        used.update(e for e in definitions.all if e.kind == "basic-event" and content(e.tag))
    events = [event for event in definitions.all if event in used]
    laws = {event: _law(event, quantities) for event in events if event.kind == "basic-event"}
    time = quantities.mission_time
    if time is None and len(times := {law.time for law in laws.values()} - {None}) == 1:
        time = times.pop()
    blocks = {e.name: formulas.logic[e] for e in events if e.kind != "basic-event"}
    system = blocks.pop(top_gate.name)
    return Model(
        {event.name: _element(event, law, time) for event, law in laws.items()},
        system,
        blocks,
        tuple(_common_cause(tag, members, quantities) for tag, members in groups.items()),
        title=label_of(top_gate.tag) or ": ".join(filter(None, (top_gate.scope, top_gate.name))),
        mission_time=time,
        source=root.file.source,
    )


class _Formulas:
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
            least = tag.required("min")
            if not (least.isdecimal() and len(least) < 10):
                tag.refuse(Text("exchange.not_a_number", found=least[:60]))
            return Operation("atleast", tuple(inputs), int(least))
        case _:
            opposite = {"not": any_of, "nor": any_of, "nand": all_of, "iff": _parity}[tag.name]
            return Operation("not", (opposite(inputs),))


def _parity(inputs: Sequence[Expression]) -> Expression:
    """Whether an odd number of inputs is true, as a balanced tree that stays shallow."""
    half = len(inputs) // 2
    return Operation("xor", (_parity(inputs[:half]), _parity(inputs[half:]))) if half else inputs[0]


def _constant(tag: Tag) -> bool:
    if tag.name != "constant":
        tag.refuse(unsupported(tag))
    value = tag.required("value")
    if value not in TRUTH:
        tag.refuse(unsupported(tag, f'value="{value}"'))
    return TRUTH[value]


def _top_gate(uses: dict[Definition, list[Definition]], top: str | None) -> Definition:
    if top is not None:
        gates = {f"{gate.scope}.{gate.name}": gate for gate in uses} | {g.name: g for g in uses}
        if top not in gates:
            hint = suggestion(top, (gate.name for gate in uses))
            raise StatetableError(Text("exchange.unknown_top", name=top, hint=hint))
        return gates[top]
    inputs = {event for events in uses.values() for event in events}
    tops = [gate for gate in uses if gate not in inputs]
    if not tops:
        raise StatetableError(Text("exchange.no_gate"))
    if len(tops) > 1:
        names = ", ".join(gate.name for gate in tops[:20])
        raise StatetableError(Text("exchange.several_tops", count=len(tops), names=names))
    return tops[0]


def _reached(top: Definition, uses: dict[Definition, list[Definition]]) -> set[Definition]:
    reached, pending = {top}, [top]
    while pending:
        new = set(uses.get(pending.pop(), ())) - reached
        reached |= new
        pending += new
    return reached


def _groups(definitions: Definitions, used: set[Definition]) -> dict[Tag, list[Definition]]:
    """The common-cause groups that touch the tree, each with all its members."""
    groups: dict[Tag, list[Definition]] = {}
    for event in definitions.all:
        if event.group:
            groups.setdefault(event.group, []).append(event)
    return {tag: members for tag, members in groups.items() if not used.isdisjoint(members)}


def _law(event: Definition, quantities: Quantities) -> Quantity:
    if event.group:
        # The format's beta factor splits the probability, not the rate behind it.
        return Quantity(quantities.of(_part(event.group, "distribution"), event.scope).value)
    if not content(event.tag):
        event.tag.refuse(Text("exchange.no_probability", name=event.name))
    return quantities.of(event.tag, event.scope)


def _element(event: Definition, law: Quantity, mission_time: float | None) -> Element:
    with located(event.tag.file.name, event.tag.place):
        if law.entry and law.time == mission_time:
            return Element.from_entry(event.name, {**law.entry, "label": label_of(event.tag)})
        return Element(event.name, q=law.value, label=label_of(event.tag))


def _common_cause(group: Tag, members: list[Definition], quantities: Quantities) -> CommonCause:
    factor = _part(_part(group, "factors") if group.all("factors") else group, "factor")
    if (level := factor.attributes.get("level")) not in (None, str(len(members))):
        factor.refuse(Text("exchange.factor_level", level=level, count=len(members)))
    share = quantities.of(factor, members[0].scope).value
    with located(factor.file.name, factor.place):
        require_figure("share", share)
    # A group in a private component is as private as its members.
    path = members[0].name.removesuffix(members[0].tag.required("name"))
    with located(group.file.name, group.place):
        names = tuple(member.name for member in members)
        return CommonCause(path + group.required("name"), names, share)


def _part(tag: Tag, name: str) -> Tag:
    parts = tag.all(name)
    if len(parts) != 1:
        tag.refuse(Text("exchange.one_part", tag=tag.name, part=name))
    return parts[0]
