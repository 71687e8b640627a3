"""Cross-validation, the bootstrap and ROC curves against their definitions. R's answers are in test_against_r.py."""

import numpy as np
import pandas as pd
import pytest

from rglm import (
    ArgumentError,
    DataError,
    Gamma,
    auc,
    binomial,
    boot,
    boot_ci,
    confint,
    coords,
    cv_glm,
    dataset,
    fitted,
    glm,
    hatvalues,
    hoslem_test,
    lm,
    plot,
    poisson,
    predict,
    residuals,
    roc,
    update,
)

birthwt = dataset("birthwt").iloc[::4]
FIT = glm("low ~ lwt + smoke", binomial, birthwt)
X = birthwt["lwt"].to_numpy()
MEANS = boot(X, lambda x, rows: x[rows].mean(), 200, seed=1)


def test_leaving_one_out_of_a_linear_model_gives_the_press_statistic():
    fit = lm("bwt ~ poly(lwt, 2) + smoke", birthwt)
    assert cv_glm(birthwt, fit).delta[0] == pytest.approx(np.mean((residuals(fit) / (1 - hatvalues(fit))) ** 2))


@pytest.mark.parametrize(
    "fit",
    [
        glm("ftv ~ age + offset(log(lwt))", poisson, birthwt, weights="smoke + 1"),
        glm("bwt ~ ns(lwt, 2)", Gamma, birthwt),
        lm("bwt ~ ns(log(lwt), 3) * smoke + bs(age, knots = 22, Boundary.knots = c(10, 50))", birthwt),
        lm("bwt ~ I(lwt > median(lwt))", birthwt),
        glm("low ~ lwt", binomial, birthwt, method="brglmFit"),
    ],
    ids=["stacked", "knots", "two splines", "median", "firth"],
)
def test_reusing_the_design_is_the_same_as_refitting(fit):
    means = [
        predict(update(fit, data=birthwt.drop(row)), birthwt.loc[[row]], type="response").item()
        for row in birthwt.index
    ]
    assert cv_glm(birthwt, fit).delta[0] == pytest.approx(np.mean((fit.y - means) ** 2), rel=1e-6)


def test_only_the_fitted_rows_are_left_out():
    air = dataset("airquality").head(40)
    complete = air.dropna(subset="Ozone")
    assert cv_glm(air, lm("Ozone ~ Temp", air)).delta == pytest.approx(
        cv_glm(complete, lm("Ozone ~ Temp", complete)).delta
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_area_is_the_chance_that_a_case_ranks_higher(seed):
    random = np.random.default_rng(seed)
    y, score = np.arange(40) % 2, random.integers(0, 8, 40)
    gaps = np.subtract.outer(score[y == 1], score[y == 0])
    curve = roc(y, score, direction="<", quiet=True)
    assert float(auc(curve)) == pytest.approx(np.mean((gaps > 0) + (gaps == 0) / 2))
    heights = (curve.sensitivities[1:] + curve.sensitivities[:-1]) / 2
    assert np.diff(curve.specificities) @ heights == pytest.approx(float(auc(curve)))


def test_two_series_are_paired_by_their_labels():
    shuffled = fitted(FIT).sample(frac=1, random_state=0)
    assert float(auc(birthwt["low"], shuffled, quiet=True)) == float(auc(FIT.y, fitted(FIT), quiet=True))


def test_the_plots_show_the_results():
    curve = roc(FIT.y, fitted(FIT), quiet=True)
    axes = plot(curve).axes[0]
    assert axes.xaxis_inverted()
    np.testing.assert_array_equal(axes.lines[-1].get_xydata().T, [curve.specificities, curve.sensitivities])
    dots = plot(MEANS).axes[1].collections[0].get_offsets()
    np.testing.assert_allclose(np.sort(dots[:, 1]), np.sort(MEANS.t[:, 0]))


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: cv_glm(FIT, birthwt), "data come first"),
        (lambda: cv_glm(birthwt, FIT, 10), "K=10"),
        (lambda: cv_glm(birthwt.head(30), FIT), "not fitted to 'data'"),
        (lambda: cv_glm(birthwt, FIT, lambda y: 1), "the responses and the predictions"),
        (lambda: cv_glm(birthwt, FIT, lambda y, p: None), "one number"),
        (lambda: cv_glm(birthwt, FIT, lambda y, p: y - p), "one number"),
        (lambda: boot(X, np.mean, 10), "the rows' positions"),
        (lambda: boot(pd.Series(X, birthwt.index), lambda x, rows: x[rows].mean(), 10), "iloc"),
        (lambda: boot(X, lambda x, rows: np.unique(x[rows]), 10, seed=1), "values for the data"),
        (lambda: boot_ci(MEANS, index=2), r"t1\*"),
        (lambda: boot_ci(MEANS, type="bca", L=[1, 2]), "each of the 48 rows"),
        (lambda: boot_ci(boot(X, lambda x, rows: x.mean(), 10)), "use the rows"),
        (lambda: confint(MEANS), "boot_ci"),
        (lambda: roc(fitted(FIT), FIT.y), "goes first"),
        (lambda: coords(roc(FIT.y, X, quiet=True), 90, "specificity"), "not in range"),
        (lambda: hoslem_test(FIT.y, predict(FIT)), "probabilities"),
    ],
)
def test_a_slip_is_named(attempt, words):
    with pytest.raises((ArgumentError, DataError), match=words):
        attempt()
