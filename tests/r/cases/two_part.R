# zeroinfl and hurdle, with vuong, predprob and odTest.
# pscl stops short of the maximum and differences its gradient coarsely, so its side has finer settings.

finely <- function(name) function(...) {
  fitter <- getExportedValue("pscl", name)
  written <- call <- match.call(fitter)
  call[[1]] <- fitter
  call$reltol <- 1e-16
  if (name == "hurdle") call$separate <- FALSE
  rough <- eval.parent(call)
  call$ndeps <- rep(1e-5, attr(logLik(rough), "df"))
  fit <- eval.parent(call)
  fit$call <- written
  fit
}
assign("zeroinfl", finely("zeroinfl"), globalenv())
assign("hurdle", finely("hurdle"), globalenv())

# The count of iterations is that of another optimiser.
summary_is_printed <- quote(output(
  writeLines(grep("iterations", capture.output(summary(m)), value = TRUE, invert = TRUE)),
  'print(*(line for line in str(summary(m)).split("\\n") if "iterations" not in line), sep="\\n")'))
some <- quote(frame(some, bioChemists[c(1, 300, 600, 900), ]))

for (fit in expression(
  zeroinfl(art ~ fem + kid5 + ment, bioChemists),
  zeroinfl(art ~ . | 1, bioChemists, link = "cauchit"),
  zeroinfl(art ~ fem + kid5 | ment, bioChemists, dist = "negbin", link = "probit"),
  zeroinfl(art ~ mar + offset(log(phd)) | kid5 + offset(-ment / 10), bioChemists, link = "cloglog"),
  zeroinfl(art ~ fem + offset(log(phd) / 2), bioChemists, link = "log"),
  zeroinfl(art * (ment > 2) ~ fem | kid5, bioChemists, dist = "geometric"),
  hurdle(art ~ fem + kid5 + ment, bioChemists),
  hurdle(art ~ fem * mar | poly(ment, 2), bioChemists, dist = "negbin", link = "probit"),
  hurdle(art ~ ment | mar + offset(log(phd)), bioChemists, dist = "geometric", zero.dist = "poisson"),
  hurdle(art ~ 0 + fem | 1, bioChemists, zero.dist = "geometric")
)) eval(bquote(case(.(deparse1(fit)), {
  let(m <- .(fit))
  printed(m)
  .(summary_is_printed)
  value(coef(m))
  value(vcov(m))
  printed(logLik(m))
  value(m$theta)
  value(m$SE.logtheta)
  value(head(residuals(m)), 'residuals(m).head(6)')
  .(some)
  value(predict(m, some))
  value(predict(m, some, type = "count"))
  value(predict(m, some, type = "zero"))
  value(predict(m, some, type = "prob", at = c(0, 1, 5)))
  value(diag(sandwich(m)), 'pd.Series(np.diag(sandwich(m)), coef(m).index)')
}, tolerance = 1e-4)))

for (name in c("zeroinfl", "hurdle")) eval(bquote(case(paste("the generics of", .(name)), {
  let(m <- .(as.name(name))(art ~ fem + ment | kid5 + ment, bioChemists, dist = "negbin"))
  value(coef(m, model = "zero"))
  value(vcov(m, model = "count"))
  value(m$coefficients)
  value(coef(summary(m)))
  value(c(m$n, m$df.null, df.residual(m), m$loglik, AIC(m), BIC(m)))
  value(m$dist)
  value(formula(m))
  value(confint(m))
  value(head(model.matrix(m, model = "zero")), 'model_matrix(m, model="zero").head(6)')
  value(coeftest(m)[, ], 'coeftest(m)')
  value(vcovCL(m, bioChemists$ment))
  value(head(estfun(m)), 'estfun(m).head(6)')
  printed(lrtest(m))
  printed(waldtest(m))
  printed(Anova(m))
  printed(Anova(m, type = 3, test.statistic = "F"))
  printed(linearHypothesis(m, "count_femWomen = 0"))
  let(small <- .(as.name(name))(art ~ ment | ment, bioChemists, dist = "negbin"))
  printed(lrtest(small, m))
  printed(waldtest(small, m, vcov = sandwich, test = "F"))
  let(m <- .(as.name(name))(art ~ fem + mar + phd + ment, bioChemists))
  printed(lrtest(m, "fem"))
  printed(waldtest(m, . ~ . - mar - phd))
  printed(drop1(m, test = "Chisq"))
  printed(add1(m, ~ . + kid5, test = "Chisq"))
  output(step(m))
}, tolerance = 1e-4)))

