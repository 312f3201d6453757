"""The script that makes a portable folder for Windows, with a made-up zip and without pip."""

import subprocess
import zipfile
from pathlib import Path

import pytest

from scripts import portable

AMD64, X86 = b"\x64\x86", b"\x4c\x01"


def embeddable(folder, minor=13, machine=AMD64, inside=""):
    with zipfile.ZipFile(path := folder / "embed.zip", "w") as archive:
        archive.writestr(f"{inside}python.exe", bytes(0x3C) + b"\x40\0\0\0PE\0\0" + machine)
        archive.writestr(f"{inside}python3{minor}._pth", f"python3{minor}.zip\n.\n")
    return path


@pytest.fixture
def pip(monkeypatch):
    result = subprocess.CompletedProcess([], 0)

    def run(command, **_):
        result.args = command
        Path(command[command.index("--target") + 1], "statetable").mkdir(parents=True)
        return result

    monkeypatch.setattr(subprocess, "run", run)
    return result


@pytest.mark.parametrize("inside", ["", "python-3.12/"])
def test_the_launchers_python_finds_the_packages(tmp_path, pip, inside):
    portable.make_portable(embeddable(tmp_path, 12, inside=inside), folder := tmp_path / "out")
    assert "--platform win_amd64 --python-version 3.12" in " ".join(pip.args)
    launcher = (folder / "open-page.cmd").read_bytes()
    assert b'\r\n"%~dp0python\\python.exe" -m statetable serve %*\r\n' in launcher
    assert (folder / "python" / "python.exe").exists()
    packages = (folder / "python" / "python312._pth").read_text().split()[-1]
    assert folder.joinpath("python", *packages.split("\\"), "statetable").is_dir()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ({"minor": 10}, 0, r"3\.11 or later"),
        ({"machine": X86}, 0, "amd64"),
        ({"inside": "a/b/"}, 0, "not python.org's"),
        ({}, 1, "pip could not fetch"),
    ],
)
def test_a_failure_leaves_no_folder(tmp_path, pip, options, status, message):
    pip.returncode = status
    with pytest.raises(portable.Refused, match=message):
        portable.make_portable(embeddable(tmp_path, **options), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_folder_that_is_there_is_left_alone(tmp_path, pip):
    with pytest.raises(portable.Refused, match="may hold a lab"):
        portable.make_portable(embeddable(tmp_path), tmp_path)
