"""Slopes against their formulas, for awkward variables; and bigglm's effects against glm's."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from rglm import (
    ArgumentError,
    avg_comparisons,
    avg_predictions,
    avg_slopes,
    bigglm,
    coef,
    fitted,
    glm,
    lm,
    lrtest,
    poisson,
)

pytestmark = pytest.mark.filterwarnings("error")
i = np.arange(120)
D = pd.DataFrame({"x": np.sin(i), "k": (i * i + i // 7) % 6, "b": i % 2, "h": i % 3, "g": np.array(list("cab"))[i % 3]})


@pytest.mark.parametrize("spread", [1, 6, 12, 40])
@pytest.mark.parametrize("slope", ["dydx", "dyex"])
def test_a_variable_over_many_orders_of_magnitude(spread, slope):
    v = np.exp(10 + spread * D.x)
    fit = glm("k ~ log(v) + v", poisson, D.assign(v=v))
    exact = fitted(fit) * (coef(fit).iloc[1] / v + coef(fit).iloc[2]) * (v if slope == "dyex" else 1)
    assert avg_slopes(fit, slope=slope)["estimate"].iloc[0] == pytest.approx(exact.mean(), rel=1e-6)


def test_the_edge_of_a_domain():
    data = D.assign(v=i % 10)
    fit = lm("k ~ v + I(v^2.5)", data)
    exact = coef(fit).iloc[1] + 2.5 * coef(fit).iloc[2] * data.v**1.5
    assert avg_slopes(fit)["estimate"].iloc[0] == pytest.approx(exact.mean(), rel=1e-6)
    with pytest.raises(ArgumentError, match="infinitely steep"):
        avg_slopes(lm("k ~ sqrt(v)", data))


def test_a_spline_is_a_cubic_up_to_its_boundary_knots():
    spline, cubic = (avg_slopes(glm(f"k ~ {term}", poisson, D)) for term in ("bs(x, 3)", "poly(x, 3)"))
    assert spline["estimate"].iloc[0] == pytest.approx(cubic["estimate"].iloc[0], rel=1e-6)


def test_a_date_inside_factor():
    dated = lm("k ~ factor(when)", D.assign(when=pd.Timestamp("2020-01-01") + pd.to_timedelta(D.h, "D")))
    table = avg_slopes(dated)
    assert table["contrast"].tolist() == ["2020-01-02 - 2020-01-01", "2020-01-03 - 2020-01-01"]
    assert table["estimate"].tolist() == pytest.approx(coef(dated).iloc[1:].tolist())


@pytest.mark.parametrize("source", [D, lambda: (D[:50], D[50:])], ids=["frame", "chunks"])
@pytest.mark.parametrize("formula", ["k ~ x + b + factor(h)", "k ~ exp(x) + factor(g)"])
def test_bigglm_takes_kinds_and_spreads_from_its_fitted_rows(source, formula):
    big, small = bigglm(formula, source, poisson, subset="k < 5"), glm(formula, poisson, D, subset="k < 5")
    one_row = D.head(1)
    for effect in (avg_slopes, avg_comparisons):
        assert_frame_equal(effect(big, one_row), effect(small, one_row), rtol=1e-6)
    for change in ("sd", "minmax"):
        assert_frame_equal(*(avg_comparisons(fit, one_row, {"x": change}) for fit in (big, small)), rtol=1e-6)
    with pytest.raises(ArgumentError, match="quartiles"):
        avg_predictions(big, one_row, "x")


@pytest.mark.parametrize("subset", [None, "h > 0"])
def test_bigglm_keeps_its_rows_when_a_variable_with_missing_values_goes(subset):
    data = D.assign(x=D.x.mask(i % 10 == 0))
    big, small = (
        bigglm("k ~ log(x + 2) + b", data, poisson, subset=subset),
        glm("k ~ log(x + 2) + b", poisson, data, subset=subset),
    )
    assert_frame_equal(lrtest(big, 1), lrtest(small, 1))
