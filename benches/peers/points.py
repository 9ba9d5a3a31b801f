"""Times QMCPy and SciPy on 2^20 points in 32 dimensions, set-up included.

QMCPy scrambles Sobol points by a linear matrix and a digital shift, which is cheaper than nesting.
"""

import sys

import qmcpy
from scipy.special import ndtri
from scipy.stats import qmc
from timing import fastest, report

D, N = 32, 2**20
WORKLOADS = {
    "sobol-plain": lambda: qmcpy.DigitalNetB2(D, randomize="FALSE", order="GRAY")(N),
    "sobol-scrambled": lambda: qmcpy.DigitalNetB2(D, seed=0, order="GRAY")(N),
    "sobol-scrambled-normal": lambda: ndtri(qmcpy.DigitalNetB2(D, seed=0, order="GRAY")(N)),
    "halton-scrambled": lambda: qmc.Halton(D, seed=0).random(N),
}

if __name__ == "__main__":
    seconds, points = fastest(WORKLOADS[sys.argv[1]])
    report(sys.argv[2], seconds, [abs(points).mean(), abs(points[:, 0] * points[:, -1]).mean()])
