"""`serve`: the page, on a port of this computer."""

from __future__ import annotations

import logging
import socket
import threading
import webbrowser
from contextlib import ExitStack, suppress
from typing import Any, Self

from flask import Flask
from waitress import wasyncore
from waitress.server import create_server

from statetable.commands.workers import Workers
from statetable.errors import StatetableError, StrPath, require_language
from statetable.files import MAX_FILE_BYTES
from statetable.locale import Text
from statetable.page.app import create_app
from statetable.page.site import Site

USUAL_PORT = 8642

_LOOPBACK = "127.0.0.1"
_THREADS = 48  # most of them only wait for a worker
_CONNECTIONS = 480  # Windows cannot watch more than 512 sockets at once


class Server:
    """A page that is running. `url` is the teacher's address, with its secret."""

    def __init__(self, url: str, resources: ExitStack) -> None:
        self.url = url
        self._resources = resources
        self._closed = threading.Event()

    def to_dict(self) -> dict[str, Any]:
        return {"url": self.url}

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
    port: int | None = None,
    no_browser: bool = False,
    lang: str | None = None,
    wait: bool = True,
) -> Server:
    """Show the page in the browser, print its address, and serve until Ctrl-C.

    `port=0` picks a free port. Without `lang` the page follows the browser's language. With
    `wait=False` nothing is printed, and the page is served in the background until it is closed.
    """
    if lang is not None:
        require_language(lang)
    with ExitStack() as resources:
        listener = resources.enter_context(_listener(_LOOPBACK, port))
        # One more than the cores, so that a long job does not keep a short one waiting.
        site = Site(workers := Workers(spare=1), lang=lang)
        resources.callback(workers.close)
        _run(create_app(site), listener, resources)
        resources.callback(workers.close)  # first of all, to free the threads that wait for them
        url = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/?key={site.secret}"
        server = Server(url, resources.pop_all())
    if not no_browser:  # a browser in the terminal would not return
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    if wait:
        print(url, flush=True)
        server.wait()
    return server


def _listener(host: str, port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((host, USUAL_PORT))
    try:
        return socket.create_server((host, port or 0))
    except (OSError, OverflowError, TypeError) as error:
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
    loop = threading.Thread(target=server.run, daemon=True)
    loop.start()
    resources.callback(loop.join)
    resources.callback(server.trigger.pull_trigger, lambda: wasyncore.close_all(sockets))
    resources.callback(server.task_dispatcher.shutdown)
