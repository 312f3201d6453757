"""`export`: a model as an Open-PSA fault tree, which another program can check."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from statetable.commands.inputs import Source
from statetable.commands.load import ModelOptions, as_model
from statetable.commands.outputs import Output, output_for, path_of, save
from statetable.errors import located, require_language
from statetable.findings import plain
from statetable.formats.mef.writing import write_mef
from statetable.model import Model


@dataclass(frozen=True)
class ExportResult:
    """The file that was written. `renamed` gives the legal name for each that XML would refuse."""

    file: Path | None
    gates: int
    basic_events: int
    renamed: Mapping[str, str]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"file": plain(self.file), "renamed": dict(self.renamed)}


def export(
    model: Model | Source,
    output: Output | None = None,
    *,
    force: bool = False,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> ExportResult:
    """Write an Open-PSA MEF file whose top event is the failure of the system."""
    require_language(lang)
    model = as_model(model, **options)
    output = output_for(model, output, ".xml", "exported")
    with located(model.source):
        tree = write_mef(model)
    save(output, tree.xml, force)
    return ExportResult(path_of(output), tree.gates, tree.basic_events, tree.renamed)
