# dropterm, addterm, gamma.shape, deltaMethod, Epi's intervals, aov and loglm.
suppressMessages(loadNamespace("Epi"))

case("dropterm and addterm", {
  for (fit in alist(lm(breaks ~ wool + tension, warpbreaks), glm(breaks ~ wool + tension, quasipoisson, warpbreaks),
                    glm(breaks ~ tension + wool, Gamma, warpbreaks))) for (test in c("none", "Chisq", "F")) eval(bquote({
    # MASS's chi-squared test of an lm's terms forgets the variance.
    if (.(test) != "Chisq" || inherits(.(fit), "glm")) printed(dropterm(.(fit), test = .(test)))
    printed(addterm(.(fit), ~ .^2, test = .(test), sorted = TRUE))
  }))
  printed(dropterm(glm.nb(Days ~ Eth + Age, quine), test = "Chisq", k = 3, sorted = TRUE))
  printed(addterm(polr(Sat ~ Infl, housing, weights = Freq), ~ . + Type + Cont, test = "Chisq", sorted = TRUE))
  fails(addterm(lm(breaks ~ wool, warpbreaks)), "no terms in scope")
})

case("the shape of a gamma", {
  let(m <- glm(breaks ~ wool + tension, Gamma, warpbreaks))
  printed(gamma.shape(m))
  value(gamma.dispersion(m))
  value(unclass(gamma.shape(glm(Volume ~ log(Girth), Gamma("log"), trees, weights = Height))),
        'gamma_shape(glm("Volume ~ log(Girth)", Gamma("log"), trees, weights="Height"))')
})

case("the delta method", {
  let(m <- glm(breaks ~ wool * tension, poisson, warpbreaks))
  printed(deltaMethod(m, "woolB/tensionM"))
  printed(deltaMethod(m, "exp(`(Intercept)` + `woolB:tensionM`)", vcov. = sandwich, level = 0.9, rhs = 60))
  value(deltaMethod(m, "k * b1^2 / pnorm(b2)", parameterNames = c("b0", "b1", "b2", "b3", "b4", "b5"), constants = list(k = 3), func = "f"))
  printed(deltaMethod(c(a = 1, b = 2), "a/b", diag(2)), 'deltaMethod({"a": 1, "b": 2}, "a/b", np.eye(2))')
  value(deltaMethod(lm(mpg ~ disp + I(disp^2), mtcars), "-b1/(2*b2)", parameterNames = c("b0", "b1", "b2")))
  fails(deltaMethod(m, "woolC/2"), "not found")
}, tolerance = 1e-8)

case("Epi's intervals", {
  let(m <- glm(Claims ~ District + Group * Age + offset(log(Holders)), poisson, Insurance))
  let(g <- glm(low ~ poly(age, 2) + lwt + factor(race), binomial, birthwt))
  printed(Epi::ci.lin(g))
  printed(Epi::ci.lin(g, subset = "race", Exp = TRUE, alpha = 0.1))
  printed(Epi::ci.exp(m, subset = c("Dist", "^Age"), pval = TRUE), 'ci_exp(m, subset=["Dist", "^Age"], pval=True)')
  printed(Epi::ci.exp(g, subset = -1, Exp = FALSE, pval = TRUE), "ci_exp(g, subset=-1, Exp=False, pval=True)")
  printed(Epi::ci.exp(m, subint = c("Group", "Age.L")))
  printed(Epi::ci.exp(g, subset = c(5, 6), ctr.mat = rbind(c(1, -1), c(1, 1))), "ci_exp(g, subset=[5, 6], ctr_mat=[[1, -1], [1, 1]])")
  let(k <- glm(breaks ~ wool + tension, poisson, warpbreaks))
  printed(Epi::ci.lin(k, list(data.frame(tension = c("M", "L", "H")), data.frame(tension = "L"))))
  printed(Epi::ci.exp(k, data.frame(tension = c("M", "H"), wool = c("A", "B"))))
  frame(new, data.frame(age = c(20, 30), lwt = 120, race = 1))
  frame(old, data.frame(age = 25, lwt = 100, race = 2))
  printed(Epi::ci.exp(glm(low ~ age + I(age^2) + lwt, binomial, birthwt), list(new, old)))
  printed(Epi::ci.pred(g, new))
  printed(Epi::ci.pred(g, new, Exp = FALSE, alpha = 0.2))
  printed(Epi::ci.pred(lm(lwt ~ age, birthwt), new))
  value(Epi::ci.pred(m, Insurance))
  printed(Epi::ci.exp(glm(breaks ~ wool + I(wool == "B"), poisson, warpbreaks)))
  fails(Epi::ci.lin(g, diag(2)), "ci_lin(g, np.eye(2))", "not compatible with no of parameters")
})

case("aov", {
  frame(empty, warpbreaks[-(1:9), ])
  frame(two, warpbreaks[c(1, 30), ])
  for (fit in alist(aov(breaks ~ wool * tension, empty), aov(Ozone ~ Wind + factor(Month), airquality), aov(breaks ~ 1, empty), aov(breaks ~ 0 + wool, empty),
                    aov(breaks ~ wool, two), aov(breaks ~ wool, warpbreaks, contrasts = list(wool = "contr.sum")),
                    aov(Volume ~ Girth, trees, weights = Height))) eval(bquote({
    printed(.(fit))
    printed(summary(.(fit)))
    value(coef(.(fit)))
  }))
  let(a <- aov(Days ~ Eth * Sex + Age, quine))
  printed(anova(a))
  printed(anova(update(a, . ~ Eth), a))
  value(TukeyHSD(a)[["Eth:Sex"]])
  value(TukeyHSD(a, "Age", ordered = TRUE, conf.level = 0.9)$Age)
  printed(TukeyHSD(aov(breaks ~ wool + tension, warpbreaks), ordered = TRUE))
  value(tidy(TukeyHSD(a, c("Eth", "Age"))))
  fails(TukeyHSD(aov(Volume ~ Girth, trees)), "no factors in the fitted model")
})

case("loglm", {
  frame(cells, as.data.frame(xtabs(Freq ~ Sat + Infl + Cont, housing)))
  assign("cells", cells, globalenv())
  let(m <- loglm(Freq ~ Sat * Infl + Cont, cells, fitted = TRUE))
  let(k <- loglm(Freq ~ (Sat + Infl + Cont)^2, cells))
  printed(m)
  printed(k)
  printed(anova(k, m))
  printed(fitted(m))
  printed(residuals(m))
  printed(residuals(m, "pearson"))
  printed(coef(k)$Sat.Cont, 'coef(k)["Sat.Cont"]')
  value(coef(k)[c("(Intercept)", "Infl")], "coef(k)")
  value(names(coef(k)), "list(coef(k))")
  printed(update(m, . ~ . + Sat:Cont))
  printed(drop1(m, test = "Chisq"))
  printed(addterm(m, ~ .^2, test = "Chisq"))
  printed(loglm(Freq ~ Sat * Infl * Cont, cells))
  printed(loglm(Freq ~ Sat + Infl + Cont, cells, subset = -1))
  printed(loglm(Freq ~ Sat * Infl + Cont, housing))
  printed(loglm(~ 1 + 2, xtabs(~ Age + Sex, quine)), 'loglm("~ 1 + 2", pd.crosstab(quine["Age"], quine["Sex"]))')
  output(invisible(loglm(Freq ~ .^2, cells, print = TRUE)), 'loglm("Freq ~ .^2", cells, print=True)')
  rm("cells", envir = globalenv())
})
