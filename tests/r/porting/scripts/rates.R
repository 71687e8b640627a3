# Rates with an offset, overdispersion, and a table of models.
library(MASS)
s <- ships[ships$service > 0, ]
s$year <- factor(s$year)
s$period <- as.factor(s$period)
levels(s$period) <- c("early", "late")
s <- within(s, rate <- 1000 * incidents / service)
round(with(s, tapply(incidents, list(type, period), sum) / tapply(service, list(type, period), sum)) * 1000, 2)
fits <- list()
for (term in c("type", "year", "period")) {
  fits[[term]] <- glm(as.formula(paste("incidents ~", term, "+ offset(log(service))")), poisson, s)
}
t(sapply(fits, function(m) c(df = m$df.residual, deviance = deviance(m), AIC = AIC(m))))
full <- glm(incidents ~ type + year + period, offset = log(service), family = poisson, data = s)
phi <- sum(resid(full, type = "pearson")^2) / full$df.residual
if (phi > 1.5) cat("Overdispersed: phi =", format(phi, digits = 3), "\n") else cat("Fine\n")
summary(full, dispersion = phi)$coefficients[-1, ]
drop1(update(full, family = quasipoisson), test = "F")
s$type <- relevel(s$type, ref = "B")
exp(coef(update(full, data = s)))[grep("type", names(coef(full)))]
new <- data.frame(type = "A", year = levels(s$year), period = "late", service = 1000)
p <- predict(full, new, se.fit = TRUE)
cbind(new["year"], exp(p$fit + outer(p$se.fit, c(fit = 0, lwr = -1.96, upr = 1.96))))
observed <- table(factor(pmin(s$incidents, 3), levels = 0:3))
expected <- sapply(0:2, function(k) sum(dpois(k, fitted(full))))
rbind(observed, expected = round(c(expected, nrow(s) - sum(expected)), 1))
s[abs(rstudent(full)) > 2, c("type", "year", "incidents")]
old <- options(contrasts = c("contr.sum", "contr.poly"))
round(coef(glm(incidents ~ period + offset(log(service)), poisson, s)), 3)
options(old)
