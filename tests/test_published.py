"""Figures printed in textbooks and lecture notes, to the digits printed there."""

import numpy as np
import pandas as pd
import pytest

from rglm import AIC, binomial, coef, dataset, deviance, glm, lm, model_matrix, poisson, residuals, summary


def test_insect_grouped_and_ungrouped():
    insect = dataset("insect")
    died = np.concatenate([np.arange(n) < r for r, n in zip(insect["r"], insect["n"])])
    beetles = pd.DataFrame({"dose": np.repeat(insect["dose"].to_numpy(), insect["n"]), "died": died})
    for fit in (glm("r + n-r ~ dose", data=insect, family=binomial()), glm("died ~ dose", binomial, beetles)):
        assert coef(fit).round(7).tolist() == [-14.0864027, 0.2365929]


def test_bliss():
    fit = glm("cbind(dead, alive) ~ conc", binomial, dataset("bliss"))
    assert (round(deviance(fit), 5), round(fit.null_deviance, 5), round(AIC(fit), 2)) == (0.37875, 64.76327, 20.85)


def test_bioassay_trace(capsys):
    glm("death ~ dose", binomial, dataset("bioassay"), weights="freq", trace=True)
    deviances = [line.split()[2] for line in capsys.readouterr().out.splitlines()]
    assert [*deviances[:3], deviances[-1]] == ["12.54704", "11.96351", "11.7977", "11.78145"]


def test_gala():
    assert round(deviance(glm("Species ~ .", poisson, dataset("gala"))), 2) == 716.85


def test_seizure():
    fit = glm("y4 ~ age + base + trt", poisson, dataset("seizure"))
    assert round(deviance(fit), 2) == 147.02
    assert round((residuals(fit, "pearson") ** 2).sum(), 2) == 136.64


def test_a_student_can_write_irls_with_the_family_object():
    insect, family = dataset("insect"), binomial()
    X, y, n = model_matrix("~ dose", insect), insect["r"] / insect["n"], insect["n"]
    eta = family.linkfun(family.mustart(y, n))
    for _ in range(5):
        mu, slope = family.linkinv(eta), family.mu_eta(eta)
        assert family.validmu(mu) and family.valideta(eta)
        w, z = n * slope**2 / family.variance(mu), eta + (y - mu) / slope
        beta = np.linalg.solve(X.T @ X.mul(w, axis=0), X.T @ (w * z))
        eta = X @ beta
    assert beta.round(7).tolist() == [-14.0864027, 0.2365929]
    assert family.dev_resids(y, family.linkinv(eta), n).sum() == pytest.approx(4.6155, abs=5e-5)
    assert family.aic(y, n, family.linkinv(eta), n, 4.6155) + 4 == pytest.approx(37.394, abs=5e-4)


def test_longley_has_thirteen_of_nists_certified_digits():
    """NIST's Statistical Reference Datasets, in Longley's own units."""
    units = {"GNP": 1000, "Unemployed": 10, "Armed.Forces": 10, "Population": 1000, "Employed": 1000}
    data = dataset("longley")
    data = data.assign(**{name: (data[name] * unit).round() for name, unit in units.items()})
    certified = [
        (-3482258.63459582, 890420.383607373),
        (15.0618722713733, 84.9149257747669),
        (-0.358191792925910e-01, 0.334910077722432e-01),
        (-2.02022980381683, 0.488399681651699),
        (-1.03322686717359, 0.214274163161675),
        (-0.511041056535807e-01, 0.226073200069370),
        (1829.15146461355, 455.478499142212),
    ]
    table = coef(summary(lm("Employed ~ .", data))).to_numpy()
    np.testing.assert_allclose(table[:, 0], [estimate for estimate, _ in certified], rtol=1e-13)
    np.testing.assert_allclose(table[:, 1], [error for _, error in certified], rtol=1e-12)
