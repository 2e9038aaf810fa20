"""Four spaces that are small enough to work out by hand, each with a fair coin `xi` or a die."""

from flint import fmpq

from symcalc.terms import TIME, F, P, RandomTime, Variable
from theorems.refutation.finite import Space

tau, xi = RandomTime("tau"), Variable("xi")
DATES = fmpq(1), fmpq(2), fmpq(3)


def _space(times, revealed):
    size = len(times)
    nothing, everything = (tuple(range(size)),), tuple((k,) for k in range(size))
    meanings = {
        TIME: fmpq(0),
        P: (fmpq(1, size),) * size,
        F: tuple(everything if period >= revealed else nothing for period in range(4)),
        tau: tuple(map(fmpq, times)),
        xi: tuple(fmpq((-1) ** k) for k in range(size)),
    }
    return Space(size, DATES, meanings)


DIE = _space((1, 2, 3), revealed=4)
EARLY = _space((1, 3), revealed=2)
LATE = _space((1, 2), revealed=3)
STOP = _space((1, 2), revealed=1)
