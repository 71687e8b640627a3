# summary() and str() of every kind of data.

scaled <- function(n) holed(signif(rnorm(n) * 10^sample(-6:8, 1), sample(1:8, 1)), 0.1)
labels <- function(n) replicate(n, paste(sample(letters, sample(12, 1)), collapse = ""))

checks("summaries", list(x = scaled(n), y = scaled(n), k = counts(n, most = 30000), g = groups(n), b = truths(n), w = words(n),
                         many = groups(n, levels = letters), day = as.Date("2020-02-01") + counts(n, most = 400)), {
  summary(x)
  summary(abs(y), digits = 3)
  print(summary(x), digits = 7)
  summary(k)
  summary(c(x, 1))[c("Mean", "Max.")]
  summary(g)
  summary(many, maxsum = 4)
  summary(b)
  summary(w)
  summary(data.frame(x, y, k, g, b, w, many, a_rather_long_name = k / 7))
  summary(data.frame(x, many), digits = 2, maxsum = 3)
  summary(cbind(x, k))
  summary(list(x = x, g = g, d = data.frame(x), l = list(), w = w))
  summary(NULL)
  tapply(x, g, summary)
  by(y, g, summary)
}, sizes = c(0, 1, 2, 4, 13, 40, 41, 42))

checks("dates", list(day = as.Date("2020-02-01") + counts(n, most = 400)), {
  summary(day)
  summary(data.frame(day))
  str(day)
  str(data.frame(day))
}, sizes = c(2, 4, 12, 13))

checks("structure", list(x = scaled(n), y = numbers(n), k = counts(n, most = 3000), b = truths(n), w = as.character(labels(n)),
                         g = factor(sample(labels(6), n, TRUE)), v = named(numbers(n))), {
  str(x)
  str(y)
  str(k)
  str(b)
  str(w)
  str(g)
  str(ordered(g))
  str(v)
  str(data.frame(x, y, k, b, w, longer = g))
  str(list(a = x, list(w = w, NULL, d = data.frame(k, g)), v = v))
  str(list(a = list(b = x)), max.level = 1)
  str(cbind(y, k))
  str(matrix(k, 1))
  str(table(b, k > 100))
  str(table(b))
  str(list(v, w), give.attr = FALSE, vec.len = 2)
  { d <- data.frame(k = c(k, 1L)); d$Y <- cbind(k = d$k, y = 0.5); str(d) }
}, sizes = c(0, 1, 4, 6, 11, 13, 40))

checks("data sets", list(), {
  py(str(airquality), 'str_(dataset("airquality"))')
  py(summary(MASS::survey), 'summary(dataset("survey", "MASS"))')
  py(str(MASS::Cars93), 'str_(dataset("Cars93"))')
  py(summary(mtcars), 'summary(dataset("mtcars"))')
  py(Titanic, 'dataset("Titanic")')
  py(VADeaths, 'dataset("VADeaths")')
  py(summary(HairEyeColor), 'summary(dataset("HairEyeColor"))')
  py(tail(longley, 2), 'tail(dataset("longley"), 2)')
}, sizes = 1)

# The files that tests/r/saved_files.R writes.
checks("saved files", list(folder = file.path("tests", "fixtures", "saved")), {
  readRDS(paste0(folder, "/trial.rds"))
  str(readRDS(paste0(folder, "/trial.rds"))[-5])
  { load(paste0(folder, "/lab.RData")); list(named.rows, some.rows, counts, grid, parts) }
  { load(paste0(folder, "/lab.RData")); coef(lm(breaks ~ tension, some.rows)) }
}, sizes = 1)

# Each threshold of str() and summary(), from both sides.
checks("thresholds of numbers", list(n = n), sizes = 1:8, {
  str(rep(c(1.5, NA, 0), 9), vec.len = n)
  str(rep(1.234, 30), vec.len = n)
  str(1:30, vec.len = n)
  str(rep(TRUE, 30), vec.len = n)
  str(factor(rep(1:2, 15)), vec.len = n)
  str(rep("a", 30), vec.len = n)
  str(rep(as.Date("2020-02-01"), 30), vec.len = n)
  str(list(rep(as.Date("2020-02-01"), 30)), vec.len = n)
  str(c(rep(1, n + 5), 1.234, 1, 1, 1, 1, 1))
  str(rep(c(9.99e9, 1e10, 1.01e10, 1e11, 9.99e-11, 1e-10, 1.01e-10, 1e-9)[n], 12))
  str(rep(1 + n * 2^-52, 12))
  str(rep(9.99 + (n + 1) * 2^-49, 12))
  str(rep(1.5 - n * 2^-52, 12))
  str(c(rep(1, 8), c(Inf, -Inf, NaN, NA)[n %% 4 + 1], 1, 1, 1))
  str(as.list(1:(n + 95)))
})

checks("thresholds of text", list(n = n, w = strrep("x", n)), sizes = 1:14, {
  str(factor(paste0(w, 1:3)))
  str(factor(c(w, "y")))
  str(factor(c(w, "y", "z")))
  str(factor(c("a", w)))
  str(ordered(c(w, "y", "z", "zz")))
  str(factor(letters[1:n]))
  str(factor(c(strrep("é", n), "y", "z")))
  str(factor(c(strrep("日", n), "本", "語")))
  str(strrep("x", 120 + n))
  str(factor(strrep("x", 120 + n)))
  str(paste0(w, strrep("日", 60)))
  str(c(as.Date("2020-02-01") + 0:(n %% 3), rep(NA, 30)))
  str(rep(w, 30))
  str(rep(w, 9))
  str(c(strrep("x", 54 + n), "a", "b"))
  str(c(strrep("x", 54 + n), NA, "b"))
  str(matrix(w, 5, 6))
  str(list(rep(w, 30)))
  str(rep(as.Date("2020-02-01"), n))
})

checks("thresholds of summaries", list(n = n), sizes = 1:5, {
  summary(factor(c(1:(97 + n), 50, 50)))
  summary(data.frame(g = factor(c(1:(4 + n), 3)), h = factor(c(1:(4 + n), NA))))
  summary(c(10^-(n + 4) * 1.234, 1, 2))
  summary(c(-1234.5 * 10^n, 0.001234, 0.5, NA))
  summary(data.frame(x = c(1, 1, 1) * (1.2345 + 10^-(n + 9)), y = c(1, 1, 1) * (1.2355 - 10^-(n + 9))))
  { options(digits = 15); s <- summary(data.frame(x = n / 7), digits = 15); options(digits = 7); s }
  summary(data.frame(x = c(1, 2, 4) / 7), digits = n + 10)
  summary(data.frame(x = c(10^-(n + 4) * 1.234, 1, 2)))
  summary(as.table(matrix(c(5, 5, 5, n + 2), 2)))
  summary(as.table(matrix(c(13, 5, 7, 11) * 10^(n - 1), 2)))
  summary(as.table(matrix(c(100, 100, 100, 100 + n^2), 2)))
})
