"""The defined names by which an exercise's cells are found, wherever they have been moved.

Exercises that are out with students must grade the same for ever: a change of meaning here needs a
new `FORMAT_VERSION`. The name of a column covers its heading too, so that it grows with any row
that is inserted below the heading.
"""

FORMAT_VERSION = 2  # has personal figures or further steps; an exercise with neither is version 1
MAX_COLUMNS = 20

FORMAT = "exercise_format"
VARIANT = "exercise_variant"
STUDENT = "exercise_student"
MISSION_TIME = "exercise_mission_time"
PERSONAL_CODE = "exercise_personal"

# Columns of the table of links; each given figure has one named GIVEN + its key.
LINKS = "exercise_links"
GIVEN = "exercise_given_"
LINK_P = "exercise_link_p"
LINK_Q = "exercise_link_q"

# Columns of the table of equivalents.
EQUIVALENTS = "exercise_equivalents"
MEMBERS = "exercise_members"
EQUIVALENT_P = "exercise_equivalent_p"
EQUIVALENT_Q = "exercise_equivalent_q"

# Three columns of text, then two cells.
HAND_ANSWERS = {
    "paths": "exercise_paths",
    "cuts": "exercise_cuts",
    "orthogonal": "exercise_orthogonal",
    "probability": "P_logic",
    "operational": "exercise_operational",
}

# Headings of the state table, which runs from below them to the end of the sheet.
BITS = "exercise_bits"
SYSTEM = "exercise_system"
PRODUCT = "exercise_product"
P_SYSTEM, Q_SYSTEM, P_TOTAL = "P_system", "Q_system", "P_total"
