"""The parts of a package that is being changed. Those that are not changed keep their bytes."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from itertools import count

from lxml import etree  # type: ignore[import-untyped]

from statetable.course.editing.elements import Xml, append, children
from statetable.errors import StatetableError
from statetable.files import zipped
from statetable.spreadsheet.package import listing_of, open_package, part_key, target_of

# A parsed part takes some twenty times its size in memory.
MAX_XML_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 100 * 2**20

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
_CONTENT_TYPES = "[Content_Types].xml"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'


class CannotEdit(Exception):
    """The package is too large, or is laid out in a way that a change could damage."""


class Parts:
    """A part is named from the package's root, in any letter case."""

    def __init__(self, data: bytes) -> None:
        try:
            package = open_package(data)
            if sum(map(package.size, package.names)) > MAX_UNPACKED_BYTES:
                raise CannotEdit
            self._data = {part_key(n): b"".join(package.chunks(n)) for n in package.names}
        except StatetableError as error:
            raise CannotEdit from error
        self._names = {part_key(name): name for name in package.names}
        self._roots: dict[str, Xml] = {}
        self._as_read: dict[str, bytes] = {}
        mains = self.listing("").findall("{*}Relationship")
        main = next((each for each in mains if _kind(each) == "officeDocument"), None)
        if main is None:
            raise CannotEdit
        self.main = target_of("", main.attrib)
        # Strict files have other namespaces than the usual, Transitional ones.
        self.relations_namespace: str = main.get("Type").rpartition("/")[0]
        self.id_attribute = f"{{{self.relations_namespace}}}id"  # names a relationship
        self.namespace: str = etree.QName(self.root(self.main)).namespace

    def read(self, part: str) -> bytes:
        if part_key(part) not in self._data:
            raise CannotEdit
        return self._data[part_key(part)]

    def write(self, part: str, data: bytes) -> None:
        key = part_key(part)
        self._names.setdefault(key, part)
        self._data[key] = data
        self._roots.pop(key, None)

    def root(self, part: str) -> Xml:
        """The part's XML. Whatever is changed in it will be saved."""
        if (key := part_key(part)) not in self._roots:
            data = self.read(part)
            if len(data) + sum(map(len, self._as_read.values())) > MAX_XML_BYTES:
                raise CannotEdit
            parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
            try:
                root = etree.fromstring(data, parser)
            except etree.XMLSyntaxError as error:
                raise CannotEdit from error
            if root.getroottree().docinfo.doctype:
                raise CannotEdit
            self._roots[key], self._as_read[key] = root, _written(root)
        return self._roots[key]

    def listing(self, owner: str) -> Xml:
        """The relationships of a part; of the package itself, if `owner` is empty."""
        if part_key(name := listing_of(owner)) in self._data:
            return self.root(name)
        return etree.Element(f"{{{_RELATIONSHIPS}}}Relationships", nsmap={None: _RELATIONSHIPS})

    def related(self, owner: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `owner` refers to, by the relationship's id."""
        found = (each for each in children(self.listing(owner)) if _kind(each) == kind)
        return {each.get("Id"): target_of(owner, each.attrib) for each in found}

    def related_roots(self, owner: str, kind: str) -> Iterator[Xml]:
        return map(self.root, self.related(owner, kind).values())

    def ensure(self, owner: str, kind: str, tag: str) -> Xml:
        """The part of this `kind` that `owner` refers to. If there is none, an empty `tag`."""
        if not self.related(owner, kind):
            empty = f'<{tag} xmlns="{self.namespace}"/>'.encode()
            self.add(owner, kind, kind + "{}.xml", empty, CONTENT_TYPE.format(kind))
        return next(self.related_roots(owner, kind))

    def add(self, owner: str, kind: str, pattern: str, data: bytes, content_type: str) -> str:
        """A new part that `owner` refers to, named by `pattern` and a number. Gives the id."""
        types, listing = self.root(_CONTENT_TYPES), self.listing(owner)
        taken = {*self._data, *(part_key(each.get("PartName", "")) for each in children(types))}
        paths = (posixpath.join(posixpath.dirname(self.main), pattern.format(n)) for n in count(1))
        part = next(path for path in paths if part_key(path) not in taken)
        self.write(part, data)
        append(types, "Override", PartName=f"/{part}", ContentType=content_type)
        ids = {each.get("Id") for each in children(listing)}
        new_id = next(f"rId{n}" for n in count(1) if f"rId{n}" not in ids)
        target = posixpath.relpath(f"/{part}", posixpath.dirname(f"/{owner}"))
        kind = f"{self.relations_namespace}/{kind}"
        append(listing, "Relationship", Id=new_id, Type=kind, Target=target)
        self.write(name := listing_of(owner), _written(listing))
        if not any(each.get("Extension", "").lower() == "rels" for each in children(types)):
            self.set_content_type(name, "application/vnd.openxmlformats-package.relationships+xml")
        return new_id

    def remove(self, owner: str, kind: str, only: str | None = None) -> None:
        """Take out the parts of one kind that `owner` refers to, or `only` one of them."""
        listing = self.listing(owner)
        for relation in [each for each in children(listing) if _kind(each) == kind]:
            if only in (None, part := target_of(owner, relation.attrib)):
                listing.remove(relation)
                self._delete(part)
                self.unlink(part)

    def unlink(self, owner: str) -> None:
        """Let a part refer to nothing."""
        self._delete(listing_of(owner))

    def set_content_type(self, part: str, content_type: str) -> None:
        if [each.get("ContentType") for each in self._overrides(part)] != [content_type]:
            self._forget_content_type(part)
            name = f"/{part}"
            append(self.root(_CONTENT_TYPES), "Override", PartName=name, ContentType=content_type)

    def saved(self) -> bytes:
        written = {key: _written(root) for key, root in self._roots.items()}
        changed = {key: data for key, data in written.items() if data != self._as_read[key]}
        return zipped({self._names[key]: changed.get(key, old) for key, old in self._data.items()})

    def _delete(self, part: str) -> None:
        self._data.pop(part_key(part), None)
        self._forget_content_type(part)

    def _overrides(self, part: str) -> list[Xml]:
        overrides = self.root(_CONTENT_TYPES).iterfind("{*}Override")
        return [each for each in overrides if part_key(each.get("PartName", "")) == part_key(part)]

    def _forget_content_type(self, part: str) -> None:
        for override in self._overrides(part):
            override.getparent().remove(override)


def _written(root: Xml) -> bytes:
    return _DECLARATION + bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=False))


def _kind(relation: Xml) -> str:
    is_inside = relation.get("TargetMode") != "External"
    return str(relation.get("Type", "")).rpartition("/")[2] if is_inside else ""
