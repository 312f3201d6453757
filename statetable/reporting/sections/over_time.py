"""The section on time: the curves of a system's life, or its availability from a working start."""

from __future__ import annotations

from statetable.locale import Text
from statetable.reporting.analysis_parts import curve_columns
from statetable.reporting.charts import curve_chart
from statetable.reporting.document import MAX_ROWS, Row, WordDocument
from statetable.reporting.lab_results import LabResults
from statetable.reporting.wording import Rounded


def write_over_time(document: WordDocument, lab: LabResults) -> None:
    exact, curve = lab.exact, lab.exact.curve
    if not curve and "curve" not in exact.notes:
        return
    keys = curve_columns(curve or [])
    kind = "life" if "hazard" in keys else "state"
    document.section(Text(f"over_time.title_{kind}" if curve else "analyse.label_curve"))
    if not curve:
        document.text(exact.notes["curve"])
        return
    document.text(Text(f"over_time.report_{kind}"))
    caption = Text(f"over_time.caption_{kind}")
    if len(curve) > 1:
        document.chart(curve_chart(curve, document.lang), caption)
    rows: list[Row] = [
        [point.time, point.probability, *(Rounded(getattr(point, key), 5) for key in keys[2:])]
        for point in curve[:MAX_ROWS]
    ]
    headings = [Text(f"over_time.column_{key}") for key in keys]
    document.table(caption, headings, rows, total=len(curve))
    if exact.gamma_life is not None:
        document.text(Text("over_time.report_gamma", gamma=exact.gamma, life=exact.gamma_life))
    elif note := exact.notes.get("gamma_life"):
        document.text(Text("report.remark", about=Text("analyse.label_gamma_life"), remark=note))
