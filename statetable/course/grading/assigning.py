"""Files whose owner the teacher has named."""

from __future__ import annotations

from collections.abc import Mapping

from statetable.course.grading.owner import Owner, Owners
from statetable.errors import StatetableError, located, suggestion
from statetable.locale import Text

FileKey = tuple[str, str]  # its name in the folder, and its digest


def assigned_owners(
    files: Mapping[str, str], earlier: Mapping[FileKey, str], assign: Mapping[str, str]
) -> dict[FileKey, str]:
    """`files` has each digest by name. `assign` outranks what the `earlier` gradebook keeps.

    A file that has changed since may be someone else's, so it loses its owner.
    """
    named = {
        (name, files[name]): student
        for (name, digest), student in earlier.items()
        if name in files and digest in ("", files[name])
    }
    for path, student in assign.items():
        named |= {(name, files[name]): student for name in _files_at(str(path), files)}
    return named


def resolved(named: Mapping[FileKey, str], owners: Owners) -> dict[str, Owner]:
    found = {}
    for (name, _), student in named.items():
        with located(name):
            found[name] = owners.named(student)
    return found


def _files_at(path: str, files: Mapping[str, str]) -> list[str]:
    """`path` is that of one file or folder, and may lack the folders above it or have more."""
    path = path.replace("\\", "/").strip("/")
    inside: dict[str, list[str]] = {}
    for name in files:
        parts = name.split("/")
        for end in range(1, len(parts) + 1):
            inside.setdefault("/".join(parts[:end]), []).append(name)
    longer = [place for place in inside if f"/{path}".endswith(f"/{place}")]
    found = [max(longer, key=len)] if longer else [p for p in inside if p.endswith(f"/{path}")]
    if len(found) > 1:
        raise StatetableError(Text("grading.which_file", name=path, names=", ".join(found[:6])))
    if not found:
        raise StatetableError(Text("grading.no_such_work", name=path, hint=suggestion(path, files)))
    return inside[found[0]]
