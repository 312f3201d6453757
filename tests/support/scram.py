"""SCRAM, the outside judge of Open-PSA files."""

import subprocess
from xml.etree import ElementTree

from tests.support.engines import program


def scram(*files, flags=()):
    """The probability of each top gate, to the six digits that SCRAM prints."""
    command = [program("scram"), "--bdd", "--probability", "true", "--ccf", "true", "-l", "1"]
    done = subprocess.run([*command, *flags, *files], capture_output=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr.decode()
    results = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return {result.get("name"): float(result.get("probability")) for result in results}
