"""Microsoft's Open XML validator, which holds xlsx and docx files to the schemas of Office."""

import json
import subprocess

from tests.support.engines import program


def faults(file):
    """What the validator finds in a file, a line for each. A run takes half a second."""
    command = [program("ooxml-validator"), file]
    done = subprocess.run(command, capture_output=True, timeout=300, check=False)
    assert done.returncode in (0, 1), done.stderr.decode()
    verdict = json.loads(done.stdout)
    assert verdict["ok"] == (not verdict["errors"])
    return [f"{each['path']} {each['xPath']}: {each['description']}" for each in verdict["errors"]]


def assert_valid(*files):
    assert files
    found = [f"{file.name}: {fault}" for file in files for fault in faults(file)]
    assert not found, "\n".join(found[:20])
