# Seeded random mixed models, with the answers of lme4 run to full convergence.
#
#     Rscript tests/r/random_mixed.R                          # the sample that the tests keep
#     Rscript tests/r/random_mixed.R 300 all.json             # the whole check, in a few minutes,
#     MIXED_MODELS=all.json pytest tests/models/mixed/test_random_models.py
#
# The groups are few, unbalanced and often tiny, and many variances are zero or nearly so.

suppressMessages(library(lme4))
arguments <- commandArgs(TRUE)
count <- if (length(arguments)) as.integer(arguments[1]) else 20
path <- if (length(arguments)) arguments[2] else "tests/fixtures/random_mixed.json"

random_parts <- c("(1 | g)", "(x | g)", "(1 | g) + (1 | h)", "(x || g)", "(1 | school/g)", "(1 | g)",
                  "(0 + x | g)", "(x | g) + (1 | h)", "(x + z | g)", "(f | school)", "(1 | g:f) + (1 | g)")
kinds <- c("REML", "logit", "poisson", "ML", "probit", "trials", "REML", "cloglog", "poisson", "weighted")

make_data <- function(kind, part) {
  n_groups <- sample(c(5, 8, 12, 20, 30), 1)
  n_effects <- if (grepl("z", part)) 3 else if (grepl("x [|] |f", part)) 2 else 1
  repeat {
    sizes <- 1 + rgeom(n_groups, 1 / (n_effects + sample(c(1, 2, 5), 1)))
    if (sum(sizes) > max(n_effects * n_groups + 4, 14)) break
  }
  g <- rep(seq_len(n_groups), sizes)
  n <- length(g)
  d <- data.frame(g, school = (g + 1) %/% 2, h = sample(sample(3:7, 1), n, TRUE), x = round(rnorm(n), 2),
                  z = round(runif(n, 0, 3), 1), f = sample(c("a", "b"), n, TRUE), w = 1)
  effect <- function(codes) rnorm(max(codes), 0, sample(c(0, 0.02, 0.3, 0.7, 1.2), 1))[codes]
  eta <- 0.5 * d$x + 0.3 * (d$f == "b") + effect(g) + effect(d$school) / 2 + effect(d$h) / 2 + effect(g) * d$x / 2
  if (kind %in% c("trials", "weighted", "cloglog")) d$w <- sample(8, n, TRUE)
  d$y <- switch(kind, poisson = rpois(n, exp(eta + 0.5)),
                logit = , trials = rbinom(n, d$w, plogis(eta)), probit = rbinom(n, 1, pnorm(eta / 1.5)),
                cloglog = rbinom(n, d$w, 1 - exp(-exp(eta / 1.5 - 0.7))),
                round(10^sample(-1:2, 1) * (eta + rnorm(n) / sqrt(d$w)), 3))
  d
}

fit_one <- function(seed) {
  set.seed(seed)
  kind <- kinds[seed %% length(kinds) + 1]
  part <- random_parts[seed %% length(random_parts) + 1]
  d <- make_data(kind, part)
  formula <- paste(if (kind %in% c("trials", "cloglog")) "cbind(y, w - y)" else "y", "~ x + f +", part)
  record <- list(seed = seed, formula = formula, data = d)
  tight <- list(rhoend = 1e-9, maxfun = 1e5)
  if (kind %in% c("REML", "ML", "weighted")) {
    record$REML <- kind != "ML"
    control <- lmerControl("bobyqa", optCtrl = tight, calc.derivs = FALSE)
    m <- lmer(as.formula(formula), d, record$REML, control, weights = w)
  } else {
    family <- switch(kind, poisson = poisson(), probit = , cloglog = binomial(kind), binomial())
    record[c("family", "link", "nAGQ")] <- list(family$family, family$link, if (seed %% 22 == 0) 11 else 1)
    control <- glmerControl("bobyqa", tolPwrss = 1e-13, optCtrl = tight)
    m <- glmer(as.formula(formula), d, family, control, nAGQ = record$nAGQ)
  }
  # With quadrature lme4 leaves out the saturated model's log-likelihood.
  saturated <- if (isTRUE(record$nAGQ > 1)) (m@resp$resDev() - m@resp$aic()) / 2 else 0
  b <- unlist(lapply(ranef(m, condVar = FALSE), function(table) t(as.matrix(table))), use.names = FALSE)
  m@optinfo[c("conv", "warnings")] <- list(list(opt = 0), list())  # the notes on its optimiser have no counterpart
  c(record, list(logLik = as.numeric(logLik(m)), saturated = saturated, beta = unname(fixef(m)), b = b,
                 theta = I(unname(getME(m, "theta"))), sigma = sigma(m), vcov = unname(as.matrix(vcov(m))),
                 printed = capture.output(print(m)), summary = capture.output(print(summary(m)))))
}

models <- list()
seed <- 0
while (length(models) < count) {
  seed <- seed + 1
  found <- try(suppressWarnings(suppressMessages(fit_one(seed))), silent = TRUE)
  if (inherits(found, "try-error")) message("lme4 fails on seed ", seed, ": ", found) else models <- c(models, list(found))
}
versions <- list(R = as.character(getRversion()), lme4 = as.character(packageVersion("lme4")))
jsonlite::write_json(list(versions = versions, models = models), path, auto_unbox = TRUE, digits = 12, dataframe = "columns")
