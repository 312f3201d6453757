"""The wheel works away from the checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support.cases import ROOT


def test_new_and_build_work_from_the_wheel_alone(tmp_path):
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
