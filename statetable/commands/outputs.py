"""Where a command that makes one file of a model puts it."""

from __future__ import annotations

import re
from pathlib import Path

from statetable.errors import StatetableError, StrPath
from statetable.locale import Text
from statetable.model import Model


def output_path(output: StrPath | None, model: Model, suffix: str, word: str) -> Path:
    """`output`, or else the model's name in the current folder, with `word` if it would clash."""
    source = Path(model.source or word)
    if output is None:
        ending = f"-{word}" if source.suffix.lower() == suffix else ""
        if model.variant:
            ending = "-" + re.sub(r"\W+", "_", model.variant)
        return Path(f"{source.stem}{ending}{suffix}")
    path = Path(output)
    if path.suffix.lower() != suffix:
        raise StatetableError(Text("common.output_suffix", suffix=suffix), output)
    if model.source and path.resolve() == source.resolve():
        raise StatetableError(Text("common.output_is_model"), output)
    return path
