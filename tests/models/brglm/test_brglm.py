"""Firth's fit against mathematical identities. R's own answers are in tests/r/cases/brglm.R."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rglm
from rglm import Link, RglmError, SeparationWarning, binomial, coef, dataset, deviance, glm, poisson, update
from rglm.families.curvature import relative_curvature
from rglm.families.links import LINKS, power

pytestmark = pytest.mark.filterwarnings("error")
BIRTHWT = dataset("birthwt")


def firth(formula, family, data, **more):
    return glm(formula, family, data, method="brglmFit", **more)


@pytest.mark.parametrize("link", [*LINKS.values(), power(1 / 3)], ids=str)
def test_the_curvature_of_a_link_is_that_of_its_slope(link):
    own, eta = Link("own", np.negative, link.linkinv, link.mu_eta), np.array([0.2, 0.7, 1.9])
    assert_allclose(relative_curvature(link, eta), relative_curvature(own, eta), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("n_levels", [5, 600])
def test_a_saturated_model_adds_a_half_to_each_count(n_levels):
    random = np.random.default_rng(0)
    d = pd.DataFrame({"g": np.arange(4 * n_levels) % n_levels, "y": random.integers(0, 2, 4 * n_levels)})
    d.loc[d["g"] == 1, "y"] = 0
    totals = d.groupby("g")["y"].transform("sum")
    assert_allclose(rglm.fitted(firth("y ~ factor(g)", binomial, d)), (totals + 0.5) / 5, rtol=1e-5)
    assert_allclose(rglm.fitted(firth("y ~ factor(g)", poisson, d)), (totals + 0.5) / 4, rtol=1e-5)


@pytest.mark.parametrize("link", ["logit", "probit", "cloglog", "cauchit"])
@pytest.mark.parametrize("terms", ["lwt + factor(ptl) + smoke", "factor(age)"])
def test_a_level_with_one_row_solves_the_adjusted_equations(link, terms):
    """brglm2 flies off to 1e14 on the first of these, and calls it converged."""
    m = firth(f"low ~ {terms}", binomial(link), BIRTHWT)
    eta, mu, x = (np.asarray(each) for each in (m.linear_predictors, m.fitted_values, m.x))
    bend, slope = relative_curvature(m.family.link_function, eta), m.family.mu_eta(eta)
    terms = (BIRTHWT["low"].to_numpy() - mu) * slope / (mu * (1 - mu)) + np.asarray(rglm.hatvalues(m)) * bend / 2
    assert_allclose(x.T @ terms / np.abs(x).max(axis=0), 0, atol=1e-5)
    assert np.abs(coef(m)).max() < 5


@pytest.mark.parametrize("n", [60, 3000])
@pytest.mark.parametrize("family", [binomial(), binomial("probit"), poisson()], ids=lambda each: each.link)
def test_every_refit_is_bias_reduced(n, family):
    random = np.random.default_rng(n)
    d = pd.DataFrame({"x": random.normal(size=n), "z": random.normal(size=n), "o": random.normal(size=n) / 4})
    d["g"], d["w"] = np.where(np.arange(n) < 6, "rare", "usual"), 1 + np.arange(n) % 2
    d["y"] = (d["x"] + random.logistic(size=n) > 0) * (d["g"] == "usual") * 1

    def whole(terms):
        return firth(f"y ~ {terms} + offset(o)", family, d, weights="w")

    m = whole("g + x")
    null, g, x, larger = (deviance(whole(terms)) for terms in ("1", "g", "x", "g + x + z"))
    assert_allclose(rglm.anova(m)["Resid. Dev"], [null, g, m.deviance], rtol=1e-9)
    assert_allclose(rglm.drop1(m)["Deviance"], [m.deviance, x, g], rtol=1e-9)
    assert_allclose(rglm.add1(m, "~ . + z")["Deviance"], [m.deviance, larger], rtol=1e-9)
    assert_allclose(rglm.Anova(m)["LR Chisq"], [x - m.deviance, g - m.deviance], rtol=1e-7)
    chosen = rglm.step(whole("g + x + z"), trace=0, k=6)
    assert isinstance(chosen, rglm.BrglmFit)
    assert "z" not in chosen.formula
    assert_allclose(coef(chosen), coef(firth(chosen.formula, family, d, weights="w")))


def test_the_separation_warning_offers_it():
    with pytest.warns(SeparationWarning, match='method="brglmFit"'):
        m = glm("low ~ factor(ptl)", binomial, BIRTHWT, method="glm.fit")
    reduced = update(m, method="brglmFit", control={"type": "AS_mean", "epsilon": 1e-9})
    assert 'method = "brglmFit"' in " ".join(str(reduced.call).split())
    assert rglm.predict(reduced, {"ptl": [3]}, type="response").iloc[0] == pytest.approx(0.25)
    assert_allclose(rglm.tidy(reduced, conf_int=True)[["conf.low", "conf.high"]], rglm.confint_default(reduced))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "brglmFit", "type": "AS_median"}, 'type="AS_median" is not supported'),
        ({"method": "brglmFit", "type": "MPL"}, 'type="MPL_Jeffreys" is not supported'),
        ({"method": "brglmFit", "control": {"slowit": 0.5}}, "unused argument 'slowit'"),
        ({"method": "brglmFit", "family": rglm.gaussian}, "gaussian family"),
        ({"method": "firth"}, "'brglmFit'"),
        ({"type": "AS_mean"}, 'goes with method="brglmFit"'),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(RglmError, match=words):
        glm("low ~ lwt", **{"family": binomial, "data": BIRTHWT} | arguments)
