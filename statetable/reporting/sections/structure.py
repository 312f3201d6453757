"""The first sections: the structure, the elements, and the paths and cuts."""

from __future__ import annotations

from collections.abc import Iterator

from statetable.drawing.model_pictures import pictures
from statetable.locale import Text
from statetable.methods import laws
from statetable.methods.formulas import Symbol, cuts_formula, paths_formula
from statetable.model import BlockDiagram, Element, Form, Logic, Model
from statetable.model.elements import FIGURE_KEYS
from statetable.model.expression import unparse
from statetable.model.laws import MODIFIERS
from statetable.reporting.document import MAX_ROWS, Row, WordDocument
from statetable.reporting.lab_results import LabResults
from statetable.reporting.wording import listed, shortened


def write_structure(document: WordDocument, lab: LabResults) -> None:
    model, exact = lab.model, lab.exact
    document.section(Text("report.section_structure"))
    size = Text("report.size", count=len(model.elements))
    document.text(_criterion(model.system), size, Text("report.notation"))
    drawings = pictures(model, exact.equivalents, exact.unused, document.lang)
    for picture in drawings:
        document.figure(picture)
    if not drawings:
        document.text(Text("report.not_drawn"))
    document.text(*_laws(model))
    _write_inputs(document, lab)


def write_paths_and_cuts(document: WordDocument, lab: LabResults) -> None:
    exact = lab.exact
    document.section(Text("report.section_sets"))
    if not exact.monotone:
        document.text(exact.notes["minimal_paths"])
        return
    for kind, sets, count, function in (
        ("path", exact.minimal_paths, exact.minimal_path_count, paths_formula),
        ("cut", exact.minimal_cuts, exact.minimal_cut_count, cuts_formula),
    ):
        meaning = Text(f"report.meaning_of_{kind}")
        if sets is None:
            document.text(meaning, exact.notes[f"minimal_{kind}s"])
            continue
        document.text(meaning, Text("report.how_many", count=count))
        if any(sets):
            headings = [Text("report.number"), Text("analyse.label_elements"), Text("report.count")]
            rows = [(n, listed(s, 40), len(s)) for n, s in enumerate(sets[:MAX_ROWS], start=1)]
            document.table(Text(f"analyse.label_minimal_{kind}s"), headings, rows, total=len(sets))
        document.text(Text(f"report.function_by_{kind}"))
        document.formula(Symbol("y"), function(sets))


def _criterion(form: Form) -> Text:
    if isinstance(form, Logic):
        key = "report.fails_when" if form.fails else "report.works_when"
        return Text(key, expression=shortened(unparse(form.expression)))
    if isinstance(form, BlockDiagram):
        return Text("report.works_along", starts=listed(form.starts), ends=listed(form.ends))
    first, *others = form.terminals
    return Text("report.works_connected", first=first, others=listed(others))


def _laws(model: Model) -> Iterator[Text]:
    """How p follows from the figures, for each law that the model uses."""
    elements = model.elements.values()
    yield Text("report.law_independent")
    one_of_each = {type(e.law): e.law for e in sorted(elements, key=lambda e: e.law.ages)}
    yield from filter(None, (law.explanation(model.mission_time) for law in one_of_each.values()))
    for key in MODIFIERS:
        if any(key in element.modifiers for element in elements):
            yield Text(f"report.law_{key}")
    for group in model.common_causes[:MAX_ROWS]:
        members = listed(group.members)
        yield Text("report.law_common_cause", name=group.name, share=group.share, members=members)
    for law in model.laws.values():
        if law.inputs and (sentence := law.explanation(model.mission_time)):
            yield sentence


def _law_with_figures(document: WordDocument, element: Element) -> str:
    """Such as "Weibull: s = 1000 h; b = 2". A column for each figure would not fit the page."""
    figures = []
    for key, value in element.other_figures.items():
        symbol, _, unit = document.as_text(Text(f"report.key_{key}")).partition(", ")
        figures.append("\u00a0".join(filter(None, (symbol, "=", document.as_text(value), unit))))
    return f"{document.as_text(element.law.title)}: {'; '.join(figures)}"


def _write_inputs(document: WordDocument, lab: LabResults) -> None:
    """The given figures, then p and q. A given p or q is shown too if a law changes it."""
    model = lab.model
    names = list(dict.fromkeys([*model.elements, *model.variables]))
    shown = [element for name in names[:MAX_ROWS] if (element := model.elements.get(name))]
    altered = model.common_causes or any(element.modifiers for element in shown)
    given = {key for element in shown for key in element.figures.keys() - element.other_figures}
    keys = ["law"] if any(element.other_figures for element in shown) else []
    keys += [key for key in FIGURE_KEYS if key in given and (altered or key not in ("p", "q"))]
    labelled = any(element.label for element in shown)
    operational = laws.operational_chances(model)

    def row(name: str, element: Element | None) -> Row:
        figures = element.entry if element else {}
        if element and element.other_figures:
            figures["law"] = _law_with_figures(document, element)
        return [
            name,
            *([shortened(element.label) if element else ""] if labelled else []),
            *(figures.get(key) for key in keys),
            *lab.chances.get(name, (None, None)),
            *([operational[name].p if name in operational else None] if operational else []),
        ]

    headings: Row = [
        Text("analyse.column_element"),
        *([Text("report.label")] if labelled else []),
        *(Text(f"report.key_{key}") for key in keys),
        *("p", "q"),
        *([Text("report.operational_p")] if operational else []),
    ]
    rows = [row(name, model.elements.get(name)) for name in names[:MAX_ROWS]]
    document.table(Text("report.inputs"), headings, rows, total=len(names))
