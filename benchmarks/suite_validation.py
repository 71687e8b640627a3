"""Leave-one-out cross-validation on 1,000 rows, beside boot's cv.glm."""

from functools import partial

import numpy as np
import pandas as pd
from harness import HAS_R, IS_SMOKE, check_agreement, duration, in_r, multiple, print_table, scratch
from pairing import python_tool, take_turns

N_ROWS = 100 if IS_SMOKE else 1000
TASKS = {
    "logistic, 9 coefficients": ("event ~ x1 + x2 + x3 + x4 + f", "binomial"),
    "Gaussian, a cubic": ("size ~ poly(x1, 3)", "gaussian"),
    "Poisson, a spline": ("count ~ ns(x1, 4)", "poisson"),
}


def make_data(n_rows):
    rng = np.random.default_rng(0)
    x, level = rng.normal(size=(n_rows, 4)), rng.integers(0, 5, n_rows)
    eta = x @ [0.5, -0.4, 0.2, 0.1] + 0.1 * level
    columns = {f"x{number}": column for number, column in enumerate(x.T, 1)}
    columns |= {"event": (eta + rng.logistic(size=n_rows) > 0) * 1, "size": rng.normal(eta)}
    return pd.DataFrame(columns | {"count": rng.poisson(np.exp(eta)), "f": np.array(list("abcde"))[level]})


def leave_one_out(formula, family, data):
    import rglm

    return rglm.cv_glm(data, rglm.glm(formula, family, data)).delta


def tasks():
    for model in TASKS.values():
        leave_one_out(*model, make_data(60))
    return {task: partial(leave_one_out, *model, make_data(N_ROWS)) for task, model in TASKS.items()}


def main():
    path, rows = scratch() / "validation.csv", []
    make_data(N_ROWS).to_csv(path, index=False)
    with python_tool(tasks) as ours:
        tools = {"rglm": ours} | ({"R": lambda task: in_r("validation.R", path, *TASKS[task])} if HAS_R else {})
        for task in TASKS:
            runs = take_turns(tools, task)
            rows.append({"Model": task, "rglm": duration(runs["rglm"]["seconds"])})
            if HAS_R:
                check_agreement(task, runs["rglm"]["result"], runs["R"]["result"], 1e-6)
                rows[-1]["R"] = multiple(runs["R"]["ratio"])
    print_table(f"Leave-one-out, {N_ROWS:,} rows", rows)
