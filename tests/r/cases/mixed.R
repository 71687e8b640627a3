# lmer and glmer. lme4's defaults stop near the third digit, so its side is run to full convergence.

converged <- function(fitter, control) function(...) {
  call <- match.call(fitter)
  call[[1]] <- fitter
  call$control <- control
  suppressMessages(eval.parent(call))
}
lmer <- converged(lme4::lmer, quote(lme4::lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10))))
glmer <- converged(lme4::glmer, quote(lme4::glmerControl("bobyqa", tolPwrss = 1e-13, optCtrl = list(rhoend = 1e-9))))
for (name in c("fixef", "ranef", "VarCorr", "ngrps", "getME", "isSingular", "REMLcrit", "refitML"))
  assign(name, getExportedValue("lme4", name))
for (name in c("sleepstudy", "cbpp", "cake", "Pastes", "Penicillin", "Dyestuff2", "grouseticks"))
  assign(name, getExportedValue("lme4", name))
satterthwaite <- function(formula, data, ...) {
  eval(bquote(lmerTest::lmer(.(formula), .(data), ..., control = lme4::lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10)))))
}

case("a correlated slope, with weights and gaps", {
  frame(d, transform(sleepstudy, w = 1 + Days %% 3, Reaction = replace(Reaction, c(4, 50), NA))[-c(11:16, 33, 172:180), ])
  let(m <- lmer(Reaction ~ Days + offset(2 * Days) + (Days | Subject), d, weights = w, na.action = na.exclude))
  value(fixef(m))
  value(as.matrix(vcov(m)), 'vcov(m)')
  value(c(REMLcrit(m), AIC(m), BIC(m), sigma(m), df.residual(m)), '[REMLcrit(m), AIC(m), BIC(m), sigma(m), df_residual(m)]')
  value(getME(m, "theta"))
  value(as.data.frame(VarCorr(m))[4:5], 'VarCorr(m).to_frame()[["vcov", "sdcor"]]')
  value(as.data.frame(ranef(m))[4:5], 'ranef(m).to_frame()[["condval", "condsd"]]')
  value(coef(m)$Subject)
  value(head(fitted(m)), 'fitted(m).head(6)')
  value(head(residuals(m, type = "pearson", scaled = TRUE)), 'residuals(m, type="pearson", scaled=True).head(6)')
  value(length(weights(m)), 'len(weights(m))')
  value(head(hatvalues(m)), 'hatvalues(m).head(6)')
  value(head(cooks.distance(m)), 'cooks_distance(m).head(6)')
  value(head(rstudent(m)), 'rstudent(m).head(6)')
  frame(new, data.frame(Days = c(1, 12, NA), Subject = c("309", "other", "308")))
  value(predict(m, new, allow.new.levels = TRUE))
  value(predict(m, new, re.form = ~0))
  fails(predict(m, new), "new levels detected")
}, tolerance = 2e-5)

case("tests of linear models", {
  let(m <- lmer(Reaction ~ Days + (Days | Subject), sleepstudy))
  let(m0 <- lmer(Reaction ~ Days + (1 | Subject), sleepstudy))
  let(plain <- lm(Reaction ~ Days, sleepstudy))
  printed(anova(m, m0, plain))
  printed(anova(m, m0, refit = FALSE))
  printed(anova(m))
  printed(drop1(m, test = "Chisq"))
  printed(Anova(m))
  printed(Anova(m0, type = 3))
  printed(lrtest(m0, m))
  printed(refitML(m0))
  printed(ranef(lmer(diameter ~ (1 | sample), Penicillin)))
  printed(coef(lmer(diameter ~ (1 | sample), Penicillin)))
  value(extractAIC(m))
  value(formula(update(m, . ~ . - Days + I(Days^2))))
})

case("the other likelihood", {
  let(m <- lmer(Reaction ~ Days + (Days | Subject), sleepstudy, weights = Days + 1))
  value(c(logLik(m, REML = FALSE), deviance(m, REML = FALSE), logLik(refitML(m), REML = TRUE)),
        '[logLik(m, REML=False), deviance(m, REML=False), logLik(refitML(m), REML=True)]')
})

case("profile intervals", {
  value(confint(lmer(Reaction ~ Days + (Days | Subject), sleepstudy), oldNames = FALSE))
  value(confint(suppressMessages(lme4::lmer(Yield ~ (1 | Batch), Dyestuff2))), 'confint(lmer("Yield ~ (1 | Batch)", Dyestuff2))')
  let(g <- glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial))
  value(confint(g, parm = c(1, 3), level = 0.9))
  value(confint(g, method = "Wald"))
}, tolerance = 3e-4)

