"""The command and the function, on a real port."""

import re
import subprocess
import sys
from urllib.error import URLError
from urllib.request import ProxyHandler, build_opener

import pytest

import statetable
from tests.support.cases import ROOT

fetch = build_opener(ProxyHandler({})).open


def test_the_first_line_has_an_address_that_opens():
    command = [sys.executable, "-m", "statetable", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, text=True) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/\?key=\S{22}$", process.stdout.readline())[0]
            with fetch(url) as page:
                assert b"The reliability lab" in page.read()
        finally:
            process.terminate()
    assert process.returncode == 0 or sys.platform == "win32"


def test_a_port_in_use_is_named_and_is_free_once_closed(monkeypatch):
    with statetable.serve(port=0, no_browser=True, wait=False) as server:
        port = int(re.search(r":(\d+)/", server.url)[1])
        with pytest.raises(statetable.StatetableError, match=f"Port {port} is in use"):
            statetable.serve(port=port, no_browser=True, wait=False)
        monkeypatch.setattr("statetable.page.server.USUAL_PORT", port)
        with statetable.serve(no_browser=True, wait=False) as second:
            assert f":{port}/" not in second.url
    with pytest.raises(URLError):
        fetch(server.url)


def test_help_does_not_import_the_page():
    code = "import sys, statetable.cli.serve; sys.exit('flask' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
