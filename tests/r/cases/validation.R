# cv.glm, boot and ROC curves.
suppressMessages({library(boot); library(pROC)})
seeded <- function(e) { set.seed(1); e }

case("leaving one out", {
  let(m <- glm(low ~ lwt + smoke, binomial("probit"), birthwt))
  printed(cv.glm(birthwt, m)[1:3], "cv_glm(birthwt, m)")
  value(cv.glm(bliss, glm(cbind(dead, alive) ~ conc, binomial, bliss))$delta)
  value(cv.glm(cars, glm(dist ~ poly(speed, 3), data = cars))$delta)
  value(cv.glm(cars, glm(dist ~ speed, data = cars))$delta, 'cv_glm(cars, lm("dist ~ speed", cars)).delta')
  value(cv.glm(trees, glm(Volume ~ ns(Girth, 3), Gamma("log"), trees, weights = Height))$delta)
  value(cv.glm(Insurance, glm(Claims ~ Age + offset(log(Holders)), poisson, Insurance))$delta)
  fails(cv.glm(birthwt, m, K = 1), "'K' outside allowable range")
  fails(cv.glm(birthwt, glm(low ~ factor(ptl), binomial, birthwt)), "new level")
})

case("folds", {
  let(m <- glm(low ~ lwt + smoke, binomial, birthwt))
  value(seeded(cv.glm(birthwt, m, K = 10))$delta, "cv_glm(birthwt, m, K=10, seed=1).delta")
  value(seeded(cv.glm(birthwt, m, function(y, p) mean(abs(y - p) > 0.5), 5))$delta,
        "cv_glm(birthwt, m, lambda y, p: np.mean(abs(y - p) > 0.5), 5, seed=1).delta")
  value(seeded(cv.glm(quine, glm.nb(Days ~ Eth + Age, quine), K = 4))$delta,
        'cv_glm(quine, glm_nb("Days ~ Eth + Age", quine), K=4, seed=1).delta')
  let(k <- glm(Volume ~ Girth, data = trees))
  value(sapply(2:31, function(K) cv.glm(trees, k, K = K)$K), "[cv_glm(trees, k, K=K).K for K in range(2, 32)]")
  warns(cv.glm(trees, k, K = 20), "'K' has been set to")
})

case("bootstrap intervals", {
  let(x <- trees$Volume, 'x = trees["Volume"].to_numpy()')
  let(f <- function(d, i) c(mean(d[i]), var(d[i]) / 31), "f = lambda d, i: [d[i].mean(), d[i].var(ddof=1) / 31]")
  let(b <- seeded(boot(x, f, 999)), "b = boot(x, f, 999, seed=1)")
  printed(b)
  printed(boot.ci(b))
  printed(boot.ci(b, conf = c(0.9, 0.95), index = 2))
  printed(boot.ci(b)$bca)
  let(medians <- seeded(boot(x, function(d, i) median(d[i]), 500)), "medians = boot(x, lambda d, i: np.median(d[i]), 500, seed=1)")
  printed(boot.ci(medians))
  value(boot.ci(b, h = log, hdot = function(t) 1 / t, hinv = exp)$student[4:5],
        "boot_ci(b, h=np.log, hdot=lambda t: 1 / t, hinv=np.exp).student.to_numpy()[0, 3:]")
  printed(boot.ci(b, type = "perc", h = log))
  printed(boot.ci(b, type = "norm", index = 1, var.t0 = 4))
  let(few <- seeded(boot(x, f, 38)), "few = boot(x, f, 38, seed=1)")
  printed(boot.ci(few, type = c("stud", "norm", "bca")))
  warns(boot.ci(few, type = "perc"), "extreme order statistics used as endpoints")
  warns(boot.ci(b, index = 1), "bootstrap variances needed for studentized intervals")
})

for (sim in c("ordinary", "balanced", "permutation")) eval(bquote(case(.(paste(sim, "resamples")), {
  value(seeded(boot(1:7, function(d, i) i, 3, .(sim)))$t, .(sprintf('boot(range(7), lambda d, i: i + 1, 3, "%s", seed=1).t', sim)))
  printed(seeded(boot(1:7, function(d, i) i, 9, .(sim), strata = c(2, 2, 0, 1, 1, 2, 1))),
          .(sprintf('boot(range(7), lambda d, i: i + 1, 9, "%s", strata=[2, 2, 0, 1, 1, 2, 1], seed=1)', sim)))
})))

