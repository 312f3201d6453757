"""The submissions in a folder or a zip, on the disk or in memory, ready to be judged."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from statetable.commands.inputs import Source, name_of, read, read_stream
from statetable.commands.libreoffice import convertible_suffix, find_libreoffice, to_xlsx
from statetable.commands.outputs import path_of
from statetable.course.grading import archives
from statetable.course.own_files import MARKED_SIGN
from statetable.errors import LimitError, StatetableError, located
from statetable.files import MAX_FILE_BYTES, require_size
from statetable.locale import Text
from statetable.spelling import natural_order

MAX_SUBMISSIONS = 10_000

_SYSTEM_FILES = frozenset({"thumbs.db", "desktop.ini", "__macosx"})

Submissions = Source | Mapping[str, bytes | IO[bytes]]
# The bytes of a submission, where on the disk to get them, or why they could not be read.
Content = bytes | Path | StatetableError
_Files = Iterable[tuple[Path, Content]]


class HandedIn(NamedTuple):
    content: Content
    digest: str = ""  # of the file as it was handed in
    suffix: str | None = None  # of a workbook that has to be converted, or has been

    def read(self) -> bytes:
        """Called in a worker too, so that a folder on the disk is never all in memory."""
        if isinstance(self.content, StatetableError):
            raise self.content
        data = self.content if isinstance(self.content, bytes) else read(self.content).data
        require_size(len(data), MAX_FILE_BYTES)
        return data


def submissions_in(folder: Submissions, except_for: Collection[Path]) -> dict[Path, HandedIn]:
    """Every file at any depth, of any kind, except system files and earlier marked copies.

    A zip counts as a folder, so the path of a file inside it goes through the zip's name.
    """
    allowance = archives.Allowance(archives.MAX_CLASS_BYTES, MAX_SUBMISSIONS)
    path = path_of(folder)
    if isinstance(folder, Mapping):
        files = _in_memory(folder)
    elif path and not os.path.isfile(path):  # noqa: PTH113 (Path raises on an overlong name)
        files = _on_disk(path, except_for)
    else:
        files = _in_zip(folder, allowance)
    found = list(islice(_opened(files, allowance), MAX_SUBMISSIONS + 1))
    if len(found) > MAX_SUBMISSIONS:
        raise LimitError(Text("classroom.too_many_files", limit=MAX_SUBMISSIONS), path)
    found.sort(key=lambda file: [natural_order(part.casefold()) for part in file[0].parts])
    return _converted(dict(found))


def _opened(files: _Files, allowance: archives.Allowance) -> Iterator[tuple[Path, HandedIn]]:
    for path, content in files:
        try:
            data = HandedIn(content).read()
            if other := archives.other_archive(data):
                raise StatetableError(Text("grading.other_archive", suffix=other))
            if not archives.is_archive(path.name, data):
                digest = hashlib.sha256(data).hexdigest()[:16]
                yield path, HandedIn(content, digest, convertible_suffix(data))
                continue
            members = archives.student_files(data, allowance)
            if not members:
                raise StatetableError(Text("grading.zip_empty"))
            inside = _works([(path.joinpath(*parts), each) for parts, each in members], path)
            yield from _opened(inside, allowance)
        except StatetableError as error:
            yield path, HandedIn(error)


def _converted(files: dict[Path, HandedIn]) -> dict[Path, HandedIn]:
    waiting = {path: file for path, file in files.items() if file.suffix}
    if not waiting:
        return files
    program = find_libreoffice()
    copies = to_xlsx(program, [file.read() for file in waiting.values()]) if program else []
    for at, (path, file) in enumerate(waiting.items()):
        why = Text("grading.not_converted" if program else "grading.no_office", suffix=file.suffix)
        files[path] = file._replace(content=(copies and copies[at]) or StatetableError(why))
    return files


def _in_zip(source: Source, allowance: archives.Allowance) -> _Files:
    data = read(source).data if path_of(source) or hasattr(source, "read") else b""
    if not archives.is_archive(os.fspath(name_of(source)), data):
        if path := path_of(source):
            raise StatetableError(Text("grading.not_a_folder"), path)
        raise StatetableError(Text("files.not_a_folder", found=repr(source)[:60]))
    with located(name_of(source)):
        members = archives.class_files(data, allowance)
    root = path_of(source) or Path()
    return [(root / path, each) for path, each in _works((Path(*p), each) for p, each in members)]


def _in_memory(files: Mapping[str, bytes | IO[bytes]]) -> _Files:
    found: dict[Path, Content] = {}
    for name, file in files.items():
        path = path_of(name) or Path()
        if not path.name or path.anchor or ".." in path.parts or path in found:
            raise StatetableError(Text("files.not_a_folder", found=repr(name)[:60]))
        try:
            found[path] = file if isinstance(file, bytes) else read_stream(file)
        except StatetableError as error:
            found[path] = error
    return _works(found.items())


def _works(files: _Files, root: Path = Path()) -> _Files:
    """The paths of `files` start at `root`."""
    files = list(files)
    marked = {path.parent for path, _ in files if path.name == MARKED_SIGN} - {Path()}
    return [
        (path, content)
        for path, content in files
        if all(map(_is_work, path.relative_to(root).parts)) and marked.isdisjoint(path.parents)
    ]


def _on_disk(folder: Path, except_for: Collection[Path]) -> _Files:
    try:
        os.scandir(folder).close()
    except (OSError, ValueError):
        raise StatetableError(Text("classroom.no_folder"), folder) from None
    skipped = {os.path.realpath(path) for path in except_for}
    unlisted: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=unlisted.append):
        if MARKED_SIGN in files and Path(parent) != folder:
            folders.clear()
            continue
        folders[:] = filter(_is_work, folders)
        for path in (Path(parent, name) for name in files if _is_work(name)):
            if os.path.realpath(path) not in skipped:
                yield path, path.absolute()
    # A folder that cannot be listed is given as a file, and so becomes a row with its reason.
    yield from ((Path(error.filename), Path(error.filename).absolute()) for error in unlisted)


def _is_work(name: str) -> bool:
    """Excel keeps a "~$" file beside each open workbook, and LibreOffice a ".~lock" one."""
    return not name.startswith(("~$", ".")) and name.casefold() not in _SYSTEM_FILES
