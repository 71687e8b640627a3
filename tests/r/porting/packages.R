# effects
library(effects); e <- allEffects(glm(breaks ~ wool + tension, poisson, warpbreaks)); e[[2]]; e[-1]; names(e); as.data.frame(e)
library(effects); e <- effect("wool:tension", glm(breaks ~ wool * tension, poisson, warpbreaks)); summary(e)$lower; summary(e)$effect; data.frame(e)
library(effects); summary(Effect("Girth", lm(Volume ~ Girth + Height, trees), xlevels = list(Girth = c(10, 15)), confint = list(level = 0.9)))
library(effects); Effect("Girth", lm(Volume ~ Girth + Height, trees), given.values = c(Height = 70))
library(effects); Effect("Girth", lm(Volume ~ Girth + Height, trees), fixed.predictors = list(given.values = c(Height = 70)))

# boot
library(boot); cost <- function(r, pi = 0) mean(abs(r - pi) > 0.5); set.seed(2); cv.glm(mtcars, glm(am ~ hp, binomial, mtcars), cost, K = 4)$delta
library(boot); set.seed(1); b <- boot(cars, function(data, index) coef(lm(dist ~ speed, data = data, subset = index)), 30); apply(b$t, 2, sd); b$t0
library(boot); set.seed(1); b <- boot(cars, function(s, i) cor(s$speed[i], s[i, 2]), R = 99); boot.ci(b, type = "perc")$percent[4:5]; boot.ci(b, type = "norm")$normal
library(boot); inv.logit(c(0, 1)); logit(0.3)

# pROC
library(pROC); r <- roc(mtcars$am, fitted(glm(am ~ hp, binomial, mtcars))); round(auc(r), 3) + 0; ci.auc(r)[1]; coords(r, "best")$threshold
library(pROC); r <- roc(mtcars$am, mtcars$wt); plot(r); plot(roc(mtcars$am, mtcars$hp), add = TRUE); lines(r); plot.roc(mtcars$am, mtcars$mpg); r$direction

# MASS, car, Epi and gee
library(car); m <- lm(dist ~ speed, cars); deltaMethod(object = m, g. = "k * speed", vcov. = vcov(m), constants = list(k = 2))
library(Epi); m <- glm(breaks ~ wool + tension, poisson, warpbreaks); round(ci.exp(m, subset = "tension", pval = TRUE), 3); ci.lin(m, Exp = TRUE)[2, 5:7]
library(MASS); loglm(~ 1 + 2, table(mtcars$am, mtcars$vs))$lrt
library(gee); library(MASS); g <- gee(y ~ trt, subject, family = poisson, corstr = "AR-M", data = epil, subset = subject != 49); sqrt(diag(g$robust.variance))

# aov
a <- aov(breaks ~ wool + tension, warpbreaks); summary(a)[[1]][["Pr(>F)"]]; summary(a)[[1]]$"F value"[1]; summary.lm(a)$sigma; TukeyHSD(a)[[2]][, 1]
summary.aov(lm(breaks ~ wool + tension, warpbreaks))
