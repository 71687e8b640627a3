# Write random one-line programs, and record what R prints for each in tests/fixtures/porting/random.json.
#
#     Rscript tests/r/record_random_programs.R [FIRST_SEED LAST_SEED FILE]
#
# A program that R refuses is recorded as null. Brackets are left out at random, so that precedence is tested too.
# The variables are those of porting/prelude.R. tests/porting/test_random_programs.py ports each and compares.
local({
  given <- commandArgs(TRUE)
  seeds <- if (length(given)) seq(as.integer(given[1]), as.integer(given[2])) else 1:500
  file <- if (length(given)) given[3] else "tests/fixtures/porting/random.json"
  prelude <- parse(text = grep("^[xvfMd] ", readLines("tests/r/porting/prelude.R"), value = TRUE))

  pick <- function(...) sample(c(...), 1)
  constants <- c("0", "1", "2", "3", "-1", "-2", "0.5", "2.5", "7", "10", "2L", "0L", "TRUE", "FALSE", "NA", "Inf")
  variables <- c("x", "v", "M", "d$u", "d$y", "1:3", "c(2, -1)", "c(TRUE, NA)", "length(x)", "x[2]", "v[[1]]")
  oddities <- c("NULL", "NaN", "numeric(0)", '"a"', '"10"', "d$g", "f", "d[1:2, 1:2]")
  operators <- c("+", "-", "*", "/", "^", "%%", "%/%", "+", "-", "*", "/", "<", ">=", "==", "!=", "&", "|", "%in%")
  of_one <- c(
    "sum", "mean", "max", "min", "length", "rev", "sort", "order", "abs", "sqrt", "exp", "log", "round", "floor",
    "cumsum", "diff", "is.na", "which", "any", "all", "t", "unique", "range", "as.integer", "as.numeric", "class",
    "as.logical", "as.character", "seq_along", "names", "which.max", "median", "var", "prod", "sign", "is.null"
  )
  of_two <- c("c", "pmin", "max", "sum", "paste", "cbind", "match", "identical", "xor", "setdiff", "outer")
  places <- c("1", "2", "-1", "0", "8", "2:3", "-(1:2)", "c(1, NA)", "TRUE", "c(TRUE, FALSE)", "c(2, 2)", "1.9")

  # Each %e becomes an expression, %c a constant, and %i a subscript.
  filled <- function(form, depth, own) {
    while (grepl("%[eci]\\b", form)) {
      part <- switch(regmatches(form, regexpr("%[eci]\\b", form)),
        "%e" = random_expression(depth - 1, own),
        "%c" = pick(constants),
        "%i" = if (runif(1) < 0.7) pick(places) else paste(pick("x", "v", own), pick(">", "<", "!="), pick(constants))
      )
      regmatches(form, regexpr("%[eci]\\b", form)) <- part
    }
    form
  }

  random_expression <- function(depth, own) {
    if (depth <= 0 || runif(1) < 0.15) {
      return(if (runif(1) < 0.06) pick(oddities) else pick(constants, variables, variables, rep(own, 12)))
    }
    operation <- paste("%e", pick(operators), "%e")
    filled(pick(
      rep(c(operation, sprintf("(%s)", operation)), 5), rep(sprintf("%s(%%e)", pick(of_one)), 6),
      rep(sprintf("%s(%%e, %%e)", pick(of_two)), 2), "-%e", "!%e", "(%e)[%i]", "(%e)[%i]", "x[%i]", "M[%i, ]",
      "ifelse(%e, %e, %e)", "(if (%c > 1) %e else %e)", "sum(%e, na.rm = TRUE)", "rep(%e, 2)", "(%c > 0 && %c < 2)",
      "(%c > 0 || %c < 2)", "sapply(1:2, function(i) i * %e)"
    ), depth, own)
  }

  random_program <- function() {
    with_a <- function(form) filled(form, 3, "a")
    switch(pick("plain", "plain", "variable", "function", "function", "part", "copy", "loop"),
      plain = random_expression(3, NULL),
      variable = paste0("a <- ", pick(constants), "; ", with_a("%e")),
      "function" = paste0(filled("h <- function(a, b = %c) %e; ", 3, c("a", "b")), filled(pick("h(%c)", "h(%c, %c)", "h(%e)"), 2, NULL)),
      part = paste0(filled("a <- %e; ", 2, NULL), with_a("a[%i] <- %e; a")),
      copy = paste0(filled("a <- %e; b <- a; ", 2, NULL), filled("b[%i] <- %c; a; b", 1, NULL)),
      loop = paste0("a <- ", pick(constants), "; ", filled("for (k in 1:2) a <- %e; a", 3, c("a", "a", "k")))
    )
  }

  printed_by <- function(code) {
    workspace <- new.env(parent = globalenv())
    for (line in prelude) eval(line, workspace)
    lines <- capture.output(suppressWarnings(for (statement in parse(text = code)) {
      result <- withVisible(eval(statement, workspace))
      if (result$visible) print(result$value)
    }))
    sub(" +$", "", lines)
  }

  records <- vapply(seeds, function(seed) {
    set.seed(seed)
    code <- random_program()
    jsonlite::toJSON(list(jsonlite::unbox(code), tryCatch(printed_by(code), error = function(e) NULL)), null = "null")
  }, "")
  writeLines(sprintf('{"r": "%s", "traps": [\n%s\n]}', getRversion(), paste(records, collapse = ",\n")), file)
})
