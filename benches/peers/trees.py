"""Times one tree of depth 8, with at least 20 rows in a leaf, on a million rows that are already in memory.

The peers only grow the tree. LightGBM's time includes sorting the values into its bins, and its cuts are not exact.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import TypeAlias

import lightgbm
import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeRegressor
from timing import fastest, report

Array: TypeAlias = NDArray[np.float64]
ROWS, DEPTH, MIN_LEAF = 1_000_000, 8, 20
RPART = f"""
rows <- as.data.frame(matrix(readBin(commandArgs(TRUE)[1], 'double', 11 * {ROWS}), {ROWS}, byrow = TRUE))
time <- system.time(tree <- rpart::rpart(V11 ~ ., rows, cp = 0, xval = 0, maxdepth = {DEPTH}, minbucket = {MIN_LEAF},
                                         minsplit = {2 * MIN_LEAF}, maxcompete = 0, maxsurrogate = 0))
leaves <- tree$frame[tree$frame$var == '<leaf>', ]
cat(format(packageVersion('rpart')), time[['elapsed']], nrow(leaves), sum(leaves$dev) / {ROWS})
"""


def smooth(x: Array) -> Array:
    return np.asarray(10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2 + 10 * x[:, 3] + 5 * x[:, 4])


def table() -> tuple[Array, Array]:
    random = np.random.default_rng(0)
    x = random.random((ROWS, 10))
    return x, smooth(x) + random.normal(size=ROWS)


def time_rpart(x: Array, y: Array) -> None:
    if not shutil.which("Rscript"):
        sys.exit("R is not installed; on Debian, install r-cran-rpart")
    with tempfile.TemporaryDirectory() as folder:
        rows, script = Path(folder, "rows.bin"), Path(folder, "tree.R")
        np.column_stack([x, y]).tofile(rows)
        script.write_text(RPART)
        run = subprocess.run(["Rscript", script, rows], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        sys.exit(" ".join(run.stderr.split()))
    version, seconds, *answer = run.stdout.split()
    print(json.dumps({"seconds": float(seconds), "answer": [float(part) for part in answer], "version": version}))


def time_scikit_learn(x: Array, y: Array) -> None:
    method = DecisionTreeRegressor(max_depth=DEPTH, min_samples_leaf=MIN_LEAF, random_state=0)
    seconds, tree = fastest(lambda: method.fit(x, y))
    report("scikit-learn", seconds, [tree.get_n_leaves(), np.mean((y - tree.predict(x)) ** 2)])


def time_lightgbm(x: Array, y: Array) -> None:
    shape = {"max_depth": DEPTH, "num_leaves": 2**DEPTH, "min_data_in_leaf": MIN_LEAF}
    settings = {"objective": "l2", "learning_rate": 1, "num_threads": 1, "verbose": -1, **shape}
    seconds, model = fastest(lambda: lightgbm.train(settings, lightgbm.Dataset(x, y), num_boost_round=1))
    report(
        "lightgbm", seconds, [model.dump_model()["tree_info"][0]["num_leaves"], np.mean((y - model.predict(x)) ** 2)]
    )


if __name__ == "__main__":
    {"rpart": time_rpart, "scikit-learn": time_scikit_learn, "lightgbm": time_lightgbm}[sys.argv[2]](*table())
