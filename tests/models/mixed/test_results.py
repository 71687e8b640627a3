"""Results that lme4 1.1-31 does not have, or cannot give exactly, held to their definitions."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import rglm
from rglm import VarCorr, avg_predictions, confint, dataset, fixef, glmer, lmer, logLik, predict, ranef, sigma, vcov

sleep, epil = dataset("sleepstudy").iloc[4:], dataset("epil")
SLOPES = lmer("Reaction ~ Days + (Days | Subject)", sleep)
COUNTS = glmer("y ~ trt + period + (1 | subject)", epil, "poisson")


def test_errors_of_predictions_come_from_hendersons_equations():
    x = np.column_stack([np.ones(len(sleep)), sleep["Days"]])
    codes = sleep["Subject"].cat.codes.to_numpy()
    design = np.hstack([x, (np.eye(19)[codes][:, :, None] * x[:, None]).reshape(len(x), -1)])  # one subject is unseen
    precision = design.T @ design / sigma(SLOPES) ** 2
    precision[2:, 2:] += np.kron(np.eye(19), np.linalg.inv(VarCorr(SLOPES)["Subject"]))
    wanted = np.zeros((3, 40))
    wanted[:, :2] = wanted[0, 2:4] = wanted[1, 38:] = [1, 12]
    expected = np.sqrt(np.diag(wanted @ np.linalg.solve(precision, wanted.T)))
    new = {"Days": 12, "Subject": [308.0, 999]}
    np.testing.assert_allclose(predict(SLOPES, new, allow_new_levels=True, se_fit=True).se_fit, expected[:2])
    np.testing.assert_allclose(predict(SLOPES, new, re_form=None, se_fit=True).se_fit, expected[2])


@pytest.mark.parametrize("re_form", [None, np.nan, pd.NA, "NA", "~0"])
def test_each_spelling_of_no_random_effects(re_form):
    assert predict(SLOPES, {"Days": [0]}, re_form=re_form).iloc[0] == fixef(SLOPES).iloc[0]


def test_a_missing_group_is_missing_unless_new_levels_are_allowed():
    new = pd.DataFrame({"Days": 0, "Subject": [None, "309"]})
    assert predict(SLOPES, new).isna().tolist() == [True, False]
    assert predict(SLOPES, new, allow_new_levels=True).iloc[0] == fixef(SLOPES).iloc[0]


def test_a_profile_ends_where_the_deviance_has_risen_by_the_quantile():
    for end in confint(COUNTS, "period").iloc[0]:
        held = glmer("y ~ trt + (1 | subject)", epil, "poisson", offset=end * epil["period"])
        assert 2 * (logLik(COUNTS) - logLik(held)) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-5)
    assert confint(rglm.profile(COUNTS, "period")).equals(confint(COUNTS, "period"))


def test_the_profile_of_a_standard_deviation():
    dye = dataset("Dyestuff")
    y, same = dye["Yield"].to_numpy(float), np.kron(np.eye(6), np.ones((5, 5)))
    fit = lmer("Yield ~ (1 | Batch)", dye, REML=False)

    def least(spread):  # in a balanced design the best mean is always the plain one
        def deviance(s):
            return -2 * stats.multivariate_normal(np.full(30, y.mean()), spread**2 * same + s**2 * np.eye(30)).logpdf(y)

        return optimize.minimize_scalar(deviance, bounds=(20, 100)).fun

    for end in confint(fit, ".sig01").iloc[0]:
        assert least(end) + 2 * logLik(fit) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-5)


def test_the_bootstrap_repeats_with_a_seed_and_agrees_with_the_standard_errors():
    fit = lmer("Reaction ~ Days + (1 | Subject)", sleep)
    boot = rglm.bootMer(fit, fixef, 79, seed=1)
    np.testing.assert_allclose(boot.t.std(), np.sqrt(np.diag(vcov(fit))), rtol=0.25)
    ends = confint(fit, "beta_", method="boot", nsim=79, seed=1)
    np.testing.assert_allclose(ends, np.sort(boot.t, axis=0)[[1, -2]].T)  # the (79 + 1) × 0.025-th from each end


def test_a_refit_is_the_fit_to_that_response():
    cbpp = dataset("cbpp")
    fit = glmer("incidence + size-incidence ~ period + (1 | herd)", cbpp, "binomial")
    drawn = rglm.simulate(fit, seed=2)["sim_1"]
    expected = rglm.update(fit, data=cbpp.assign(incidence=drawn["incidence"]))
    assert logLik(rglm.refit(fit, drawn)) == pytest.approx(logLik(expected))


def test_marginal_effects_say_whom_they_are_for():
    typical, averaged = (avg_predictions(COUNTS, type=kind) for kind in ("response", "marginal"))
    assert "For a typical group" in str(typical).splitlines()[-1][:19]
    assert str(averaged).splitlines()[-1].startswith("Averaged over groups")
    mean = predict(COUNTS, re_form=None, type="response")
    assert typical["estimate"].iloc[0] == pytest.approx(mean.mean())
    # The mean of a lognormal, and its derivatives in the fixed effects and in the variance.
    expected = mean * np.exp(VarCorr(COUNTS).to_frame()["vcov"].iloc[0] / 2)
    gradient = np.append(expected @ rglm.model_matrix(COUNTS), expected.sum() / 2) / len(epil)
    assert averaged["estimate"].iloc[0] == pytest.approx(expected.mean())
    assert averaged["std.error"].iloc[0] ** 2 == pytest.approx(gradient @ COUNTS.covariance.matrix @ gradient)
    assert rglm.avg_slopes(COUNTS)["term"].tolist() == ["period", "trt"]


def test_the_variance_of_a_variance_is_near_the_profiles():
    low, high = confint(COUNTS, ".sig01", level=0.1).iloc[0] ** 2
    assert COUNTS.covariance.variances[-1] ** 0.5 == pytest.approx((high - low) / 2 / stats.norm.ppf(0.55), rel=2e-3)


def test_tests_of_terms_keep_the_bars():
    assert "Model 2: y ~ (1 | subject)" in str(rglm.lrtest(COUNTS))
    assert rglm.step(COUNTS, trace=0).formula == "y ~ period + (1 | subject)"
    assert rglm.add1(COUNTS, "~ . + lbase")["npar"].tolist()[1] == 1


def test_tidy_has_broom_mixeds_rows():
    table = rglm.tidy(SLOPES, conf_int=True)
    assert table["term"].tolist()[2:] == ["sd__(Intercept)", "cor__(Intercept).Days", "sd__Days", "sd__Observation"]
    np.testing.assert_allclose(table["estimate"].iloc[2:], VarCorr(SLOPES).to_frame()["sdcor"].iloc[[0, 2, 1, 3]])
    assert rglm.compare(SLOPES).loc["Residual: sd__Observation"].iloc[0] == f"{sigma(SLOPES):.1f}"


def test_tidy_gives_satterthwaites_tests_and_each_levels_effects():
    # In a balanced design the slope's test is the t test of the subjects' own slopes.
    whole = dataset("sleepstudy")
    test = stats.ttest_1samp(np.polyfit(range(10), whole["Reaction"].to_numpy().reshape(18, 10).T, 1)[0], 0)
    row = rglm.tidy(rglm.update(SLOPES, data=whole), conf_int=True, ddf="Satterthwaite").iloc[1]
    expected = [test.statistic, test.df, test.pvalue, *test.confidence_interval()]
    np.testing.assert_allclose(row[["statistic", "df", "p.value", "conf.low", "conf.high"]].tolist(), expected, 1e-5)
    row = rglm.tidy(COUNTS, conf_int=True, effects="ran_vals").iloc[2]
    mode, variance = ranef(COUNTS)["subject"].iloc[2, 0], ranef(COUNTS).condVar["subject"][2, 0, 0]
    assert row[["effect", "group", "level", "term"]].tolist() == ["ran_vals", "subject", "3", "(Intercept)"]
    np.testing.assert_allclose(row[["conf.low", "conf.high"]].tolist(), stats.norm(mode, variance**0.5).interval(0.95))


def test_balanced_designs_have_their_exact_variances_to_more_digits_than_lme4_finds():
    reaction, x = dataset("sleepstudy")["Reaction"].to_numpy().reshape(18, 10).T, np.vander(range(10), 2, True)
    lines, squares, *_ = np.linalg.lstsq(x, reaction, rcond=None)
    fit = rglm.update(SLOPES, data=dataset("sleepstudy"))
    np.testing.assert_allclose(
        VarCorr(fit)["Subject"], np.cov(lines) - squares.mean() / 8 * np.linalg.inv(x.T @ x), 1e-9
    )
    casks = dataset("Pastes")["strength"].to_numpy().reshape(10, 3, 2).mean(axis=2)
    expected = casks.mean(axis=1).var(ddof=1) - casks.var(axis=1, ddof=1).mean() / 3
    found = VarCorr(lmer("strength ~ (1 | batch/cask)", dataset("Pastes")))["batch"]
    np.testing.assert_allclose(found, expected, 1e-9)


def test_sorting_the_rows_of_very_many_groups_changes_nothing(monkeypatch):
    d = epil.sample(frac=1, random_state=1).assign(w=np.arange(len(epil)) % 3 + 1)

    def fits():
        counts = glmer("y ~ trt + (1 | subject)", d, "poisson", nAGQ=3, offset="log(base)")
        return counts, lmer("log(y + 1) ~ poly(period, 2) + trt + (period | subject)", d, weights="w")

    unsorted = fits()
    monkeypatch.setattr("rglm.models.mixed.problem._SUMS_IN_THE_CACHE", 0)
    for one, other in zip(unsorted, fits()):
        assert logLik(other) == pytest.approx(logLik(one), abs=1e-8)
        pd.testing.assert_series_equal(rglm.fitted(other), rglm.fitted(one), rtol=1e-7)


def test_the_plots_show_the_effects_with_their_intervals_and_the_residuals():
    effects = ranef(SLOPES).to_frame().head(18).sort_values("condval")
    ax = rglm.dotplot(ranef(SLOPES)).axes[0]
    assert [label.get_text() for label in ax.get_yticklabels()] == effects["grp"].tolist()
    ends = ax.lines[1].get_xdata().reshape(-1, 3)
    np.testing.assert_allclose(ends[:, 1], effects["condval"] + stats.norm.ppf(0.975) * effects["condsd"])
    points = rglm.plot(SLOPES).axes[0].collections[0].get_offsets()
    np.testing.assert_allclose(points, np.column_stack([rglm.fitted(SLOPES), rglm.residuals(SLOPES)]))
    assert len(rglm.qqmath(ranef(SLOPES)).axes) == 2
    plt.close("all")


def test_lme4s_usual_lines_under_base(capsys):
    from rglm import base

    base.print_(base.summary(SLOPES), corr=False)
    base.print_(base.VarCorr(SLOPES), comp="Variance", digits=3)
    printed = capsys.readouterr().out
    assert "Fixed effects" in printed
    assert "Correlation of" not in printed
    assert printed.splitlines()[-4].split() == ["Groups", "Name", "Variance", "Corr"]
    table = base.as_data_frame(base.VarCorr(SLOPES))
    np.testing.assert_allclose(base.attr(base.VarCorr(SLOPES)["Subject"], "stddev"), table["sdcor"].r[1:2])
    assert list(base.as_data_frame(base.ranef(SLOPES))) == ["grpvar", "term", "grp", "condval", "condsd"]
    np.testing.assert_allclose(base.ranef(SLOPES).r[[1]], ranef(SLOPES)["Subject"])
    assert base.attr(base.VarCorr(SLOPES), "sc") == sigma(SLOPES)
