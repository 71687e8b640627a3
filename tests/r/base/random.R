library(MASS)

# Each line ends with a uniform, which shows that exactly as much of the stream was used as in R.
checks("stream", list(seed = sample(-5:1e6, 1), n = n), sizes = c(0, 1, 7), {
  { set.seed(seed); c(runif(n, -1, 1:3), runif(n, 2, 2), runif(1)) }
  { set.seed(seed); c(rnorm(n, 10, c(2, 0, NA)), runif(1)) }
  { set.seed(seed); c(rnorm(c(5, 5, 5)), rlnorm(n, 1, 0.5), runif(1)) }
  { set.seed(seed); c(rlogis(n, 1, 2), rcauchy(n), rweibull(n, 2, 3), runif(1)) }
  { set.seed(seed); c(rt(n, c(3, Inf)), rf(n, 3, 9), runif(1)) }
  { set.seed(seed); c(rchisq(n, 3), rchisq(n, 3, ncp = 2), runif(1)) }
  { set.seed(seed); c(rgamma(n, 2, rate = 3), rgamma(n, 0.5, scale = 3), rgamma(n, c(0, -1)), runif(1)) }
  { set.seed(seed); rbinom(n, c(0, 1, 10, 200), c(0.3, 1, 0.9)) }
  { set.seed(seed); rbinom(n, c(2.5, 4), 0.5) }
  { set.seed(seed); rpois(n, c(0, 3, 40, NA)) }
  { set.seed(seed); rnbinom(n, size = 2, mu = 1:3) }
  { set.seed(seed); rnbinom(n, 2, c(0.2, 1)) }
  { set.seed(seed); rnegbin(n, 6, 1.5) }
  { set.seed(seed); rgeom(n, 0.1) }
  { set.seed(seed); rmultinom(n, 20, c(a = 1, b = 0, c = 3)) }
  rnorm(-1)
  rnbinom(n, 2)
  rgamma(1, 2, rate = 2, scale = 2)
})

checks("long runs", list(seed = sample(1e6, 1)), sizes = 1, types = FALSE, {
  { set.seed(seed); c(sum(rnorm(5000)), sum(rexp(5000, 2)), runif(1)) }
  { set.seed(seed); c(sum(rgamma(8000, c(0.3, 1, 2.5, 8, 50, 5000))), runif(1)) }
  { set.seed(seed); c(sum(rbeta(4000, c(0.5, 1, 2, 3), c(0.5, 2, 3))), runif(1)) }
  { set.seed(seed); c(sum(rpois(5000, 1:99 / 10)), sum(rpois(8000, c(2, 10, 35, 5000))), runif(1)) }
  { set.seed(seed); c(sum(rbinom(5000, 0:50, 0:10 / 10)), sum(rbinom(8000, c(5, 60, 300, 5000), c(0.5, 0.8, 0.1))), runif(1)) }
  { set.seed(seed); c(rev(sample(70000))[1:3], rev(sample(65536, 999, TRUE))[1:3], runif(1)) }
  { set.seed(seed); c(rev(sample(2e7, 9000))[1:3], sample(1e10, 2), runif(1)) }
  { set.seed(seed); c(rev(sample(500, 999, TRUE, rep(1:5, 100)))[1:3], sample(500, 3, prob = rep(1:5, 100)), runif(1)) }
  { set.seed(seed, sample.kind = "Rounding"); x <- c(sample(50, 4), sample(9, 4, TRUE), sample(300, 4, TRUE, 301:600)); RNGkind(sample.kind = "default"); x }
})

