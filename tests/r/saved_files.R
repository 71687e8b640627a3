# Writes the files in tests/fixtures/saved, in R's own formats and in those that rglm must recognise and refuse.

tests <- dirname(dirname(normalizePath(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))))
dir.create(folder <- file.path(tests, "fixtures", "saved"), showWarnings = FALSE)
setwd(folder)

trial <- data.frame(id = 1:4, n = c(10L, NA, 12L, 9L), dose = c(0.1, NA, NaN, Inf), cured = c(TRUE, NA, FALSE, TRUE),
                    site = c("Malmö", NA, "NA", iconv("Århus", "UTF-8", "latin1")),
                    arm = factor(c("new", "old", NA, "old"), c("old", "new", "unused")),
                    grade = ordered(c("low", "high", "low", "low"), c("low", "high")),
                    day = as.Date("2024-02-28") + c(0, 1, NA, 2), code = as.character(c(5, 0.1 + 0.2, NA, 1e5)))
trial$Y <- cbind(dead = c(1, 2, 3, 4), alive = c(9, 8, 7, 6))
named.rows <- mtcars[1:2, 1:2]
some.rows <- warpbreaks[c(54, 10, 19, 1), ]
contrasts(some.rows$tension) <- contr.sum(3)
counts <- table(sex = c("F", "M", "F"), dead = c(1, 0, 0))
grid <- matrix(1:4, 2, dimnames = list(NULL, c("a", "b")))
lambda <- c(low = 0.5, high = 2)
parts <- list(x = 1:2, inner = list("a", NULL))
square <- compiler::cmpfun(function(x) x^2)
model <- y ~ x

save(trial, named.rows, some.rows, counts, grid, lambda, parts, square, model, file = "lab.RData")
save(trial, file = "xz.rda", compress = "xz")
save(trial, file = "bzip2-version2.rda", compress = "bzip2", version = 2)
save(trial, file = "ascii.rda", ascii = TRUE)
saveRDS(trial, "trial.rds")
saveRDS(square, "function.rds")
saveRDS(1:2e9, "long-range.rds")

haven::write_sav(data.frame(x = 1), "spss.sav")
haven::write_xpt(data.frame(x = 1), "sas.xpt")
haven::write_sas(data.frame(x = 1), whole <- tempfile())
writeBin(readBin(whole, "raw", 200), "head.sas7bdat")
