"""The bridge of `bridge_by_hand` with its states spelt in each way that the manual promises."""

from tests.support.bridge_by_hand import STATES, bridge, down

LETTERS = "BCDEF"


def works(state):
    a, b, c, d, e = state
    return int(bool(a * b + d * e + a * c * e + b * c * d))


def picked(r):
    """A product written by hand for one row."""
    pairs = zip(LETTERS, STATES[r - 5], strict=True)
    return "=" + "*".join(f"${c}$2" if bit else f"(1-${c}$2)" for c, bit in pairs)


def _typed_system(yes=1, no=0):
    return down("G", lambda r: yes if works(STATES[r - 5]) else no)


def in_marks(up, failed):
    cells = bridge() | _typed_system(up, failed)
    for r, state in enumerate(STATES, 5):
        cells |= {f"{c}{r}": up if bit else failed for c, bit in zip(LETTERS, state, strict=True)}
    mark, p, q = (up, "", "1-") if up else (failed, "1-", "")
    cells |= down(
        "H", lambda r: "=" + "*".join(f'IF({c}{r}="{mark}",{p}{c}$2,{q}{c}$2)' for c in LETTERS)
    )
    return cells | {"H38": f'={p}SUMIF(G5:G36,"{mark}",H5:H36)'}


def in_one_cell(spell, product=picked):
    cells = bridge() | {f"{c}{r}": None for c in LETTERS for r in range(4, 37)}
    cells |= down("F", lambda r: spell(STATES[r - 5])) | {"F4": "State"}
    return cells | _typed_system() | down("H", product)


def in_factors():
    cells = bridge() | {f"{c}3": f"=1-{c}2" for c in LETTERS} | _typed_system()
    for r, state in enumerate(STATES, 5):
        cells |= {f"{c}{r}": f"={c}${3 - bit}" for c, bit in zip(LETTERS, state, strict=True)}
    return cells | down("H", lambda r: f"=PRODUCT(B{r}:F{r})")


def _digits(state):
    return "".join(map(str, state))


def _by_digit(text):
    def product(r):
        tests = (f'MID({text.format(r)},{i},1)="1"' for i in range(1, 6))
        return "=" + "*".join(f"IF({t},{c}$2,1-{c}$2)" for t, c in zip(tests, LETTERS, strict=True))

    return product


def _listed(name, separator, nothing, bit=0):
    def spell(state):
        return separator.join(name.format(i) for i, b in enumerate(state, 1) if b == bit) or nothing

    return spell


def _literals(up, failed):
    return lambda state: " ".join((up if b else failed).format(i) for i, b in enumerate(state, 1))


SPELLINGS = {
    "digits": bridge(),
    "signs": in_marks("+", "-"),
    "words": in_marks("исправен", "отказ"),
    "letters": in_marks("Р", "В"),
    "unknown words": in_marks("green", "red"),
    "a mark for working": in_marks("✓", None),
    "a mark for failed": in_marks(None, "x"),
    "p and q": in_factors(),
    "one text": in_one_cell(_digits, _by_digit("F{}")),
    "one number": in_one_cell(lambda s: int(_digits(s)), _by_digit('TEXT(F{},"00000")')),
    "a tuple": in_one_cell(str),
    "a text of signs": in_one_cell(lambda s: " ".join("–+"[bit] for bit in s)),
    "failed elements": in_one_cell(_listed("x{}", "; ", "нет")),
    "failed numbers": in_one_cell(_listed("{}", ", ", None)),
    "working elements": in_one_cell(_listed("х{}", "", "—", bit=1)),
    "literals": in_one_cell(_literals("x{}", "¬x{}")),
    "starred literals": in_one_cell(_literals("x{}", "x{}*")),
    "a term in p and q": in_one_cell(_literals("p{}", "q{}")),
    "products alone": in_one_cell(lambda state: None),
}
