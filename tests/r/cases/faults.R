# Inputs on which an answer is easily wrong without a sign of it.
i <- 0:119
rows <- data.frame(year = 2000 + i %% 21, k = (i * i + i %/% 7) %% 6, x = sin(i), id = i %/% 4, w = 1 + i %% 3)
rows <- transform(rows, y = 1 * (k > 2), o = factor(k %/% 2), set = i %/% 6)

case("sandwiches of polr", tolerance = 1e-4, {
  frame(d, rows)
  let(m <- polr(o ~ x + w, d, Hess = TRUE, control = list(reltol = 1e-16)), 'm = polr("o ~ x + w", d)')
  value(estfun(m))
  value(bread(m))
  value(sandwich(m))
  value(sandwich(m, adjust = TRUE))
  value(vcovCL(m, d$id))
  value(vcovCL(m, d$id, sandwich = FALSE))
  value(vcovCL(m, list(d$id, d$year), type = "HC1"))
  value(coeftest(m, vcovCL(m, d$id))[, 2], 'coeftest(m, vcovCL, cluster="id")["Std. Error"]')
})

for (method in c("efron", "breslow")) eval(bquote(case(paste("sandwiches of clogit,", .(method)), {
  frame(d, rows)
  let(m <- clogit(y ~ x + w + strata(set), d, method = .(method)))
  value(estfun(m))
  value(sandwich(m))
  value(vcovCL(m, d$set, type = "HC1"))
  let(m <- clogit(y ~ x + year + strata(set), d, weights = w, method = .(method)))
  value(vcovCL(m, d$set, cadjust = FALSE))
})))

case("a multinom of two classes has glm's sandwich", {
  frame(d, rows)
  m <- glm(y ~ x, binomial, d, weights = w, epsilon = 1e-14)
  value(vcovCL(m, ~id), 'vcovCL(multinom("y ~ x", d, weights="w"), "~id")')
})

case("degrees of freedom in Wald tests", tolerance = 1e-4, {
  frame(d, rows)
  let(small <- clogit(case ~ spontaneous + strata(stratum), infert))
  let(large <- clogit(case ~ spontaneous + induced + strata(stratum), infert))
  value(linearHypothesis(large, "spontaneous = 1.5", test = "F"))
  value(waldtest(small, large, test = "F"))
  let(small <- multinom(y ~ 1, d, weights = w, trace = FALSE))
  let(large <- multinom(y ~ x, d, weights = w, trace = FALSE, reltol = 1e-16))
  value(waldtest(small, large, test = "F"))
  let(m <- glm(k ~ x + w, quasipoisson, d))
  value(waldtest(m, "w"))
  value(linearHypothesis(m, "w = 0", test = "F"))
  let(m <- lm(k ~ x + w, d))
  value(Anova(m, vcov. = vcovHC(m)))
})

case("an aliased glm_nb", {
  frame(d, transform(quine, again = Sex))
  let(m <- glm.nb(Days ~ Sex + again + Age, d))
  value(vcov(m))
  value(confint.default(m))
  printed(coeftest(m))
})

case("a large likelihood ratio", {
  let(m <- clogit(case ~ spontaneous + strata(stratum), infert, subset = rep(1:248, 5), method = "efron"))
  value(tail(capture.output(m), 2)[1], 'str(m).splitlines()[-2]')
  value(tail(capture.output(summary(m)), 4)[1:3], 'str(summary(m)).splitlines()[-3:]')
})

case("small refusals and limits", {
  frame(d, rows)
  fails(glm(k ~ x + I(2 * x), poisson, d, singular.ok = FALSE), "singular fit encountered")
  fails(lm(k ~ x + I(2 * x), d, singular.ok = FALSE), "singular fit encountered")
  let(m <- lm(k ~ x, d, weights = w))
  value(predict(m, data.frame(x = 1:2), interval = "prediction", weights = c(0, 1)),
        'predict(m, pd.DataFrame({"x": [1, 2]}, [1, 2]), interval="prediction", weights=[0, 1])')
  value(glm.nb(round(1e7 * exp(x + cos(3 * id))) ~ x, d)$theta)
})

case("a multinom with an offset", tolerance = 1e-4, {
  let(m <- multinom(race ~ age + offset(cbind(0 * lwt, lwt / 100, smoke)), birthwt, trace = FALSE, reltol = 1e-16))
  value(fitted(m), 'predict(m, type="probs")')
  value(fitted(m), 'predict(m, birthwt, type="probs")')
})

case("the top coefficient of an uncentred cubic", tolerance = 1e-5, {
  frame(d, rows)
  centred <- glm(k ~ t + I(t^2) + I(t^3), poisson, transform(d, t = year - 2010))
  value(sandwich(centred)[4, 4] * 1e7, 'sandwich(glm("k ~ year + I(year^2) + I(year^3)", poisson, d)).iloc[3, 3] * 1e7')
})
