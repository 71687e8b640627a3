"""Functions that fit many models (confint, drop1, step and glm_nb), against R on 20,000 rows and 15 terms."""

import numpy as np
from harness import print_table, sized
from pairing import against_r
from workloads import Workload

import rglm

N_ROWS, N_NUMBERS, LEVELS, N_NOISE = sized(20_000), 12, (3, 4, 5), 4
MODELS = (("binomial", "logit"), ("poisson", "log"), ("binomial", "probit"))


def data_for(family, n_rows=N_ROWS):
    """A workload in which the last few numbers are noise, so that step has terms to drop."""
    workload, rng = Workload(n_rows, family, N_NUMBERS, LEVELS), np.random.default_rng(2)
    data = workload.frame()
    for name in workload.numbers[-N_NOISE:]:
        data[name] = rng.normal(size=n_rows)
    return workload.formula, data


def tasks(family, link, n_rows=N_ROWS):
    """Each task returns numbers that R's must agree with."""
    formula, data = data_for(family, n_rows)
    model = rglm.glm(formula, getattr(rglm, family)(link), data)
    found = {
        "confint": lambda: rglm.confint(model).to_numpy(),
        "drop1": lambda: rglm.drop1(model, test="Chisq")["LRT"].to_numpy()[1:],
        "step": lambda: rglm.step(model, trace=0)["anova"]["AIC"].to_numpy(),
    }
    if family == "poisson":
        found["glm_nb"] = lambda: [rglm.glm_nb(formula, data).theta]
    return found


def warmed_tasks(family, link):
    for task in tasks(family, link, 2000).values():
        task()
    return tasks(family, link)


def main():
    rows = []
    for family, link in MODELS:
        formula, data = data_for(family)
        names = ("confint", "drop1", "step", *["glm_nb"] * (family == "poisson"))
        results = against_r(names, (warmed_tasks, family, link), (data, formula, family, link))
        rows += [{"Model": f"{family}, {link}", "Function": f"`{name}`", **results[name]} for name in names]
    print_table(f"Refits: {N_ROWS:,} rows, {N_NUMBERS} numbers and {len(LEVELS)} factors", rows)
