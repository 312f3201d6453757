"""XML as a tree whose nodes remember their file and line. Entities are refused."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NoReturn
from xml.parsers import expat

from statetable.errors import LimitError, StatetableError, located, warn
from statetable.files import File
from statetable.locale import Text

MAX_DEPTH = 100
MAX_TAGS = 500_000

TRUTH = {"true": True, "1": True, "false": False, "0": False}
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{1,99}?encoding\s*=\s*["']([\w.-]{1,40})""")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(slots=True, eq=False)
class Tag:
    """An XML element. Its `name` has no namespace prefix."""

    name: str
    attributes: dict[str, str]
    file: File
    line: int
    text: str = ""
    children: list[Tag] = field(default_factory=list)

    @property
    def place(self) -> Text:
        return Text("common.line", line=self.line)

    def refuse(self, cause: Text, error: type[StatetableError] = StatetableError) -> NoReturn:
        raise error(cause, self.file.name, self.place)

    def refuse_unsupported(self, what: str = "") -> NoReturn:
        self.refuse(Text("exchange.unsupported", name=what or f"<{self.name}>"))

    def warn(self, cause: Text) -> None:
        with located(self.file.name):
            warn(cause, self.place)

    def choice(self, attribute: str, known: Container[str]) -> str:
        """The attribute's value, which must be `known`; "" if the tag has no such attribute."""
        value = self.attributes.get(attribute, "")
        if attribute in self.attributes and value not in known:
            self.refuse_unsupported(f'{attribute}="{value}"')
        return value

    def required(self, attribute: str) -> str:
        value = self.attributes.get(attribute, "").strip()
        if not value:
            self.refuse(Text("exchange.missing_attribute", tag=self.name, attribute=attribute))
        return value

    def all(self, name: str) -> list[Tag]:
        return [child for child in self.children if child.name == name]

    def descendants(self) -> Iterator[Tag]:
        """Every tag inside this one, in the file's order."""
        pending = self.children[::-1]
        while pending:
            yield (tag := pending.pop())
            pending += reversed(tag.children)


def read_xml(file: File) -> Tag:
    """The root of a file's tree."""
    declared = _DECLARED_ENCODING.match(file.data)
    try:
        return _parse(file, file.text(declared[1].decode() if declared else ""))
    except expat.ExpatError as error:
        if (reason := expat.ErrorString(error.code)) == expat.errors.XML_ERROR_NO_MEMORY:
            raise MemoryError from error
        cause = Text("exchange.bad_xml", reason=reason)
        raise StatetableError(cause, file.name, Text("common.line", line=error.lineno)) from None


def read_number(text: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise StatetableError(Text("exchange.not_a_number", found=text[:60]))
    return float(text)


def require_bounded(tag: Tag, depth: int, number: int) -> None:
    if depth > MAX_DEPTH or number > MAX_TAGS:
        tag.refuse(Text("exchange.too_large", depth=MAX_DEPTH, tags=MAX_TAGS), LimitError)


def _parse(file: File, content: str) -> Tag:
    parser, numbers = expat.ParserCreate(), count(1)
    document = Tag("", {}, file, 0)
    opened: list[tuple[Tag, list[str]]] = [(document, [])]  # each with the pieces of its text

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = Tag(name.rpartition(":")[2], attributes, file, parser.CurrentLineNumber)
        require_bounded(tag, len(opened), next(numbers))
        opened[-1][0].children.append(tag)
        opened.append((tag, []))

    def end(name: str) -> None:
        tag, pieces = opened.pop()
        tag.text = " ".join("".join(pieces).split())

    def refuse_entity(name: str, *details: object) -> None:
        Tag(name, {}, file, parser.CurrentLineNumber).refuse(Text("exchange.entity", name=name))

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: opened[-1][1].append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    # A declared default would be copied into every tag, and multiply a small file too.
    parser.specified_attributes = True
    parser.Parse(content, True)
    return document.children[0]
