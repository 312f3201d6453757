"""The rules by which a spreadsheet program checks what is typed into a cell."""

from __future__ import annotations

import math

from statetable.locale import say
from statetable.model.elements import PARAMETERS

ZERO_OR_ONE = {"validate": "integer", "criteria": "between", "minimum": 0, "maximum": 1}


def figure_rule(key: str, lang: str) -> dict[str, object]:
    """The rule for a cell that holds the figure `key`."""
    allowed = PARAMETERS[key].range
    rule: dict[str, object] = {
        "validate": "integer" if allowed.whole else "decimal",
        "error_message": say(lang, "sheet.enter", wanted=allowed.words),
    }
    if allowed.most < math.inf:
        return rule | {"criteria": "between", "minimum": allowed.least, "maximum": allowed.most}
    return rule | {"criteria": ">" if allowed.excludes_least else ">=", "value": allowed.least}
