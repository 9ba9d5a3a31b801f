"""Times chainladder. `export` writes its paid CLRD triangles to the file that both sides then read."""

import json
import subprocess
import sys
from pathlib import Path

import chainladder as cl
import numpy as np
import pandas as pd
from timing import fastest, report

CLRD = "clrd-paid.csv"
KEYS = ["line", "company"]


def export() -> None:
    table = pd.read_csv(Path(cl.__file__).parent / "utils" / "data" / "clrd2025.csv")
    table = table.rename(columns={"LOB": "line", "GRCODE": "company", "AccidentYear": "origin"})
    table.pivot(index=[*KEYS, "origin"], columns="DevelopmentLag", values="CumPaidLoss").astype("Int64").to_csv(CLRD)


def read() -> cl.Triangle:
    table = pd.read_csv(CLRD).melt([*KEYS, "origin"], [str(k) for k in range(1, 11)], "lag", "paid")
    table["valuation"] = table.origin + table.lag.astype(int) - 1
    known = table[table.valuation <= 2007]
    return cl.Triangle(known, origin="origin", development="valuation", columns="paid", index=KEYS, cumulative=True)


def mack(triangles: cl.Triangle) -> list[list[float]]:
    fit = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(triangles))
    return [fit.ibnr_.sum("origin").values.ravel().tolist(), fit.total_mack_std_err_.values.ravel().tolist()]


def mack_in_new_process() -> list[list[float]]:
    printed = subprocess.run([sys.executable, __file__, "print"], check=True, capture_output=True).stdout
    totals: list[list[float]] = json.loads(printed)
    return totals


def summary(triangles: cl.Triangle, totals: list[list[float]]) -> list[float]:
    """The number of triangles whose 55 cells are all positive, and the sums of their reserves and errors."""
    clean = (triangles.set_backend("numpy").values > 0).sum(axis=(1, 2, 3)) == 55
    return [clean.sum(), *np.nansum(np.array(totals)[:, clean], axis=1)]


def bootstrap(triangle: cl.Triangle, simulations: int) -> list[float]:
    samples = cl.BootstrapODPSample(n_sims=simulations, random_state=0).fit_transform(triangle)
    totals = cl.Chainladder().fit(samples).ibnr_.sum("origin").values.ravel()
    return [totals.mean(), totals.std(), *np.quantile(totals, [0.5, 0.75, 0.9, 0.95, 0.99, 0.995])]


def main(task: str) -> None:
    if task == "export":
        export()
    elif task == "print":
        print(json.dumps(mack(read())))
    elif task == "genins-bootstrap-compute":
        triangle = cl.load_sample("genins")
        bootstrap(triangle, 100)
        report("chainladder", *fastest(lambda: bootstrap(triangle, 100_000)))
    else:
        triangles = read()
        seconds, totals = fastest(mack_in_new_process if task == "clrd-mack-process" else lambda: mack(triangles))
        report("chainladder", seconds, summary(triangles, totals))


if __name__ == "__main__":
    main(sys.argv[1])
