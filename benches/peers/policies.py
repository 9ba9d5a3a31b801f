"""NumPy and SciPy baselines for optimal reinsurance and investment.

Each is written for its one model, on grids that are known to be fine enough, and estimates no error.
"""

import sys
from typing import TypeAlias

import numpy as np
from scipy import fft, sparse, special
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import splu
from timing import fastest, report

Array: TypeAlias = np.ndarray


def reinsure_on(n: int, start: Array | None) -> tuple[Array, Array, Array]:
    """Proportional reinsurance on n equal cells: policy iteration, with FFT convolutions to improve."""
    top, discount, decay = 24.0, 0.1, 0.961595
    h, u = top / n, np.r_[1e-9, np.arange(1, 160) / 400, np.arange(8, 21) / 20][:, None]
    x, premium = h * np.arange(n + 1), 1.7 * u - 0.2
    over = np.exp(-x / u)
    over[0] = 0
    mean_over = -np.diff(u * over) / h
    nodes, weights = np.polynomial.laguerre.laggauss(4)
    cost = over * sum(w * np.minimum(1e10, (x + 0.5) * (u * t + 1) ** 2) for t, w in zip(nodes, weights, strict=True))
    up, down = (
        np.maximum(premium, 0) / h / special.exprel(-decay * h),
        np.maximum(-premium, 0) / h / special.exprel(decay * h),
    )
    kernel, jump = fft.rfft(mean_over, 2 * n), -np.diff(mean_over)[:, ::-1].copy()
    policy = np.full(n, len(u) - 1) if start is None else np.repeat(start, 2)
    v = np.zeros(n + 1)
    while True:
        # Forward elimination keeps every earlier value as slope * (value here) + offset.
        slope, offset, old = np.ones(n), np.zeros(n), v
        for i, k in enumerate(policy):
            if i == 0:
                alpha, beta = (
                    (0, 0.5)
                    if premium[k] < 0
                    else np.array([up[k, 0], cost[k, 0]]) / (discount + up[k, 0] + over[k, 0])
                )
            else:
                row, first = jump[k, n - i :], mean_over[k, i - 1] - over[k, i]
                pivot = (
                    discount
                    + up[k, 0]
                    + down[k, 0] * (1 - slope[i - 1])
                    + mean_over[k, 0]
                    - row @ slope[1:i]
                    - first * slope[0]
                )
                alpha = up[k, 0] / pivot
                beta = (cost[k, i] + row @ offset[1:i] + first * offset[0] + down[k, 0] * offset[i - 1]) / pivot
            offset[: i + 1] += beta * slope[: i + 1]
            slope[: i + 1] *= alpha
        v = np.r_[offset, 0]
        if np.all(np.abs(v - old) <= 1e-5 * v + 1e-12):
            return x, v, policy
        rise = np.diff(v)
        gain = cost[:, :n] - v[0] * over[:, :n] + up * rise - discount * v[:n]
        gain[:, 1:] -= down * rise[:-1] + fft.irfft(kernel * fft.rfft(rise, 2 * n))[:, : n - 1]
        gain[premium[:, 0] < 0, 0] = 0.5 - v[0]
        policy = gain.argmin(0)


def reinsure() -> Array:
    policy, levels = None, []
    for n in (96, 192, 384, 768, 1536):
        x, v, policy = reinsure_on(n, policy)
        levels.append(np.interp([0, 0.5, 1, 2, 5, 10, 14], x[:-1], np.log(v[:-1])))
    return np.exp((8 * levels[-1] - 6 * levels[-2] + levels[-3]) / 3)


def line_generator(nodes: Array, drift: Array | float, variance: Array | float) -> sparse.spmatrix:
    below, above = np.diff(nodes)[:-1], np.diff(nodes)[1:]
    variance = np.maximum(variance, drift * above)
    down, up = (
        np.pad((variance - drift * above) / below / (below + above), 1),
        np.pad((variance + drift * below) / above / (below + above), 1),
    )
    return sparse.diags([down[1:], -down - up, up[:-1]], [-1, 0, 1])


