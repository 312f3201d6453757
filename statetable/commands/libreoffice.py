"""Turning .ods and .xls workbooks into .xlsx, with LibreOffice where it is installed."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

MAX_SECONDS_PER_FILE = 60

_AT_ONCE = 50  # a command line on Windows is short
_ODS = b"mimetypeapplication/vnd.oasis.opendocument.spreadsheet"
_OLE = b"\xd0\xcf\x11\xe0"
# The files are strangers': run none of their macros, and follow none of their links.
_SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="DisableMacrosExecution"><value>true</value></prop>
<prop oor:name="BlockUntrustedRefererLinks"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Content/Update">
<prop oor:name="Link"><value>1</value></prop></item>
</oor:items>"""


def convertible_suffix(data: bytes) -> str | None:
    """By its content, since students rename files. A workbook with a password has none."""
    if data.startswith(b"PK") and _ODS in data[:200]:
        return ".ods"
    if data.startswith(_OLE) and _has_stream(data, "Workbook"):
        return None if _has_stream(data, "WordDocument") else ".xls"
    return None


def _has_stream(data: bytes, name: str) -> bool:
    return f"{name}\0".encode("utf-16-le") in data


def find_libreoffice() -> str | None:
    """Its installers for Windows and macOS do not put it on the PATH."""
    found = shutil.which("soffice") or shutil.which("libreoffice")
    return found or next((str(path) for path in _usual_places() if path.is_file()), None)


def _usual_places() -> Iterator[Path]:
    if sys.platform == "win32":
        import winreg

        for root in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError):
                folder = winreg.QueryValue(root, r"SOFTWARE\LibreOffice\UNO\InstallPath")
                yield Path(folder, "soffice.exe")
    for variable in ("PROGRAMW6432", "PROGRAMFILES", "PROGRAMFILES(X86)"):
        if programs := os.environ.get(variable):
            yield from sorted(Path(programs).glob("LibreOffice*/program/soffice.exe"))
    yield Path("/Applications/LibreOffice.app/Contents/MacOS/soffice")


def to_xlsx(program: str, files: Sequence[bytes]) -> list[bytes | None]:
    """Each file as .xlsx, or None if LibreOffice cannot convert it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        # With a profile of its own, it works while the teacher has LibreOffice open.
        settings = folder / "profile" / "user" / "registrymodifications.xcu"
        settings.parent.mkdir(parents=True)
        settings.write_text(_SETTINGS, encoding="utf-8")
        paths = [folder / f"{at}{convertible_suffix(data)}" for at, data in enumerate(files)]
        for path, data in zip(paths, files, strict=True):
            path.write_bytes(data)
        left = paths
        while left:
            some, left = left[:_AT_ONCE], left[_AT_ONCE:]
            if not _convert(program, folder, some):
                # It stopped at one file. Those after it have not been tried.
                done = [at for at, path in enumerate(some) if path.with_suffix(".xlsx").exists()]
                left = some[max(done, default=-1) + 2 :] + left
        copies = (path.with_suffix(".xlsx") for path in paths)
        return [copy.read_bytes() if copy.exists() else None for copy in copies]


def _convert(program: str, folder: Path, paths: Sequence[Path]) -> bool:
    """Whether LibreOffice came to its own end."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    options = [profile, "--headless", "--norestore", "--convert-to", "xlsx", "--outdir", folder]
    try:
        process = subprocess.Popen(
            [program, *map(str, [*options, *paths])],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError:
        return False
    try:
        done = -1
        while done < (done := len(list(folder.glob("*.xlsx")))):
            with suppress(subprocess.TimeoutExpired):
                return process.wait(MAX_SECONDS_PER_FILE) == 0
        return False
    finally:
        if process.poll() is None:
            _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    """The program that we start is only a launcher, so its children are stopped with it."""
    with suppress(OSError):
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
            subprocess.run(command, capture_output=True, check=False)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
