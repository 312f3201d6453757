"""From an Open-PSA fault tree to a model: gates become blocks, and basic events elements."""

from __future__ import annotations

from collections.abc import Iterable

from statetable.errors import StatetableError, located, suggestion, warn
from statetable.formats.markup import Tag
from statetable.formats.mef.definitions import Definition, Definitions, content, label_of
from statetable.formats.mef.formulas import Formulas
from statetable.formats.mef.groups import Group
from statetable.formats.mef.quantities import Quantities, Quantity
from statetable.formats.options import Options
from statetable.locale import Text
from statetable.model import CommonCause, Element, Logic, Model
from statetable.model.expression import any_of
from statetable.model.laws import Unknown
from statetable.model.structure import reached_from

# The tag that defines each element, and its chance of failure if the file gives one.
_Chances = dict[str, tuple[Tag, Quantity | None]]


def read_mef(root: Tag, options: Options) -> Model:
    """The tree under the gate that `top` names; by default under the one that no other uses."""
    definitions = Definitions(root, options.get("include", ()))
    quantities = Quantities(definitions, options.get("mission_time"))
    formulas = Formulas(definitions)
    with located(root.file.name):
        top_gate = _top_gate(formulas.uses, options.get("top"))
    arcs = ((gate, event) for gate, events in formulas.uses.items() for event in events)
    used = reached_from([top_gate], arcs)
    groups = {}
    for tag, members in definitions.groups.items():
        if not used.isdisjoint(members):
            groups[tag] = Group(tag, members, quantities)
            used.update(members)
    if all(event.kind != "basic-event" for event in used):  # a constant, yet a model needs elements
        basic = (e for e in definitions.all if e.kind == "basic-event" and not e.group)
        used.update(event for event in basic if content(event.tag))
    blocks: dict[str, Logic] = {}
    chances: _Chances = {}
    for event in filter(used.__contains__, definitions.all):
        if event.kind != "basic-event":
            blocks[event.name] = formulas.logic[event]
        elif not event.group:
            q = quantities.of(event.tag, event.scope) if content(event.tag) else None
            chances[event.name] = event.tag, q
        elif groups[event.group].model == "beta-factor":
            chances[event.name] = event.tag, groups[event.group].total
    causes = _add_groups(groups.values(), chances, blocks)
    _warn_of_doubts(chances, quantities, "mission_time" in options)
    time = _mission_time(chances, quantities)
    # A time that is written into a law is the mission's only in a tree that has no other.
    own_time = None if any(q and q.varies for _, q in chances.values()) else time
    system = blocks.pop(top_gate.name)
    return Model(
        {name: _element(name, tag, q, time, own_time) for name, (tag, q) in chances.items()},
        system,
        blocks,
        causes,
        title=label_of(top_gate.tag) or ": ".join(filter(None, (top_gate.scope, top_gate.name))),
        mission_time=time,
        source=root.file.source,
    )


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


def _add_groups(
    groups: Iterable[Group], chances: _Chances, blocks: dict[str, Logic]
) -> tuple[CommonCause, ...]:
    """A beta factor is our own common cause. In another model each member becomes a gate."""
    causes: dict[str, CommonCause] = {}
    for group in groups:
        if group.model == "beta-factor":
            name = group.name
            while name in chances or name in blocks or name in causes:
                name = f"[{name}]"
            with located(group.tag.file.name, group.tag.place):
                causes[name] = CommonCause(name, group.members, *group.factors.values())
            continue
        events: dict[str, list[str]] = {member: [] for member in group.members}
        for name, failing, q in group.events():
            if name in chances:
                group.tag.refuse(Text("model.name_twice", name=name))
            chances[name] = group.tag, q
            for member in failing:
                events[member].append(name)
        blocks |= {member: Logic(any_of(names), fails=True) for member, names in events.items()}
    return tuple(causes.values())


def _warn_of_doubts(chances: _Chances, quantities: Quantities, time_is_given: bool) -> None:
    if missing := [name for name, (_, q) in chances.items() if q is None]:
        warn(Text("readers.no_probabilities", count=len(missing), names=missing[:10]))
    if deviates := quantities.deviates:
        deviates[0].warn(Text("readers.means", count=len(deviates)))
    # For a histogram, SCRAM and an early text of the format give different means.
    if histograms := [tag for tag in deviates if tag.name == "histogram"]:
        histograms[0].warn(Text("readers.histogram"))
    follows = (q.varies or q.time == quantities.mission_time for _, q in chances.values() if q)
    if time_is_given and not any(follows):
        warn(Text("readers.time_unused"))


def _mission_time(chances: _Chances, quantities: Quantities) -> float | None:
    """The time that was given; or else the time in the life laws, if all have the same."""
    if quantities.mission_time is not None:
        return quantities.mission_time
    times = {q.time for _, q in chances.values() if q and q.entry}
    return times.pop() if len(times) == 1 else None


def _element(
    name: str, tag: Tag, q: Quantity | None, time: float | None, own_time: float | None
) -> Element:
    label = label_of(tag)
    with located(tag.file.name, tag.place):
        if q is None:
            return Element(name, label=label, law_name=Unknown.name)
        follows_time = q.varies or (own_time is not None and q.time == own_time)
        if follows_time and q.entry:
            return Element.from_entry(name, {**q.entry, "label": label})
        return Element(name, q=q.value, label=label, only_at=time if follows_time else None)
