# Logistic regression by Newton's method, beside glm().
data(mtcars)
X <- cbind(1, wt = mtcars$wt, hp = mtcars$hp / 100)
y <- mtcars$am
expit <- function(eta) 1 / (1 + exp(-eta))
newton <- function(X, y, beta = rep(0, ncol(X)), eps = 1e-8, trace = FALSE) {
  history <- NULL
  repeat {
    p <- expit(drop(X %*% beta))
    W <- diag(p * (1 - p))
    H <- t(X) %*% W %*% X
    delta <- solve(H) %*% t(X) %*% (y - p)
    beta <- beta + delta
    dev <- -2 * sum(y * log(p) + (1 - y) * log(1 - p))
    history <- rbind(history, c(step = NROW(history) + 1, dev = dev))
    if (trace) cat(sprintf("step %2d: deviance %.6f\n", nrow(history), dev))
    if (sqrt(sum(delta^2)) < eps) break
  }
  structure(list(beta = drop(beta), vcov = solve(H), history = history), class = "newton")
}
print.newton <- function(x, ...) {
  cat("Converged in", nrow(x$history), "steps\n")
  print(round(cbind(Estimate = x$beta, SE = sqrt(diag(x$vcov))), 4))
  invisible(x)
}
fit <- newton(X, y, trace = TRUE)
fit
tail(fit$history, 2)
m <- glm(am ~ wt + I(hp / 100), family = binomial, data = mtcars)
max(abs(fit$beta - coef(m))) < 1e-6
nll <- function(b) -sum(dbinom(y, 1, expit(X %*% b), log = TRUE))
opt <- optim(c(10, -5, 2), nll, method = "BFGS", hessian = TRUE)
round(opt$value, 3)
L <- rbind(c(0, 1, 0), c(0, 0, 1))
wald <- t(L %*% coef(m)) %*% solve(L %*% vcov(m) %*% t(L)) %*% (L %*% coef(m))
wald
pchisq(wald, df = 2, lower.tail = FALSE)
h <- diag(sqrt(m$weights) * X %*% vcov(m) %*% t(sqrt(m$weights) * X))
all.equal(unname(h), unname(hatvalues(m)), tolerance = 1e-4)
head(sort(rstandard(m), decreasing = TRUE), 3)
