"""Any model as an Open-PSA fault tree, in the plainest terms that every program reads.

Blocks become gates of the same name. Networks are spelt out in AND and OR gates, and a common
cause becomes a basic event of its own, so that no program's conventions can change the result.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element as Node
from xml.etree.ElementTree import SubElement, indent, tostring

from statetable.formats.mef.quantities import MISSION_TIME
from statetable.formats.mef.votes import supports, without_tied_votes
from statetable.model import Form, Gate, Model
from statetable.model.elimination import without_networks
from statetable.model.laws import Exponential, Law, Unknown
from statetable.model.laws.life import Rayleigh, Weibull
from statetable.model.translation import Translator
from statetable.spelling import printable

# Latin, Greek and Cyrillic letters that every edition of XML allows in a name.
_ILLEGAL = re.compile(r"[^A-Za-z0-9_À-ÖØ-öø-ÿΑ-ΡΣ-Ωα-ωА-яЁёЄєІіЇїЎўҐґ-]+|-{2,}")
_LONGEST = 100


class EventReference(NamedTuple):
    kind: str
    name: str


class WrittenTree(NamedTuple):
    """The file's content, and the new name of each thing whose own name XML does not allow."""

    xml: bytes
    renamed: dict[str, str]
    gates: int
    basic_events: int


def write_mef(model: Model) -> WrittenTree:
    return _Writer(model).tree()


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        own = [*model.variables, *model.blocks]
        # A name that is already legal is always kept. The others must avoid it.
        self.taken = {name for name in own if _legal(name) == name}
        self.numbers: dict[str, int] = {}
        self.names = {name: name if name in self.taken else self.fresh(name) for name in own}
        self.root = Node("opsa-mef")
        title = _legal(model.title or "system")
        self.fault_tree = SubElement(self.root, "define-fault-tree", name=title)
        self.failed = {
            name: EventReference("basic-event", self.names[name]) for name in model.variables
        }
        self.groups = {member: g.name for g in model.common_causes for member in g.members}
        self.pending: list[str] = []
        self.supports = supports(model)

    def tree(self) -> WrittenTree:
        self.define(self.fresh("system"), self.model.system, self.model.title)
        while self.pending:
            block = self.pending.pop()
            label = "" if self.names[block] == block else block
            self.define(self.names[block], self.model.blocks[block], label)
        self.write_data(SubElement(self.root, "model-data"))
        indent(self.root)
        xml = tostring(self.root, encoding="UTF-8", xml_declaration=True) + b"\n"
        renamed = {own: legal for own, legal in self.names.items() if own != legal}
        return WrittenTree(xml, renamed, len(self.fault_tree), len(self.model.variables))

    def fresh(self, wanted: str) -> str:
        name = base = _legal(wanted)
        while name in self.taken:
            self.numbers[base] = self.numbers.get(base, 0) + 1
            name = f"{base}-{self.numbers[base]}"
        self.taken.add(name)
        return name

    def failure_of(self, name: str) -> EventReference:
        """The event "`name` has failed". A block is queued for writing when it is first needed."""
        if name in self.groups:
            inputs = [self.failed[name], self.failed[self.groups.pop(name)]]
            self.failed[name] = self.gate(self.fresh(f"{name}-failed"), "or", inputs)
        elif name not in self.failed:
            self.failed[name] = EventReference("gate", self.names[name])
            self.pending.append(name)
        return self.failed[name]

    def define(self, name: str, form: Form, label: str) -> None:
        """Write the gate `name`, which occurs when `form` fails, and the gates within it."""
        translator = Translator(self.model.parts(form), ())
        structure = without_networks(translator.circuit.structure((), translator.form(form)))
        structure = without_tied_votes(structure, self.supports)
        top = _labelled(SubElement(self.fault_tree, "define-gate", name=name), label)
        failures: list[EventReference] = []
        for gate in structure.gates[:-1]:
            if gate.kind == "variable":
                failures.append(self.failure_of(gate.name))
            else:
                inner = SubElement(self.fault_tree, "define-gate", name=self.fresh(name))
                self.write_dual(inner, gate, failures)
                failures.append(EventReference("gate", inner.attrib["name"]))
        self.write_dual(top, structure.gates[-1], failures)

    def write_dual(self, holder: Node, gate: Gate, failures: Sequence[EventReference]) -> None:
        """The formula for the failure of a `gate` of success logic."""
        inputs = [failures[index] for index in gate.inputs]
        name = holder.attrib["name"]
        if gate.kind == "variable":
            _refer(holder, [self.failure_of(gate.name)])
        elif not inputs:
            SubElement(holder, "constant", value="false" if gate.kind == "and" else "true")
        elif gate.kind == "xor":
            differ = self.gate(self.fresh(name), "xor", self.distinct(inputs))
            _refer(SubElement(holder, "not"), [differ])
        elif gate.kind == "atleast":
            least = str(len(inputs) - gate.k + 1)
            _refer(SubElement(holder, "atleast", min=least), inputs)
        else:
            dual = {"and": "or", "or": "and", "not": "not"}[gate.kind]
            _refer(SubElement(holder, dual), self.distinct(inputs))

    def distinct(self, inputs: Sequence[EventReference]) -> list[EventReference]:
        """SCRAM refuses an input that stands twice in a gate, so a repeat goes by another name."""
        result: dict[EventReference, None] = {}
        for event in inputs:
            if event in result:
                event = self.gate(self.fresh(event.name), "", [event])
            result[event] = None
        return list(result)

    def gate(self, name: str, connective: str, inputs: Sequence[EventReference]) -> EventReference:
        holder = SubElement(self.fault_tree, "define-gate", name=name)
        _refer(SubElement(holder, connective) if connective else holder, inputs)
        return EventReference("gate", name)

    def write_data(self, data: Node) -> None:
        """A law that the format does not have is written as its q at the mission time."""
        model = self.model
        if any(map(_expression, model.laws.values())):
            time = SubElement(data, "define-parameter", name=MISSION_TIME, unit="hours")
            SubElement(time, "float", value=str(model.mission_time))
        for name, law in model.laws.items():
            words = [name] if self.names[name] != name else []
            words += [model.elements[name].label] if name in model.elements else []
            event = SubElement(data, "define-basic-event", name=self.names[name])
            _labelled(event, ": ".join(filter(None, words)))
            if known := _expression(law):
                expression = SubElement(event, known[0])
                for figure in known[1]:
                    SubElement(expression, "float", value=str(figure))
                SubElement(expression, "parameter", name=MISSION_TIME)
            elif not isinstance(law, Unknown):
                SubElement(event, "float", value=str(law.chance(model.mission_time or 0.0).q))


def _expression(law: Law) -> tuple[str, list[float]] | None:
    """The format's name for a law, and the arguments that stand before the time."""
    if isinstance(law, Rayleigh):
        law = law.as_weibull
    if isinstance(law, Weibull):
        return "Weibull", [law.scale, law.shape, 0]
    return ("exponential", [law.rate]) if isinstance(law, Exponential) else None


def _legal(name: str) -> str:
    """
    >>> _legal("Насос №2 (main)"), _legal("7.1")
    ('Насос_2_main_', '_7_1')
    """
    legal = _ILLEGAL.sub("_", name)[:_LONGEST].strip("-")
    return legal if legal and not legal[0].isdecimal() else f"_{legal}"


def _labelled(node: Node, label: str) -> Node:
    if text := printable(" ".join(label.split())):
        SubElement(node, "label").text = text
    return node


def _refer(formula: Node, events: Sequence[EventReference]) -> None:
    for kind, name in events:
        SubElement(formula, kind, name=name)
