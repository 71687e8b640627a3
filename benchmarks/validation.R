# Times one cross-validation for suite_validation.py.  usage: Rscript validation.R DATA.csv FORMULA FAMILY
library(boot)
library(splines)
arguments <- commandArgs(trailingOnly = TRUE)
d <- read.csv(arguments[1], stringsAsFactors = TRUE)
f <- as.formula(arguments[2])

leave_one_out <- function(rows) cv.glm(rows, glm(f, arguments[3], rows))$delta

invisible(leave_one_out(head(d, 60)))
seconds <- system.time(delta <- leave_one_out(d))[["elapsed"]]
cat(jsonlite::toJSON(list(seconds = seconds, result = delta), auto_unbox = TRUE, digits = NA), "\n")
