"""The wheel works away from the checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support.cases import ROOT

# Opens each page, and each of the files that the pages link to.
_VISIT = """
import re, statetable
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({}), HTTPCookieProcessor()).open
with statetable.serve(port=0, no_browser=True, wait=False) as server:
    site, text = server.url.partition("/?")[0], fetch(server.url).read().decode()
    for page in set(re.findall(r'href="(/\\w+)"', text)):
        text += fetch(site + page).read().decode()
    files = set(re.findall(r'"(/static/[^"]+)"', text))
    print(all(fetch(site + file).read() for file in files), len(files) > 3, "0.97848" in text)
"""


def test_new_build_and_serve_work_from_the_wheel_alone(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    (work := tmp_path / "work").mkdir()

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=work, env=environment, text=True)

    assert python("-c", "import statetable; print(statetable.__file__)").startswith(str(site))
    python("-m", "statetable", "new", "bridge")
    assert "Verified" in python("-m", "statetable", "build", "bridge.toml")
    assert python("-c", _VISIT).split() == ["True"] * 3