# Sums weighted by position, which any change of order alters.
checks("edges of sampling", list(seed = sample(-1e9:1e9, 1), w = sample(0:5, 333, TRUE) / 10, n = n), sizes = c(2, 201, 256, 257), types = FALSE, {
  { set.seed(seed); c(sum(sample(n) * 1:n), sum(sample(n, n, TRUE) * 1:n), sample(1), sample(1, 2, TRUE), runif(1)) }
  { set.seed(seed); c(sample(32769, 3), sample(2^31, 2), sample(2^32 + 1, 2, TRUE) %% 1e6, sample(2^50, 2) %% 1e6, runif(1)) }
  { set.seed(seed); c(rev(sample(1e7, 9000))[1], rev(sample(1e7 + 1, 9000))[1], runif(1)) }
  { set.seed(seed); c(sum(sample(333, n, prob = w) * 1:n), sum(sample(150, n, TRUE, w[1:150]) * 1:n), runif(1)) }
  { set.seed(seed); c(sum(sample(333, 3000, TRUE, w)), sum(sample(n, 3000, TRUE, rep(0.1, n))), runif(1)) }
  { set.seed(seed); c(sum(sample(40000, n, TRUE, rep(w, length.out = 40000))), sample(333, 1, prob = w), sample(333, 1, TRUE, w), runif(1)) }
  { set.seed(seed); c(sum(sample(201, n, TRUE, c(rep(1, 200), 0.099))), sum(sample(201, n, TRUE, c(rep(1, 200), 0.101))), runif(1)) }
  { set.seed(seed, sample.kind = "Rounding"); x <- c(sample(2^31 - 1, 2), sample(2^31, 2), sum(sample(333, n, TRUE, w)), runif(1)); RNGkind(sample.kind = "default"); x }
  { set.seed(seed); c(rbinom(3, 3e9, c(0.2, 0, 0.9)), rbinom(4, c(2^31 - 1, 2^31 - 2), 0.3), rbinom(2, c(3e9, 5), 1e-9), runif(1)) }
})

checks("sample", list(seed = sample(1e6, 1), x = named(numbers(n)), g = groups(n), w = counts(n, 0, 3), n = n), {
  { set.seed(seed); sample(x) }
  { set.seed(seed); sample(g, 3, replace = TRUE) }
  { set.seed(seed); sample(g, 2) }
  { set.seed(seed); sample(n + 1) }
  { set.seed(seed); sample.int(n + 2, 2) }
  { set.seed(seed); sample(g, 6, TRUE, prob = w) }
  { set.seed(seed); sample(g, 3, prob = w) }
  { set.seed(seed); sample(cbind(w, 9), 1) }
  { set.seed(seed); jitter(round(x, 1)) }
  { set.seed(seed); jitter(w, 2) }
  { set.seed(seed); c(jitter(w, amount = 0), jitter(w, amount = 0.1)) }
})

checks("mvrnorm", list(seed = sample(1e6, 1), S = crossprod(matrix(numbers(20, 0), 5)), n = n), sizes = c(1, 2, 6), {
  { set.seed(seed); x <- rbind(mvrnorm(n, c(a = 1, b = 2, c = 3, d = 4), S)); z <- t(x) - 1:4; colSums(z * solve(S, z)) }
  { set.seed(seed); mvrnorm(n, c(a = 1, b = 2, c = 3), diag(3:1)) }
  { set.seed(seed); mvrnorm(n, c(0, 0), matrix(c(1, 0.5, 0.5, 1), 2)) }
  # The signs of singular vectors vary with the build of LAPACK. The moments and each row's distance do not.
  { set.seed(seed); x <- mvrnorm(n + 4, 1:4, S, empirical = TRUE); z <- t(x) - 1:4; c(colMeans(x), var(x), colSums(z * solve(S, z))) }
  mvrnorm(n, 1:4, -S)
})

checks("simulate", list(seed = sample(1e6, 1), x = 1:8, y = c(2, 1, 4, 3, 17, 5, 31, 19)), sizes = 1, types = FALSE, {
  { m <- glm(y ~ x, poisson); set.seed(seed); unname(unlist(simulate(m, 2))) }
  { m <- glm(I(y > 4) ~ I(x %% 3), binomial); set.seed(seed); unname(unlist(simulate(m, 2))) }
  { m <- glm(y / 40 ~ x, binomial, weights = rep(40, 8)); set.seed(seed); unname(unlist(simulate(m, 2))) }
  { m <- glm(y ~ x, gaussian, weights = x); set.seed(1); c(unname(unlist(simulate(m, seed = seed))), runif(1)) }
  { m <- lm(y ~ x); set.seed(seed); unname(unlist(simulate(m, 2))) }
  { m <- glm.nb(y ~ 1); set.seed(seed); unname(unlist(simulate(m, 2))) }
  { m <- glm(y ~ x, Gamma("log")); set.seed(seed); signif(unname(unlist(simulate(m))), 5) }
})
