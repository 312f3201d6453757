"""Which files of a folder, on the disk or in memory, are submissions."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import IO

from statetable.commands.inputs import read, read_stream
from statetable.commands.outputs import path_of
from statetable.errors import LimitError, StatetableError, StrPath
from statetable.files import MAX_FILE_BYTES, require_size
from statetable.locale import Text
from statetable.spelling import natural_order

MAX_SUBMISSIONS = 10_000
MARKED_SIGN = ".statetable"  # a file in each folder of marked copies

_SYSTEM_FILES = frozenset({"thumbs.db", "desktop.ini", "__macosx"})

Submissions = StrPath | Mapping[str, bytes | IO[bytes]]
# The bytes of a submission, where on the disk to get them, or why they could not be read.
Content = bytes | Path | StatetableError


def submissions_in(folder: Submissions, except_for: Collection[Path]) -> dict[Path, Content]:
    """Every file at any depth, of any kind, except system files and earlier marked copies."""
    if isinstance(folder, Mapping):
        files = _in_memory(folder)
    elif path := path_of(folder):
        files = _on_disk(path, except_for)
    else:
        raise StatetableError(Text("files.not_a_folder", found=repr(folder)[:60]))
    found = list(islice(files, MAX_SUBMISSIONS + 1))
    if len(found) > MAX_SUBMISSIONS:
        raise LimitError(Text("classroom.too_many_files", limit=MAX_SUBMISSIONS), path_of(folder))
    found.sort(key=lambda file: [natural_order(part.casefold()) for part in file[0].parts])
    return dict(found)


def bytes_of(content: Content) -> bytes:
    """Called in a worker, so that a folder on the disk is never all in memory."""
    if isinstance(content, StatetableError):
        raise content
    data = content if isinstance(content, bytes) else read(content).data
    require_size(len(data), MAX_FILE_BYTES)
    return data


def _in_memory(files: Mapping[str, bytes | IO[bytes]]) -> Iterator[tuple[Path, Content]]:
    paths: dict[Path, bytes | IO[bytes]] = {}
    for name, file in files.items():
        path = path_of(name) or Path()
        if not path.name or path.anchor or ".." in path.parts or path in paths:
            raise StatetableError(Text("files.not_a_folder", found=repr(name)[:60]))
        paths[path] = file
    marked = {path.parent for path in paths if path.name == MARKED_SIGN} - {Path()}
    for path, file in paths.items():
        if all(map(_is_work, path.parts)) and marked.isdisjoint(path.parents):
            try:
                yield path, file if isinstance(file, bytes) else read_stream(file)
            except StatetableError as error:
                yield path, error


def _on_disk(folder: Path, except_for: Collection[Path]) -> Iterator[tuple[Path, Content]]:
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
