"""bigglm's promise is glm's fit, and glm is tested against R. Here are the models and the generics."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from big_data import assert_same_fit, awkward_frame, source_of
from pandas.testing import assert_frame_equal, assert_series_equal

import rglm
from rglm import (
    AIC,
    BIC,
    ArgumentError,
    ConvergenceWarning,
    DataError,
    DataWarning,
    FormulaError,
    Gamma,
    SeparationWarning,
    anova,
    bigglm,
    binomial,
    coef,
    confint,
    confint_default,
    gaussian,
    glance,
    glm,
    negative_binomial,
    poisson,
    predict,
    quasipoisson,
    read_table,
    sandwich,
    summary,
    tidy,
    update,
    vcov,
)

pytestmark = pytest.mark.filterwarnings("ignore:observations with zero weight")

D = awkward_frame()
NO2 = Path(__file__).parents[4] / "shared" / "course-data" / "NO2.dat"


def streamed():
    return iter([D])


@pytest.mark.parametrize("data", [D, streamed], ids=["frame", "function"])
@pytest.mark.parametrize(
    ("formula", "family", "arguments"),
    [
        ("count ~ x * g + offset(log(z))", poisson, {}),
        ("count ~ 0 + x + flag", quasipoisson, {"offset": "log(z)", "weights": "~w"}),
        ("count ~ 0 + offset(log(z))", poisson, {}),
        ("count ~ factor(k) + relevel(g, 'd')", negative_binomial(3), {"subset": "x > -1.5"}),
        ("count ~ interaction(flag, answer) + cut(z, c(0, 2, 4, 9, 20))", poisson, {"start": [0] * 6}),
        ("count ~ ordered(k) + C(answer, sum) + I(z > 2)", poisson, {"mustart": "count + 1"}),
        ("count + fails ~ x + g", binomial("probit"), {"contrasts": {"g": "contr.helmert"}}),
        ("cbind(count > 2, (count <= 2) * (1 + (z > 4.9))) ~ x", binomial, {"weights": "z"}),
        ("answer ~ x + ifelse(is.na(g), 'none', g)", binomial, {}),
        ("flag ~ x + I(k %in% c(2, 33))", binomial, {"weights": "w"}),
        ("size ~ x + z + I(x + z) + g", Gamma("log"), {}),
        ("size ~ . - k - w", gaussian, {"weights": "z"}),
        ("size ~ poly(z, 2, raw = TRUE) + I(1e6 + x)", "inverse.gaussian", {}),
        ("size ~ ns(z, knots = 3, Boundary.knots = c(1, 5)) + scale(x, 1, 2)", Gamma, {}),
    ],
)
def test_the_fit_is_glms(formula, family, arguments, data):
    big, small = bigglm(formula, data, family, chunksize=20, **arguments), glm(formula, family, D, **arguments)
    assert_same_fit(big, small)
    new = D.dropna().query("g != 'only where x is missing'")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "prediction from a rank-deficient")
        ours, theirs = (predict(fit, new, type="response", se_fit=True) for fit in (big, small))
    assert_series_equal(ours.fit, theirs.fit, rtol=1e-7)
    assert_series_equal(ours.se_fit, theirs.se_fit, rtol=1e-7)


@pytest.mark.skipif(not NO2.exists(), reason="the course data are not beside this checkout")
def test_the_published_air_pollution_fit():
    names = ["logno2", "logcars", "temp", "windsp", "tempdiff", "winddir", "hour", "day"]
    no2 = read_table(NO2, col_names=names)
    for data in (no2, lambda: [no2]):
        b = bigglm("exp(logno2) ~ logcars + temp + windsp", data=data, family=Gamma(rglm.log), chunksize=150)
        assert coef(b).round(2).tolist() == [1.68, 0.37, -0.03, -0.14]


def test_a_function_of_a_factor_sees_the_levels_that_are_then_left_out():
    formula = "count ~ x + C(g, sum) + relevel(factor(k), '10')"
    with pytest.warns(DataWarning, match="contrasts dropped"):
        small = glm(formula, poisson, D, subset="k != 10")
    with pytest.warns(DataWarning, match="contrasts dropped"):
        assert_same_fit(bigglm(formula, streamed, poisson, subset="k != 10", chunksize=15), small)


def test_glms_order_of_arguments_works_too():
    small = glm("count ~ z", poisson, D)
    assert_same_fit(bigglm("count ~ z", poisson, D), small)
    assert_same_fit(bigglm("count ~ z", "poisson", data=streamed), small)


def test_the_summary_is_biglms_table():
    # biglm's output for these rows is published in Cross Validated's question 255520.
    rows = pd.DataFrame({"x": [1, 2, 3, 4], "y": [1.2, 0.7, -0.5, -3]})
    assert str(summary(bigglm("y ~ x", rows), digits=5)).splitlines() == [
        "Large data regression model: bigglm(formula = y ~ x, data = rows)",
        "Sample size =  4 ",
        "             Coef     (95%      CI)      SE       p",
        "(Intercept)  3.05  1.30243  4.79757 0.87378 0.00048",
        "x           -1.38 -2.01812 -0.74188 0.31906 0.00002",
    ]


@pytest.mark.parametrize("seed", range(6))
def test_steps_are_halved_and_recovered_as_in_glm(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(size=40)
    rows = pd.DataFrame({"x": x, "y": rng.binomial(1, 0.1 + 0.9 * x)})
    with warnings.catch_warnings(record=True) as theirs:
        warnings.simplefilter("always")
        small = glm("y ~ x", binomial("log"), rows, start=[-1, 0])
    with warnings.catch_warnings(record=True) as ours:
        warnings.simplefilter("always")
        big = bigglm("y ~ x", lambda: [rows], binomial("log"), start=[-1, 0], chunksize=15)
    assert [str(each.message) for each in ours] == [str(each.message) for each in theirs]
    assert_series_equal(coef(big), coef(small), rtol=1e-6)
    assert big.boundary == small.boundary


def test_the_deviance_belongs_to_the_final_coefficients():
    with pytest.warns(ConvergenceWarning):
        b = bigglm("count ~ z", streamed, poisson, maxit=1, chunksize=50)
    assert b.deviance == pytest.approx(poisson().dev_resids(D["count"], predict(b, D, type="response"), 1).sum())
    assert "failed to converge after 1 iterations" in str(b)


def test_separation_names_its_columns():
    rows = D.assign(count=D["count"].where(D.g != "d", 0))
    with pytest.warns(SeparationWarning, match="estimates for gd rest"):
        bigglm("count ~ x + g", lambda: [rows], poisson, chunksize=30)


def test_a_warning_is_given_once_however_many_chunks_and_passes():
    with pytest.warns(DataWarning) as caught:
        bigglm("size ~ sqrt(x)", streamed, poisson, chunksize=20)
    assert [str(each.message)[:13] for each in caught] == ["NaNs produced", "non-integer x"]


@pytest.mark.parametrize(
    "term", ["poly(z, 2)", "ns(z, 3)", "scale(z)", "I(z - mean(z))", "cut(z, 3)", "rank(z)", "as.numeric(factor(k))"]
)
def test_a_term_of_all_the_rows_is_whole_in_memory_and_refused_in_chunks(term):
    assert_same_fit(bigglm(f"count ~ {term}", D, poisson, chunksize=11), glm(f"count ~ {term}", poisson, D))
    with pytest.raises(FormulaError, match=r"depends on all the rows.*\. (Write|Give|Work|Add)"):
        bigglm(f"count ~ {term}", streamed, poisson, chunksize=11)


@pytest.mark.parametrize("size", [1, 2, 60, 120])
@pytest.mark.parametrize(
    "term", ["whole", "half", "I(z * half)", "ifelse(flag, whole, 0)", "gl(2, 30)", "centre(z)", "lag(z)", "code(g)"]
)
def test_outside_vectors_and_functions_of_other_rows_are_refused(term, size):
    env = {"whole": np.arange(120.0), "half": np.arange(60.0), "centre": lambda z: z - z.mean()}
    env |= {"lag": lambda z: z.shift(), "code": lambda g: pd.factorize(g)[0]}
    with pytest.raises(FormulaError, match="depends on all the rows"):
        bigglm(f"count ~ {term}", streamed, poisson, chunksize=size, env=env)


def test_a_function_of_other_rows_is_refused_where_each_chunk_is_constant():
    with pytest.raises(FormulaError, match="depends on all the rows"):
        bigglm("count ~ centre(k)", lambda: (p for _, p in D.groupby("k")), env={"centre": lambda k: k - k.mean()})


def test_constants_and_row_wise_functions_are_fine():
    env = {"hinge": lambda z, at: (z - at).clip(lower=0), "knot": 2.5, "breaks": [-9, 0, 9]}
    env["named"] = lambda k: k.map(lambda cell: {2: "few", 10: "some", 33: "many"}[cell])
    formula = "count ~ hinge(z, knot) + cut(x, breaks) + named(k)"
    assert_same_fit(bigglm(formula, streamed, poisson, chunksize=17, env=env), glm(formula, poisson, D, env=env))


def test_values_for_each_row_go_only_with_a_frame():
    given = {"weights": D.z.to_numpy(), "offset": np.log(D.z), "subset": [-1, -50]}
    assert_same_fit(bigglm("count ~ x", D, poisson, chunksize=9, **given), glm("count ~ x", poisson, D, **given))
    for name, value in given.items():
        with pytest.raises(ArgumentError, match=f"'{name}' cannot be given as values"):
            bigglm("count ~ x", streamed, poisson, **{name: value})
    for code in ("-1", "c(1, 2)", "k", "c(TRUE, FALSE)"):
        with pytest.raises(FormulaError, match="condition on the columns"):
            bigglm("count ~ x", streamed, poisson, subset=code)


@pytest.mark.parametrize("family", [poisson, Gamma("log")])
def test_sandwich_errors_are_hc0(family):
    formula = "I(count + 1) ~ x + g + I(2 * x)"
    b, robust = (
        bigglm(formula, streamed, family, "z", sandwich=True, chunksize=25),
        sandwich(glm(formula, family, D, "z")),
    )
    assert_frame_equal(vcov(b, complete=False), robust, rtol=1e-8)
    assert coef(summary(b))["Std. Error"].to_numpy() == pytest.approx(np.sqrt(np.diag(robust)))
    assert str(summary(b)).endswith("Sandwich (model-robust) standard errors")
    with pytest.warns(DataWarning, match="rank-deficient"):
        assert predict(b, {"x": [0], "g": ["a"]}, se_fit=True).se_fit[0] == pytest.approx(robust.iloc[0, 0] ** 0.5)


def test_the_generics_give_glms_answers():
    b, m = bigglm("size ~ z + k", streamed, Gamma, chunksize=50), glm("size ~ z + k", Gamma, D)
    assert_frame_equal(confint(b, "z", level=0.9), confint_default(m, "z", level=0.9))
    assert_frame_equal(tidy(b), tidy(m))
    assert_frame_equal(glance(b), glance(m))
    assert (AIC(b), BIC(b)) == pytest.approx((AIC(m), BIC(m)))
    assert_frame_equal(coef(summary(b, dispersion=2)), coef(summary(m, dispersion=2)))
    assert str(anova(update(b, ". ~ . - k"), b, test="F")) == str(anova(update(m, ". ~ . - k"), m, test="F"))
    with pytest.raises(DataError, match="same size of dataset"):
        anova(b, update(b, ". ~ . + x"))


@pytest.mark.parametrize(
    "name",
    [
        *("residuals", "fitted", "weights", "model_frame", "predict", "anova", "hatvalues", "cooks_distance"),
        *("rstandard", "plot", "drop1", "step", "vcovHC", "augment", "simulate", "Anova"),
    ],
)
def test_what_needs_the_rows_says_so(name):
    with pytest.raises(ArgumentError, match="needs the rows"):
        getattr(rglm, name)(bigglm("count ~ z", D, poisson))


@pytest.mark.parametrize("kind", ["frame", "function", "sql", "dask"])
def test_a_pickle_holds_no_rows_and_no_source(kind, tmp_path):
    rows = awkward_frame(5000)
    source = source_of(kind, rows, tmp_path)
    b = bigglm("count ~ x + g", family=poisson, **source)
    assert_same_fit(update(b, ". ~ . + z"), glm("count ~ x + g + z", poisson, rows))
    saved = pickle.dumps(b)
    assert len(saved) < 5000
    opened = pickle.loads(saved)
    assert str(summary(opened)) == str(summary(b))
    assert_series_equal(predict(opened, rows.tail()), predict(b, rows.tail()))
    with pytest.raises(ArgumentError, match="saved without its 'data'"):
        update(opened, ". ~ x")
    assert_same_fit(update(opened, ". ~ x", **source), glm("count ~ x", poisson, rows))


def test_a_pickle_holds_none_of_the_callers_vectors():
    rows = awkward_frame(5000).assign(id=lambda frame: "id" + frame.index.astype(str))
    outside = rows.z.to_numpy()  # noqa: F841
    b = bigglm("count ~ outside + id - id", rows, poisson, weights=rows.w, subset=rows.z > 2)
    assert len(pickle.dumps(b)) < 5000
    assert_same_fit(update(b, ". ~ outside"), b)


@pytest.mark.parametrize("size", [0, -1, 2.5, "many", True, np.nan])
def test_a_bad_chunk_size_is_refused(size):
    with pytest.raises(ArgumentError, match="chunksize"):
        bigglm("count ~ x", D, chunksize=size)


def test_a_stray_cell_among_a_few_numbers_is_named():
    data = pd.DataFrame({"dose": ["1", "2", "4", ".", "1", "2"], "y": [1, 2, 4, 3, 2, 2]})
    with pytest.warns(DataWarning, match=r"'dose' is mostly numbers, but has '\.' in row 3"):
        bigglm("y ~ dose", data, chunksize=2)


def test_a_level_spelt_two_ways_is_warned_of_once():
    with pytest.warns(DataWarning, match="differ only in case") as seen:
        bigglm("y ~ g", pd.DataFrame({"g": list("aAbbaA"), "y": [1, 2, 4, 3, 2, 2]}), chunksize=2)
    assert len(seen) == 1
