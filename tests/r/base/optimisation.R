checks("optim", list(x = round(rnorm(12), 1), y = rpois(12, 4)), sizes = 1:2, {
  optim(c(a = 0, b = 0), function(b) -sum(dpois(y, exp(b[1] + b[2] * x), log = TRUE)), hessian = TRUE)
  optim(c(1, 1), function(b, z) sum(dnorm(z, b[1], b[2], log = TRUE)), z = x, control = list(fnscale = -1))
  optim(c(-1.2, 1), function(b) 100 * (b[2] - b[1]^2)^2 + (1 - b[1])^2, method = "BFGS", control = list(maxit = 5))
  optim(c(-1.2, 1), function(b) 100 * (b[2] - b[1]^2)^2 + (1 - b[1])^2, control = list(maxit = 20))
  # A long search by BFGS takes other steps than R's, so both are run to the minimum.
  optim(c(1, 0), function(b) sum(exp(b[1] + b[2] * x) - y * (b[1] + b[2] * x)), method = "BFGS")[c("value", "convergence")]
  signif(optim(c(1, 0), function(b) sum((y - b[1] - b[2] * x)^4), function(b) -4 * crossprod(cbind(1, x), (y - b[1] - b[2] * x)^3), method = "BFGS", control = list(reltol = 1e-15))$par, 5)
  optim(c(1, 0), function(b) sum((y - b[1] - b[2] * x)^4), control = list(parscale = c(10, 0.1), fnscale = 3))
  # L-BFGS-B is SciPy's later version, whose steps differ from R's when there are bounds.
  round(optim(c(1, 2), function(b) -sum(dnorm(x, b[1], b[2], log = TRUE)), method = "L-BFGS-B", lower = c(-Inf, 0.01))$par, 4)
  optim(c(1, 2), function(b) -sum(dnorm(x, b[1], b[2], log = TRUE)), lower = c(0.9, 0.01))
  optim(1, function(b) -sum(dpois(y, b, log = TRUE)), method = "Brent", lower = 0, upper = 20)
  optim(-1, function(b) log(b))
  optim(1:2, function(b) b)
  optimHess(c(1, 2), function(b) sum(exp(b[1] * x) * b[2]^2))
  round(nlm(function(b) -sum(dpois(y, exp(b[1] + b[2] * x), log = TRUE)), c(0, 0))$estimate, 3)
  nlm(function(b) -sum(dpois(y, exp(b[1] + b[2] * x), log = TRUE)), c(0, 0))$minimum
})

checks("one variable", list(a = round(runif(1, 1, 3), 2)), sizes = 1:3, {
  optimize(function(x) x^4 - a * x, c(0, 5))
  optimize(function(p, n) dbinom(3, n, p), c(0, 1), n = 10, maximum = TRUE)
  optimize(function(x) abs(x - a), lower = -9, upper = 9)
  uniroot(function(x) exp(x) - a, c(-1, 3))
  uniroot(function(x, k) x^k - a, c(0, 3), k = 3, tol = 1e-9)$root
  uniroot(function(x) x, c(0, a))
  uniroot(function(x) x^2 + a, c(-1, 1))
  uniroot(function(x) exp(x) - 9 * a, c(0, 1), extendInt = "yes", tol = 1e-10)$root
  uniroot(function(x) exp(x) - 9 * a, c(0, 1), extendInt = "upX", tol = 1e-10)$root
  integrate(dnorm, -Inf, a)
  integrate(function(x, k) x^k * exp(-x), 0, Inf, k = a)
  integrate(function(x) 1 / sqrt(x), 0, a)$value
  integrate(function(x) 1 / x, 0, a)
})
