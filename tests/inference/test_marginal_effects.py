"""Marginal effects, against the marginaleffects package and statsmodels, and by identities."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rglm
from rglm import (
    RglmError,
    avg_comparisons,
    avg_predictions,
    avg_slopes,
    binomial,
    clogit,
    coef,
    dataset,
    geeglm,
    glm,
    glm_nb,
    lm,
    multinom,
    poisson,
    polr,
    predict,
    vcov,
    vcovCL,
)

CASES = json.loads((Path(__file__).parents[1] / "fixtures/marginal_effects.json").read_text(encoding="utf-8"))["cases"]
births = dataset("birthwt").assign(origin=lambda d: d["race"].map({1: "a", 2: "b", 3: "c"}))
FITS = {
    "logit": lambda: glm("low ~ age * smoke + log(lwt) + origin", binomial, births, epsilon=1e-14),
    "linear": lambda: lm("bwt ~ age + I(age^2) + smoke * origin", births),
    "plain logit": lambda: glm("low ~ age + lwt", binomial, births, epsilon=1e-14),
    "poisson": lambda: glm("ftv ~ age + lwt", poisson, births, epsilon=1e-14),
    "multinom": lambda: multinom("race ~ age + lwt", births),
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']}-{case['function']}")
def test_other_tools_agree(case):
    table = getattr(rglm, case["function"])(FITS[case["model"]](), **case["arguments"])
    for name, expected in case["columns"].items():
        # Standard errors from the package rest on its numerical derivatives.
        assert_allclose(table[name], expected, rtol=1e-6 if name == "estimate" else 1e-4, err_msg=name)


def test_a_linear_slope_is_its_coefficient():
    model = lm("bwt ~ age + lwt + smoke", births)
    for table in (avg_slopes(model, df=model.df_residual), avg_comparisons(model, df=model.df_residual)):
        expected = coef(rglm.summary(model)).iloc[1:]
        assert_allclose(table[["estimate", "std.error", "statistic", "p.value"]], expected, rtol=1e-7)


def test_a_quadratic_slope_is_a_combination_of_coefficients():
    model = FITS["linear"]()
    combination = pd.Series({"age": 1, "I(age^2)": 2 * births["age"].mean()}).reindex(coef(model).index, fill_value=0)
    expected = [combination @ coef(model), (combination @ vcov(model) @ combination) ** 0.5]
    assert_allclose(avg_slopes(model, variables="age")[["estimate", "std.error"]].iloc[0], expected, rtol=1e-7)


def test_a_rise_of_one_goes_forward_through_every_term():
    model = glm("low ~ poly(age, 2) * smoke + I(age > 30) + scale(lwt)", binomial, births, subset="race != 2")
    rows = births[births["race"] != 2]
    change = predict(model, rows.assign(age=rows["age"] + 1), "response") - predict(model, rows, "response")
    assert_allclose(avg_comparisons(model, variables="age")["estimate"], change.mean())


def test_a_slope_stays_inside_the_range_of_log():
    gala = dataset("gala")
    model = lm("Species ~ log(Area)", gala)
    assert_allclose(avg_slopes(model)["estimate"], coef(model).iloc[1] * (1 / gala["Area"]).mean(), rtol=1e-7)


def test_a_log_link_makes_the_ratio_a_coefficient():
    model = glm_nb("Days ~ Eth + Age", dataset("quine"))
    table = avg_comparisons(model, variables="Eth", comparison="lnratioavg", transform=np.exp)
    assert table["contrast"].tolist() == ["ln(N / A)"]
    assert "std.error" not in table
    assert_allclose(table[["conf.low", "conf.high"]].iloc[0], np.exp(rglm.confint_default(model).loc["EthN"]))


def test_a_saturated_model_gives_directly_standardised_rates():
    d = pd.DataFrame(
        {"city": list("aabb"), "age": list("yoyo"), "deaths": [4, 30, 9, 12], "pop": [900, 800, 1500, 250]}
    )
    model = glm("deaths ~ city * age + offset(log(pop))", poisson, d, epsilon=1e-14)
    standard = pd.DataFrame({"age": list("yo"), "pop": 1000, "share": [7, 3]})
    table = avg_predictions(model, standard, "city", wts="share")
    factors = (1000 * np.tile([0.7, 0.3], 2) / d["pop"]).to_numpy().reshape(2, 2)
    deaths = d["deaths"].to_numpy().reshape(2, 2)
    assert table["city"].tolist() == ["a", "b"]
    assert_allclose(table["estimate"], (factors * deaths).sum(axis=1))
    assert_allclose(table["std.error"], np.sqrt((factors**2 * deaths).sum(axis=1)), rtol=1e-6)


@pytest.mark.parametrize("offset", ["log(Holders)", np.log(dataset("Insurance")["Holders"])])
def test_group_means_are_reproduced_with_an_offset_and_missing_rows(offset):
    d = dataset("Insurance")
    d.loc[d.index[3], "Age"] = np.nan
    model = glm("Claims ~ factor(District) + Age", poisson, d, offset=offset, na_action="na.exclude")
    expected = d.dropna().groupby("District", observed=True)["Claims"].mean()
    assert_allclose(avg_predictions(model, by="District")["estimate"], expected)


def test_a_gee_brings_its_robust_covariance():
    epil = dataset("epil")
    plain = glm("y ~ trt + base", poisson, epil, epsilon=1e-14)
    expected = avg_slopes(plain, vcov=lambda model: vcovCL(model, "~subject", cadjust=False))
    found = avg_slopes(geeglm("y ~ trt + base", poisson, epil, id="subject"))
    assert_allclose(found[["estimate", "std.error"]], expected[["estimate", "std.error"]], rtol=1e-6)
    assert_allclose(avg_slopes(plain, vcov="~subject")["std.error"], expected["std.error"] * (59 / 58) ** 0.5)


@pytest.mark.parametrize("fit", [multinom, polr])
def test_class_probabilities_have_the_errors_of_numerical_derivatives(fit):
    model = fit("Sat ~ Infl + Cont", dataset("housing"), weights="Freq")

    def estimates(shift):
        moved = replace(model, maximum=replace(model.maximum, parameters=model.maximum.parameters + shift))
        return avg_comparisons(moved, by="Type", wts=True, comparison="ratio", vcov=False)["estimate"]

    jacobian = np.column_stack([(estimates(step) - estimates(-step)) / 2e-5 for step in 1e-5 * np.eye(model.edf)])
    table = avg_comparisons(model, by="Type", wts=True, comparison="ratio")
    assert_allclose(table["std.error"], np.sqrt(np.diag(jacobian @ vcov(model).to_numpy() @ jacobian.T)), rtol=1e-6)
    assert_allclose(table["statistic"], (table["estimate"] - 1) / table["std.error"])
    assert_allclose(avg_comparisons(model).groupby(["term", "contrast"])["estimate"].sum(), 0, atol=1e-14)


def test_a_variable_left_out_of_by_is_averaged_over():
    model = FITS["logit"]()
    each = avg_predictions(model, variables={"age": [20, 30], "smoke": None})
    pooled = avg_predictions(model, variables={"age": [20, 30], "smoke": None}, by="smoke")
    assert_allclose(pooled["estimate"], each.groupby("smoke")["estimate"].mean())


def test_the_data_are_untouched_and_the_table_pickles():
    rows = births.copy()
    table = avg_comparisons(FITS["logit"](), rows)
    pd.testing.assert_frame_equal(rows, births)
    assert str(pickle.loads(pickle.dumps(table))) == str(table)


@pytest.mark.filterwarnings("ignore:NaNs produced")
@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: avg_slopes(m, variables="log(lwt)"), "Name a column"),
        (lambda m: avg_slopes(lm("bwt ~ cut(age, 3)", births)), "has no slope"),
        (lambda m: avg_comparisons(m, variables={"origin": ["a", "z"]}), "new level z"),
        (lambda m: avg_comparisons(m, variables={"lwt": -500}), r"'log\(lwt\)' is missing or undefined"),
        (lambda m: avg_predictions(m, births.assign(age=np.nan)), "no prediction can be made"),
        (lambda m: avg_predictions(m, by="nothing"), "'nothing' not found"),
        (lambda m: avg_predictions(m, wts="-age"), "not negative"),
        (lambda m: avg_predictions(m, vcov=np.eye(2)), "7 × 7 matrix"),
        (lambda m: avg_predictions(births), "needs a fitted model"),
        (lambda m: avg_slopes(clogit("low ~ age + strata(race)", births)), "only odds ratios"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(RglmError, match=words):
        call(FITS["logit"]())


@pytest.mark.parametrize("term", ["as.numeric(age > 25)", "ifelse(age > 25, 1, 0)", "floor(age / 5)"])
def test_a_jump_inside_a_numeric_term_has_no_slope(term):
    with pytest.raises(RglmError, match=r"'age' has no slope.*jumps at"):
        avg_slopes(lm(f"bwt ~ age + {term}", births))


def test_a_kink_or_a_jump_between_rows_keeps_its_slope():
    m = lm("bwt ~ age + pmax(age - 25, 0) + as.numeric(age > 30.00001)", births)
    expected = coef(m).iloc[1] + coef(m).iloc[2] * np.heaviside(births["age"] - 25, 0.5).mean()
    assert avg_slopes(m)["estimate"].item() == pytest.approx(expected, rel=1e-6)


def test_the_slope_at_zero_does_not_depend_on_the_range():
    x = np.array([0, 0, 1, 5, 100, 1e5])
    m = lm("y ~ log(x + 1)", {"x": x, "y": [1, 2, 2, 4, 5, 9]})
    assert avg_slopes(m)["estimate"].item() == pytest.approx(coef(m).iloc[1] * np.mean(1 / (x + 1)), rel=1e-6)


def test_an_elasticity_does_not_depend_on_the_sign_of_the_response():
    negative, positive = (avg_slopes(lm(f"I({sign}bwt) ~ lwt", births), slope="eyex") for sign in "-+")
    assert_allclose(negative[["estimate", "std.error"]], positive[["estimate", "std.error"]])