case("other kinds of statistic", {
  let(x <- warpbreaks$breaks, 'x = warpbreaks["breaks"].to_numpy()')
  for (stype in c("f", "w")) for (strata in list(quote(rep(1, 54)), quote(warpbreaks$tension))) eval(bquote(
    value(boot.ci(seeded(boot(x, function(d, w) log(sum(d * w)), 300, stype = .(stype), strata = .(strata))), type = "bca")$bca[4:5],
          .(sprintf('boot_ci(boot(x, lambda d, w: np.log(d @ w), 300, stype="%s", strata=%s, seed=1), type="bca").bca.to_numpy()[0, 3:]',
                    stype, if (identical(strata[[1]], quote(rep))) "None" else 'warpbreaks["tension"]')))))
  value(seeded(boot(x, function(d, i) mean(d[i]), 5, simple = TRUE))$t, "boot(x, lambda d, i: d[i].mean(), 5, simple=True, seed=1).t")
  printed(seeded(boot(cars, function(d, i) coef(lm(dist ~ speed, d[i, ])), 20)),
          'boot(cars, lambda d, i: coef(lm("dist ~ speed", d.iloc[i])), 20, seed=1)')
})

case("ROC curves", {
  let(m <- glm(low ~ lwt + smoke, binomial, birthwt))
  let(y <- m$y)
  # Rounding noise would otherwise decide whether rows that are alike tie.
  let(p <- round(fitted(m), 6), "p = fitted(m).round(6)")
  let(r <- roc(y, p))
  printed(r)
  printed(auc(r))
  printed(ci.auc(r, conf.level = 0.9))
  value(as.numeric(ci.auc(r)), "list(ci_auc(r))")
  value(r[c("sensitivities", "specificities", "thresholds")], "r")
  printed(coords(r, "best"))
  printed(coords(r, "best", best.method = "closest.topleft"))
  printed(coords(r, c(0.3, 0.5), ret = c("threshold", "accuracy", "ppv", "npv", "tp", "youden")))
  printed(coords(r, "best", ret = "all"))
  printed(coords(r, c(0, 0.5, 0.9, 0.91, 1), "specificity"))
  printed(coords(roc(low ~ lwt, birthwt), c(0, 0.5, 1), "sensitivity", c("threshold", "specificity", "tp")))
  printed(roc(low ~ lwt, birthwt, percent = TRUE, ci = TRUE))
  printed(roc(birthwt, "low", "age", direction = "<"))
  printed(roc(Ozone > 40 ~ Solar.R, airquality))
  printed(roc(Species ~ Sepal.Width, iris, levels = c("versicolor", "virginica")))
  printed(roc(controls = 1:4, cases = 3:8))
  printed(coords(roc(low ~ ftv, birthwt, direction = ">")))
  printed(coords(roc(low ~ ftv, birthwt, direction = ">"), c(1, 2)))
  fails(roc(c(1, 1, 1), 1:3), "'response' must have two levels")
  fails(roc(c(0, 1, 1), c("a", "b", "c")), "Predictor must be numeric or ordered")
})

# ResourceSelection is not packaged with R, so this is the test by its definition.
case("Hosmer and Lemeshow", {
  let(m <- glm(low ~ lwt + smoke + age, binomial, birthwt))
  for (g in c(5, 10)) eval(bquote({
    group <- cut(fitted(m), quantile(fitted(m), seq(0, 1, 1 / .(g))), include.lowest = TRUE)
    observed <- rowsum(cbind(y0 = 1 - m$y, y1 = m$y), group)
    expected <- rowsum(cbind(yhat0 = 1 - fitted(m), yhat1 = fitted(m)), group)
    x2 <- sum((observed - expected)^2 / expected)
    let(y <- m$y)
    let(p <- fitted(m))
    value(list(observed = observed, expected = expected), .(sprintf("hoslem_test(y, p, %d)", g)))
    printed(structure(list(statistic = c("X-squared" = x2), parameter = c(df = .(g) - 2), p.value = 1 - pchisq(x2, .(g) - 2),
                           method = "Hosmer and Lemeshow goodness of fit (GOF) test", data.name = "y, p"), class = "htest"),
            .(sprintf("hoslem_test(y, p, g=%d)", g)))
  }))
})
