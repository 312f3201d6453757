"""What the user has chosen and typed so far.

Each form makes a new `Choices`, and the address names it. So a change of language or of page loses
nothing, and two tabs never mix their files. All is kept in memory, and the oldest is forgotten.
"""

from __future__ import annotations

import secrets
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from flask import current_app, redirect, request, url_for
from werkzeug import Response

from statetable.errors import StatetableError
from statetable.files import MAX_FILE_BYTES, File
from statetable.page.desk.system import ChosenSystem
from statetable.page.desk.task import ClassJob
from statetable.page.site import in_worker

MAX_KEPT = 200
MAX_KEPT_BYTES = MAX_FILE_BYTES

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Choices:
    """`typed` and `files` are by the name of their field."""

    system: ChosenSystem | None = None
    typed: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, tuple[File, ...]] = field(default_factory=dict)
    owners: Mapping[str, str] = field(default_factory=dict)  # the students of handed-in files
    tasks: Mapping[str, ClassJob[Any]] = field(default_factory=dict)
    _results: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict, init=False)

    def text(self, name: str) -> str:
        return self.typed.get(name, "")

    def file(self, name: str) -> File | None:
        return next(iter(self.files.get(name, ())), None)

    def outcome(
        self, function: Callable[..., _Result], *arguments: Hashable
    ) -> tuple[_Result | None, StatetableError | None]:
        """A worker's result, or else its error. For the same choices it is asked only once."""
        key = (function, *arguments)
        if key not in self._results:
            try:
                self._results[key] = in_worker(function, *arguments), None
            except StatetableError as error:
                self._results[key] = None, error
        return self._results[key]

    def contents(self) -> Iterator[bytes]:
        yield from (file.data for files in self.files.values() for file in files)
        yield from (data for task in self.tasks.values() for data in list(task.files.values()))
        yield self.system.file.data if self.system else b""


class History:
    def __init__(self) -> None:
        self._kept: dict[str, Choices] = {}  # the last used is the last
        self._lock = threading.Lock()

    def find(self, name: str) -> Choices | None:
        with self._lock:
            if found := self._kept.pop(name, None):
                self._kept[name] = found
            return found

    def add(self, choices: Choices) -> str:
        with self._lock:
            self._kept[name := secrets.token_urlsafe(6)] = choices
            sizes: dict[int, int] = {}  # most files are shared by many choices
            for age, (old, each) in enumerate(reversed(list(self._kept.items()))):
                sizes |= {id(data): len(data) for data in each.contents()}
                if age and (age >= MAX_KEPT or sum(sizes.values()) > MAX_KEPT_BYTES):
                    del self._kept[old]
            return name


def _history() -> History:
    history: History = current_app.extensions.setdefault(__name__, History())
    return history


def current_choices() -> Choices:
    return _history().find(request.args.get("s", "")) or Choices()


def are_forgotten() -> bool:
    return "s" in request.args and _history().find(request.args["s"]) is None


def show_anew(choices: Choices) -> Response:
    """The answer to a form: the same page, with these choices."""
    return redirect(url_for(str(request.endpoint), s=_history().add(choices)), 303)


def keep_choices(endpoint: str, values: dict[str, Any]) -> None:
    """Every link leads on with the same choices."""
    if endpoint != "static" and "s" in request.args and not are_forgotten():
        values.setdefault("s", request.args["s"])


def typed_in(*names: str) -> dict[str, str]:
    """Those of the fields that this request's form has. A ticked box follows its empty default."""
    form = request.form
    return {name: form.getlist(name)[-1].strip() for name in names if name in form}
