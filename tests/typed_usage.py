"""What a type checker must see. mypy reads this file and nothing runs it; an ignore that is not needed is an error."""

from typing import assert_type

import pandas as pd

import rglm
from rglm import AIC, NamedMatrix, NamedVector, anova, binomial, coef, confint, glm, predict, residuals, summary, update

d = pd.DataFrame()
m = glm("y ~ x", binomial, d)
assert_type(rglm.__version__, str)
assert_type(m, rglm.GlmFit)
assert_type(glm("y ~ x", d, family=binomial), rglm.GlmFit)
assert_type(glm(formula="y ~ x", data=d, family="poisson", weights="n"), rglm.GlmFit)
assert_type(rglm.geeglm("y ~ x", d, family=binomial, id="g"), rglm.GeeFit)
assert_type(rglm.bigglm("y ~ x", binomial, data=d), rglm.BigGlmFit)

assert_type(summary(m), rglm.GlmSummary)
assert_type(m.summary(correlation=True), rglm.GlmSummary)
assert_type(summary(m).deviance, float)
assert_type(coef(m), NamedVector)
assert_type(coef(summary(m)), NamedMatrix)
assert_type(rglm.vcov(m), NamedMatrix)
assert_type(confint(m, level=0.9), NamedMatrix)
assert_type(anova(m, test="Chi"), rglm.AnovaTable)
assert_type(m.anova(m), rglm.AnovaTable)
assert_type(predict(m), NamedVector)
assert_type(m.predict(d, type="resp"), NamedVector)
assert_type(predict(m, d, "response", se_fit=True), rglm.Prediction)
assert_type(predict(m, se=True), rglm.Prediction)
assert_type(predict(m, interval="conf", level=0.9), NamedMatrix)
assert_type(predict(m, type="terms"), NamedMatrix)
assert_type(residuals(m, type="pear"), NamedVector)
assert_type(m.residuals("partial"), NamedMatrix)
assert_type(update(m, ". ~ . + z", data=d), rglm.GlmFit)
assert_type(rglm.step(m), rglm.GlmFit)
assert_type(rglm.logLik(m), rglm.LogLik)
assert_type(AIC(m), float)
assert_type(AIC(m, m), rglm.RTable)
assert_type(rglm.tidy(m, conf_int=True), pd.DataFrame)
assert_type(rglm.hatvalues(m), NamedVector)
estimates: pd.Series = m.coefficients

linear, mixed = rglm.lm("y ~ x", d), rglm.lmer("y ~ x + (1 | g)", d)
assert_type(summary(linear).r_squared, float)
assert_type(predict(linear, d, interval="pred"), NamedMatrix)
assert_type(summary(rglm.glm_nb("y ~ x", d)).theta, float)
assert_type(rglm.polr("y ~ x", d).summary(digits=3), rglm.PolrSummary)
assert_type(summary(mixed, ddf="Satterthwaite"), rglm.MixedSummary)
assert_type(predict(mixed, d, re_form=None), NamedVector)
assert_type(coef(rglm.hurdle("y ~ x | z", d), model="zero"), NamedVector)

predict(m, tpye="response")  # type: ignore[call-overload]
m.predict(tpye="response")  # type: ignore[call-overload]
predict(m, re_form=None)  # type: ignore[call-overload]
summary(linear, dispersion=2)  # type: ignore[call-overload]
glm("y ~ x", d, family=binomial, wieghts="n")  # type: ignore[call-overload]
rglm.hatvalues(rglm.polr("y ~ x", d))  # type: ignore[arg-type]
print(m.coeficients)  # type: ignore[attr-defined]
print(summary(m).coeficients)  # type: ignore[attr-defined]
