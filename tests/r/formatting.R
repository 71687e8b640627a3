# Random numbers and tables, and what R prints for them. tests/display/test_layout.py replays each case.
#
#   LC_ALL=en_US.UTF-8 Rscript tests/r/formatting.R [cases of each kind] [seed] [file]
#
# With no arguments it writes the committed fixture. To check a larger sample, write it elsewhere and
# name that file in RGLM_FORMATTING_CASES when running the tests.

arguments <- commandArgs(trailingOnly = TRUE)
argument <- function(i, default) if (length(arguments) >= i) arguments[i] else default
count <- as.integer(argument(1, 15))
set.seed(as.integer(argument(2, 1)))
file <- argument(3, "tests/fixtures/formatting.json")

pick <- function(x) x[[sample.int(length(x), 1)]]
chance <- function(p) runif(1) < p
sprinkle <- function(x, values, p = 0.25) {
  hit <- runif(length(x)) < p
  x[hit] <- values[sample.int(length(values), sum(hit), replace = TRUE)]
  x
}

random_numbers <- function(n, special = c(0, NA, Inf, -Inf)) {
  x <- switch(sample.int(9, 1),
    rnorm(n),
    rnorm(n) * 10^pick(-8:8),
    rnorm(n) * 10^runif(n, -4, 4),
    rnorm(n) * 10^runif(n, -18, 18),
    rnorm(n) * 10^pick(c(-300, -101:-97, -30, 15:30, 98:101, 300)),
    round(rnorm(n) * 10^pick(0:5), pick(0:3)),
    (sample.int(10^pick(1:6), n, TRUE) + 0.5) / 10^pick(0:8), # ties
    10^sample(-6:9, n, TRUE) * (1 - sample(c(0, 4, 5, 6), n, TRUE) * 10^-pick(2:9)), # carries
    sample(-9:9, n, TRUE) * 10^pick(-6:7)
  )
  if (chance(0.3)) sprinkle(x, special) else x
}

random_pvalues <- function(n) {
  p <- runif(n)^pick(c(0.2, 1, 3, 10, 40, 300))
  if (chance(0.4)) sprinkle(p, c(0, 1, NA, 0.1, 0.05, 0.01, 0.001, 1e-4, 9.9996e-5, 2e-16, 3e-16)) else p
}

random_names <- function(n) {
  plain <- c("x", "dose", "(Intercept)", "I(x^2)", "poly(age, 3)2", "woolB:tensionH", strrep("long", 9))
  odd <- c("\u5e74\u9f62", "cafe\u0301", "gr\u00f6\u00dfe", "a\\b", "a\nb", "a\tb", "\"q\"", "\U0001F600")
  make.unique(sample(if (chance(0.2)) c(plain, odd) else plain, n, TRUE))
}

# Hexadecimal carries every bit of a double.
exact <- function(x) I(sprintf("%a", as.double(x)))
frame <- function(x) {
  list(values = exact(t(as.matrix(x))), rows = I(as.character(rownames(x))), columns = I(colnames(x)))
}
printed <- function(code) paste(capture.output(code), collapse = "\n")
random_digits <- function() if (chance(0.3)) NULL else pick(c(1:15, 3:7))
with_digits <- function(f, x, digits, ...) if (is.null(digits)) f(x, ...) else f(x, digits = digits, ...)
random_matrix <- function(rows, columns, ...) {
  values <- unlist(lapply(columns, function(name) random_numbers(length(rows), ...)))
  matrix(values, length(rows), length(columns), dimnames = list(rows, columns))
}

