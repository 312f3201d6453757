"""Make a folder that runs statetable on Windows with nothing installed.

    python scripts/portable.py python-3.13.0-embed-amd64.zip [-o FOLDER]

The zip is python.org's "Windows embeddable package (64-bit)". This script runs on any system that
has pip, which fetches the Windows wheels of the libraries. The folder then needs no internet.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
OLDEST_PYTHON = 11

# pip chooses dependencies for the system that it runs on, even when it fetches for another.
ONLY_ON_WINDOWS = ("colorama", "tzdata")

_RUN = '"%~dp0python\\python.exe" -m statetable'
# The window stays open after an error, so that its message can be read.
LAUNCHERS = {
    "open-page.cmd": f"{_RUN} serve %*\nif errorlevel 1 pause",
    "open-lab.cmd": f'{_RUN} serve "%~dp0lab" --lab %*\nif errorlevel 1 pause',
    "statetable.cmd": f"{_RUN} %*",
}


class Refused(Exception):
    pass


def unpack(embeddable: Path, scratch: Path) -> Path:
    """The folder that has python.exe. It is one level down in a zip that was packed again."""
    with zipfile.ZipFile(embeddable) as archive:
        archive.extractall(scratch)
    return next(scratch.glob("*/python.exe"), scratch / "python.exe").parent


def python_version(python: Path) -> int:
    """13 for Python 3.13."""
    names = [path.name for path in python.iterdir()]
    minors = [match[1] for name in names if (match := re.fullmatch(r"python3(\d+)\._pth", name))]
    if len(minors) != 1 or "python.exe" not in names:
        raise Refused("this is not python.org's Windows embeddable package")
    if int(minors[0]) < OLDEST_PYTHON:
        raise Refused(f"this is Python 3.{minors[0]}, and 3.{OLDEST_PYTHON} or later is needed")
    program = (python / "python.exe").read_bytes()
    header = int.from_bytes(program[0x3C:0x40], "little")
    if program[header : header + 6] != b"PE\0\0\x64\x86":
        raise Refused(
            'this Python is not for 64-bit Windows: take the zip with "amd64" in its name'
        )
    return int(minors[0])


def install(packages: Path, minor: int) -> None:
    command = [sys.executable, "-m", "pip", "install", "--target", str(packages), "--no-compile"]
    command += ["--platform", "win_amd64", "--python-version", f"3.{minor}"]
    command += ["--only-binary", ":all:", str(PROJECT), *ONLY_ON_WINDOWS]
    if subprocess.run(command, check=False).returncode:
        raise Refused(f"pip could not fetch the libraries for Python 3.{minor}; see above")
    shutil.rmtree(packages / "bin", ignore_errors=True)  # these would start this computer's Python


def make_portable(embeddable: Path, folder: Path) -> None:
    """The folder is made last, so a failed download leaves nothing behind."""
    if folder.exists():
        raise Refused(f"{folder} is there already, and may hold a lab: name another with -o")
    with tempfile.TemporaryDirectory() as scratch:
        python = unpack(embeddable, Path(scratch))
        minor = python_version(python)
        # With this file Python ignores the computer's own settings and other Pythons.
        paths = f"python3{minor}.zip\n.\nLib\\site-packages\n"
        (python / f"python3{minor}._pth").write_text(paths, "ascii", newline="\r\n")
        install(python / "Lib" / "site-packages", minor)
        (folder / "python").mkdir(parents=True)
        for path in python.iterdir():  # copied, or they would keep the scratch folder's rights
            copy = shutil.copytree if path.is_dir() else shutil.copy
            copy(path, folder / "python" / path.name)
    for name, lines in LAUNCHERS.items():
        (folder / name).write_text(f"@echo off\n{lines}\n", "ascii", newline="\r\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("zip", type=Path, help="python.org's Windows embeddable package, 64-bit")
    parser.add_argument("-o", "--output", type=Path, default=Path("statetable-portable"))
    options = parser.parse_args()
    try:
        make_portable(options.zip, options.output)
    except (Refused, zipfile.BadZipFile) as error:
        parser.exit(2, f"{options.zip}: {error}\n")
    except OSError as error:
        parser.exit(2, f"{error.filename}: {error.strerror}\n")
    print(f"Copy {options.output} to the Windows computer, and double-click open-page.cmd in it.")


if __name__ == "__main__":
    main()
