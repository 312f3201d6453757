"""What all the routes of one running page share."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from flask import current_app

from statetable.commands.batch import guarded, result_or_raise

_Result = TypeVar("_Result")


class MenuItem(NamedTuple):
    """A page in the menu of all who may open it. `title` and `about` are keys of texts."""

    endpoint: str
    title: str
    about: str


@dataclass
class Site:
    workers: Executor
    class_workers: Executor | None = None  # so that no request waits behind a whole class
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(16))
    lang: str | None = None  # None follows the browser
    menu: list[MenuItem] = field(default_factory=list)
    # The rest is for a page that lets a class in.
    on_network: bool = False
    class_url: str | None = None  # the address that the class types
    host_names: frozenset[str] = frozenset()  # in lower case; IP addresses need not be listed
    proxy: str | None = None  # its origin, such as "https://lab.example.org"
    class_page: str | None = None  # the endpoint that "/" leads to for all but the teacher
    find_student: Callable[[], str | None] = lambda: None  # whose request this is


def site() -> Site:
    """The site that the current request came to."""
    found: Site = current_app.extensions["statetable"]
    return found


def in_worker(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call a module-level function in a worker process, under its time limit.

    All work on users' files and models goes through here, so that it cannot stop the server.
    """
    return result_or_raise(site().workers.submit(guarded, function, *arguments).result())
