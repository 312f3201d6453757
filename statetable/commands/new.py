"""`new`: starters, which are model files to copy, and tables to fill in."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from statetable.commands.inputs import read
from statetable.commands.outputs import Output, path_of, save, table_name
from statetable.errors import StatetableError, require_language, suggestion
from statetable.findings import plain
from statetable.formats.course import read_course
from statetable.formats.tables.output_table import OutputTable, course_table
from statetable.formats.tables.starters import TABLE_STARTERS
from statetable.lazy import pd
from statetable.locale import Text, say, translations
from statetable.workbook.starters import table_file

_MODELS = (
    *("bridge", "branch-office", "block-diagram", "fault-tree", "avionics"),
    *("usage", "processors", "majority", "allocation", "wear-out"),
)
_SUFFIXES = {
    **dict.fromkeys(_MODELS, ".toml"),
    **dict.fromkeys(TABLE_STARTERS, ".xlsx"),
    "course": ".csv",
}
_WORDS = re.compile(r'#.*(?:\n#.*)*|(?<=title = ")[^"]+|(?<=label = ")[^"]+')


@dataclass(frozen=True)
class NewResult:
    """The starter that was written to `file`; or, if none was named, only the list of them."""

    template: str | None
    file: Path | None
    lang: str = "en"

    @property
    def templates(self) -> pd.DataFrame:
        return pd.DataFrame(_listing(self.lang))

    def to_dict(self) -> dict[str, Any]:
        if self.template is None:
            return {"templates": _listing(self.lang)}
        return {"template": self.template, "file": plain(self.file)}


def new(
    template: str | None = None,
    output: Output | None = None,
    *,
    force: bool = False,
    lang: str = "en",
) -> NewResult:
    """Write a starter, by default into the current folder. Its words are in `lang`."""
    require_language(lang)
    if template is None and output is None:
        return NewResult(None, None, lang)
    named = Path(str(template).lower())
    name = named.stem if named.suffix in (".toml", ".csv", ".xlsx") else str(template).lower()
    if name not in _SUFFIXES:
        hint = suggestion(name, _SUFFIXES)
        cause = Text("starters.unknown", name=template, hint=hint, known=", ".join(_SUFFIXES))
        raise StatetableError(cause)
    usual = name + (named.suffix or _SUFFIXES[name])
    output = usual if output is None else output
    if file := path_of(output):
        if os.path.isdir(file):  # noqa: PTH112 (Path.is_dir raises on an overlong name)
            output = file / usual
        elif not file.suffix:
            output = file.with_suffix(Path(usual).suffix)
    save(output, _content(name, table_name(output, usual), lang), force)
    return NewResult(name, path_of(output), lang)


def _listing(lang: str) -> list[dict[str, str]]:
    return [
        {
            "template": name,
            "file": name + suffix,
            "description": say(lang, f"starters.about_{name.replace('-', '_')}"),
        }
        for name, suffix in _SUFFIXES.items()
    ]


def _content(name: str, file: Path, lang: str) -> bytes:
    if name in TABLE_STARTERS:
        return table_file(TABLE_STARTERS[name](lang), file, lang)
    if name == "course":
        return table_file(_shipped_course(lang), file, lang)
    if file.suffix.lower() not in (".toml", ".txt"):
        raise StatetableError(Text("starters.only_toml", name=name), file)
    english, known = _template(f"{name}.toml").read_text("utf-8"), translations("templates")
    return _WORDS.sub(lambda words: known[words[0]][lang], english).encode()


def _shipped_course(lang: str) -> OutputTable:
    course = read_course(read(_template("course.csv")))
    note = f"{say(lang, 'starters.course_note')} {say(lang, 'starters.our_own')}"
    return course_table(course, note, lang)


def _template(name: str) -> Path:
    """A wheel has the templates inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    return (package if (package / "templates").is_dir() else package.parent) / "templates" / name
