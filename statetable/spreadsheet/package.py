"""Open the zip file of a workbook within limits, or say what other kind of file it is."""

from __future__ import annotations

import codecs
import io
import posixpath
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from functools import cache
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np

from statetable.errors import Limit, LimitError, StatetableError
from statetable.locale import Text

MAX_UNPACKED_BYTES = 4 * 2**30
MAX_PARTS = 10_000
# Sheets pack about 20 to 1. Only long repetition, as in a zip bomb, packs ten times better.
MAX_PACKING_RATIO = 250
# Elements read one by one, at about a microsecond each. Rows that repeat a pattern do not count.
MAX_XML_ELEMENTS = 15_000_000
MAX_TEXT_PART_BYTES = 128 * 2**20  # any part but a sheet
MAX_XML_DEPTH = 100
MAX_XML_TOKEN_BYTES = 4 * 2**20

_SMALL_PART_BYTES = 2**24
_CHUNK_BYTES = 2**21
_LONGEST_READ = 2**22
_CHUNKS_AHEAD = 3
_BYTES_PER_ELEMENT = 64
_COUNTED_BYTES = 2**16
_PACE_SHARE = 0.02  # of the limit on elements: when a part has used so much, its pace is known
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_NO_MEMORY = expat.errors.codes[expat.errors.XML_ERROR_NO_MEMORY]
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError)


def damaged(detail: object) -> StatetableError:
    return StatetableError(Text("spreadsheet.damaged", detail=str(detail)[:120]))


def _effort_of(xml: bytes) -> int:
    return max(xml.count(b"<") - xml.count(b"</"), len(xml) // _BYTES_PER_ELEMENT)


class XmlElement(NamedTuple):
    """An XML element that has just ended. Names have no namespace prefix."""

    name: str
    parent: str
    attributes: dict[str, str]
    text: str


class Relation(NamedTuple):
    kind: str  # the last word of its type, which Strict and Transitional files share
    part: str


class XmlFeed:
    """An expat parser that refuses DTDs, and so entities, and input that never ends a tag."""

    def __init__(self, part: str, effort: Limit) -> None:
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.fed = 0
        self._part = part
        self._effort = effort

    def _refuse_doctype(self, *_: object) -> None:
        raise StatetableError(Text("spreadsheet.xml_entities", part=self._part))

    def feed(self, data: bytes, last: bool = False) -> None:
        self._effort.spend(_effort_of(data))
        self.fed += len(data)
        try:
            self.parser.Parse(data, last)
        except (expat.ExpatError, ValueError, LookupError) as error:  # or an unknown encoding
            if getattr(error, "code", None) == _NO_MEMORY:
                raise MemoryError from error
            raise damaged(f"{self._part}: {str(error).partition(': line')[0]}") from error
        if not last and self.fed - self.parser.CurrentByteIndex > MAX_XML_TOKEN_BYTES:
            raise self.oversized()

    def oversized(self) -> LimitError:
        return LimitError(Text("spreadsheet.xml_oversized", part=self._part))


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        entries = archive.infolist()
        if len(entries) > MAX_PARTS:
            raise _too_many_parts()
        self._entries = {part_key(entry.filename): entry for entry in entries}
        if len(self._entries) < len(entries):  # programs would differ on which one counts
            raise StatetableError(Text("spreadsheet.repeated_part"))
        too_large = Text("spreadsheet.unpacks_too_large", gigabytes=MAX_UNPACKED_BYTES // 2**30)
        if sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
            raise LimitError(too_large)
        self._unpacked = Limit(MAX_UNPACKED_BYTES, too_large)
        too_irregular = Text("spreadsheet.too_much_xml", elements=MAX_XML_ELEMENTS)
        self.effort = Limit(MAX_XML_ELEMENTS, too_irregular)

    @property
    def names(self) -> list[str]:
        """The parts, as the archive spells and orders them."""
        return [entry.filename for entry in self._entries.values()]

    def has(self, part: str) -> bool:
        return part_key(part) in self._entries

    def size(self, part: str) -> int:
        return self._entry(part).file_size

    def _entry(self, part: str) -> zipfile.ZipInfo:
        if not self.has(part):
            raise StatetableError(Text("spreadsheet.missing_part", part=part[:120]))
        return self._entries[part_key(part)]

    def pace_check(self, part: str) -> Callable[[int], None]:
        """A function to call with the number of bytes read so far.

        It refuses the part as soon as the rest, at the same effort for each element, would be
        over the limit. Counting the elements is fifty times quicker than reading them.
        """
        before, size = self.effort.left, self.size(part)

        @cache
        def counted() -> tuple[list[int], list[int]]:
            places, elements = [0], [0]
            for chunk in self.chunks(part):
                for start in range(0, len(chunk), _COUNTED_BYTES):
                    piece = chunk[start : start + _COUNTED_BYTES]
                    places.append(places[-1] + len(piece))
                    elements.append(elements[-1] + _effort_of(piece))
            return places, elements

        def check(read: int) -> None:
            spent = before - self.effort.left
            may_be_over = 2 * spent * (size - read) > self.effort.left * read
            if spent > MAX_XML_ELEMENTS * _PACE_SHARE and may_be_over:
                places, elements = counted()
                seen = max(int(np.interp(read, places, elements)), 1)
                self.effort.require(spent * (elements[-1] - seen) // seen)

        return check

    def chunks(self, part: str) -> Iterator[bytes]:
        entry = self._entry(part)
        if entry.flag_bits & 1:
            raise StatetableError(Text("spreadsheet.password"))
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(part)
        if entry.file_size > max(_SMALL_PART_BYTES, MAX_PACKING_RATIO * entry.compress_size):
            raise LimitError(Text("spreadsheet.zip_bomb", part=part, ratio=MAX_PACKING_RATIO))
        self._unpacked.spend(entry.file_size)  # zipfile never gives more than this declared size
        try:
            with self._archive.open(entry) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    yield chunk
        except (*_ZIP_FAULTS, OverflowError) as error:
            raise damaged(part) from error

    def chunks_ahead(self, part: str) -> Generator[bytes]:
        """As `chunks`, but a long part is unpacked by a second thread while it is being read."""
        chunks = self.chunks(part)
        yield next(chunks, b"")
        if chunk := next(chunks, b""):
            from concurrent.futures import ThreadPoolExecutor

            with ThreadPoolExecutor(max_workers=1) as unpacker:
                coming = deque(unpacker.submit(next, chunks, b"") for _ in range(_CHUNKS_AHEAD))
                while chunk:
                    yield chunk
                    chunk = coming.popleft().result()
                    coming.append(unpacker.submit(next, chunks, b""))

    def count(self, part: str, tag: bytes) -> int:
        found, data = 0, b""
        for chunk in self.chunks(part):
            data = data[1 - len(tag) :] + chunk  # a tag may lie across two chunks
            found += data.count(tag)
        return found

    def elements(self, part: str) -> Iterator[XmlElement]:
        """The elements of a part, each as it ends, so children come before their parent."""
        xml = XmlFeed(part, self.effort)
        if self.size(part) > MAX_TEXT_PART_BYTES:
            raise xml.oversized()
        ended: list[XmlElement] = []
        opened: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]

        def start(name: str, attributes: dict[str, str]) -> None:
            if len(opened) > MAX_XML_DEPTH:
                raise xml.oversized()
            local = {key.rpartition(":")[2]: value for key, value in attributes.items()}
            opened.append((name.rpartition(":")[2], local, []))

        def end(_: str) -> None:
            name, attributes, texts = opened.pop()
            ended.append(XmlElement(name, opened[-1][0], attributes, "".join(texts)))

        xml.parser.StartElementHandler = start
        xml.parser.EndElementHandler = end
        xml.parser.CharacterDataHandler = lambda text: opened[-1][2].append(text)
        check_pace = self.pace_check(part)
        for chunk in self.chunks(part):
            xml.feed(chunk)
            self.effort.spend(len(ended))  # these cost twice what a sheet's elements do
            check_pace(xml.fed)
            yield from ended
            ended.clear()
        xml.feed(b"", last=True)
        yield from ended

    def relations(self, part: str) -> dict[str, Relation]:
        """The parts that `part` refers to, by id. Targets outside the file are left out."""
        listing = listing_of(part)
        found = {}
        for element in self.elements(listing) if self.has(listing) else ():
            given = element.attributes
            if element.name == "Relationship" and given.get("TargetMode") != "External":
                kind = given.get("Type", "").rpartition("/")[2]
                found[given.get("Id", "")] = Relation(kind, target_of(part, given))
            if len(found) > MAX_PARTS:
                raise _too_many_parts()
        return found


def listing_of(owner: str) -> str:
    """The part that holds the relationships of the part `owner`."""
    folder, name = posixpath.split(owner)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def target_of(owner: str, relation: Mapping[str, str]) -> str:
    target = relation.get("Target", "").replace("\\", "/")
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(owner), target)).lstrip("/")


