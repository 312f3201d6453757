"""Outside programs that recalculate or re-save our files."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

# Without this setting LibreOffice would show the cached values instead of computing its own.
ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def program(name):
    """The path of an outside program. Where it is missing the test skips, or fails under CI."""
    path = shutil.which(name)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def libreoffice(files, folder, to="xlsx"):
    """Recalculate `files` in one LibreOffice run, and return the copies saved into `folder`."""
    with tempfile.TemporaryDirectory() as profile:
        command = libreoffice_command(program("soffice"), Path(profile), files, folder, to)
        subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [Path(folder, f"{Path(file).stem}.{to.split(':')[0]}") for file in files]


def libreoffice_command(soffice, profile, files, folder, to):
    settings = profile / "user" / "registrymodifications.xcu"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(ALWAYS_RECALCULATE)
    options = [f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    return [soffice, *options, "--convert-to", to, "--outdir", folder, *files]


def gnumeric(file, copy):
    command = [program("ssconvert"), "--recalc", "-T", "Gnumeric_Excel:xlsx2", file, copy]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return copy