for (name in c("zeroinfl", "hurdle")) eval(bquote(case(paste("weights, offsets and missing values in", .(name)), {
  frame(d, within(bioChemists[seq(1, 915, 12), ], { w <- rep_len(c(2, 0, 1, 0.5), 77); ment[3] <- NA }))
  let(m <- .(as.name(name))(art ~ fem | ment, d, subset = phd > 1.5, weights = w, offset = log(phd)))
  .(summary_is_printed)
  value(fitted(m))
  value(residuals(m, "response"))
  value(c(m$n, BIC(m)))
  value(sandwich(m)[1, 1] * nrow(m$model)^2 / m$n^2, 'sandwich(m).iloc[0, 0]')
}, tolerance = 1e-4)))

eval(bquote(case("a censored negative binomial", {
  frame(d, transform(data.frame(x = rep(-3:2, 12), y = rep(0:11, each = 6)),
                     w = round(500 * dnbinom(y, mu = exp(x), size = 0.4))))
  let(m <- hurdle(y ~ x, d, weights = w, dist = "negbin", zero.dist = "negbin"))
  value(coef(summary(m)))
  value(m$theta)
  printed(m)
  .(summary_is_printed)
  fails(hurdle(y ~ x | 1, d, zero.dist = "negbin"), "not identified with only an intercept")
}, tolerance = 1e-4)))

case("refusals", {
  fails(zeroinfl(I(art + 1) ~ fem, bioChemists), "minimum count is not zero")
  fails(zeroinfl(I(art - 1) ~ fem, bioChemists), "invalid dependent variable, negative counts")
  fails(hurdle(I(art / 2) ~ fem, bioChemists), "invalid dependent variable, non-integer values")
  fails(hurdle(art ~ fem, bioChemists, dist = "gamma"), "should be one of")
  warns(zeroinfl(art ~ ment, bioChemists, maxit = 1), "optimization failed to converge")
  printed(suppressWarnings(zeroinfl(art ~ ment, bioChemists, maxit = 1)), 'zeroinfl("art ~ ment", bioChemists, maxit=1)')
})

case("comparing models of counts", {
  let(p <- glm(art ~ fem + ment, poisson, bioChemists))
  let(nb <- glm.nb(art ~ fem + ment, bioChemists))
  let(z <- zeroinfl(art ~ fem + ment | ment, bioChemists))
  let(h <- hurdle(art ~ fem + ment | ment, bioChemists, dist = "negbin"))
  output(vuong(p, z), 'print(vuong(p, z))')
  output(vuong(nb, z), 'print(vuong(nb, z))')
  output(vuong(h, z, digits = 3), 'print(vuong(h, z, digits=3))')
  output(odTest(nb), 'print(odTest(nb))')
  output(odTest(glm.nb(count ~ spray, InsectSprays), alpha = 0.01, digits = 3),
         'print(odTest(glm_nb("count ~ spray", InsectSprays), alpha=0.01, digits=3))')
  printed(AIC(p, nb, z, h))
  frame(some, bioChemists[c(1, 300, 600, 900), ])
  value(unname(predprob(p, some)), 'predprob(p, some)')
  value(unname(predprob(nb, some, at = 0:2)), 'predprob(nb, some, at=range(3))')
  value(unname(colSums(predprob(z))), 'rootogram(z, plot=False)["expected"]')
  value(unname(colSums(predprob(h))), 'rootogram(h, plot=False)["expected"]')
  value(tabulate(bioChemists$art + 1), 'rootogram(nb, plot=False)["observed"]')
  let(a <- glm(low ~ lwt, binomial, birthwt))
  let(b <- glm(low ~ age + smoke, binomial("probit"), birthwt))
  output(vuong(a, b), 'print(vuong(a, b))')
}, tolerance = 1e-5)
