"""zeroinfl and hurdle on 100,000 rows, beside pscl and statsmodels, from a data frame to a covariance."""

from functools import partial

import numpy as np
import pandas as pd
from harness import HAS_R, check_agreement, duration, in_r, multiple, print_table, scratch, sized
from pairing import python_tool, take_turns

N_ROWS = sized(100_000)
FORMULA = "y ~ x1 + x2 + x3 + x4 + f"
# A hurdle's zero part is a censored Poisson, since statsmodels has no binomial one.
TASKS = ("zeroinfl, poisson", "zeroinfl, negbin", "hurdle, poisson", "hurdle, negbin")


def make_data(n_rows):
    """Overdispersed counts, about a third of them replaced by zeros. Each part has nine coefficients."""
    rng = np.random.default_rng(0)
    x, level = rng.normal(size=(n_rows, 4)), rng.integers(0, 5, n_rows)
    counts = rng.negative_binomial(3, 3 / (3 + np.exp(1 + x @ [0.3, -0.2, 0.1, 0.05] + 0.1 * level)))
    is_extra_zero = x @ [-0.3, 0, 0.5, 0.2] - 0.1 * level + rng.logistic(size=n_rows) > 0.6
    columns = {f"x{number}": column for number, column in enumerate(x.T, 1)}
    return pd.DataFrame(columns | {"f": pd.Categorical.from_codes(level, list("abcde")), "y": counts * ~is_extra_zero})


def fit_rglm(function, dist, data):
    import rglm

    extra = {"zero_dist": "poisson"} if function == "hurdle" else {}
    model = getattr(rglm, function)(FORMULA, data, dist=dist, **extra)
    rglm.vcov(model)
    return rglm.coef(model).to_numpy()


def fit_statsmodels(function, dist, data):
    """By BFGS, which is quicker here than its Newton's method."""
    import statsmodels.api as sm
    from statsmodels.discrete.truncated_model import HurdleCountModel

    dummies = pd.get_dummies(data["f"], drop_first=True, dtype=float)
    x, y = sm.add_constant(np.column_stack([data[["x1", "x2", "x3", "x4"]], dummies])), data["y"].to_numpy()
    if function == "hurdle":
        model = HurdleCountModel(y, x, dist=dist, zerodist="poisson")
    else:
        model = (sm.ZeroInflatedPoisson if dist == "poisson" else sm.ZeroInflatedNegativeBinomialP)(y, x, exog_infl=x)
    zero, count, _ = np.split(model.fit(method="bfgs", maxiter=500, disp=False).params, [9, 18])
    return np.concatenate([count, zero])


def tasks_of(fit):
    for task in TASKS:
        fit(*task.split(", "), make_data(300))
    data = make_data(N_ROWS)
    return {task: partial(fit, *task.split(", "), data) for task in TASKS}


def main():
    path = scratch() / "two-part.csv"
    make_data(N_ROWS).to_csv(path, index=False)
    rows = []
    with python_tool(tasks_of, fit_rglm) as ours, python_tool(tasks_of, fit_statsmodels) as theirs:
        tools = {"rglm": ours, "statsmodels": theirs}
        if HAS_R:
            tools["pscl"] = lambda task: in_r("two_part.R", path, FORMULA, *task.split(", "))
        for task in TASKS:
            runs = take_turns(tools, task)
            own = runs.pop("rglm")
            for name, run in runs.items():  # the others stop short of the maximum
                check_agreement(f"{task}, {name}", own["result"], run["result"], 2e-3)
            leads = {name: multiple(run["ratio"]) for name, run in runs.items()}
            rows.append({"Model": task, "rglm": duration(own["seconds"]), **leads})
    print_table(f"Two-part models, {N_ROWS:,} rows", rows)
