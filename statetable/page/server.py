"""`serve`: the page, on a port of this computer."""

from __future__ import annotations

import errno
import logging
import socket
import threading
import webbrowser
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from flask import Flask
from waitress import wasyncore
from waitress.server import create_server

from statetable.commands.workers import Workers
from statetable.errors import StatetableError, StrPath, require_language
from statetable.files import MAX_FILE_BYTES
from statetable.lab.lab import Lab
from statetable.locale import Text
from statetable.page.app import create_app
from statetable.page.lab.opening import add_lab, address, ip_address, let_class_in, origin_of
from statetable.page.site import Site

USUAL_PORT = 8642
USUAL_FOLDER = "lab"

_LOOPBACK, _EVERY_ADDRESS = "127.0.0.1", "0.0.0.0"
_SLOW_JOBS = 8  # each has a process of its own, so memory sets this limit
_THREADS = 48  # most of them only wait for a worker
_CONNECTIONS = 480  # Windows cannot watch more than 512 sockets at once


class Server:
    """A page that is running. `url` is the teacher's address, with its secret."""

    def __init__(self, url: str, class_url: str | None, resources: ExitStack) -> None:
        self.url = url
        self.class_url = class_url  # None unless the class is let in
        self._resources = resources
        self._closed = threading.Event()

    def to_dict(self) -> dict[str, Any]:
        return {"url": self.url, "class_url": self.class_url}

    def wait(self) -> None:
        """Serve until Ctrl-C or `close`."""
        with self, suppress(KeyboardInterrupt):
            while not self._closed.wait(0.2):  # on Windows, a wait with no end is deaf to Ctrl-C
                pass

    def close(self) -> None:
        self._resources.close()
        self._closed.set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def serve(
    folder: StrPath | None = None,
    *,
    lab: bool = False,
    host: str | None = None,
    url: str | None = None,
    port: int | None = None,
    no_browser: bool = False,
    lang: str | None = None,
    wait: bool = True,
) -> Server:
    """Show the page in the browser, print its address, and serve until Ctrl-C.

    `port=0` picks a free port. Without `lang` the page follows the browser's language. With
    `wait=False` nothing is printed, and the page is served in the background until it is closed.

    `folder` keeps a lab, and `lab=True` lets the class in: on every address of this computer, or
    on `host` alone. `url` is the address of a proxy that stands in front.
    """
    if lang is not None:
        require_language(lang)
    if not lab and (host is not None or url is not None):
        raise StatetableError(Text("lab.needs_lab"))
    proxy = None if url is None else origin_of(url)
    if host is None:  # nobody should get past a proxy
        host = _EVERY_ADDRESS if lab and not proxy else _LOOPBACK
    host = ip_address(host)
    folder = USUAL_FOLDER if lab and folder is None else folder
    with ExitStack() as resources:
        listener = resources.enter_context(_listener(host, port))
        port = listener.getsockname()[1]
        # One more than the cores, so that a long job does not keep a short one waiting.
        workers = Workers(spare=1, slow=_SLOW_JOBS)
        site = Site(workers, class_workers := Workers(), lang=lang)
        resources.callback(workers.close)
        resources.callback(class_workers.close)
        app = create_app(site)
        if lab:
            let_class_in(site, host, port, proxy)
        kept = None
        if folder is not None:
            kept = Lab(Path(folder).absolute(), workers, workers.count, _SLOW_JOBS)
            resources.callback(kept.close)
            add_lab(app, site, kept)
            kept.warm_up()
        _run(app, listener, resources)
        resources.callback(workers.close)  # early, to free the threads that wait for them
        if kept:
            resources.callback(kept.queue.stop)  # or a stopped worker would count as a failed one
        own = f"{proxy}/" if proxy else address(_reachable(host), port)
        server = Server(f"{own}?key={site.secret}", site.class_url, resources.pop_all())
    if not no_browser:  # a browser in the terminal would not return
        threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    if wait:
        print(*filter(None, (server.url, server.class_url)), sep="\n", flush=True)
        server.wait()
    return server


def _reachable(host: str) -> str:
    return {_EVERY_ADDRESS: _LOOPBACK, "::": "::1"}.get(host, host)


def _listener(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if port is None:
        with suppress(OSError):
            return socket.create_server((host, USUAL_PORT), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except (OSError, OverflowError, TypeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
            raise StatetableError(Text("lab.bad_host", host=host)) from error
        raise StatetableError(Text("page.port_refused", port=port)) from error


def _run(app: Flask, listener: socket.socket, resources: ExitStack) -> None:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue is no news in a lab
    sockets: dict[int, Any] = {}
    server: Any = create_server(
        app,
        sockets,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_CONNECTIONS,
        max_request_body_size=2 * MAX_FILE_BYTES,  # below this, the page gives its own message
        ident="statetable",
    )
    stopped = threading.Event()

    def answer() -> None:
        while not stopped.is_set():
            wasyncore.loop(timeout=1, map=sockets, count=1)

    loop = threading.Thread(target=answer, daemon=True)
    loop.start()
    # These run from the last to the first. The trigger that wakes the loop is one of the sockets,
    # so they are closed only when the loop has ended.
    resources.callback(wasyncore.close_all, sockets)
    resources.callback(loop.join)
    resources.callback(server.trigger.pull_trigger)
    resources.callback(stopped.set)
    resources.callback(server.task_dispatcher.shutdown)
