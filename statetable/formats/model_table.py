"""Tables of one system: the model table of links, and the link matrix."""

from __future__ import annotations

from statetable.formats.tables.cells import is_filled
from statetable.formats.tables.description import Description, warn_if_never_repaired
from statetable.formats.tables.records import name_in, read_links, read_network
from statetable.formats.terminals import Terminals
from statetable.locale import Text
from statetable.model import Model, Network


def model_from(
    found: Description, source: str | None, terminals: Terminals | None, mission_time: float | None
) -> Model:
    if found.diagram and found.terminals:
        found.terminals.heading.refuse(Text("tables.matrix_terminals"))
    system = found.diagram or _network(found, terminals)
    time = found.mission_time if mission_time is None else mission_time
    for element, (name, cells, _) in zip(found.elements.values(), found.records, strict=True):
        if time is None and element.law.ages:
            cells.get("mttr", name).refuse(Text("model.needs_mission_time", name=element.name))
    warn_if_never_repaired(found)
    return Model(found.elements, system, title=found.title, mission_time=time, source=source)


def _network(found: Description, terminals: Terminals | None) -> Network:
    """An element without nodes gives the figures of a node that can fail."""
    links = [r for r in found.records if is_filled(r.cells["from"]) or is_filled(r.cells["to"])]
    names = {record.name for record in links}
    nodes = [record for record in found.records if record.name not in names]
    joined = read_links(links, [name_in(record.name) for record in nodes])
    return read_network(found.terminals, links, joined, terminals)
