"""Times least-squares Monte Carlo for six years of AR-GARCH payments, in vectorised NumPy.

No packaged tool finds this value. Of stratified and random inner draws, the faster is reported.
"""

from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from timing import fastest, report

Array: TypeAlias = NDArray[np.float64]

YEARS, OUTER, INNER = 6, 2048, 4096
LEVEL, COST, BEST_ESTIMATE = 0.995, 0.06, 21
BLOCK = 32  # outer states at a time, so that the arrays stay in the cache


def advance(x: Array, s: Array, noise: Array) -> tuple[Array, Array]:
    """The next payment, and the standard deviation of the one after."""
    x = 1 + x + s * noise
    return x, np.sqrt(0.1 + 0.1 * s * s + 0.1 * x * x)


def fitted(b: Array, x: Array, s: Array) -> Array:
    """The quadratic with these coefficients."""
    value: Array = b[0] + x * (b[1] + b[3] * x + b[4] * s) + s * (b[2] + b[5] * s)
    return value


def step(losses: Array) -> Array:
    """The value of each row of equally likely losses."""
    place = LEVEL * INNER - 0.5
    rank = int(place)
    losses.partition(rank, axis=1)
    assets = losses[:, rank] + (place - rank) * (losses[:, rank + 1 :].min(axis=1) - losses[:, rank])
    paid = (losses[:, : rank + 1].sum(axis=1) + (INNER - rank - 1) * assets) / INNER
    value: Array = (COST * assets + paid) / (1 + COST)
    return value


def margin(is_stratified: bool) -> float:
    """One pass from the last year back to today, without diagnostics."""
    rng, strata = np.random.default_rng(0), np.arange(INNER)
    states: list[tuple[Array, Array]] = [(np.zeros(OUTER), np.ones(OUTER))]
    for _ in range(YEARS - 1):
        states.append(advance(*states[-1], rng.standard_normal(OUTER)))
    b: Array = np.zeros(6)
    values = np.empty(OUTER)
    for x, s in reversed(states):
        for first in range(0, OUTER, BLOCK):
            rows = slice(first, first + BLOCK)
            if is_stratified:
                noise = ndtri((strata + rng.random((BLOCK, 1))) / INNER)
            else:
                noise = rng.standard_normal((BLOCK, INNER))
            payment, deviation = advance(x[rows, None], s[rows, None], noise)
            values[rows] = step(payment + fitted(b, payment, deviation))
        basis = np.column_stack([np.ones_like(x), x, s, x * x, x * s, s * s])
        b = np.asarray(np.linalg.lstsq(basis, values, rcond=None)[0], dtype=np.float64)
    return float(values.mean()) - BEST_ESTIMATE


if __name__ == "__main__":
    seconds, found = min(fastest(partial(margin, is_stratified)) for is_stratified in (True, False))
    report("numpy", seconds, [found])
