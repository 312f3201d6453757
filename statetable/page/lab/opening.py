"""Adding a lab's pages to the application, and where the class finds them."""

from __future__ import annotations

import ipaddress
import secrets
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Flask

from statetable.course.marks import ALL_STEPS
from statetable.errors import StatetableError
from statetable.lab.codes import as_printed
from statetable.lab.lab import Lab
from statetable.locale import Text
from statetable.page.lab import set_up, student, teacher
from statetable.page.lab.shared import clock_time
from statetable.page.site import MenuItem, Site

SECRET_FILE = "teacher-secret.txt"

_SHORTEST_SECRET = 16
_USUAL_PORTS = {"http": 80, "https": 443}


def add_lab(app: Flask, site: Site, lab: Lab) -> None:
    app.extensions["statetable.lab"] = lab
    app.jinja_env.globals.update(class_url=site.class_url, open_lab=lab, all_steps=ALL_STEPS)
    app.jinja_env.filters.update(clock_time=clock_time, as_printed=as_printed)
    for pages in (student.pages, set_up.pages, teacher.pages):
        app.register_blueprint(pages)
    site.secret = _kept_secret(lab)
    site.find_student = student.find_student
    site.class_page = "student.entrance"
    site.menu.insert(0, MenuItem("teacher.board", "lab.lab", "lab.about"))


def _kept_secret(lab: Lab) -> str:
    """The teacher's open pages go on working after a restart. Deleting the file gives a new one."""
    store = lab.store
    kept = store.read(SECRET_FILE).decode("ascii", "ignore") if store.has(SECRET_FILE) else ""
    if len(kept := kept.strip()) < _SHORTEST_SECRET or not kept.isalnum():
        store.write(SECRET_FILE, (kept := secrets.token_hex(16)).encode())
    return kept


def let_class_in(site: Site, host: str, port: int, proxy: str | None) -> None:
    """Nothing is sent over the network to find the address for the class."""
    own_name = socket.gethostname().lower()
    with suppress(UnicodeError):  # as browsers send a Cyrillic name
        own_name = own_name.encode("idna").decode()
    site.on_network, site.proxy = True, proxy
    names = {own_name, f"{own_name}.local", urlsplit(proxy or "").hostname}
    site.host_names = frozenset(filter(None, names))
    is_every_address = ipaddress.ip_address(host).is_unspecified
    site.class_url = f"{proxy}/" if proxy else address(own_name if is_every_address else host, port)


def ip_address(host: str) -> str:
    try:
        return str(ipaddress.ip_address("127.0.0.1" if host == "localhost" else host))
    except ValueError:
        raise StatetableError(Text("lab.bad_host", host=host)) from None


def address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def origin_of(url: str) -> str:
    """The address of a proxy, spelt as browsers spell it.

    >>> origin_of("https://Lab.Example.org:443/"), origin_of("http://пример.example:81")
    ('https://lab.example.org', 'http://xn--e1afmkfd.example:81')
    """
    with suppress(ValueError):
        parts = urlsplit(url)
        is_bare = not (parts.path.strip("/") or parts.query or parts.fragment or parts.username)
        if parts.scheme in _USUAL_PORTS and parts.hostname and is_bare:
            name = parts.hostname.encode("idna").decode()
            port = "" if parts.port in (None, _USUAL_PORTS[parts.scheme]) else f":{parts.port}"
            return f"{parts.scheme}://{f'[{name}]' if ':' in name else name}{port}"
    raise StatetableError(Text("lab.bad_url", url=url))
