"""Ways to lay out a state table, as a second-year student might. All are made up."""

import random
from dataclasses import dataclass, replace

CHOICES = {
    "heading": ("x", "X", "cyrillic", "number", "word", "two rows", "none"),
    "equivalent": ("joined", "range", "Э", "E", "xэ"),
    "order": ("up", "down", "gray", "failures", "shuffled"),
    "gaps": ("none", "none", "blank", "subtotal"),
    "merge": ("none", "full", "partial"),
    "bits": ("typed", "mod", "dec2bin", "previous", "boolean", "text"),
    "helpers": ("none", "paths", "complements", "count"),
    "system": ("typed", "or", "max", "words", "none"),
    "rows": ("all", "all", "all", "working", "failed"),
    "product": ("if", "power", "linear", "factors", "hand", "gated"),
    "inputs": ("p", "q", "both", "mtbf", "thousands", "rates", "inline", "rounded"),
    "inputs_at": ("above", "beside", "sheet", "names"),
    "total": ("sum", "sumif", "sumproduct", "running", "picked"),
    "total_at": ("below", "above", "beside", "sheet"),
    "lang": ("en", "ru", "uk", "none"),
}


@dataclass(frozen=True)
class Layout:
    """One value from each of `CHOICES`, and a few switches. Impossible pairs are mended on use."""

    heading: str = "x"
    equivalent: str = "joined"
    order: str = "up"
    gaps: str = "none"
    merge: str = "none"
    bits: str = "typed"
    helpers: str = "none"
    system: str = "or"
    rows: str = "all"
    product: str = "if"
    inputs: str = "p"  # the timed ones fall back to "p" for an element without MTBF and MTTR
    inputs_at: str = "above"
    total: str = "sum"
    total_at: str = "below"
    lang: str = "en"  # of the labels; "none" leaves the results unlabelled
    corner: tuple = (1, 1)
    numbered: bool = True
    shuffled_columns: bool = False
    keep_unused: bool = False
    one_is_failed: bool = False
    transposed: bool = False
    extras: bool = False  # a check sum, Q, an operational availability, and a sheet of notes


LAYOUTS = {
    "plain": Layout(keep_unused=True),
    "textbook": Layout(
        heading="cyrillic", equivalent="Э", merge="full", system="typed", product="hand",
        inputs="mtbf", total="sumif", lang="ru", corner=(3, 2), extras=True,
    ),
    "counter": Layout(
        heading="X", bits="mod", helpers="paths", product="factors", inputs="thousands",
        inputs_at="sheet", total="sumproduct", total_at="above", merge="full", order="down",
    ),
    "digits": Layout(
        heading="number", bits="dec2bin", product="power", inputs="q", inputs_at="beside",
        total_at="beside", lang="uk", merge="partial", equivalent="range",
    ),
    "working only": Layout(
        heading="word", equivalent="E", merge="full", rows="working", system="none",
        order="failures", product="hand", inputs="both", lang="ru",
    ),
    "failed only": Layout(
        rows="failed", system="none", product="linear", inputs="rates", merge="full",
        inputs_at="names", equivalent="xэ", numbered=False,
    ),
    "running": Layout(
        heading="two rows", bits="previous", system="max", total="running", merge="full",
        inputs="mtbf", inputs_at="beside", corner=(6, 4), lang="uk",
    ),
    "logical": Layout(
        bits="boolean", order="gray", helpers="paths", product="gated", inputs_at="names",
        total_at="sheet", merge="full", extras=True, numbered=False,
    ),
    "bare": Layout(
        heading="none", lang="none", order="shuffled", shuffled_columns=True, system="typed",
        total="sumproduct", inputs_at="sheet", merge="full", numbered=False, corner=(9, 7),
    ),
    "grouped": Layout(
        order="failures", gaps="subtotal", system="words", helpers="count", merge="full",
        inputs="rounded", lang="ru", equivalent="Э",
    ),
    "failures as ones": Layout(
        one_is_failed=True, product="factors", inputs="q", total="sumif", merge="full",
        gaps="blank", extras=True,
    ),
    "sideways": Layout(transposed=True, merge="full", total="sumproduct", inputs="mtbf"),
    "all in formulas": Layout(
        bits="text", inputs="inline", helpers="complements", product="linear", merge="full",
        shuffled_columns=True,
    ),
    "picked by hand": Layout(system="none", total="picked", merge="full", order="down"),
}  # fmt: skip


def random_layout(seed):
    rng = random.Random(seed)
    switches = ("shuffled_columns", "keep_unused", "one_is_failed", "transposed", "extras")
    return Layout(
        **{key: rng.choice(values) for key, values in CHOICES.items()},
        **{key: rng.random() < 0.25 for key in switches},
        numbered=rng.random() < 0.7,
        corner=(rng.randint(1, 9), rng.randint(1, 6)),
    )


def has_share(layout):
    return layout.rows == "all" and layout.product != "gated" and layout.total in ("sum", "running")


def mended(layout):
    """The nearest layout whose choices can stand together."""
    if layout.bits == "previous":
        layout = replace(layout, order="up", rows="all")
    if layout.bits in ("mod", "dec2bin"):
        layout = replace(layout, numbered=True)
    if layout.product == "gated" and (layout.system == "none" or layout.rows != "all"):
        layout = replace(layout, product="if")
    if layout.rows != "all" and layout.total in ("sumif", "sumproduct"):
        layout = replace(layout, total="sum")
    if layout.rows == "all" and layout.system == "none":
        layout = replace(layout, total="picked")
    if layout.gaps == "subtotal" and layout.total != "sum":
        layout = replace(layout, gaps="blank")
    return layout
