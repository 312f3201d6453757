"""A model as an Open-PSA fault tree, which another program can check."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from statetable.commands.outputs import output_path
from statetable.errors import StrPath, located, require_language
from statetable.formats import ModelOptions, as_model
from statetable.formats.mef.quantities import MISSION_TIME
from statetable.formats.output import save
from statetable.model import Model
from statetable.reporting.mef.writing import write_mef


@dataclass(frozen=True)
class ExportResult:
    """The file that was written. `renamed` gives the legal name for each that XML would refuse."""

    file: Path
    gates: int
    basic_events: int
    renamed: Mapping[str, str]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"file": os.fspath(self.file), "renamed": dict(self.renamed)}


def export(
    model: Model | StrPath,
    output: StrPath | None = None,
    *,
    force: bool = False,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> ExportResult:
    """Write an Open-PSA MEF file whose top event is the failure of the system."""
    require_language(lang)
    model = as_model(model, **options)
    file = output_path(output, model, ".xml", "exported")
    with located(model.source):
        tree = write_mef(model, MISSION_TIME)
    save(file, tree.xml, force=force)
    return ExportResult(file, tree.gates, tree.basic_events, tree.renamed)
