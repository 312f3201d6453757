"""The styles of every workbook: XlsxWriter format properties, combined with ``|``."""

from __future__ import annotations

Style = dict[str, object]

INK = "#1F3864"
CHART_COLOURS = ("#2F5597", "#ED7D31", "#548235", "#7F7F7F")

TITLE: Style = {"bold": True, "font_size": 15, "font_color": INK, "valign": "vcenter"}
SUBTITLE: Style = {"bold": True, "font_size": 12, "font_color": INK}
NOTE: Style = {"font_color": "#595959", "text_wrap": True, "valign": "top"}

CELL: Style = {"border": 1, "border_color": "#D0D5DD", "valign": "vcenter"}
TEXT = CELL | {"text_wrap": True, "align": "left"}
CENTRED = CELL | {"align": "center"}
HEADING = CENTRED | {"bold": True, "text_wrap": True, "font_color": "#FFFFFF", "bg_color": INK}
WHOLE = CENTRED | {"num_format": "0"}
HOURS = CELL | {"num_format": "[<1000000000]0.0##;0.0####E+00", "align": "left", "indent": 1}
MEASURE = CELL | {"num_format": "[=0]0;[<0.001]0.0###E+00;0.0#####", "align": "left", "indent": 1}
# Twelve decimals keep 0.99999731 from showing as 1; below 0.0001 an exponent reads better.
PROBABILITY = MEASURE | {"num_format": "[=0]0;[<0.0001]0.0#####E+00;0.0###########"}

# Added to the styles above.
INPUT: Style = {"bg_color": "#FFF8DC", "font_color": "#0000FF"}
FIXED: Style = {"bg_color": "#EDEDED", "italic": True}
RESULT: Style = {"bg_color": "#DDE7F5", "bold": True}

# For conditional formats.
GOOD: Style = {"bg_color": "#C6EFCE", "font_color": "#006100"}
BAD: Style = {"bg_color": "#C00000", "font_color": "#FFFFFF"}
FAILED: Style = {"bg_color": "#FCE9E7"}
