"""A whole model: elements, the forms that join them, and the checks that need both."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from statetable.errors import LimitError, StatetableError, located, suggestion
from statetable.locale import Text, say
from statetable.model.elements import (
    CommonCause,
    Element,
    PriorityAnd,
    require_figure,
    require_name,
)
from statetable.model.forms import Form, Network
from statetable.model.laws import Exponential, FailuresInOrder, Law, Modified
from statetable.model.structure import Structure
from statetable.model.translation import Translator

MAX_ELEMENTS = 20_000
MAX_BLOCKS = 50_000
MAX_PRIORITY_INPUTS = 6

Variable = Element | CommonCause | PriorityAnd


@dataclass(frozen=True)
class Model:
    """A system and its elements. A model that exists is valid.

    `variables` are the independent things that fail, in order: the elements, then what common-cause
    groups add. One variable for each priority AND replaces the gate's inputs. `laws` has the law
    of each variable.
    """

    elements: Mapping[str, Element]
    system: Form
    blocks: Mapping[str, Form] = field(default_factory=dict)
    common_causes: tuple[CommonCause, ...] = ()
    title: str = ""
    mission_time: float | None = None
    source: str | None = field(default=None, compare=False)  # the file, for messages
    variant: str = field(default="", compare=False)  # its name in a course table
    # Further names by which a hand calculation may call elements.
    aliases: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    variables: Mapping[str, Variable] = field(init=False, repr=False, compare=False)
    laws: Mapping[str, Law] = field(init=False, repr=False, compare=False)
    structure: Structure = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        with located(self.source):
            self._check_names()
            self._check_mission_time()
            self._translate(self._element_laws())

    def heading(self, lang: str) -> str:
        """The title, then which variant this is. A long name needs no word before it."""
        variant = self.variant
        if variant.isdecimal() or 0 < len(variant) < 4:
            variant = say(lang, "model.variant", name=variant)
        return ". ".join(filter(None, (self.title.rstrip("."), variant))) if variant else self.title

    def parts(self, form: Form) -> list[str]:
        """The elements and blocks that `form` reads, as often as it names them."""
        nodes = form.nodes if isinstance(form, Network) else ()
        return [*form.names(), *(n for n in nodes if n in self.elements or n in self.blocks)]

    def blocks_bottom_up(self) -> list[str]:
        """Block names, each after the blocks that it uses."""
        uses = {
            name: [part for part in self.parts(form) if part in self.blocks]
            for name, form in self.blocks.items()
        }
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            cycle = " → ".join(reversed(error.args[1]))
            raise StatetableError(Text("model.cycle", cycle=cycle), place="blocks") from None

    @property
    def figures(self) -> dict[str, dict[str, float]]:
        """Every figure that was typed, by element or group, then by key."""
        groups = {group.name: group.figures for group in self.common_causes}
        return {name: element.figures for name, element in self.elements.items()} | groups

    def with_figures(self, figures: Mapping[str, Mapping[str, float]]) -> Model:
        """The same system with other figures, given by element or group, then by key."""
        elements = {
            name: e.with_figures(figures.get(name, {})) for name, e in self.elements.items()
        }
        groups = tuple(replace(g, **figures.get(g.name, {})) for g in self.common_causes)  # type: ignore[arg-type]
        return replace(self, elements=elements, common_causes=groups)

    def _forms(self) -> dict[str, Form]:
        return {"system": self.system} | {f"blocks.{n}": form for n, form in self.blocks.items()}

    def _check_names(self) -> None:
        if not self.elements:
            raise StatetableError(Text("model.no_elements"), place="elements")
        if len(self.elements) > MAX_ELEMENTS or len(self.blocks) > MAX_BLOCKS:
            raise LimitError(Text("model.too_large", elements=MAX_ELEMENTS, blocks=MAX_BLOCKS))
        names = Counter([*self.elements, *self.blocks, *(g.name for g in self.common_causes)])
        for name, count in names.items():
            require_name(name)
            if count > 1:
                raise StatetableError(Text("model.name_twice", name=name))
        for place, form in self._forms().items():
            for name in form.names():
                if name not in names:
                    cause = Text("model.unknown_name", name=name, hint=suggestion(name, names))
                    raise StatetableError(cause, place=place)

    def _check_mission_time(self) -> None:
        if self.mission_time is not None:
            require_figure("mission_time", self.mission_time)
            return
        for name, element in self.elements.items():
            if element.law.ages:
                cause = Text("model.needs_mission_time", name=name)
                raise StatetableError(cause, place=f"elements.{name}")

    def _element_laws(self) -> dict[str, Law]:
        """The laws of the elements and the common causes, which all fail independently."""
        laws = {name: element.law for name, element in self.elements.items()}
        grouped: set[str] = set()
        for group in self.common_causes:
            with located(place=f"common_cause.{group.name}"):
                for name in group.members:
                    if name not in self.elements:
                        hint = suggestion(name, self.elements)
                        raise StatetableError(Text("model.unknown_name", name=name, hint=hint))
                    if name in grouped:
                        raise StatetableError(Text("model.two_groups", name=name))
                    grouped.add(name)
                parts = group.split([self.elements[name] for name in group.members])
                laws |= {law.element: law for law in parts}
        for name, element in self.elements.items():
            if element.modifiers:
                laws[name] = Modified(name, laws[name], element.figures)
        return laws

    def _translate(self, laws: dict[str, Law]) -> None:
        translator = Translator(self.elements, self.common_causes)
        for name in self.blocks_bottom_up():
            with located(place=f"blocks.{name}"):
                translator.works[name] = translator.form(self.blocks[name])
        with located(place="system"):
            output = translator.form(self.system)
        gates = translator.priority_gates
        laws |= self._priority_laws(gates, laws) if gates else {}
        absorbed = {name for gate in gates for name in gate.inputs}
        things: list[Variable] = [*self.elements.values(), *self.common_causes, *gates]
        variables = {thing.name: thing for thing in things if thing.name not in absorbed}
        object.__setattr__(self, "variables", variables)
        object.__setattr__(self, "laws", {name: laws[name] for name in variables})
        object.__setattr__(self, "structure", translator.circuit.structure(variables, output))

    def _priority_laws(self, gates: list[PriorityAnd], laws: Mapping[str, Law]) -> dict[str, Law]:
        found: dict[str, Law] = {}
        uses = Counter(part for form in self._forms().values() for part in self.parts(form))
        uses.update(member for group in self.common_causes for member in group.members)
        for gate in gates:
            if len(gate.inputs) > MAX_PRIORITY_INPUTS:
                cause = Text("model.pand_size", limit=MAX_PRIORITY_INPUTS)
                raise LimitError(cause, place=gate.name)
            if gate.name in self.elements or gate.name in self.blocks:
                raise StatetableError(Text("model.name_twice", name=gate.name))
            members = []
            for name in gate.inputs:
                if name not in self.elements or not isinstance(law := laws[name], Exponential):
                    raise StatetableError(Text("model.pand_input", name=name), place=gate.name)
                if uses[name] > 1:
                    raise StatetableError(Text("model.pand_shared", name=name), place=gate.name)
                members.append(law)
            found[gate.name] = FailuresInOrder(gate.name, tuple(members))
        return found
