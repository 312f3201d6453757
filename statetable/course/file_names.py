"""File names that Windows accepts and tells apart, from any text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def safe_name(text: str, length: int) -> str:
    """At most `length` characters, and one more before the name of a device.

    >>> safe_name("a/b: c?. ", 20), safe_name("NUL.x", 20), safe_name("~$..", 20)
    ('a_b_ c_', '_NUL.x', '_')
    """
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = "".join(c if c.isprintable() and c not in '<>:"/\\|?*' else "_" for c in text)
    # Other systems count bytes. A leading "." or "~$" would hide the file.
    text = text.lstrip(".~$ ")[:length].encode()[: 2 * length].decode(errors="ignore")
    text = text.rstrip(". ") or "_"
    return f"_{text}" if _DEVICE.match(text) else text


def distinct(stems: Iterable[str]) -> list[str]:
    """The same names, numbered where they would differ only in letter case.

    >>> distinct(["a", "A", "a (2)"])
    ['a', 'A (2)', 'a (2) (2)']
    """
    taken: dict[str, str] = {}
    copies: dict[str, int] = {}
    for stem in stems:
        name = stem
        while (key := name.upper().casefold()) in taken:
            copies[stem] = copies.get(stem, 1) + 1
            name = f"{stem} ({copies[stem]})"
        taken[key] = name
    return list(taken.values())