case("nested and crossed groups", {
  let(m <- lmer(angle ~ recipe + temp + (1 | replicate/recipe), cake))
  value(ngrps(m))
  value(ranef(m)[["recipe:replicate"]])
  frame(new, cake[c(1, 100, 270), ])
  value(predict(m, new, re.form = ~ (1 | replicate)))
  value(predict(m, new))
  let(m <- lmer(diameter ~ (1 | sample) + (1 | plate), Penicillin, subset = -c(3, 20, 21)))
  value(as.data.frame(ranef(m))[4:5], 'ranef(m).to_frame()[["condval", "condsd"]]')
  let(m <- glmer(TICKS ~ YEAR + I(HEIGHT / 100) + (1 | LOCATION/BROOD) + (1 | INDEX), grouseticks, poisson))
  value(fixef(m))
  # lme4's errors come from differences of its deviance, whose noise reaches their fourth digit here.
  exact <- glmmTMB::glmmTMB(formula(m), grouseticks, poisson)
  value(coef(summary(exact))$cond[, 1:2], 'coef(summary(m)).iloc[:, :2]')
  value(as.data.frame(VarCorr(m))$sdcor, 'VarCorr(m).to_frame()["sdcor"].to_numpy()')
}, tolerance = 5e-4)

for (link in c("logit", "probit", "cloglog", "cauchit")) for (nodes in c(0, 1, 9))
  eval(bquote(case(paste(.(link), "with", .(nodes), "nodes"), {
    let(m <- glmer(incidence / size ~ period + (1 | herd), cbpp, binomial(.(link)), nAGQ = .(nodes), weights = size))
    value(coef(summary(m))[, 1:2], 'coef(summary(m)).iloc[:, :2]')
    value(c(getME(m, "theta"), deviance(m), use.names = FALSE), '[getME(m, "theta").iloc[0], deviance(m)]')
    value(head(as.data.frame(ranef(m))[4:5], 3), 'ranef(m).to_frame()[["condval", "condsd"]].head(3)')
  }, tolerance = 1e-4)))

case("tests of a binomial model", {
  let(m <- glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial))
  let(plain <- glm(cbind(incidence, size - incidence) ~ period, binomial, cbpp))
  printed(m)
  printed(anova(m, plain))
  printed(anova(m))
  printed(drop1(m, test = "Chisq"))
  value(head(residuals(m)), 'residuals(m).head(6)')
  value(predict(m, data.frame(period = "2", herd = "7"), type = "response"))
  fails(update(m, family = quasibinomial), "families cannot be used in glmer")
  fails(update(m, . ~ . + (1 | period), nAGQ = 3), "single, scalar random-effects term")
  fails(update(m, . ~ period), "No random effects terms")
}, tolerance = 1e-5)

case("counts", {
  let(m <- glmer(y ~ trt + (1 | subject), epil, poisson("sqrt"), subset = base > 20))
  value(c(fixef(m), logLik(m), use.names = FALSE), '[*fixef(m), logLik(m)]')
  let(m <- suppressWarnings(lme4::glmer.nb(y ~ trt + period + (1 | subject), epil)), 'm = glmer_nb("y ~ trt + period + (1 | subject)", epil)')
  value(c(getME(m, "glmer.nb.theta"), fixef(m), AIC(m), use.names = FALSE), '[getME(m, "glmer.nb.theta"), *fixef(m), AIC(m)]')
}, tolerance = 1e-3)

case("Satterthwaite", {
  frame(d, cake[-c(1:8, 40, 77:80, 200), ][1:150, ])
  for (formula in c("angle ~ recipe * temp + (1 | recipe:replicate)", "angle ~ recipe * I(temp > 200) + temp + (1 | replicate/recipe)")) {
    eval(bquote({
      let(m <- satterthwaite(as.formula(.(formula)), d), .(sprintf('m = lmer("%s", d)', formula)))
      value(coef(summary(m))[, c(3, 5)], 'coef(summary(m, ddf="Satterthwaite")).iloc[:, [2, 4]]')
      value(as.matrix(anova(m, type = 1)), 'anova(m, ddf="Satterthwaite", type=1)')
      value(as.matrix(anova(m, type = 2)), 'anova(m, type=2)')
      value(as.matrix(anova(m)), 'anova(m, ddf="Satterthwaite")')
    }))
  }
}, tolerance = 1e-3)

case("lmerTest's deletions", {
  frame(d, cake[-c(1:8, 40, 77:80, 200), ])
  let(m <- satterthwaite(angle ~ recipe * temp + I(temp^2) + (1 | recipe:replicate), d),
      'm = lmer("angle ~ recipe * temp + I(temp^2) + (1 | recipe:replicate)", d)')
  printed(drop1(m), 'drop1(m, ddf="Satterthwaite")')
})

case("refusals", {
  fails(lmer(Reaction ~ Days + (1 | Reaction), sleepstudy), "must be < number of observations")
  fails(lmer(Reaction ~ (1 | Subject), sleepstudy, subset = Subject == "308"), "must have > 1 sampled level")
  fails(lmer(Reaction ~ (Days | Subject), sleepstudy, subset = Days < 2), "<= number of random effects")
  fails(glmer(size > 0 ~ (1 | herd), cbpp, binomial), "Response is constant")
})

case("R's random stream", {
  let(m <- lmer(Reaction ~ Days + (Days | Subject), sleepstudy))
  let(g <- glmer(y ~ trt + (1 | subject), epil, poisson))
  let(set.seed(3), 'from rglm.base import set_seed; set_seed(3)')
  value(head(simulate(m, 2)), 'simulate(m, 2).head(6)')
  value(head(simulate(m, use.u = TRUE)), 'simulate(m, use_u=True).head(6)')
  value(head(simulate(g, 2)), 'simulate(g, 2).head(6)')
}, tolerance = 1e-5)