def invest_on(level: int, start: Array | None) -> tuple[Array, Array]:
    """On a (cash, position) grid: ruin probabilities without and with trading, and the policy."""
    mu, sigma, a, b, fixed, proportional, exponent = 0.1, 0.4, 0.15, 0.25, 0.1, 0.02, 2.25
    step, n, m = 0.05 / 2**level, 64 * 2**level, 44 * 2**level
    y, held = 2.13 * np.sinh(step * np.arange(-n, m + 1)), 2.13 * np.sinh(step * np.arange(n + 1))
    i, j = np.divmod(np.arange(len(y) * (n + 1)), n + 1)
    ruined = (i + j <= n) * 1.0
    free = np.flatnonzero((i + j > n) & (i < n + m) & (j < n))
    x, own, knots = (y[i] + held[j])[free], held[j[free]], -np.exp(-exponent * y)
    whole = sparse.kronsum(
        line_generator(held, a * held[1:-1], (b * held[1:-1]) ** 2), line_generator(y, mu, sigma**2), "csr"
    )
    moves = sparse.diags(-1 / whole.diagonal()[free]) @ whole[free] + sparse.identity(len(i), format="csr")[free]

    def landing(x: Array, own: Array, to: Array) -> Array:
        return -np.exp(-exponent * np.clip(x - fixed - proportional * np.abs(to - own) - to, -to, y[-1]))

    def evaluate(target: Array) -> Array:
        rows = np.flatnonzero(target >= 0)
        to = target[rows]
        at = landing(x[rows], own[rows], held[to])
        cell = np.clip(np.searchsorted(knots, at) - 1, 0, len(y) - 2)
        weight = (at - knots[cell]) / (knots[cell + 1] - knots[cell])
        jumps = sparse.csr_matrix(
            (np.r_[1 - weight, weight], (np.r_[rows, rows], np.r_[cell, cell + 1] * (n + 1) + np.r_[to, to])),
            moves.shape,
        )
        chain = (sparse.diags((target < 0) * 1.0) @ moves + jumps).tocsc()
        chain.eliminate_zeros()
        psi = ruined.copy()
        psi[free] = splu((sparse.identity(len(free)) - chain[:, free]).tocsc(), diag_pivot_thresh=0).solve(
            chain @ ruined
        )
        return psi

    def read(psi: Array) -> Array:
        table = psi.reshape(-1, n + 1)
        count = np.searchsorted(held, 4) + 4
        lines = [
            np.exp(CubicSpline(y[n - k : -1] + held[k], np.log(table[n - k : -1, k] + 1e-30))([0.25, 1, 2]))
            for k in range(count)
        ]
        return CubicSpline(held[:count], lines)([0, 1, 4]).T.ravel()

    target = np.full(len(free), -1)
    bare = psi = evaluate(target)
    if start is not None:
        target = 2 * start[(i[free] + 1) // 2, (j[free] + 1) // 2]
        psi = evaluate(target)
    landings = [landing(x, own, to) for to in held[held < 2.13]]
    while True:
        options = np.array([moves @ psi] + [np.interp(at, knots, psi[to :: n + 1]) for to, at in enumerate(landings)])
        change = options.min(0) < psi[free] * (1 - 1e-5) - 1e-8
        if not change.any():
            break
        target[change] = options[:, change].argmin(0) - 1
        psi = evaluate(target)
    policy = np.full(len(i), -1)
    policy[free] = target
    return np.array([read(bare), read(psi)]), policy.reshape(-1, n + 1)


def invest() -> Array:
    coarse, policy = invest_on(0, None)
    fine, _ = invest_on(1, policy)
    return 1 - (4 * fine - coarse) / 3


if __name__ == "__main__":
    seconds, values = fastest({"reinsure-smooth-ruin": reinsure, "invest": invest}[sys.argv[1]])
    report(sys.argv[2], seconds, values.ravel())
