"""Times HiGHS on a full linear program, and a rearrangement in NumPy.

HiGHS takes its interior point method, the fastest of its three here. The rearrangement-algorithm package is far slower
than plain NumPy. NumPy shuffles afresh for each end, as the algorithm is usually stated, while we start the upper end
from the order that gave the lower one.
"""

import sys

import highspy
import numpy as np
from timing import fastest, report


def least_product(n: int = 60, d: int = 3) -> list[float]:
    """The least expected product of uniforms, at the centres of the cells."""
    cells = np.indices((n,) * d).reshape(d, -1).T
    cost, rows, size = ((cells + 0.5) / n).prod(1), (cells + n * np.arange(d)).ravel(), n**d
    program = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "solver": "ipm"}.items():
        program.setOptionValue(option, value)
    program.addRows(n * d, np.ones(n * d), np.ones(n * d), 0, [], [], [])
    starts = np.arange(0, len(rows), d)
    program.addCols(size, cost, np.zeros(size), np.full(size, np.inf), len(rows), starts, rows, np.ones(len(rows)))
    program.run()
    return [program.getObjectiveValue() / n]


def worst_var(d: int = 56, n: int = 2**16, level: float = 0.99) -> list[float]:
    """Both ends of the worst value at risk of Pareto(2, 1) marginals, swept until a sweep gains less than 1e-6."""
    rng, ends = np.random.default_rng(0), []
    for shift in (1, 0):
        falling = ((1 - level) * np.maximum((np.arange(n) + shift) / n, 0.5 / n)) ** -0.5 - 1
        x = np.array([rng.permutation(falling) for _ in range(d)])
        while True:
            total = x.sum(0)
            last = total.min()
            for own in x:
                total -= own
                own[np.argsort(total)] = falling
                total += own
            if total.min() - last <= 1e-6 * last:
                break
        ends.append(total.min())
    return ends


if __name__ == "__main__":
    seconds, answer = fastest(least_product if sys.argv[1] == "lp-product-3x60" else worst_var)
    report(sys.argv[2], seconds, answer)
