# Records R's answers, so that pytest can hold rglm to them on a machine with no R.
#
#     Rscript tests/r/record.R [TOPIC ...]       # tests/r/cases/TOPIC.R -> tests/fixtures/cases/TOPIC.json
#     pytest tests/test_against_r.py -k TOPIC    # one test a case, with the id TOPIC-name
#
# A case pairs each R expression with its Python spelling:
#
#     case("name", {                       # or case("name", {...}, tolerance = 1e-4)
#       let(m <- glm(cbind(dead, alive) ~ conc, binomial, bliss),
#           'm = glm("cbind(dead, alive) ~ conc", binomial, bliss)')
#       frame(d, data.frame(conc = c(1, NA)))
#       value(coef(m), 'coef(m)')
#       printed(summary(m), 'summary(m)')
#       output(step(m), 'step(m)')
#       fails(glm(-dead ~ conc, poisson, bliss), 'glm("-dead ~ conc", poisson, bliss)', "negative values")
#       warns(glm(dead/30 ~ conc, binomial, bliss), "non-integer")
#     })
#
# let      runs a statement in both languages.
# frame    makes a data frame in R and stores it for Python, with its levels, NAs and row names.
# value    compares a scalar, vector, factor, matrix, data frame, anova table, formula, or a list of them.
#          Labels must be the same wherever R has them (a tibble has no row labels). Numbers must agree to the
#          relative tolerance, 1e-6 by default, or differ by less than tolerance / 10,000 (at least 1e-12).
# printed  compares R's print() with Python's str(), to the character, apart from trailing blanks, blank
#          lines at either end and the Call paragraph.
# output   compares, in the same way, what is written to standard output while the expression runs.
# fails    needs an error with the key words from R, and an RglmError with them from rglm.
# warns    needs a warning with the key words from R, and an RglmWarning with them from rglm.
#
# Any other line of a case runs in R alone. Every case starts with set.seed(1) and the default options.
# Both sides have every bundled data set by its name. R has the packages listed below; Python has
# `from rglm import *`, np and pd. To make cases in a loop, use eval(bquote(case(..., { ... .(link) ... }))).
#
# Leave the Python spelling out when these rules give it. Recording stops at what they cannot translate.
#
#     y ~ x, and the arguments weights, subset, offset, id    in quotes
#     glm.nb, se.fit =, vcov. =, MASS::polr                   glm_nb, se_fit=, vcov=, polr
#     x$a, x["a"], x[["a"]], x[, "a"]; x["r", "a"]            x["a"]; x.loc["r", "a"]
#     TRUE, FALSE, NULL, NA, Inf, pi                          True, False, None, np.nan, np.inf, np.pi
#     c(1, 2), list(1, 2), 1:2; c(a = 1), list(a = 1)         [1, 2]; {"a": 1}
#     data.frame(x = c(1, 2))                                 a pd.DataFrame indexed from 1
#     m <- x, print(x), a^b, other arithmetic, comparisons    m = x, x, a ** b, the same

packages <- c("splines", "MASS", "nnet", "survival", "sandwich", "lmtest", "car", "broom", "geepack", "pscl", "brglm2")

