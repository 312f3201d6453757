"""Far tails keep their digits. The middle of each law is compared with LibreOffice elsewhere."""

import math
from fractions import Fraction

import pytest

from tests.support.sheets import at, calculated


def binomial(trials, p, counts):
    p = Fraction(p)
    return float(sum(math.comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in counts))


TAILS = {
    "EXPON.DIST(1,1E-30,TRUE)": 1e-30,
    "WEIBULL.DIST(1,3,1E10,TRUE)": 1e-30,
    "GAMMA.DIST(1E-10,3,1,TRUE)": 1e-30 / 6 * (1 - 0.75e-10),
    "GAMMA.INV(1E-30,1,2)": 2e-30,
    "POISSON.DIST(1,200,TRUE)": 201 * math.exp(-200),
    "POISSON.DIST(20,0.001,FALSE)": 1e-60 * math.exp(-0.001) / math.factorial(20),
    "CHISQ.DIST.RT(400,2)": math.exp(-200),
    "CHISQ.INV.RT(1E-100,2)": 200 * math.log(10),
    "NORM.S.DIST(-30,TRUE)": math.erfc(30 / math.sqrt(2)) / 2,
    "NORM.S.DIST(NORM.S.INV(1E-200),TRUE)": 1e-200,
    "LOGNORM.DIST(EXP(-20),0,1,TRUE)": math.erfc(20 / math.sqrt(2)) / 2,
    "ERFC(20)": math.erfc(20),
    "ERF(10,11)": math.erfc(10) - math.erfc(11),
    "BETA.DIST(1E-10,3,1,TRUE)": 1e-30,
    "BINOM.DIST(2,40,0.999,TRUE)": binomial(40, 0.999, range(3)),
    "BINOM.DIST(400,1000,0.1,FALSE)": binomial(1000, 0.1, [400]),  # though 0.1^400 underflows
    "BINOM.DIST.RANGE(8,1E-9,3,8)": binomial(8, 1e-9, range(3, 9)),
    "BINOM.DIST(5,1E9,1E-7,TRUE)": sum(
        math.comb(10**9, k) * 1e-7**k * math.exp((10**9 - k) * math.log1p(-1e-7)) for k in range(6)
    ),
    "GAMMALN(1E10)": math.lgamma(1e10),
}


def test_tails_keep_their_digits(tmp_path):
    cells = {f"A{i}": f"={formula}" for i, formula in enumerate(TAILS, 1)}
    calculation = calculated(tmp_path / "a.xlsx", cells)
    found = {formula[1:]: calculation.value(at(cell)) for cell, formula in cells.items()}
    assert found == pytest.approx(TAILS, rel=1e-12, abs=0)
