parameters <- list(
  norm = quote(c(1, k)), lnorm = quote(c(1, 0.5)), logis = quote(c(1, k)), cauchy = quote(c(1, 2)),
  unif = quote(c(-1, 6)), exp = quote(c(0.5)), gamma = quote(c(k, 3)), gamma = quote(c(0.5, scale = 3)),
  weibull = quote(c(1.5, 4)), beta = quote(c(k, 0.5)), t = quote(c(k)), chisq = quote(c(k)), f = quote(c(k, 7)),
  f = quote(c(3, Inf)), f = quote(c(Inf, 3)), binom = quote(c(k + 3, 0.3)), pois = quote(c(k / 2)),
  nbinom = quote(c(1.5, 0.3)), nbinom = quote(c(size = 2, mu = k)), geom = quote(c(0.2)), hyper = quote(c(8, 6, k))
)
lines_for <- function(name, given) {
  x <- if (name == "beta") quote(p) else if (name %in% c("binom", "pois", "nbinom", "geom", "hyper")) quote(round(x)) else quote(x)
  called <- function(kind, first, ...) as.call(c(as.name(paste0(kind, name)), first, as.list(given)[-1], list(...)))
  list(
    called("d", x), called("d", x, log = TRUE), called("p", x), called("p", x, lower.tail = FALSE, log.p = TRUE),
    called("q", quote(p)), called("q", quote(-(1:3)^2 / 2), lower.tail = FALSE, log.p = TRUE)
  )
}
lines <- as.call(c(as.name("{"), unlist(Map(lines_for, names(parameters), parameters), use.names = FALSE)))
eval(bquote(checks("families", list(x = numbers(n), p = c(0, 1, holed(round(runif(n), 3), 0.15))[seq_len(n)], k = counts(n, 0) + 1),
                   .(lines), sizes = 7)))

checks("shapes", list(x = named(numbers(n)), g = groups(n)), {
  pnorm(x)
  dnorm(cbind(x, 1), c(0, 1))
  qnorm(x)
  dpois(x, 2)
  dbinom(1, 2, x)
  pchisq(g, 1)
  dnorm(1, sd = x)
})

checks("far and non-central", list(k = counts(3, 0) + 1), sizes = 1, {
  pnorm(-50 * k, log.p = TRUE)
  pchisq(2000 * k, k, lower.tail = FALSE, log.p = TRUE)
  pt(-1e30, 20 * k, log.p = TRUE)
  ppois(k, 2000, log.p = TRUE)
  pbinom(4000, 5000, k / 100, lower.tail = FALSE, log.p = TRUE)
  qnorm(1e-300^(1 / k))
  dpois(1e9 + k, 1e9)
  dbinom(5e7 + k, 1e8, 0.5)
  dnbinom(k, size = Inf, mu = 3)
  qbinom(pbinom(0:9, 9, 0.4), 9, 0.4)
  pchisq(0:1, 0)
  c(dchisq(k, 3, 2), pchisq(k, 3, ncp = 2), qchisq(0.9, k, ncp = 2))
  c(dt(k, 5, 1), pt(k, 5, ncp = 1), qt(0.9, 5, ncp = k))
  c(df(k, 3, 9, 2), pf(k, 3, 9, ncp = 2, lower.tail = FALSE), qf(0.9, 3, 9, ncp = k))
})
