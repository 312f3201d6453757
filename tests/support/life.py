"""Life laws by other means than ours: SciPy's distributions, and a Markov chain for standby."""

import math

import numpy as np
from scipy import linalg, stats

from statetable.formats.document import from_document

EVERY_LAW = {
    "weibull": {"law": "weibull", "scale": 1000, "shape": 2},
    "rayleigh": {"law": "rayleigh", "scale": 900},
    "gamma": {"law": "gamma", "scale": 400, "shape": 2.5},
    "lognormal": {"law": "lognormal", "scale": 1200, "shape": 0.6},
    "normal": {"law": "normal", "mean": 2000, "sd": 400},
    "cold": {"mtbf": 1000, "spares": 1},
    "warm": {"rate": 1e-3, "spares": 3, "need": 2, "dormant": 0.3, "switch": 0.95},
}


def system(elements, works=None, time=500, **more):
    """By default the elements are in parallel."""
    form = {"works": works or " | ".join(elements)}
    return from_document({"mission_time": time, "elements": elements, "system": form, **more})


def random_law(rng):
    scale, shape = 10 ** rng.uniform(2.5, 3.5), 10 ** rng.uniform(-0.2, 0.5)
    standby = {"spares": rng.randint(0, 4), "need": rng.randint(1, 3)}
    standby["dormant"] = rng.choice([0, 1, rng.uniform(0.01, 1)])
    standby["switch"] = rng.choice([0, 1, 1, rng.random(), rng.random()])
    return rng.choice(
        [
            {"law": "weibull", "scale": scale, "shape": shape},
            {"law": "rayleigh", "scale": scale},
            {"law": "gamma", "scale": scale, "shape": shape},
            {"law": "lognormal", "scale": scale, "shape": shape / 3},
            {"law": "normal", "mean": scale, "sd": scale * shape / 4},
            {"rate": 1 / scale},
            {"rate": 1 / scale, **standby},
            {"mtbf": scale, **standby},
        ]
    )


def distribution(entry):
    """An object with `sf`, `cdf` and `pdf` for an element's keys."""
    scale, shape = entry.get("scale"), entry.get("shape")
    match entry.get("law"):
        case "weibull":
            return stats.weibull_min(shape, scale=scale)
        case "rayleigh":
            return stats.rayleigh(scale=scale)
        case "gamma":
            return stats.gamma(shape, scale=scale)
        case "lognormal":
            return stats.lognorm(shape, scale=scale)
        case "normal":
            mean, sd = entry["mean"], entry["sd"]
            return stats.truncnorm(-mean / sd, math.inf, mean, sd)
    return StandbyChain(**entry)


class StandbyChain:
    """State j: j spares are gone. The last state: the group has failed."""

    def __init__(self, rate=None, mtbf=None, spares=0, need=1, dormant=0, switch=1):
        rate = rate or 1 / mtbf
        self.rates = np.zeros((spares + 2, spares + 2))
        for gone in range(spares):
            self.rates[gone, gone + 1] = (switch * need + (spares - gone) * dormant) * rate
            self.rates[gone, -1] = (1 - switch) * need * rate
        self.rates[spares, -1] = need * rate
        self.rates -= np.diag(self.rates.sum(axis=1))

    def _states(self, times):
        return linalg.expm(np.multiply.outer(times, self.rates))[..., 0, :]

    def sf(self, times):
        return self._states(times)[..., :-1].sum(axis=-1)

    def cdf(self, times):
        return self._states(times)[..., -1]

    def pdf(self, times):
        return self._states(times) @ self.rates[:, -1]


# Each has a q near 1e-15 after one hour. The values are the first terms of its series, by hand.
TINY_RISKS = [
    ({"law": "weibull", "scale": 1e5, "shape": 3}, 1e-15),
    ({"law": "rayleigh", "scale": 2e7}, 1.25e-15),
    ({"law": "gamma", "scale": 1e5, "shape": 3}, 1e-15 / 6 * (1 - 0.75e-5 + 0.3e-10)),
    ({"law": "lognormal", "scale": math.exp(8), "shape": 1}, math.erfc(8 / math.sqrt(2)) / 2),
    ({"law": "normal", "mean": 9, "sd": 1}, 6.220960574271785e-16 - 1.128588405953841e-19),
    ({"law": "normal", "mean": 1e14, "sd": 1e14}, 0.2419707245191434e-14 / 0.8413447460685429),
    ({"rate": 1e-7, "spares": 1}, 0.5e-14 * (1 - 2e-7 / 3)),
    ({"rate": 1e-7, "spares": 1, "dormant": 1}, 1e-14 * (1 - 1e-7)),
    ({"rate": 1e-14, "spares": 2, "dormant": 0.5, "switch": 0.75}, 0.25e-14),
]
