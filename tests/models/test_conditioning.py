"""Shifting and scaling a covariate changes no deviance, and no test or error that does not depend on its origin."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rglm
from rglm import poisson

pytestmark = pytest.mark.filterwarnings("error", "ignore:tests made without re-estimating")
CUBIC = "g + t + I(t^2) + I(t^3)"
MODELS = {
    "glm": lambda terms, d: rglm.glm(f"count ~ {terms}", poisson, d),
    "glm_nb": lambda terms, d: rglm.glm_nb(f"count ~ {terms}", d),
    "bigglm": lambda terms, d: rglm.bigglm(f"count ~ {terms}", d, poisson, chunksize=70, sandwich=True),
    "firth": lambda terms, d: rglm.glm(f"case ~ {terms}", rglm.binomial, d, method="brglmFit", epsilon=1e-9),
    "zeroinfl": lambda terms, d: rglm.zeroinfl(f"count * case ~ {terms}", d, dist="negbin"),
    "hurdle": lambda terms, d: rglm.hurdle(f"count * case ~ {terms}", d, dist="negbin"),
    "multinom": lambda terms, d: rglm.multinom(f"grade ~ {terms}", d),
    "polr": lambda terms, d: rglm.polr(f"grade ~ {terms}", d),
    "clogit": lambda terms, d: rglm.clogit(f"case ~ {terms} + strata(id)", d),
    "geeglm": lambda terms, d: rglm.geeglm(f"count ~ {terms}", poisson, d, id="id", corstr="exchangeable"),
}
IN_TWO_PARTS = {"zeroinfl", "hurdle"}
WITHOUT_SCORES = {"bigglm", "geeglm"}
# Years, years in other units, and a timestamp.
CODINGS = [(CUBIC, 2010, 1), (CUBIC, 2.01, 1e-3), (CUBIC, -1e7, 1e4), ("g + t", 1.7e9, 10)]


def centred_data(seed, n=300):
    random = np.random.default_rng(seed)
    t, g = random.integers(-10, 11, n), random.choice(["a", "b"], n)
    eta = 0.05 * t - 0.004 * t**2 + 0.3 * (g == "b")
    return pd.DataFrame(
        {
            "t": t * 1.0,
            "g": g,
            "id": np.arange(n) // 6,
            "count": random.negative_binomial(3, 3 / (3 + np.exp(1.5 + eta))),
            "grade": pd.Categorical(np.digitize(eta + random.logistic(size=n), [-0.7, 0.7])),
            "case": 1 * (eta + random.logistic(size=n) > 0),
        }
    )


def term_of(name):
    """A coefficient's name without its class or its part."""
    return name.replace("_", ":").split(":")[-1]


def invariants(name, fit, data, scale):
    """Figures that are the same for any origin of t, and for any unit once `scale` is allowed for."""
    names = list(rglm.vcov(fit).index)
    power = 3 if any("t^3" in each for each in names) else 1
    top = next(each for each in names if term_of(each) == ("I(t^3)" if power == 3 else "t"))
    covariances = {"own": rglm.vcov}
    if name not in WITHOUT_SCORES:
        covariances |= {"sandwich": rglm.sandwich, "HC": rglm.vcovHC, "CL": lambda fit: rglm.vcovCL(fit, "id")}
        covariances["two ways"] = lambda fit: rglm.vcovCL(fit, ["id", "g"])
    if name in ("glm", "glm_nb"):
        covariances["CL3"] = lambda fit: rglm.vcovCL(fit, "id", "HC3")
    found = {key: function(fit).loc[top, top] * scale ** (2 * power) for key, function in covariances.items()}
    found["fit"] = rglm.QIC(fit)["QIC"] if name == "geeglm" else float(rglm.logLik(fit))
    in_t = [f"{each} = 0" for each in names if term_of(each) in ("t", "I(t^2)", "I(t^3)")]
    for vcov in [None] if name in WITHOUT_SCORES else [None, rglm.sandwich, "~id"]:
        found[f"Wald {vcov}"] = rglm.linearHypothesis(fit, in_t, vcov=vcov)["Chisq"].iloc[1]
        if name != "clogit":
            slope = rglm.avg_slopes(fit, data, "t", vcov=vcov).iloc[0]
            found[f"slope {vcov}"], found[f"its error {vcov}"] = slope[["estimate", "std.error"]] * scale
    if name in IN_TWO_PARTS:
        return found | {"prediction": rglm.predict(fit, data.head(1)).iloc[0]}
    if name not in ("multinom", "polr"):
        found["prediction"] = rglm.predict(fit, data.head(1), se_fit=True).se_fit.iloc[0]
    if name != "bigglm":
        table = rglm.anova(fit, test="Chisq")
        found["anova"] = table.iloc[-1, -1]
    return found


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("seed", "coding"), list(enumerate(CODINGS)))
def test_any_origin_and_unit_give_the_centred_fit(name, seed, coding):
    terms, shift, scale = coding
    centred = centred_data(seed)
    moved = centred.assign(t=shift + scale * centred["t"])
    expected = invariants(name, MODELS[name](terms, centred), centred, 1)
    found = invariants(name, MODELS[name](terms, moved), moved, scale)
    assert found == pytest.approx(expected, rel=2e-5)


def test_a_profile_of_an_uncentred_polynomial():
    centred = centred_data(0)
    ends = [rglm.confint(MODELS["polr"](CUBIC, centred.assign(t=centred.t + shift)), "I(t^3)") for shift in (0, 2010)]
    assert_allclose(*ends, rtol=1e-5)


def test_a_matrix_that_has_lost_its_digits_is_said_to():
    fit = MODELS["glm"](CUBIC, centred_data(0).eval("t = t + 2010"))
    with pytest.warns(rglm.DataWarning, match="too few digits"):
        rglm.avg_predictions(fit, vcov=rglm.sandwich(fit))