kinds <- list(
  format = function(digits) {
    x <- random_numbers(pick(0:5))
    nsmall <- pick(c(0, 0, 2, 5))
    list(x = exact(x), nsmall = nsmall, expected = I(format(x, digits = digits, nsmall = nsmall)))
  },
  pvalues = function(digits) {
    p <- random_pvalues(pick(1:5))
    eps <- pick(c(rep(.Machine$double.eps, 3), 1e-4, 0.001, 0))
    list(x = exact(p), eps = exact(eps), expected = I(with_digits(format.pval, p, digits, eps = eps)))
  },
  rounding = function(digits) {
    x <- random_numbers(4)
    places <- pick(c(-3:15, 0:5, 25, 104, 303, 310))
    significant <- pick(1:15)
    list(
      x = exact(x), places = places, significant = significant, round = exact(round(x, places)),
      signif = exact(signif(x, significant)), zapsmall = exact(with_digits(zapsmall, x, digits))
    )
  },
  numeric_vector = function(digits) {
    x <- random_numbers(pick(0:7))
    names(x) <- random_names(length(x))
    list(x = exact(x), names = I(names(x)), expected = printed(print(x, digits = digits)))
  },
  named_vector = function(digits) {
    n <- pick(1:6)
    x <- setNames(random_names(n), random_names(n))
    gap <- pick(1:3)
    expected <- printed(print(x, quote = FALSE, print.gap = gap))
    list(cells = I(unname(x)), names = I(names(x)), gap = gap, expected = expected)
  },
  text_matrix = function(digits) {
    rows <- random_names(pick(0:3))
    columns <- random_names(pick(1:4))
    x <- matrix(random_names(length(rows) * length(columns)), length(rows), length(columns))
    dimnames(x) <- list(rows, columns)
    right <- chance(0.5)
    gap <- pick(1:3)
    list(
      cells = unname(x), rows = I(rows), columns = I(columns), right = right, gap = gap,
      expected = printed(print(x, quote = FALSE, right = right, print.gap = gap))
    )
  },
  numeric_matrix = function(digits) {
    x <- random_matrix(random_names(pick(0:3)), random_names(pick(1:5)))
    na <- pick(c("NA", "", "missing"))
    list(frame = frame(x), na = na, expected = printed(print(x, digits = digits, na.print = na)))
  },
  data_frame = function(digits) {
    n <- pick(0:4)
    types <- sample(c("double", "integer", "logical", "character"), pick(0:5), TRUE)
    x <- data.frame(row.names = random_names(n))
    labels <- random_names(length(types))
    for (j in seq_along(types)) {
      x[[labels[j]]] <- sprinkle(p = 0.15, values = NA, switch(types[j],
        double = random_numbers(n), integer = sample(c(-3:20, 100000L), n, TRUE),
        logical = runif(n) < 0.5, character = random_names(n)
      ))
    }
    row_names <- chance(0.7)
    list(
      values = unname(lapply(x, function(column) if (is.double(column)) exact(column) else I(column))),
      types = I(types), rows = I(rownames(x)), columns = I(labels), row_names = row_names,
      expected = printed(print(x, digits = digits, row.names = row_names))
    )
  },
  coefficients = function(digits) {
    rows <- random_names(pick(c(0:5, 2:4)))
    columns <- c("Estimate", "Std. Error", if (chance(0.2)) "Robust SE", "z value")
    x <- random_matrix(rows, columns)
    if (chance(0.6)) x[, 2] <- abs(x[, 1] / rnorm(length(rows), sd = 3))
    if (chance(0.85)) x <- cbind(x, "Pr(>|z|)" = random_pvalues(length(rows)))
    nan_rows <- runif(length(rows)) < pick(c(0, 0, 0, 0.5, 1))
    x[is.na(x)] <- NA
    x[nan_rows, -1] <- NaN
    x[nan_rows & is.na(x[, 1]), 1] <- NaN
    given <- list(signif.legend = chance(0.8), na.print = pick(c("NA", "NA", "")))
    if (chance(0.3)) given <- c(given, pick(list(
      list(cs.ind = 1L), list(cs.ind = 1:2, tst.ind = integer()), list(tst.ind = 2:3), list(zap.ind = 2L),
      list(cs.ind = integer(), tst.ind = 3L, zap.ind = 1:2), list(signif.stars = FALSE)
    )))
    list(
      frame = frame(x), nan_rows = I(nan_rows),
      given = lapply(given, function(value) if (is.integer(value)) I(value - 1L) else value),
      expected = printed(do.call(with_digits, c(list(printCoefmat, x, digits), given)))
    )
  },
  anova = function(digits) {
    columns <- pick(list(
      c("Df", "Deviance", "Resid. Df", "Resid. Dev"), c("Df", "Sum Sq", "Mean Sq", "F value"),
      c("Resid. Df", "Resid. Dev", "Df", "Deviance", "F"), c("Df", "Deviance", "AIC", "LRT"),
      c("#Df", "LogLik", "Df", "Chisq"), c("LR Chisq", "Df"), c("Df", "Deviance", "Cp", "F"), "Rao"
    ))
    rows <- random_names(pick(c(0:4, 2:4)))
    x <- random_matrix(rows, columns, special = c(0, NA, NaN, Inf, 1e-15))
    for (j in grep("Df$", columns)) x[, j] <- sample(c(0:30, 1e5), length(rows), TRUE)
    if (chance(0.7)) {
      x <- cbind(x, random_pvalues(length(rows)))
      colnames(x)[ncol(x)] <- pick(c("Pr(>Chi)", "Pr(>F)", "P(>|Chi|)"))
    }
    if (length(rows) && chance(0.5)) x[1, runif(ncol(x)) < 0.6] <- NA
    heading <- pick(list(NULL, "Title", "Title\n\n", c("Title\n", "Model 1: y ~ 1\nModel 2: y ~ x")))
    table <- structure(as.data.frame(x), heading = heading, class = c("anova", "data.frame"))
    list(
      frame = frame(x), heading = I(as.character(heading)),
      expected = printed(with_digits(print, table, digits))
    )
  },
  correlation = function(digits) {
    p <- pick(2:4)
    x <- matrix(rnorm(20 * p, mean = pick(c(0, 1, 30))), 20, p, dimnames = list(NULL, random_names(p)))
    fit <- summary(glm(rnorm(20) ~ 0 + x), correlation = TRUE)
    lines <- capture.output(with_digits(print, fit, digits))
    triangle <- lines[(match("Correlation of Coefficients:", lines) + 1):(length(lines) - 1)]
    list(frame = frame(fit$correlation), expected = paste(triangle, collapse = "\n"))
  }
)

one_case <- function(make) {
  chosen <- list(
    digits = pick(c(7, 7, 7, 3:15)), width = pick(c(80, pick(23:70), pick(30:200))),
    scipen = pick(c(rep(0, 8), -2, 3, 100)), show.signif.stars = chance(0.8)
  )
  previous <- options(chosen)
  digits <- random_digits()
  case <- c(list(options = unname(chosen), digits = digits), make(digits))
  options(previous)
  jsonlite::toJSON(case, auto_unbox = TRUE, null = "null", na = "null")
}

groups <- vapply(names(kinds), function(kind) {
  sprintf('"%s": [\n%s\n]', kind, paste(replicate(count, one_case(kinds[[kind]])), collapse = ",\n"))
}, "")
writeLines(sprintf('{"r_version": "%s",\n%s}', getRversion(), paste(groups, collapse = ",\n")), file)