# The recorder's own names stay out of the global environment, where a formula could find them.
local({

## From R's spelling to Python's ----------------------------------------------------------------------------

r_code <- function(e) paste(trimws(deparse(e, width.cutoff = 500L, backtick = TRUE)), collapse = " ")
quoted <- function(text) as.character(jsonlite::toJSON(text, auto_unbox = TRUE))
commas <- function(parts) paste(parts, collapse = ", ")
untranslatable <- function(e) stop("give the Python spelling: no rule translates ", r_code(e), call. = FALSE)

python_name <- function(name) {
  name <- gsub(".", "_", sub("\\.$", "", name), fixed = TRUE)
  ifelse(name %in% c("lambda", "class", "from", "as", "is", "with"), paste0(name, "_"), name)
}

python_constant <- function(e) {
  if (is.null(e)) return("None")
  if (length(e) != 1 || !is.null(names(e))) return(python_collection(as.list(e)))  # a vector put in by bquote()
  if (is.na(e)) return(if (is.character(e)) "None" else "np.nan")
  if (is.logical(e)) return(if (e) "True" else "False")
  if (is.character(e)) quoted(e) else sub("Inf", "np.inf", exact_text(e))
}

python_collection <- function(args) {
  parts <- vapply(args, to_python, "")
  if (is.null(names(args))) return(sprintf("[%s]", commas(parts)))
  if (!all(nzchar(names(args)))) untranslatable(args)
  sprintf("{%s}", commas(paste0(vapply(names(args), quoted, ""), ": ", parts)))
}

python_vector <- function(e, args) {
  # R flattens c(1:2, 5), where a Python list would nest.
  if (any(startsWith(vapply(args, to_python, ""), "["))) python_range(e) else python_collection(args)
}

python_range <- function(e) if (length(all.vars(e))) untranslatable(e) else python_collection(as.list(eval(e)))

python_frame <- function(e, args) {
  if (is.null(names(args)) || any(names(args) %in% c("row.names", "check.names", "stringsAsFactors")))
    untranslatable(e)
  if (!length(all.vars(e)) && nrow(eval(e)) == 1) args <- lapply(args, function(cell) call("list", eval(cell)))
  sprintf("pd.DataFrame(%s).pipe(lambda d: d.set_axis(range(1, len(d) + 1)))", python_collection(args))
}

python_index <- function(e, args) {
  keys <- args[-1]
  if (length(keys) == 2 && identical(keys[[1]], quote(expr = ))) keys <- keys[2]
  if (!length(keys) || !all(vapply(keys, is.character, TRUE))) untranslatable(e)
  sprintf("%s%s[%s]", to_python(args[[1]]), if (length(keys) == 2) ".loc" else "", commas(vapply(keys, quoted, "")))
}

python_call <- function(e, args) {
  keywords <- if (is.null(names(args))) character(length(args)) else names(args)
  if (is.unsorted(nzchar(keywords))) untranslatable(e)  # Python takes no positional argument after a keyword
  parts <- vapply(seq_along(args), function(i) {
    read_in_data <- keywords[i] %in% c("weights", "weight", "subset", "offset", "id") && is.language(args[[i]])
    if (read_in_data) quoted(r_code(args[[i]])) else to_python(args[[i]])
  }, "")
  prefixes <- ifelse(nzchar(keywords), paste0(python_name(keywords), "="), "")
  sprintf("%s(%s)", to_python(e[[1]]), commas(paste0(prefixes, parts)))
}

to_python <- function(e) {
  if (is.name(e)) {
    name <- as.character(e)
    if (make.names(name) != name) untranslatable(e)
    return(switch(name, T = "True", F = "False", pi = "np.pi", python_name(name)))
  }
  if (!is.call(e)) return(python_constant(e))
  args <- as.list(e)[-1]
  operator <- if (is.name(e[[1]])) as.character(e[[1]]) else ""
  infix <- function(sign) paste(to_python(args[[1]]), sign, to_python(args[[2]]))
  switch(operator,
    "~" = quoted(r_code(e)),
    "<-" = infix("="),
    "^" = infix("**"),
    "%*%" = infix("@"),
    "+" = , "-" = if (length(args) == 1) paste0(operator, to_python(args[[1]])) else infix(operator),
    "*" = , "/" = , "<" = , ">" = , "<=" = , ">=" = , "==" = , "!=" = infix(operator),
    "(" = sprintf("(%s)", to_python(args[[1]])),
    "::" = to_python(args[[2]]),
    "$" = sprintf("%s[%s]", to_python(args[[1]]), quoted(as.character(args[[2]]))),
    "[" = , "[[" = python_index(e, args),
    ":" = python_range(e),
    c = python_vector(e, args),
    list = python_collection(args),
    data.frame = python_frame(e, args),
    print = if (length(args) == 1) to_python(args[[1]]) else untranslatable(e),
    python_call(e, args)
  )
}

## From R's values to JSON ----------------------------------------------------------------------------------

exact_text <- function(x) {
  x <- as.double(x)
  ifelse(is.na(x) | signif(x, 15) == x, sprintf("%.15g", x), sprintf("%.17g", x))
}

json_numbers <- function(x, digits) {
  text <- if (digits < 15) sprintf("%.*g", digits, as.double(x)) else exact_text(x)
  text[is.na(x)] <- "null"
  text[is.infinite(x)] <- sprintf('"%s"', text[is.infinite(x)])
  structure(sprintf("[%s]", paste(text, collapse = ",")), class = "json")
}

label_list <- function(labels) if (!is.null(labels)) I(as.character(labels))
without_nulls <- function(fields) Filter(Negate(is.null), fields)

encode_cells <- function(x, digits) {
  if (is.factor(x))
    return(list(type = "factor", values = I(as.character(x)), levels = I(levels(x)), ordered = is.ordered(x)))
  if (inherits(x, "Date")) return(list(type = "date", values = I(as.character(x))))
  if (!is.atomic(x) || NCOL(x) != 1) stop("cannot store a column of class ", class(x)[1], call. = FALSE)
  x <- as.vector(unclass(x))
  list(type = typeof(x), values = if (is.numeric(x)) json_numbers(x, digits) else I(x))
}

encode <- function(x, digits) {
  if (is.null(x)) return(list(shape = "null"))
  if (is.language(x)) return(list(shape = "code", text = r_code(x)))
  if (length(dim(x)) > 2) stop("cannot store an array of more than two dimensions", call. = FALSE)
  if (length(dim(x)) == 2) {
    columns <- if (is.data.frame(x)) unname(as.list(x)) else lapply(seq_len(ncol(x)), function(j) unclass(x)[, j])
    return(without_nulls(list(
      shape = "table", rows = nrow(x), row_names = if (!inherits(x, "tbl_df")) label_list(rownames(x)),
      names = label_list(colnames(x)), columns = lapply(columns, encode_cells, digits)
    )))
  }
  fields <- if (is.list(x)) list(shape = "list", items = lapply(unname(unclass(x)), encode, digits))
            else c(list(shape = "vector"), encode_cells(x, digits))
  without_nulls(c(fields, list(names = label_list(names(x)))))
}

json <- function(x) jsonlite::toJSON(x, auto_unbox = TRUE, json_verbatim = TRUE, na = "null", digits = NA)

## The vocabulary -------------------------------------------------------------------------------------------

recorded <- list()  # the finished cases of this topic
current <- NULL     # the case being run

# Evaluates an expression, keeping its value, output, warnings and error.
observe <- function(e, env) {
  seen <- list()
  text <- capture.output(invisible(tryCatch(
    withCallingHandlers(seen$value <- eval(e, env),
      warning = function(w) {
        seen$warnings <<- c(seen$warnings, conditionMessage(w))
        invokeRestart("muffleWarning")
      },
      message = function(m) invokeRestart("muffleMessage")),
    error = function(error) seen$error <<- conditionMessage(error))))
  c(seen, list(text = text))
}

run <- function(e, env) {
  seen <- observe(e, env)
  if (!is.null(seen$error)) stop(r_code(e), ": ", seen$error, call. = FALSE)
  seen
}

add_step <- function(kind, e, python, ...) {
  step <- list(kind = kind, r = r_code(e), python = if (is.null(python)) to_python(e) else python, ...)
  current$steps <<- c(current$steps, list(step))
  invisible()
}

add_complaint <- function(kind, e, python, words, messages) {
  if (is.null(words)) {
    words <- python
    python <- NULL
  }
  if (!length(words) || !nzchar(words)) stop(r_code(e), ": give the key words", call. = FALSE)
  if (!any(grepl(words, gsub("\\s+", " ", messages), fixed = TRUE)))
    stop(r_code(e), ": expected '", words, "', but R said: ", if (length(messages)) commas(messages) else "nothing",
         call. = FALSE)
  add_step(kind, e, python, words = words)
}

vocabulary <- list(
  case = function(name, steps, tolerance = 1e-6) {
    if (name %in% names(recorded)) stop("two cases are called '", name, "'", call. = FALSE)
    current <<- list(name = name, tolerance = tolerance, steps = list())
    before <- options()
    on.exit(options(before))
    set.seed(1)
    eval(substitute(steps), new.env(parent = parent.frame()))
    if (all(vapply(current$steps, function(step) step$kind %in% c("let", "frame"), TRUE)))
      stop("it checks nothing", call. = FALSE)
    recorded[[name]] <<- current
    current <<- NULL
  },
  let = function(r, python = NULL) {
    run(substitute(r), parent.frame())
    add_step("let", substitute(r), python)
  },
  frame = function(name, r) {
    stopifnot(is.data.frame(r))
    name <- substitute(name)
    assign(as.character(name), r, parent.frame())
    add_step("frame", as.name(name), NULL, frame = encode(as.data.frame(r), 17L))
  },
  value = function(r, python = NULL) {
    digits <- as.integer(min(17, ceiling(-log10(current$tolerance)) + 4))
    add_step("value", substitute(r), python, expected = encode(run(substitute(r), parent.frame())$value, digits))
  },
  printed = function(r, python = NULL) {
    shown <- run(substitute(r), parent.frame())$value
    lines <- run(call("print", call("quote", shown)), globalenv())$text
    # A formula made inside a case prints its environment, which one typed at the prompt does not.
    add_step("printed", substitute(r), python, lines = I(lines[!startsWith(lines, "<environment: ")]))
  },
  output = function(r, python = NULL) {
    e <- substitute(r)
    if (is.null(python) && is.call(e) && identical(e[[1]], quote(print))) python <- sprintf("print(%s)", to_python(e))
    add_step("output", e, python, lines = I(run(e, parent.frame())$text))
  },
  fails = function(r, python = NULL, words = NULL)
    add_complaint("fails", substitute(r), python, words, observe(substitute(r), parent.frame())$error),
  warns = function(r, python = NULL, words = NULL)
    add_complaint("warns", substitute(r), python, words, run(substitute(r), parent.frame())$warnings)
)

## Running the case files -----------------------------------------------------------------------------------

use_english <- function() {
  Sys.setenv(LANG = "en_US.UTF-8", LC_ALL = "en_US.UTF-8", LANGUAGE = "en")
  Sys.setlocale("LC_ALL", "en_US.UTF-8")
  if (!identical(sort(c("B", "a")), c("a", "B"))) stop("recording needs the locale en_US.UTF-8")
  options(width = 80, keep.source = FALSE)
}

load_datasets <- function(folder) {
  manifest <- jsonlite::read_json(file.path(folder, "manifest.json"), simplifyVector = TRUE)
  for (name in names(manifest)) {
    cells <- read.csv(file.path(folder, paste0(name, ".csv")), colClasses = "character",
                      row.names = if (manifest[[name]]$row_names) 1)
    cells[] <- Map(function(x, type) if (is.list(type)) factor(x, type$levels, ordered = type$ordered)
                                     else as.vector(x, type), cells, manifest[[name]]$columns)
    assign(name, cells, globalenv())
  }
}

record_topic <- function(topic, tests) {
  recorded <<- list()
  current <<- NULL
  scope <- new.env(parent = list2env(vocabulary, parent = globalenv()))
  for (e in parse(file.path(tests, "r", "cases", paste0(topic, ".R")), encoding = "UTF-8")) eval(e, scope)
  versions <- lapply(c(R = "base", setNames(nm = packages)), function(name) format(packageVersion(name)))
  cases <- paste(vapply(recorded, json, ""), collapse = ",\n")
  writeLines(sprintf('{"versions":%s,"cases":[\n%s\n]}', json(versions), cases),
             file.path(tests, "fixtures", "cases", paste0(topic, ".json")))
  cat(sprintf("%s: %d cases\n", topic, length(recorded)))
  TRUE
}

use_english()
pdf(NULL)
for (name in packages) suppressPackageStartupMessages(library(name, character.only = TRUE))
tests <- dirname(dirname(normalizePath(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))))
load_datasets(file.path(dirname(tests), "datasets"))
topics <- commandArgs(trailingOnly = TRUE)
if (!length(topics)) topics <- list.files(file.path(tests, "r", "cases"), "\\.R$")
done <- vapply(sub("\\.R$", "", basename(topics)), function(topic) tryCatch(record_topic(topic, tests), error = function(e) {
  message(topic, " NOT recorded", if (!is.null(current)) sprintf(", case '%s'", current$name), ": ", conditionMessage(e))
  FALSE
}), TRUE)
quit(status = as.integer(!all(done)))

})
