"""Hints: remarks that say where a mistake is and of what kind, but never what is right.

Nothing is shown unless it is declared here. A message must be listed, and of a listed message only
the sentences are kept whose values are all listed too. Any other gets a general wording.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress

from statetable.findings import Finding
from statetable.locale import LANGUAGES, Text

# The system's state is 0 or 1, so to point at a wrong one is to give the right one.
MAX_SYSTEM_STATES_SHOWN = 2

# What the student wrote, where they wrote it, and limits of the program.
_OWN_VALUES = """found term name names text sign number node start end first second other bits line
    limit hint cause shortcuts own named suffix variants example seconds"""
_DECLARED = {
    "approximations": """accepted too_rough both rounded_p rounded_rows rounded_terms rounded_total
        summed_rates linear_p few_paths availability_times_reliability""",
    "classroom": """too_slow is_key is_built name_disagrees cell_disagrees
        other_variant ambiguous unmatched name_unknown""",
    "further": """no_sheet no_label not_a_figure too_few_digits by_shortcut follows_inputs
        slightly_off other_measure weight contribution wrong_measure few_runs not_an_interval
        no_width far_from_exact odd_width odd_distance same_as_exact same_twice wrong_analytic
        not_carried no_conclusions for_the_teacher column_relative_weight column_significance
        column_relative_contribution sheet_importance sheet_simulation sheet_comparison""",
    "personal": "needs_secret other_secret no_code no_student of_another",
    "grading": """converted not_on_roster steps_missing no_office not_converted other_archive
        zip_damaged zip_empty zip_password zip_method zip_too_deep""",
    "hand": """too_long too_many_terms too_deep no_terms unknown_name unknown_sign misplaced
        other_equivalent
        ends_early not_a_number star_negation star_product star_by_spacing negation_in_paths
        negation_in_cuts false_paths false_cuts repeated too_few_paths follows_paths follows_form
        follows_inputs follows_shortened cut_short gave_q wrong_number too_few_digits
        gave_availability gave_reliability gave_operational paths_as_independent
        cuts_as_independent paths_added cuts_added all_in_series all_in_parallel p_and_q_swapped
        true_structure independent_paths shared_element repeated_factor other_polynomial
        form_of_failure which_p numbers_put_in number_or_name label_or_name not_a_list two_meanings
        no_link which_link lone_node remark remark_or_term last_formula""",
    "judging": """with_expected quoted nothing no_total error_value no_element wrong_merge
        bits_blank system_blank products_blank no_formulas wrong_reference total_blank typed_total
        wrong_total not_filled newer_format cells_deleted link_deleted equivalent_name
        too_many_equivalents too_many_cells no_table no_products other_table two_totals
        unjudged_inputs unjudged_system unjudged_products unjudged_total unproved_states
        unproved_sum unproved_products unproved_answer unproved_inputs number_as_text stale
        not_a_bit flipped wrong_number repeated repeated_in_place missing wrong_helper wrong_input
        wrong_formula typed_chance figure_changed typed_product wrong_product wrong_factor
        detached_total wrong_share other_answer wrong_sum no_members reversed_total misread
        too_many_columns slip wrong_time wrong_figure logical_in_sum""",
    "over_time": """wrong rough nearly rates_added means_added as_exponential gave_median gave_mean
        failed_share not_hours""",
}
HARMLESS = frozenset(
    f"{topic}.{name}" for topic, all_ in _DECLARED.items() for name in all_.split()
)
# The layer that reads and evaluates workbooks cannot import a model, so it knows no answer.
_BLIND_TOPIC = "spreadsheet."
# Messages that have the answer in their main sentence.
REWORDED = {
    "hand.and_more": "hints.and_more",
    "hand.missed": "hints.missed",
    "hand.missing_cuts": "hints.missing_cuts",
    "hand.missing_paths": "hints.missing_paths",
    "hand.not_minimal_cuts": "hints.not_minimal_cuts",
    "hand.not_minimal_paths": "hints.not_minimal_paths",
    "hand.overlap": "hints.overlap",
    "hand.shortened": "hints.shortened",
    "hand.wrong_in_state": "hand.other_polynomial",
    "hand.wrongly_covered": "hints.wrongly_covered",
    "judging.left_out": "hints.left_out",
    "judging.listed_as_failed": "hints.wrongly_listed",
    "judging.listed_as_working": "hints.wrongly_listed",
    "judging.long_sum": "hints.long_sum",
    "judging.more": "hints.more",
    "judging.of_a_part": "hints.left_out",
    "judging.short_sum": "hints.short_sum",
    "judging.system_count": "hints.system",
    "judging.system_fails": "hints.system",
    "judging.system_fails_reversed": "hints.system",
    "judging.system_works": "hints.system",
    "judging.system_works_reversed": "hints.system",
    "judging.twice_summed": "hints.twice_summed",
    "judging.unmerged": "hints.unmerged",
}
_WITHHELD = "\0"


class _Hint(Text):
    """A message that does not hold its withheld values, and leaves out their sentences."""

    def render(self, lang: str = "en") -> str:
        sentences = re.split(r"(?<=[.!?])\s+|(?<=[.!?])(?=\0)", super().render(lang))
        return " ".join(each for each in sentences if _WITHHELD not in each)


def hints(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The findings of one work, as a student who may try again is to see them.

    Each is said once, since even the number of missing paths is a part of the answer.
    """
    shown: dict[object, Finding] = {}
    system_states, is_repeated = 0, False
    for finding in filter(None, map(_hint, findings)):
        if is_repeated and finding.message.key == "hints.and_more":
            continue  # it would tell that there are many
        if finding.step == "system" and finding.severity == "error" and finding.cell:
            system_states += 1
            if system_states > MAX_SYSTEM_STATES_SHOWN:
                finding = Finding(Text("hints.and_more"), step="system")
        key = (finding.step, finding.sheet, finding.cell, str(finding.message))
        is_repeated = key in shown
        shown.setdefault(key, finding)
    return tuple(shown.values())


def _hint(finding: Finding) -> Finding | None:
    message = _harmless(finding.message)
    if message is None and finding.severity == "warning" and not (finding.step or finding.cell):
        return None  # a remark for the teacher, which may name other students
    if message is None:
        general = "remark" if finding.severity == "warning" else "cell" if finding.cell else "work"
        message = Text(f"hints.general_{general}")
    return Finding(message, finding.severity, finding.sheet, finding.cell, step=finding.step)


def _harmless(text: Text) -> Text | None:
    is_blind = text.key.startswith(_BLIND_TOPIC)
    if not (is_blind or text.key in HARMLESS or text.key in REWORDED):
        return None
    values: dict[str, object] = dict.fromkeys(text.values, _WITHHELD)
    for field, value in text.values.items():
        if is_blind or field in _OWN_VALUES.split():
            values[field] = (_harmless(value) or _WITHHELD) if isinstance(value, Text) else value
    hint = _Hint(REWORDED.get(text.key, text.key), **values)
    with suppress(KeyError):  # the message has lost a value that its rewording needs
        if all(map(hint.render, LANGUAGES)):
            return hint
    return None
