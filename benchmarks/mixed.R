# One mixed model by lme4 or glmmTMB, for suite_mixed.py: PACKAGE FILE FORMULA FAMILY. Or InstEval FILE ROWS, to write it.

arguments <- commandArgs(TRUE)
if (arguments[1] == "InstEval") {
  d <- head(lme4::InstEval[c("y", "service", "s", "d", "dept")], as.integer(arguments[3]))
  write.csv(d, arguments[2], row.names = FALSE)
  cat("true\n")
  quit()
}
suppressMessages(library(arguments[1], character.only = TRUE))
d <- read.csv(arguments[2], stringsAsFactors = TRUE)
for (name in intersect(names(d), c("service", "s", "d", "dept"))) d[[name]] <- factor(d[[name]])
formula <- as.formula(arguments[3])
is_linear <- arguments[4] == "gaussian"
cat("ready\n")
flush(stdout())
seconds <- system.time({
  m <- if (arguments[1] == "glmmTMB") glmmTMB(formula, d, arguments[4], REML = is_linear)
       else if (is_linear) lmer(formula, d) else glmer(formula, d, arguments[4])
  table <- coef(summary(m))
})[["elapsed"]]
if (is.list(table)) table <- table$cond
cat(jsonlite::toJSON(list(seconds = seconds, result = c(table[, 1:2])), auto_unbox = TRUE, digits = 10), "\n")
