"""Common-cause groups of Open-PSA. Each model divides Q, a member's chance of failure."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from statetable.errors import LimitError, located
from statetable.formats.markup import Tag
from statetable.formats.mef.definitions import Definition
from statetable.formats.mef.quantities import Quantities, Quantity
from statetable.locale import Text
from statetable.model.elements import MAX_NAME_LENGTH, require_figure
from statetable.model.system import MAX_ELEMENTS
from statetable.spelling import figure

_PHI_TOLERANCE = 1e-4  # as in SCRAM


class Group:
    """A group's `factors` by level, and Q as its `total`."""

    def __init__(self, tag: Tag, members: Sequence[Definition], quantities: Quantities) -> None:
        self.tag, self.model = tag, tag.required("model")
        self.members = tuple(member.name for member in members)
        # A group in a private component is as private as its members.
        path = members[0].name.removesuffix(members[0].tag.required("name"))
        self.name = path + tag.required("name")
        if len(members) < 2:
            tag.refuse(Text("model.group_members", name=self.name))
        scope = members[0].scope
        total = _share("q", _part(tag, "distribution"), scope, quantities)
        factors = {
            level: _share("share", factor, scope, quantities)
            for level, factor in self._levels().items()
        }
        self.factors = {level: factor.value for level, factor in factors.items()}
        # The models divide the probability, not the rate behind it, so no life law is left.
        varies = total.varies or any(factor.varies for factor in factors.values())
        self.total = Quantity(total.value, varies, time=total.time)

    def _levels(self) -> dict[int, Tag]:
        """The factors by their levels, which must follow one another from the model's first."""
        holder = _part(self.tag, "factors") if self.tag.all("factors") else self.tag
        count = len(self.members)
        level = first = {"beta-factor": count, "MGL": 2}.get(self.model, 1)
        found = {}
        factors = holder.all("factor") or [_part(holder, "factor")]
        for factor in factors:
            written = factor.attributes.get("level", str(level)).strip()
            level = int(written) if written.isdecimal() and len(written) < 10 else 0
            if level in found or not first <= level <= min(count, first + len(factors) - 1):
                factor.refuse(Text("readers.factor_levels", first=first, count=count))
            found[level] = factor
            level += 1
        return found

    def events(self) -> Iterator[tuple[str, tuple[str, ...], Quantity]]:
        """An event for each set of members that can fail together: its name, the set, and q."""
        count, events = len(self.members), 0
        for size in range(1, max(self.factors) + 1):
            share = self._share_of(size)
            if size > 1 and not share:
                continue
            if (events := events + math.comb(count, size)) > MAX_ELEMENTS:
                cause = Text("readers.large_group", name=self.name, limit=MAX_ELEMENTS)
                self.tag.refuse(cause, LimitError)
            # The other models give one share to all the sets of this size that hold a member.
            sets = 1 if self.model == "phi-factor" else math.comb(count - 1, size - 1)
            q = self.total._replace(value=share / sets * self.total.value)
            for number, failing in enumerate(combinations(self.members, size), start=1):
                name = f"[{' '.join(failing)}]"
                if len(name) > MAX_NAME_LENGTH:
                    name = f"[{self.name[-150:]} {size}.{number}]"
                yield name, failing, q

    def _share_of(self, size: int) -> float:
        factors, total = self.factors, sum(self.factors.values())
        if self.model == "MGL":
            reached = math.prod(factors[level] for level in range(2, size + 1))
            return reached * (1 - factors.get(size + 1, 0.0))
        if not total or (self.model == "phi-factor" and abs(total - 1) > _PHI_TOLERANCE):
            self.tag.refuse(Text("readers.factor_sum", name=self.name, total=figure(total)))
        if self.model == "phi-factor":
            return factors[size]
        return size * factors[size] / sum(level * alpha for level, alpha in factors.items())


def _share(key: str, holder: Tag, scope: str, quantities: Quantities) -> Quantity:
    found = quantities.of(holder, scope)
    with located(holder.file.name, holder.place):
        require_figure(key, found.value)
    return found


def _part(tag: Tag, name: str) -> Tag:
    parts = tag.all(name)
    if len(parts) != 1:
        tag.refuse(Text("exchange.one_part", tag=tag.name, part=name))
    return parts[0]
