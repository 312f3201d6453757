"""The course table: the links of a master network, and the links that each variant keeps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from statetable.errors import StatetableError, located
from statetable.files import File
from statetable.formats.tables.cells import RangeRead
from statetable.formats.tables.description import Description, describe, warn_if_never_repaired
from statetable.formats.tables.merging import variant_key
from statetable.formats.tables.numbers import without_zero_decimals
from statetable.formats.tables.records import read_links, read_network
from statetable.formats.terminals import Terminals
from statetable.locale import Text
from statetable.model import Element, Model, Network
from statetable.model.elements import require_figure
from statetable.model.structure import Edge, reached_from
from statetable.spelling import fold

FAX_HOURS = 2 / 60


@dataclass(frozen=True)
class Course:
    """A master network, and the names of the links that each variant keeps."""

    elements: Mapping[str, Element]
    network: Network
    kept: Mapping[str, frozenset[str]]
    mission_time: float = FAX_HOURS
    title: str = field(default="", compare=False)
    source: str | None = field(default=None, compare=False)
    places: Mapping[str, Text] = field(default_factory=dict, compare=False)
    reading: tuple[RangeRead, ...] = field(default=(), compare=False)

    @property
    def variants(self) -> tuple[str, ...]:
        return tuple(self.kept)

    def find(self, variant: str | int) -> str:
        """The table's own name for a variant: "7" for 7, "07" or "Вариант 7"."""
        if variant in self.kept:
            return str(variant)
        wanted = variant_key(str(variant))
        for name in self.kept:
            if variant_key(name) == wanted:
                return name
        lettered = {fold(name).lstrip("bv-"): name for name in self.kept}  # В1, В2 and so on
        if wanted in lettered and sum(map(str.isdecimal, lettered)) == len(self.kept):
            return lettered[wanted]
        cause = Text("tables.unknown_variant", name=variant, known=self.listing())
        raise StatetableError(cause, self.source)

    def listing(self) -> str:
        names = self.variants
        return ", ".join(names if len(names) <= 8 else (*names[:3], "…", names[-1]))

    def master(self) -> Model:
        time, source = self.mission_time, self.source
        return Model(
            self.elements, self.network, title=self.title, mission_time=time, source=source
        )

    def model(self, variant: str | int) -> Model:
        name = self.find(variant)
        links = tuple(link for link in self.network.links if link.works in self.kept[name])
        start, *ends = self.network.terminals
        arcs = (arc for link in links for arc in Edge(link.start, link.end, link.one_way).arcs)
        reached = reached_from([start], arcs)
        for end in ends:
            if end not in reached:
                cause = Text("tables.unreachable", name=name, start=start, end=end)
                raise StatetableError(cause, self.source, self.places.get(name))
        return Model(
            {key: element for key, element in self.elements.items() if key in self.kept[name]},
            Network(links, self.network.terminals),
            title=self.title,
            variant=name,
            mission_time=self.mission_time,
            source=self.source,
        )


def read_course(
    file: File, *, terminals: Terminals | None = None, mission_time: float | None = None
) -> Course:
    with located(file.name):
        description = describe(file, Text("tables.no_course"))
        if not description.variants:
            raise StatetableError(Text("tables.no_course"))
        return course_from(description, file.source, terminals, mission_time)


def course_from(
    found: Description, source: str | None, terminals: Terminals | None, mission_time: float | None
) -> Course:
    network = read_network(found.terminals, found.records, read_links(found.records), terminals)
    links = list(found.elements)
    variants = {without_zero_decimals(each.name.text): each for each in found.variants}
    kept = {name: frozenset(links[at] for at in each.kept) for name, each in variants.items()}
    places = {name: each.name.place for name, each in variants.items()}
    time = found.mission_time if mission_time is None else mission_time
    time = FAX_HOURS if time is None else time
    require_figure("mission_time", time)
    warn_if_never_repaired(found)
    reading = tuple(found.reading)
    return Course(found.elements, network, kept, time, found.title, source, places, reading)
