# Firth's bias reduction. rglm takes brglm2's path, so the counts of iterations and the last digits are the same.

for (link in c("logit", "probit", "cloglog")) eval(bquote(case(paste("separated data,", .(link)), {
  let(m <- glm(am ~ factor(gear) + qsec, binomial(.(link)), mtcars, method = "brglmFit"))
  printed(m)
  printed(summary(m))
  value(coef(summary(m)))
  value(confint(m))
  value(m$null.deviance)
})))

case("cauchit", {
  printed(summary(glm(low ~ lwt + smoke, binomial("cauchit"), birthwt, method = "brglmFit")))
})

case("complete separation", {
  let(m <- glm(I(Species == "setosa") ~ Petal.Length, binomial, iris, method = "brglm_fit", type = "AS_mean"))
  printed(summary(m, correlation = TRUE))
  value(predict(m, data.frame(Petal.Length = c(2, 3)), type = "response", se.fit = TRUE)$se.fit)
})

for (link in c("log", "sqrt", "identity")) eval(bquote(case(paste("counts,", .(link)), {
  let(m <- glm(breaks ~ wool + tension, poisson(.(link)), warpbreaks, method = "brglmFit"))
  printed(summary(m))
  value(coef(m))
})))

case("offsets, weights and aliased columns", {
  let(m <- glm(incidents ~ type + period + I(2 * period) + offset(log(service)), poisson, ships, subset = service > 0,
               weights = 1 + (year > 60), method = "brglmFit"))
  printed(summary(m))
  value(coef(m))
  value(c(m$null.deviance, AIC(m)))
  let(m <- glm(cbind(dead, alive) ~ 0 + conc, binomial, bliss, method = "brglmFit"))
  printed(summary(m))
})

case("refits and generics", {
  let(m <- update(glm(am ~ wt + hp + vs, binomial, mtcars), method = "brglmFit"))
  printed(anova(m, test = "Chisq"))
  printed(anova(update(m, . ~ wt), m, test = "Chisq"))
  value(hatvalues(m))
  value(rstandard(m))
  value(vcovHC(m, "HC0"))
  value(coef(update(m, method = "glm.fit")))
  # R's drop1 and add1 refit by maximum likelihood, so the answers come from whole fits.
  value(sapply(c(. ~ ., . ~ . - wt, . ~ . - hp, . ~ . - vs), function(f) deviance(update(m, f))), 'drop1(m)["Deviance"]')
  value(sapply(c(. ~ ., . ~ . + qsec), function(f) AIC(update(m, f))), 'add1(m, "~ . + qsec")["AIC"]')
  warns(update(m, maxit = 2), "algorithm did not converge")
  fails(update(m, family = quasibinomial), "support")
})
