"""Models that put every kind of drawing to work."""

from tests.support.cases import model_from


def with_elements(names, rest):
    elements = "".join(f'"{name}" = 0.9\n' for name in names)
    return model_from(f"[elements]\n{elements}{rest}")


def network(pairs, terminals=("A", "B"), figures="0.9", head=""):
    """Links x1, x2… between the nodes of `pairs`, such as "A-C C-B"."""
    rows = [[*pair.split("-"), f"x{at}"] for at, pair in enumerate(pairs.split(), start=1)]
    elements = "".join(f"{row[2]} = {figures}\n" for row in rows)
    ends = '"all"' if terminals == "all" else list(terminals)
    return model_from(f"{head}\n[elements]\n{elements}[system]\nterminals = {ends}\nlinks = {rows}")


def grid(side):
    across = [f"{r}.{c}-{r}.{c + 1}" for r in range(side) for c in range(side - 1)]
    down = [f"{r}.{c}-{r + 1}.{c}" for r in range(side - 1) for c in range(side)]
    return network(" ".join(across + down), ("0.0", f"{side - 1}.{side - 1}"))


FOURTEEN_LINKS = "A-C A-D A-E C-D D-E C-F D-G E-H F-G G-H F-B G-B H-I I-B"

EVERY_GATE = """
mission_time = 100
[elements]
pump = { q = 0.01, label = "The main feed pump does not start on demand" }
valve = { q = 0.02, undeveloped = true }
frost = { q = 0.1 }
pipe = { q = 0.1 }
s1 = { q = 0.1 }
s2 = { q = 0.1 }
s3 = { q = 0.1 }
switch = { rate = 0.001 }
mains = { rate = 0.002 }
[blocks.sensors]
fails = "atleast(2, s1, s2, s3)"
[blocks.power]
fails = "pand(switch, mains)"
[system]
fails = "pump & !valve & sensors | inhibit(pipe, frost) | xor(sensors, true) | power"
"""

TANGLE = """
[elements]
a = 0.9
b = 0.9
c = 0.9
d = 0.9
e = 0.9
f = 0.9
g = 0.9
h = 0.9
router = 0.9
[system]
terminals = ["A", "B"]
nodes = ["alone"]
links = [
    ["A", "router", "a"], ["A", "router", "b"], ["router", "A", "c"], ["router", "B", "d & e"],
    ["C", "C", "g"], ["X", "Y", "h"], ["B", "D", "true"],
]
arcs = [["A", "C", "e"], ["C", "D", "f"], ["D", "C", "a | !b"]]
"""

LONG_NAMES = """
[elements]
"Арендованная линия связи до областного центра" = 0.9
"Радиорелейная линия" = 0.9
"Оптоволоконний кабель уздовж залізниці" = 0.9
"Спутник" = 0.9
"=SUM(A1)<&>" = 0.9
[system]
terminals = ["Филиал в Житомире", "Головной офис"]
links = [
    ["Филиал в Житомире", "Узел", "'Арендованная линия связи до областного центра'"],
    ["Узел", "Головной офис", "'Радиорелейная линия'"],
    ["Узел", "Ретранслятор", "'Оптоволоконний кабель уздовж залізниці'"],
    ["Филиал в Житомире", "Ретранслятор", "Спутник"],
    ["Ретранслятор", "Головной офис", "'=SUM(A1)<&>'"],
]
"""


def showcase():
    xs = [f"x{n}" for n in range(1, 25)]
    return {
        "fourteen": network(FOURTEEN_LINKS),
        "every-gate": model_from(EVERY_GATE),
        "tangle": model_from(TANGLE),
        "long-names": model_from(LONG_NAMES),
        "apart": network("A-C C-D A-D E-B F-B"),
        "complete": network("A-C A-D A-E A-B C-D C-E C-B D-E D-B E-B"),
        "wheel": network("H-A H-B H-C H-D H-E A-B B-C C-D D-E E-A", "all"),
        "long-series": with_elements(
            xs, f'[system]\nworks = "{" & ".join(xs[:19])} & (x20 | !x21 & x22 | x23)"'
        ),
        "wide-tree": with_elements(xs, f"[system]\ncuts = {[xs[n : n + 2] for n in range(12)]}"),
        "exclusive": with_elements(
            xs[:4], '[system]\nworks = "xor(x1, x2) | inhibit(x3, !(x4 & x1))"'
        ),
    }
