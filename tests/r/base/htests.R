# The classical tests.

cells <- function(mean, ...) array(rpois(prod(...), mean * runif(prod(...), 0.4, 1.6)), c(...))

# R finds an exact test's odds ratio and interval to about four digits. This takes each on to the root.
converged <- function(test, counts) {
  if (is.null(test$conf.int)) return(test)
  counts <- array(counts, c(2, 2, length(counts) / 4))
  sums <- 0; chances <- 1
  for (k in seq_len(dim(counts)[3])) {
    one <- counts[, , k]; own <- 0:sum(one[1, ])
    chances <- c(tapply(outer(chances, dhyper(own, sum(one[, 1]), sum(one[, 2]), sum(one[1, ]))), outer(sums, own, "+"), sum))
    sums <- seq_along(chances) - 1
  }
  seen <- sum(counts[1, 1, ])
  tail <- (1 - attr(test$conf.int, "conf.level")) / (1 + (test$alternative == "two.sided"))
  root <- function(start, of, target) if (!start %in% c(0, Inf)) exp(uniroot(function(t) {
    weights <- exp(log(chances) + t * (sums - seen)); sum(weights * of) / sum(weights) - target
  }, log(start) + c(-0.5, 0.5), extendInt = "yes", tol = 1e-13)$root) else start
  test$estimate[] <- root(test$estimate, sums, seen)
  test$conf.int[] <- c(root(test$conf.int[1], sums >= seen, tail), root(test$conf.int[2], sums <= seen, tail))
  test
}

checks("tests of tables", list(A = cells(n, 2, 2), B = cells(min(n, 8), 3, 4), L = cells(min(n, 20), 2, 5), S = cells(n, 3, 3),
                               K = cells(n, 2, 2, 3), G = cells(n + 2, 3, 2, 2), k = c(cells(n, 4)),
                               g = groups(3 * n), b = truths(3 * n), h = groups(3 * n, levels = 1:2)), {
  chisq.test(A)
  chisq.test(B, correct = FALSE)
  chisq.test(g, b)
  chisq.test(g, b)[c("observed", "expected", "residuals", "stdres")]
  chisq.test(k, p = 1:4, rescale.p = TRUE)
  chisq.test(table(g))[c("observed", "expected", "residuals", "stdres")]
  chisq.test(k, p = 1:4)
  chisq.test(-A)
  chisq.test(as.data.frame(A))$p.value
  { set.seed(1); chisq.test(S, simulate.p.value = TRUE, B = 200) }
  { set.seed(2); chisq.test(k, simulate.p.value = TRUE, B = 200) }
  { set.seed(3); fisher.test(L, simulate.p.value = TRUE, B = 200) }
  py(converged(fisher.test(A), A), 'fisher_test(A)')
  py(converged(fisher.test(A, alternative = "less", conf.level = 0.9), A), 'fisher_test(A, alternative="less", conf_level=0.9)')
  py(converged(fisher.test(A, or = 2, alternative = "g"), A), 'fisher_test(A, or_=2, alternative="g")')
  fisher.test(B)
  signif(fisher.test(L)$p.value, 6)
  py(converged(fisher.test(g, b), table(factor(g[!is.na(b)]), b)), 'fisher_test(g, b)')
  mcnemar.test(A)
  mcnemar.test(S)
  mcnemar.test(L)
  mantelhaen.test(K)
  mantelhaen.test(K, alternative = "less", correct = FALSE)
  py(converged(mantelhaen.test(K, exact = TRUE), K), 'mantelhaen_test(K, exact=True)')
  mantelhaen.test(G)
  mantelhaen.test(h, b, g)
}, sizes = c(1, 2, 4, 13, 60))

checks("tests of proportions", list(x = rbinom(1, n, 0.3), m = n, xs = rbinom(3, n, 0.5), A = cells(n, 2, 2) + 1), {
  prop.test(x, m)
  prop.test(x, m, p = 0.2, alternative = "greater", correct = FALSE)
  prop.test(A)
  prop.test(A, alternative = "less", conf.level = 0.9)
  { ms <- rep(m, 3); prop.test(xs, ms) }
  { p <- c(0.3, 0.6); prop.test(A, p = p) }
  prop.test(m + 1, m)
  binom.test(x, m)
  binom.test(x, m, 0.2)
  binom.test(x, m, 0.4, "less", 0.99)
  binom.test(A[1, ], p = 0.7)$p.value
}, sizes = c(1, 2, 4, 13, 60, 1000))

checks("tests of measurements", list(x = numbers(n, 0.05), y = rnorm(n), z = rexp(n), g = groups(n, levels = c("a", "b"))), {
  t.test(x, mu = 1)
  t.test(x, y)
  t.test(x, y, "less", var.equal = TRUE, conf.level = 0.9)
  t.test(x, y, paired = TRUE)
  t.test(x ~ g)
  t.test(log(z) ~ g, data.frame(z, g), var.equal = TRUE)
  cor.test(x, y)
  cor.test(~ y + z, data.frame(y, z), alternative = "greater")
  cor.test(y, z, method = "kendall")
  { k <- round(z); cor.test(k, x, method = "kendall") }
  cor.test(y, z, method = "spearman")
  cor.test(y, z, "less", method = "spearman")
  { k <- round(z); cor.test(k, x, method = "spearman") }
  shapiro.test(z)
}, sizes = c(0, 1, 6, 9, 13, 60))
