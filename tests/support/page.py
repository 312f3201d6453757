"""The page in tests: without a socket through Flask's client, and in real Chromium."""

import io
import json
import os
import shutil
import subprocess
from functools import cache
from html import unescape
from html.parser import HTMLParser
from pathlib import Path

import pytest

from tests.support.engines import program

LAPTOP = {"width": 1280, "height": 800}
PHONE = {"width": 375, "height": 740}


def teacher_client(app):
    client = app.test_client()
    client.get("/", query_string={"key": app.extensions["statetable"].secret})
    return client


def upload(name, data):
    return io.BytesIO(data.encode() if isinstance(data, str) else data), name


def text_of(response):
    return unescape(response.text)


def missing(what):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def browser_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None) or missing("Chromium")


@cache
def axe_source():
    root = subprocess.check_output([program("npm"), "root", "--global"], text=True).strip()
    script = Path(root, "axe-core", "axe.min.js")
    return script.read_text(encoding="utf-8") if script.exists() else missing("axe-core")


def assert_accessible(tab):
    """axe finds nothing at all, and the page is no wider than its window."""
    tab.evaluate(axe_source())
    found = tab.evaluate("axe.run().then(result => result.violations)")
    faults = {each["id"]: [node["html"][:200] for node in each["nodes"][:3]] for each in found}
    assert not faults, json.dumps(faults, indent=1, ensure_ascii=False)
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


def submit(client, page, **fields):
    """Send a form of `page`, which is an address or an earlier response, and follow it."""
    address = page if isinstance(page, str) else page.request.url
    response = client.post(address, data=fields, follow_redirects=True)
    assert response.status_code == 200, response.text
    return response


def follow(client, page, path):
    """Go on from a response to another page, as its links do."""
    return client.get(path, query_string=page.request.args)


def tags(page, name):
    """The attributes of each element of a kind."""
    found = []

    class Parser(HTMLParser):
        def handle_starttag(self, tag, attributes):
            if tag == name:
                found.append(dict(attributes))

    Parser().feed(page.text)
    return found
