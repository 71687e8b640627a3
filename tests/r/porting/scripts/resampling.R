# A bootstrap, a permutation test and cross-validation, each by hand.
library(MASS)
set.seed(11)
d <- subset(quine, Days < 70, select = c(Days, Sex, Eth, Age))
n <- nrow(d)
m <- glm(Days ~ Sex + Eth, poisson, d)
B <- 20
draws <- matrix(NA, B, length(coef(m)), dimnames = list(NULL, names(coef(m))))
for (b in seq_len(B)) {
  i <- sample(n, replace = TRUE)
  draws[b, ] <- coef(update(m, data = d[i, ]))
}
round(apply(draws, 2, quantile, probs = c(0.025, 0.975)), 3)
rbind(model = sqrt(diag(vcov(m))), bootstrap = apply(draws, 2, sd))
gap <- function(g) diff(tapply(d$Days, g, mean))
null <- replicate(50, gap(sample(d$Eth)))
mean(abs(null) >= abs(gap(d$Eth)))
folds <- sample(rep(1:4, length.out = n))
forms <- list(small = Days ~ 1, mid = Days ~ Eth, big = Days ~ Eth * Age)
loss <- sapply(forms, function(f) {
  sapply(1:4, function(k) {
    fit <- glm(f, family = quasipoisson, data = d[folds != k, ])
    mean((d$Days[folds == k] - predict(fit, d[folds == k, ], type = "response"))^2)
  })
})
round(loss, 1)
names(which.min(colMeans(loss)))
covers <- 0
for (run in 1:10) {
  x <- rnorm(30)
  y <- rpois(30, exp(0.5 + 0.3 * x))
  ci <- confint.default(glm(y ~ x, family = poisson))["x", ]
  covers <- covers + (ci[1] < 0.3 & 0.3 < ci[2])
}
cat("Coverage: ", 100 * covers / 10, "%\n", sep = "")
results <- data.frame()
for (size in c(20, 80)) {
  y <- rnbinom(size, mu = 4, size = 2)
  results <- rbind(results, data.frame(size, mean = mean(y), ratio = var(y) / mean(y)))
}
print(results, digits = 3, row.names = FALSE)
