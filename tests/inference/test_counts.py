"""predprob, vuong and rootogram. R's own answers are in tests/r/cases/two_part.R."""

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats

from rglm import (
    RglmError,
    binomial,
    dataset,
    fitted,
    glm,
    glmer,
    hurdle,
    lm,
    negative_binomial,
    odTest,
    poisson,
    predprob,
    quasipoisson,
    rootogram,
    update,
    vuong,
)

BIO = dataset("bioChemists")
POISSON = glm("art ~ fem + ment", poisson, BIO)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def test_a_known_theta_and_excluded_rows():
    d = BIO.assign(ment=BIO["ment"].mask(BIO.index == 4))
    m = glm("art ~ ment", negative_binomial(2), d, na_action="na.exclude")
    assert_allclose(predprob(m, at=3)["3"], stats.nbinom.pmf(3, 2, 2 / (2 + np.asarray(fitted(m)))))


@pytest.mark.parametrize("style", ["hanging", "standing", "suspended"])
@pytest.mark.parametrize(("scale", "power"), [("sqrt", 0.5), ("raw", 1)])
def test_the_bars_and_the_curve_of_a_rootogram(style, scale, power):
    observed = np.bincount(BIO["art"])[:6] ** power
    expected = stats.poisson.pmf(np.arange(6)[:, None], np.asarray(fitted(POISSON))).sum(axis=1) ** power
    [ax] = rootogram(POISSON, max=5, style=style, scale=scale).axes
    assert_allclose([bar.get_y() for bar in ax.patches], (expected - observed) * (style == "hanging"))
    assert_allclose([bar.get_height() for bar in ax.patches], expected - observed if style == "suspended" else observed)
    assert_allclose(ax.lines[-1].get_ydata(), expected)
    assert ax.get_xlabel() == f"art ({(BIO['art'] > 5).sum()} above 5 not shown)"


def test_a_logit_hurdle_expects_the_zeros_that_it_saw():
    assert_allclose(rootogram(hurdle("art ~ fem + ment", BIO), plot=False).loc[0], [275, 275])


def test_a_long_tail_is_cut():
    m = glm("y ~ 1", poisson, {"y": [0, 1, 2] * 30 + [5000]})
    assert len(rootogram(m, plot=False)) == 101


def test_a_mixed_model_has_a_rootogram_but_no_vuong_test():
    epil = dataset("epil")
    m = glmer("y ~ 1 + (1 | subject)", epil, poisson)
    assert rootogram(m, max=400, plot=False)["expected"].sum() == pytest.approx(len(epil))
    with pytest.raises(RglmError, match="independent rows"):
        vuong(m, glm("y ~ 1", poisson, epil))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (lambda: vuong(POISSON, POISSON), "nothing to compare"),
        (lambda: vuong(POISSON, update(POISSON, subset=-1)), "different numbers of observations"),
        (lambda: vuong(POISSON, update(POISSON, "kid5 ~ .")), "different values"),
        (lambda: vuong(POISSON, update(POISSON, family=quasipoisson)), "quasipoisson family"),
        (lambda: vuong(POISSON, BIO), "needs a fitted model"),
        (lambda: rootogram(lm("art ~ fem", BIO)), "gaussian family"),
        (lambda: rootogram(glm("dead + alive ~ conc", binomial, dataset("bliss"))), "zeros and ones"),
        (lambda: rootogram(POISSON, max=-1), "'max' must be"),
        (lambda: predprob(POISSON, at=[0.5]), "'at' must be"),
        (lambda: predprob(glm("y ~ 1", poisson, {"y": [0] * 999 + [10**9]})), "Choose the counts"),
        (lambda: odTest(POISSON), "glm_nb"),
    ],
)
def test_refusals(line, words):
    with pytest.raises(RglmError, match=words):
        line()
