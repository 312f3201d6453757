"""Reading and adding XML elements, in whichever namespace their file has."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from lxml import etree  # type: ignore[import-untyped]

Xml = Any  # an element of lxml, which has no type annotations


def children(parent: Xml) -> list[Xml]:
    """The elements, without XML's comments."""
    return list(parent.iterchildren("*"))


def append(parent: Xml, tag: str, /, **attributes: object) -> Xml:
    """A new last child, in its parent's namespace."""
    name = etree.QName(etree.QName(parent).namespace, tag)
    return etree.SubElement(parent, name, {key: str(value) for key, value in attributes.items()})


def insert(parent: Xml, tag: str, order: Sequence[str], /, **attributes: object) -> Xml:
    """A new child, before any of its own name, where the schema's `order` has it."""
    later = order[order.index(tag) :]
    following = next((each for each in children(parent) if _is_among(each, later)), None)
    child = append(parent, tag, **attributes)
    if following is not None:
        following.addprevious(child)
    return child


def ensure(parent: Xml, tag: str, order: Sequence[str]) -> Xml:
    found = parent.find(f"{{*}}{tag}")
    return insert(parent, tag, order) if found is None else found


def number(element: Xml, attribute: str, default: int = 0) -> int:
    text = element.get(attribute, "").strip()
    return int(text) if text.isdecimal() and len(text) < 12 else default


def shape_of(element: Xml, without: Iterable[str] = ()) -> object:
    """What is equal for elements that say the same, whatever their prefixes and spaces."""
    attributes = {key: value for key, value in element.items() if key not in without}
    inside = [shape_of(each) for each in children(element) if _name(each) not in without]
    return _name(element), attributes, inside


def _is_among(element: Xml, names: Collection[str]) -> bool:
    """Excel wraps some elements, such as `controls`, in a choice between its versions."""
    if _name(element) == "AlternateContent":
        return any(_name(each) in names for each in element.iterfind("*/*"))
    return _name(element) in names


def _name(element: Xml) -> str:
    return str(etree.QName(element).localname)
