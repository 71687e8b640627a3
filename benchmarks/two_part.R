# Times one fit for suite_two_part.py.  usage: Rscript two_part.R DATA.csv FORMULA FUNCTION DIST
suppressMessages(library(pscl))
arguments <- commandArgs(trailingOnly = TRUE)
d <- read.csv(arguments[1], stringsAsFactors = TRUE)
f <- as.formula(arguments[2])

fit <- switch(arguments[3],
  zeroinfl = function(rows) zeroinfl(f, rows, dist = arguments[4]),
  hurdle = function(rows) hurdle(f, rows, dist = arguments[4], zero.dist = "poisson"))

invisible(fit(head(d, 300)))
seconds <- system.time(m <- fit(d))[["elapsed"]]
cat(jsonlite::toJSON(list(seconds = seconds, result = unname(coef(m))), auto_unbox = TRUE, digits = NA), "\n")
