# Effect displays.
suppressMessages({library(effects); library(lme4)})
print <- function(x) if (!is.null(x)) base::print(x)
as_frame <- function(r, python) eval.parent(bquote(value(droplevels(as.data.frame(.(substitute(r)))), .(paste0(python, ".to_frame()")))))
# These summaries print as they are made, and return nothing.
summarised <- function(r) eval.parent(bquote(output(print(summary(.(substitute(r)))))))
# The effects package looks for a fit's data in the global environment.
births <<- transform(birthwt[1:9], race = factor(race, labels = c("white", "black", "other")), ht = ht == 1, ui = factor(ui))[seq(1, 189, 2), ]

case("a logistic model", {
  frame(births, births)
  let(m <- glm(low ~ lwt * race + age + smoke + ht, binomial, births))
  printed(allEffects(m))
  summarised(allEffects(m))
  printed(summary(Effect("age", m, confidence.level = 0.9), type = "link"))
  printed(Effect(c("race", "ht", "smoke"), m, xlevels = list(smoke = c(0, 1))))
  as_frame(Effect(c("race", "lwt"), m, xlevels = 3), 'Effect(["race", "lwt"], m, xlevels=3)')
  as_frame(effect("age", m, vcov. = sandwich), 'effect("age", m, vcov=sandwich)')
  as_frame(Effect("age", m, se = list(type = "Scheffe")), 'Effect("age", m, se={"type": "Scheffe"})')
  value(Effect("age", m, given.values = c(raceblack = 0.5, smoke = 1))$model.matrix)
  value(Effect("ht", m, fixed.predictors = list(given.values = "equal"))$model.matrix)
  value(Effect("age", m, typical = median)$model.matrix, 'Effect("age", m, typical=np.median)["model.matrix"]')
  value(vcov(Effect("age", m)))
  printed(predictorEffects(m, ~ lwt + age, focal.levels = 4))
  fails(Effect("weight", m), "the following predictor is not in the model")
  fails(Effect("age", m, given.values = c(weight = 1)), "not in the model")
})

case("bases and other transformations", {
  frame(births, births)
  let(m <- lm(lwt ~ poly(age, 2) + race * ui + ns(ftv, knots = 1) + log(ptl + 1) * smoke + I(age > 20), births,
              contrasts = list(race = "contr.sum")))
  summarised(allEffects(m))
  value(names(allEffects(m)), "allEffects(m).keys()")
  printed(effect("poly(age, 2)", m, xlevels = 8))
  as_frame(Effect("age", m, se = list(type = "Scheffe", level = 0.9)), 'Effect("age", m, se={"type": "Scheffe", "level": 0.9})')
  printed(summary(Effect("Girth", lm(log(Volume) ~ Girth + Height, trees), transformation = list(link = log, inverse = exp))))
})

case("offsets and dispersions", {
  summarised(allEffects(glm(Claims ~ District + Age + offset(log(Holders)), poisson, Insurance)))
  printed(Effect("Age", glm(Claims ~ Group + Age, quasipoisson, Insurance, offset = log(Holders)), offset = 0))
  printed(summary(Effect("Age", glm.nb(Days ~ Eth + Age, quine))))
  printed(summary(Effect("Wind", glm(Ozone ~ Wind + Temp, Gamma("log"), airquality, subset = Month > 5))))
  summarised(allEffects(glm(cbind(dead, alive) ~ conc, binomial("probit"), bliss)))
  printed(summary(Effect("trt", geeglm(y ~ trt + period, poisson, epil, id = subject))))
  summarised(allEffects(lm(breaks ~ wool * tension, warpbreaks, subset = -c(1, 2, 3, 4, 5, 6, 7, 8, 9))))
})

case("classes", {
  let(m <- polr(Sat ~ Infl + Type + Cont, housing, weights = Freq, Hess = TRUE))
  as_frame(Effect(c("Cont", "Infl"), m), 'Effect(["Cont", "Infl"], m)')
  as_frame(Effect("Type", m, latent = TRUE), 'Effect("Type", m, latent=True)')
  let(k <- multinom(Sat ~ Infl * Cont + Type, housing, weights = Freq, trace = FALSE, reltol = 1e-14),
      'k = multinom("Sat ~ Infl * Cont + Type", housing, weights="Freq")')
  as_frame(Effect(c("Cont", "Infl"), k), 'Effect(["Cont", "Infl"], k)')
  value(names(as.data.frame(Effect("lwt", polr(factor(ftv) ~ lwt, birthwt, Hess = TRUE)))),
        'list(Effect("lwt", polr("factor(ftv) ~ lwt", birthwt)).to_frame())')
  options(digits = 3)
  let(NULL, "options(digits=3)")
  summarised(Effect("Cont", m))
  printed(Effect("Cont", m, latent = TRUE))
  printed(allEffects(k))
}, tolerance = 1e-4)

case("mixed models", {
  as_frame(Effect("Days", lmer(Reaction ~ Days + (Days | Subject), sleepstudy)),
           'Effect("Days", lmer("Reaction ~ Days + (Days | Subject)", sleepstudy))')
  printed(allEffects(lmer(Reaction ~ Days + (1 | Subject), sleepstudy)))
  as_frame(Effect("period", glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial, nAGQ = 9)),
           'Effect("period", glmer("cbind(incidence, size - incidence) ~ period + (1 | herd)", cbpp, binomial, nAGQ=9))')
}, tolerance = 1e-4)
