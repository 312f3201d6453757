"""Files on their way from the browser, to the public functions, and back."""

from __future__ import annotations

import io
from os import fspath
from pathlib import PurePosixPath

from flask import Response, request, send_file

from statetable.files import File
from statetable.spelling import printable


def uploads(field: str) -> list[File]:
    """The files of a form's field. Their names are only ever text, never paths on the disk."""
    files = request.files.getlist(field)
    return [File(_relative(file.filename), file.read()) for file in files if file.filename]


def _relative(name: str) -> str:
    parts = printable(name).replace("\\", "/").replace(":", "_").split("/")
    return "/".join(part[-200:] for part in parts if part.strip(". ")) or "_"


def opened(file: File) -> io.BytesIO:
    """A file object for a public function."""
    stream = io.BytesIO(file.data)
    stream.name = fspath(file.name)
    return stream


def download(file: File) -> Response:
    """The browser saves it, and never shows it, whatever it holds."""
    name = " ".join(printable(PurePosixPath(file.name).name).split())
    return send_file(
        io.BytesIO(file.data), "application/octet-stream", as_attachment=True, download_name=name
    )
