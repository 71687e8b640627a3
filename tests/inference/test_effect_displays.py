"""Effect displays against predictions, and their plots. R's answers are in test_against_r.py."""

import numpy as np
import pandas as pd
import pytest

from rglm import Effect, Gamma, RglmError, allEffects, binomial, dataset, glm, lm, plogis, plot, polr, predict

birthwt = dataset("birthwt").assign(race=lambda d: pd.Categorical(d["race"]))
FIT = glm("low ~ lwt * race + age", binomial, birthwt)
ORDINAL = polr("Sat ~ Infl + Type", dataset("housing"), weights="Freq")


@pytest.mark.parametrize("terms", ["lwt * race + age", "poly(lwt, 2) * factor(smoke) + race:age", "ns(lwt, 3) + race"])
def test_a_linear_effect_is_the_mean_prediction(terms):
    fit = lm(f"bwt ~ {terms}", birthwt)
    means = [predict(fit, birthwt.assign(lwt=at, age=birthwt["age"].mean())).mean() for at in (100, 150)]
    np.testing.assert_allclose(Effect("lwt", fit, {"lwt": [100, 150]}).to_frame()["fit"], means)


def test_cut_keeps_the_breaks_of_the_fit():
    fit = lm("bwt ~ cut(age, 3) + lwt", birthwt)
    at = pd.DataFrame({"age": birthwt["age"].mean(), "lwt": [100, 150]})
    np.testing.assert_allclose(Effect("lwt", fit, {"lwt": [100, 150]}).to_frame()["fit"], predict(fit, at))


def test_a_falling_link_keeps_its_limits_in_order():
    table = Effect("lwt", glm("bwt ~ lwt", Gamma, birthwt)).to_frame()
    assert ((table["lower"] < table["fit"]) & (table["fit"] < table["upper"]) & (table["se"] > 0)).all()


def test_a_curve_is_drawn_on_the_link_under_round_means():
    effect = Effect("age", FIT)
    axes = plot(effect).axes[0]
    np.testing.assert_allclose(axes.lines[0].get_ydata()[[0, -1]], effect.fit.iloc[[0, -1]])
    labels = [float(label.get_text()) for label in axes.get_yticklabels()]
    np.testing.assert_allclose(plogis(axes.get_yticks()), labels)
    assert {0.1, 0.2, 0.3} <= set(labels)


def test_panels_and_colours():
    effect = Effect(["lwt", "race"], FIT)
    assert [axes.get_title() for axes in plot(effect).axes] == ["race = 1", "race = 2", "race = 3"]
    (axes,) = plot(effect, lines={"multiline": True, "col": "red"}, axes={"grid": True}).axes
    assert [text.get_text() for text in axes.get_legend().texts] == ["1", "2", "3"]
    assert len(plot(allEffects(FIT), rows=2).axes) == 2


def test_a_latent_variable_is_drawn_with_its_thresholds():
    axes = plot(Effect("Type", ORDINAL, latent=True)).axes[0]
    assert set(ORDINAL.zeta) <= {line.get_ydata()[0] for line in axes.lines}


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Effect(FIT, "age"), "come first"),
        (lambda: Effect("agee", FIT), "Did you mean 'age'"),
        (lambda: Effect("age", FIT, xlevels=10**9), "over the limit"),
        (lambda: Effect("age", FIT, given_values={"lwt": "a"}), "values by name"),
        (lambda: allEffects(FIT)[0], "counted from 1"),
        (lambda: allEffects(FIT).r[[3]], "out of bounds"),
        (lambda: plot(Effect("age", FIT), ylim=1), "two numbers"),
        (lambda: plot(Effect("age", FIT), multilin=True), "Did you mean 'multiline'"),
    ],
)
def test_a_slip_is_named(attempt, words):
    with pytest.raises(RglmError, match=words):
        attempt()
