"""What the files of an Open-PSA model define, and which definition a reference means."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import PurePath, PureWindowsPath

from statetable.errors import LimitError, StatetableError, suggestion
from statetable.files import MAX_TEXT_FILE_BYTES, File
from statetable.formats.markup import Tag, read_xml
from statetable.locale import Text

MAX_FILES = 200
MAX_PATH_LENGTH = 1000

EVENTS = ("gate", "basic-event", "house-event")
_GROUP_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_REMARKS = ("label", "attributes")
_WHOLE_FILE = ("", "xpointer(/opsa-mef/*)", "element(/1)")


@dataclass(frozen=True, eq=False)
class Definition:
    """A gate, an event or a parameter. A private one bears its full path as its `name`."""

    kind: str
    name: str
    scope: str
    tag: Tag
    group: Tag | None = None  # the common-cause group of which it is a member


def content(tag: Tag) -> list[Tag]:
    """The children of a tag, without those that only describe it."""
    return [child for child in tag.children if child.name not in _REMARKS]


def only_child(tag: Tag) -> Tag:
    children = content(tag)
    if len(children) != 1:
        tag.refuse(Text("exchange.one_child", tag=tag.name, count=len(children)))
    return children[0]


def label_of(tag: Tag) -> str:
    return " ".join(label.text for label in tag.all("label"))


class Definitions:
    """The definitions in a main file, in the files that it includes, and in further ones."""

    def __init__(self, root: Tag, further: Iterable[File]) -> None:
        self.all: list[Definition] = []
        self.groups: dict[Tag, list[Definition]] = {}  # with their members
        # Parameters have names of their own, so a key is (is a parameter, name or full path).
        self._known: dict[tuple[bool, str], Definition] = {}
        self._files = {root.file.identity: root.file}
        self._pending: list[tuple[Tag, str, bool]] = [(root, "", False)]
        for file in further:
            self._read(file, "", False)
        self._pending.reverse()
        while self._pending:
            self._visit(*self._pending.pop())
        # Basic events need no definition. But if some have one, a missing one is a mistake.
        self._is_bare = all(each.kind != "basic-event" for each in self.all)

    def find(self, reference: Tag, scope: str) -> Definition:
        """A name means what its own container defines; failing that, a public name or a path."""
        name = reference.required("name")
        kind = reference.attributes.get("type") if reference.name == "event" else reference.name
        is_parameter = reference.name == "parameter"
        for path in (f"{scope}.{name}", name):
            found = self._known.get((is_parameter, path))
            if found and kind in (None, found.kind):
                return found
        if not found and self._is_bare and kind in (None, "basic-event"):
            self._define("basic-event", reference, "", private=False)
            return self.all[-1]
        if found:
            cause = Text("exchange.other_kind", name=name, kind=found.kind, wanted=kind)
        else:
            known = (path for space, path in self._known if space == is_parameter)
            cause = Text("exchange.undefined", name=name, hint=suggestion(name, known))
        raise StatetableError(cause, reference.file.name, reference.place)

    def _visit(self, tag: Tag, scope: str, private: bool) -> None:
        if role := tag.choice("role", ("public", "private")):
            private = role == "private"
        kind = tag.name.removeprefix("define-")
        if tag.name in ("opsa-mef", "model-data", "define-fault-tree", "define-component"):
            inner = _path(scope, tag) if kind != tag.name else scope
            self._pending += [(child, inner, private) for child in reversed(content(tag))]
        elif kind != tag.name and kind in (*EVENTS, "parameter"):
            self._define(kind, tag, scope, private)
        elif tag.name == "define-CCF-group":
            if tag.required("model") not in _GROUP_MODELS:
                tag.refuse_unsupported(f'model="{tag.required("model")}"')
            for member in (member for members in tag.all("members") for member in members.children):
                self._define("basic-event", member, scope, private, tag)
        elif tag.name == "include":
            self._read(self._included(tag), scope, private)
        else:
            tag.refuse_unsupported()

    def _define(
        self, kind: str, tag: Tag, scope: str, private: bool, group: Tag | None = None
    ) -> None:
        path = _path(scope, tag)
        name = path if private else tag.required("name")
        definition = Definition(kind, name, scope, tag, group)
        for key in dict.fromkeys((name, path)):
            first = self._known.setdefault((kind == "parameter", key), definition)
            if first is not definition:
                file = PurePath(first.tag.file.name).name
                tag.refuse(Text("exchange.defined_twice", name=key, file=file, line=first.tag.line))
        self.all.append(definition)
        if group:
            self.groups.setdefault(group, []).append(definition)

    def _included(self, tag: Tag) -> File:
        """The file that <include> or <xi:include> names, if it is in this file's folder."""
        name = tag.required("href" if "href" in tag.attributes else "file")
        tag.choice("xpointer", _WHOLE_FILE)
        # Judged as text first: on Windows even looking at \\server\share would call that server.
        written = PureWindowsPath(name)
        if written.anchor or ":" in name:
            tag.refuse(Text("exchange.include_outside", name=name))
        path = PurePath(tag.file.name).parent.joinpath(*written.parts)
        given = (file for file in self._files.values() if PurePath(file.name) == path)
        try:
            file = tag.file.neighbour(written.parts) or next(given, None)
        except PermissionError:
            tag.refuse(Text("exchange.include_outside", name=name))
        if file is None:
            tag.refuse(Text("exchange.include_missing", name=name))
        return file

    def _read(self, file: File, scope: str, private: bool) -> None:
        if file.identity in self._files:
            return
        self._files[file.identity] = file
        size = sum(len(each.data) for each in self._files.values())
        if len(self._files) > MAX_FILES or size > MAX_TEXT_FILE_BYTES:
            cause = Text("exchange.many_files", limit=MAX_FILES, size=MAX_TEXT_FILE_BYTES // 2**20)
            raise LimitError(cause, file.name)
        self._pending.append((read_xml(file), scope, private))


def bottom_up(uses: dict[Definition, list[Definition]]) -> list[Definition]:
    """The definitions, each after those that it uses."""
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle: list[Definition] = error.args[1][::-1]
        cycle[0].tag.refuse(Text("exchange.cycle", cycle=" → ".join(d.name for d in cycle[:20])))


def _path(scope: str, tag: Tag) -> str:
    path = ".".join(filter(None, (scope, tag.required("name"))))
    if len(path) > MAX_PATH_LENGTH:
        tag.refuse(Text("exchange.long_path", limit=MAX_PATH_LENGTH), LimitError)
    return path
