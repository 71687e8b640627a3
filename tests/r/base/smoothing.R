library(splines)

checks("smoothers", list(x = numbers(n, 0), y = numbers(n, 0), z = numbers(n), k = counts(n, 0)), sizes = c(1, 9, 14), types = FALSE, {
  pretty(c(z, 0, 1))
  pretty(c(x * 1000, 7), 12)
  ppoints(x)
  approx(x, z, n = 4)
  approx(k, y, xout = c(-1, 2, 2.5, NA, 9), rule = 2:1)
  approx(k, y, 0:6 + 0.5, method = "constant", f = 0.25, ties = max)
  { f <- approxfun(x, y); f(0:3) }
  lowess(x, y)
  lowess(cbind(k, y), f = 0.9, iter = 0)$y
  density(z)$bw
  density(z, na.rm = TRUE, adjust = 2, n = 5)[c("x", "bw", "n")]
  density(x, "nrd", from = 0, to = 3, n = 4)[c("x", "bw")]
  poly(x, 2)
  poly(x, 2, raw = TRUE)
})

checks("splines", list(x = numbers(n, 0)), sizes = 6, {
  ns(x, df = 3)
  bs(x, knots = median(x), degree = 2)
  attr(bs(x, df = 5), "knots")
})
