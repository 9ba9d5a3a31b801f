"""Prints the test error and the leaves of `lundberg tree fit` beside those of a tree pruned by cross-validation.

Each figure is the mean over five simulated tables. The argument is the path of the `lundberg` program.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from sklearn.model_selection import GridSearchCV
from sklearn.tree import DecisionTreeRegressor
from trees import MIN_LEAF, Array, smooth

TEST_ROWS = 20_000


def steps(x: Array) -> Array:
    return np.digitize(x[:, 0], [0.2, 0.4, 0.6, 0.8]).astype(np.float64)


def by_p_values(train: Array, test: Array) -> tuple[float, float]:
    header = ",".join([*(f"x{column}" for column in range(10)), "y"])
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "train.csv"), Path(folder, "test.csv")
        for path, rows in zip(paths, (train, test), strict=True):
            np.savetxt(path, rows, delimiter=",", header=header, comments="")
        flags = ["--target", "y", "--test", str(paths[1]), "--format", "json"]
        fit = json.loads(subprocess.check_output([sys.argv[1], "tree", "fit", str(paths[0]), *flags]))
    return fit["test_error"], fit["leaves"]


def by_cross_validation(train: Array, test: Array) -> tuple[float, float]:
    x, y = train[:, :-1], train[:, -1]
    method = DecisionTreeRegressor(min_samples_leaf=MIN_LEAF, random_state=0)
    alphas = np.quantile(method.cost_complexity_pruning_path(x, y).ccp_alphas, np.linspace(0, 1, 21))
    tree = GridSearchCV(method, {"ccp_alpha": alphas}, cv=5, scoring="neg_mean_squared_error").fit(x, y).best_estimator_
    return float(np.mean((test[:, -1] - tree.predict(test[:, :-1])) ** 2)), tree.get_n_leaves()


def tables(signal: Callable[[Array], Array], rows: int, seed: int) -> list[Array]:
    random = np.random.default_rng(seed)
    x = random.random((rows + TEST_ROWS, 10))
    both = np.column_stack([x, signal(x) + random.normal(size=len(x))])
    return [both[:rows], both[rows:]]


if __name__ == "__main__":
    for signal, rows in [(steps, 1000), (smooth, 4000)]:
        for method in (by_p_values, by_cross_validation):
            error, leaves = np.mean([method(*tables(signal, rows, seed)) for seed in range(5)], axis=0)
            print(f"{signal.__name__}, {rows} rows, {method.__name__}: error {error:.3f}, {leaves:.1f} leaves")