def part_key(name: str) -> str:
    """What is the same in all spellings of a part's name."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def _too_many_parts() -> LimitError:
    return LimitError(Text("spreadsheet.too_many_parts", parts=MAX_PARTS))


class _GuardedFile(io.BytesIO):
    """Refuses a huge list of parts, which zipfile reads in one piece before we can count them."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > _LONGEST_READ:
            raise _too_many_parts()
        return super().read(size)


def open_package(data: bytes) -> Package:
    if not data.startswith(b"PK"):
        raise StatetableError(what_it_is(data))
    try:
        archive = zipfile.ZipFile(_GuardedFile(data))
    except (*_ZIP_FAULTS, OverflowError) as error:
        raise StatetableError(Text("spreadsheet.truncated")) from error
    return Package(archive)


def what_it_is(data: bytes) -> Text:
    """Name a file that is no zip, from its first bytes."""
    if not data:
        return Text("spreadsheet.empty_file")
    if data.startswith(_OLE_SIGNATURE):
        return _what_compound_file(data)
    if data.startswith(b"%PDF"):
        return Text("spreadsheet.is_pdf")
    if data.startswith((b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b")):
        return Text("spreadsheet.is_archive")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data[:4096].decode("utf-16" if wide else "utf-8-sig", "replace")
    if text.lstrip().startswith(("<", "MIME-Version")):
        return Text("spreadsheet.is_markup")
    if any(character < "\t" for character in text):
        return Text("spreadsheet.not_a_workbook")
    return Text("spreadsheet.is_text")


def _what_compound_file(data: bytes) -> Text:
    """An encrypted xlsx and an old xls share one container, and differ in its streams' names."""
    if "EncryptedPackage".encode("utf-16-le") in data:
        return Text("spreadsheet.password")
    if "WordDocument".encode("utf-16-le") in data:
        return Text("spreadsheet.is_document")
    return Text("spreadsheet.is_xls")
