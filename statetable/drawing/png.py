"""Saving a drawing as PNG.

Pillow tries every filter on each row, which helps a photograph. A drawing has flat colours: with no
filter it is packed several times as fast.
"""

from __future__ import annotations

import struct
from typing import TYPE_CHECKING

from isal import isal_zlib

if TYPE_CHECKING:
    from PIL.Image import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGB, _METRE = 8, 2, 1
_INCH = 0.0254  # metres


def as_png(image: Image, dpi: int) -> bytes:
    # Each row starts with its filter, 0 for none. Pillow can only pad a row at its end.
    rows = b"\0" + image.tobytes("raw", "RGB", 3 * image.width + 1)[:-1]
    per_metre = round(dpi / _INCH)
    chunks = (
        b"IHDR" + struct.pack(">IIBB3x", *image.size, _BITS, _RGB),
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, _METRE),
        b"IDAT" + isal_zlib.compress(rows, 2),
        b"IEND",
    )
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", isal_zlib.crc32(chunk))
        for chunk in chunks
    )
