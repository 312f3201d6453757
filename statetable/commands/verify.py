"""`verify`: recompute a workbook and cross-check it."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

from statetable.commands.inputs import Source, read
from statetable.commands.load import ModelOptions, as_model
from statetable.errors import StatetableError, require_language
from statetable.judging.flags import Flags
from statetable.locale import Text
from statetable.model import Model
from statetable.spreadsheet import read_workbook
from statetable.verifier.result import Verification
from statetable.verifier.verdict import verify_book


def verify(
    workbook: Source,
    model: Model | Source | None = None,
    *,
    bits: str | None = None,
    columns: str | None = None,
    system: str | None = None,
    products: str | None = None,
    total: str | None = None,
    lang: str = "en",
    **options: Unpack[ModelOptions],
) -> Verification:
    """Evaluate a workbook's formulas, and compare them with pandas and the orthogonal form.

    A workbook that `build` wrote needs no `model`; given one, its inputs must be the model's. Any
    other workbook needs one, and if its layout is unclear `bits`, `system`, `products` and `total`
    point to its parts (such as "Sheet1!B5:F36"), and `columns` names the bit columns.
    """
    require_language(lang)
    given = [name for name, v in options.items() if v not in (None, ()) and v is not False]
    if model is None and given:
        raise StatetableError(Text("verifier.options_need_model", name=given[0]))
    wanted = None if model is None else as_model(model, **options)
    flags = Flags(bits=bits, columns=columns, system=system, products=products, total=total)
    return replace(verify_book(read_workbook(read(workbook)), wanted, flags), lang=lang)
