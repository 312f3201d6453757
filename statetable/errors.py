"""The one error and the one warning that users see: the file, the place and the cause."""

from __future__ import annotations

import mmap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike, fspath
from pathlib import PurePath

from statetable.locale import LANGUAGES, Text, render
from statetable.spelling import fold

StrPath = str | PathLike[str]


class CellPlace(Text):
    """The place of an error that lies in a cell, such as H12, of a workbook."""

    def __init__(self, sheet: str, cell: str) -> None:
        super().__init__("common.cell", sheet=sheet, cell=cell)
        self.sheet = sheet
        self.cell = cell


class StatetableError(Exception):
    """Something could not be read, written or judged. The command line exits with status 2."""

    def __init__(
        self, cause: Text, file: StrPath | None = None, place: Text | str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.place = place

    @property
    def location(self) -> dict[str, str]:
        """`sheet` and `cell`, as a finding has them, when the place is a cell of a workbook."""
        if isinstance(self.place, CellPlace):
            return {"sheet": self.place.sheet, "cell": self.place.cell}
        return {}

    def render(self, lang: str = "en") -> str:
        parts = (self.file and fspath(self.file), self.place, self.cause)
        return ": ".join(render(part, lang) for part in parts if part)

    def __str__(self) -> str:
        return self.render()


class LimitError(StatetableError):
    """The job is well formed, but larger than a stated limit."""


class Limit:
    """How much of a limit is left. Spending more raises LimitError."""

    def __init__(self, amount: int, refusal: Text) -> None:
        self.left = amount
        self._refusal = refusal

    def spend(self, amount: int) -> None:
        self.require(amount)
        self.left -= amount

    def require(self, amount: int) -> None:
        if amount > self.left:
            raise LimitError(self._refusal)


class OurFault(StatetableError):
    """statetable or the computer has failed. It says nothing about the user's file."""


class InputWarning(StatetableError, UserWarning):
    """A file was read, but perhaps not as its author meant. It is given by `warn`, not raised."""


_file: ContextVar[StrPath | None] = ContextVar("file", default=None)
_collected: ContextVar[list[InputWarning] | None] = ContextVar("collected", default=None)


def warn(cause: Text, place: Text | str | None = None) -> None:
    """Tell the user of a doubt about the file that `located` has named, and go on."""
    warning, collected = InputWarning(cause, _file.get(), place), _collected.get()
    if collected is None:
        warnings.warn(warning, stacklevel=2)
    else:
        collected.append(warning)


@contextmanager
def collected_warnings() -> Iterator[list[InputWarning]]:
    """Gather this thread's warnings in a list. Otherwise they are Python's own warnings."""
    collected: list[InputWarning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def our_fault(error: BaseException) -> OurFault:
    """What to tell the user of an exception that no input should cause."""
    if isinstance(error, MemoryError):
        return OurFault(Text("files.out_of_memory"))
    if isinstance(error, OSError):
        return OurFault(Text("files.system_refused", reason=error.strerror or error))
    from traceback import extract_tb

    frames = extract_tb(error.__traceback__)[-3:]
    lines = [f"{PurePath(frame.filename).name}:{frame.lineno}" for frame in frames]
    return OurFault(Text("files.bug", detail=" ".join([repr(error)[:300], *lines])))


@contextmanager
def located(file: StrPath | None = None, place: Text | str | None = None) -> Iterator[None]:
    """Give errors raised inside the file and place that the raising code did not know."""
    token = _file.set(file or _file.get())
    try:
        yield
    except StatetableError as error:
        error.file = error.file or file or None
        error.place = error.place or place
        raise
    finally:
        _file.reset(token)


def suggestion(word: str, known: Iterable[str]) -> Text | str:
    """The ending "Did you mean ...?" for a message about `word`, or nothing if none is near."""
    from difflib import get_close_matches

    by_spelling = {fold(name): name for name in known}
    nearest = get_close_matches(fold(word)[:100], by_spelling, n=1, cutoff=0.5)
    return Text("common.did_you_mean", name=by_spelling[nearest[0]]) if nearest else ""


def require_memory(size: int) -> None:
    """Ask before OxiDD or NumPy's OpenBLAS does: they end the process if they get no memory."""
    try:
        mmap.mmap(-1, size).close()
    except OSError:
        raise MemoryError from None


def require_language(lang: str) -> None:
    if lang not in LANGUAGES:
        raise StatetableError(Text("common.unknown_language", name=lang))
