library(MASS)

checks("parts of results", list(d = data.frame(y = rpois(n, 4), x = numbers(n), g = gl(3, 1, n))), sizes = 15, types = FALSE, {
  { m <- glm(y ~ x + g, poisson, d); list(coef(m)[-1], vcov(m)[2, ], fitted(m)[1:3], m$df.res, m$y[1:2], m$xlevels, weights(m)[1], m$converged) }
  { m <- glm(y ~ x + g, poisson, d); list(coef(summary(m))[-1, c(1, 4)], summary(m)$df, m$model[1:2, ], deviance(m) / df.residual(m), class(m)) }
  { m <- glm(y ~ x + g, poisson, d); list(residuals(m)[1:4] * d$y[1:4], confint.default(m, 2:3), 2 * (logLik(m) - 1), attr(logLik(m), "df")) }
  { m <- glm(y ~ x + g, poisson, d); list(m$family$linkinv(coef(m)), predict(m, d[c(3, 1), ], se.fit = TRUE)$fit, hatvalues(m)[2], m$contrasts) }
  { m <- lm(y ~ x, d); list(predict(m, data.frame(x = 1:2), interval = "conf"), summary(m)$r.squared, summary(m)$fstatistic[1], sigma(m)^2) }
  anova(glm(y ~ x + g, poisson, d), test = "Chisq")[2:3, ]; round(anova(lm(y ~ x + g, d)), 2); drop1(lm(y ~ x + g, d))[, c("Df", "AIC")]
  as.data.frame(anova(lm(y ~ g, d))); anova(lm(y ~ g, d))[["Pr(>F)"]]; model.matrix(~ g, d[1:3, ]); model.matrix(lm(y ~ x, d))[1:2, ]
  print(anova(lm(y ~ g, d)), digits = 3); print(coef(lm(y ~ g, d)), digits = 3); cat(AIC(lm(y ~ g, d)), logLik(lm(y ~ g, d)), "\n")
  { d$Y <- cbind(d$y, 12 - d$y); contrasts(d$g) <- contr.sum(3); coef(glm(Y ~ g, binomial, d[-1, ])) }
  { y <- sort(d$y); X <- cbind(rev(d$x), 1:15); list(coef(lm(y ~ X)), fitted(lm(y ~ X))[1:2]) }
  predict(glm(y ~ x, quasipoisson, d), data.frame(x = 1), se.fit = TRUE); predict(lm(y ~ x, d), data.frame(x = 1:2), se.fit = TRUE)
  predict(glm(y ~ x, poisson, d), data.frame(x = 1), "response", se.fit = TRUE); cbind(d[1:2, ], predict(glm(y ~ g, poisson, d), d[1:2, ], se.fit = TRUE))
  { d$s <- paste0("dose ", d$g); list(coef(lm(y ~ I(grepl("[12]", s)), d)), coef(lm(y ~ sub("dose", "", s) + cummax(y), d))) }
  { set.seed(1); list(coef(lm(sample(y) ~ rnorm(15), d)), runif(1)) }; { X <- cbind(1:15, d$y^2); coef(lm(y ~ I(X %*% c(1, 2)), d)) }
  printCoefmat(coef(summary(glm(y ~ x + g, poisson, d)))); printCoefmat(coef(summary(lm(y ~ g, d))), 3, signif.stars = FALSE)
  printCoefmat(cbind(b = c(1.5, NA), se = 0.25, z = c(6, NaN), p = c(1e-9, NA)), has.Pvalue = TRUE, signif.legend = FALSE)
  { z <- dose.p(glm(cbind(y, 12 - y) ~ x, binomial, d), p = c(0.2, 0.5)); list(z[1], z[[2]], attr(z, "SE"), as.numeric(z)) }
  { z <- dose.p(glm(cbind(y, 12 - y) ~ x, binomial, d), p = c(0.2, 0.5)); print(z); print(round(z, 1)); cbind(a = z, b = 2 * z) }
})
