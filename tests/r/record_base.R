# Records what R prints for seeded random inputs, so that pytest can hold rglm.base to it on a machine with no R.
#
#     Rscript tests/r/record_base.R [TOPIC ...]      # tests/r/base/TOPIC.R -> tests/fixtures/base/TOPIC.json
#     pytest tests/base/test_recorded.py -k TOPIC
#
# A topic is made of groups of lines:
#
#     checks("sorting", list(x = numbers(n), g = groups(n)), {
#       sort(x, decreasing = TRUE)
#       { names(x) <- g; x[-1] }                       # statements, then a value
#       py(x[order(g)], 'x.r[order(g)]')               # with the Python spelt out
#     })
#
# The inputs are drawn afresh for each n of `sizes`, by default 0, 1, 4 and 13. For each line and draw, what it writes,
# what its value prints and its typeof() are recorded, or else that it fails; rglm must then raise an RglmError.
# Trailing blanks and warnings are not compared. With `types = FALSE`, neither is typeof().
# To explore, set SEED in the environment for other draws.
#
# Python is worked out from R by the rules of docs/base-r.md: `.r[]`, set_names(), underscores and so on.

numbers <- function(n, na = 0.15) holed(round(rnorm(n, 2, 5), sample(0:3, 1)), na)
counts <- function(n, na = 0.15, most = 6) holed(sample(0:most, n, TRUE), na)
truths <- function(n, na = 0.15) holed(runif(n) < 0.5, na)
words <- function(n, na = 0.15) holed(sample(c("a", "B", "b", "dose 10", "", "Zeta", "x_1", "9"), n, TRUE), na)
groups <- function(n, na = 0.15, levels = c("lo", "mid", "hi")) factor(holed(sample(levels, n, TRUE), na), levels)
named <- function(x) if (length(x)) setNames(x, make.unique(sample(c(letters[1:9], "alpha"), length(x), TRUE))) else x
holed <- function(x, na) replace(x, runif(length(x)) < na, NA)

json <- function(x) jsonlite::toJSON(x, null = "null", na = "null")
quoted <- function(text) as.character(json(jsonlite::unbox(text)))
OWNED <- c("sum", "min", "max", "range", "round", "abs", "all", "any", "list", "print", "format", "class", "from",
           "lambda", "with", "str")
spelt <- function(name, owned = OWNED) paste0(gsub(".", "_", name, fixed = TRUE), if (name %in% owned) "_")
OPERATORS <- c(`^` = "**", `%%` = "%", `%/%` = "//", `%*%` = "@",
               setNames(nm = c("+", "-", "*", "/", "==", "!=", "<", ">", "<=", ">=", "&", "|")))
RENAMED <- c(`:` = "colon", `%in%` = "is_element", `!` = "not_", `$` = "dollar")
tags_of <- function(parts) if (is.null(names(parts))) character(length(parts)) else names(parts)

python <- function(e) {
  if (is.null(e)) return("None")
  if (is.name(e)) return(if (nzchar(e)) spelt(as.character(e)) else ":")
  if (!is.call(e)) {
    if (is.na(e) || is.infinite(e)) return(deparse(e))
    if (is.character(e)) return(quoted(e))
    if (is.logical(e)) return(if (e) "True" else "False")
    return(if (is.integer(e)) sprintf("as_integer(%d)", e) else deparse(e))
  }
  if (is.call(e[[1]])) return(sprintf("%s(%s)", python(e[[1]]), arguments(vapply(as.list(e)[-1], python, ""))))
  f <- as.character(e[[1]])
  if (f == "~") return(quoted(paste(deparse(e), collapse = " ")))
  if (f == "function") return(sprintf("(lambda %s: %s)", toString(names(e[[2]])), python(e[[3]])))
  if (f == "$") e[[3]] <- as.character(e[[3]])
  if (f == "<-") return(assignment(e[[2]], python(e[[3]])))
  parts <- vapply(as.list(e)[-1], python, "")
  if (f == "{") return(paste(parts, collapse = "\n"))
  if (f == "(") return(parts)
  if (f %in% names(OPERATORS)) return(sprintf("(%s)", paste(append(parts, OPERATORS[f], length(parts) - 1), collapse = " ")))
  if (f == "[[") return(sprintf("%s.r[[%s]]", parts[1], toString(parts[-1])))
  if (f == "[") {
    is_drop <- tags_of(parts) == "drop"
    drop <- if (any(is_drop)) sprintf("(drop=%s)", parts[is_drop]) else ""
    return(sprintf("%s.r%s[%s]", parts[1], drop, toString(parts[!is_drop][-1])))
  }
  sprintf("%s(%s)", if (f %in% names(RENAMED)) RENAMED[f] else spelt(f), arguments(parts))
}

# A tag that Python cannot write as a keyword is written as a dict.
arguments <- function(parts) {
  tags <- tags_of(parts)
  is_early <- nzchar(tags) & (seq_along(tags) < max(0, which(!nzchar(tags))) | grepl(" ", tags))
  keywords <- paste0(vapply(tags, spelt, "", owned = c("from", "class", "lambda")), "=", parts)
  toString(ifelse(is_early, sprintf('{"%s": %s}', tags, parts), ifelse(nzchar(tags), keywords, parts)))
}

assignment <- function(target, value) {
  if (is.name(target)) return(sprintf("%s = copy_of(%s)", python(target), value))
  f <- as.character(target[[1]])
  if (f == "$") return(sprintf("%s = %s", place(target), value))
  parts <- vapply(as.list(target)[-1], python, "")
  if (f == "[") return(sprintf("%s.r[%s] = %s", place(target[[2]]), toString(parts[-1]), value))
  if (f == "[[") return(sprintf("%s.r[[%s]] = %s", place(target[[2]]), toString(parts[-1]), value))
  assignment(target[[2]], sprintf("set_%s(%s)", gsub(".", "_", f, fixed = TRUE), toString(c(parts, value))))
}
place <- function(e) {
  if (is.call(e) && e[[1]] == "$") sprintf('%s["%s"]', place(e[[2]]), as.character(e[[3]])) else python(e)
}

encoded <- function(x) {
  cells <- unname(c(unclass(x)))
  cells <- if (is.list(x)) lapply(cells, encoded) else if (is.double(x)) sprintf("%.17g", cells) else cells
  kept <- attributes(x)[intersect(c("names", "dim", "levels", "class", "row.names"), names(attributes(x)))]
  if (is.array(x)) kept <- c(kept, list(dimnames = unname(dimnames(x)), axes = names(dimnames(x))))
  c(list(kind = jsonlite::unbox(typeof(x)), cells = cells), kept)
}

outcome <- function(e, inputs, types) {
  file <- tempfile()
  sink(file)
  type <- tryCatch(suppressWarnings({
    result <- withVisible(eval(e, list2env(inputs, parent = globalenv())))
    if (result$visible) print(result$value)
    if (result$visible && types) typeof(result$value) else ""
  }), error = function(error) NULL)
  sink()
  if (!is.null(type)) c(type, gsub(" +(\n|$)", "\\1", paste(readChar(file, 1e6), collapse = "")))
}

checks <- function(name, inputs, lines, sizes = c(0, 1, 4, 13), types = TRUE) {
  set.seed(sum(utf8ToInt(name)) + as.integer(Sys.getenv("SEED", "0")))
  inputs <- substitute(inputs)
  draws <- lapply(sizes, function(n) eval(inputs, list(n = n), globalenv()))
  lines <- lapply(as.list(substitute(lines))[-1], function(e) {
    is_spelt <- is.call(e) && identical(e[[1]], quote(py))
    prints <- lapply(draws, outcome, e = if (is_spelt) e[[2]] else e, types = types)
    json(list(python = jsonlite::unbox(unname(if (is_spelt) e[[3]] else python(e))), prints = prints))
  })
  recorded[[name]] <<- sprintf('%s:{"inputs":%s,"lines":[\n%s\n]}', quoted(name),
                               json(lapply(draws, lapply, encoded)), paste(lines, collapse = ",\n"))
}

if (!identical(sort(c("B", "a")), c("a", "B"))) stop("recording needs the locale en_US.UTF-8")
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
topics <- commandArgs(TRUE)
if (!length(topics)) topics <- sub("[.]R$", "", list.files(file.path(here, "base"), "[.]R$"))
for (topic in topics) {
  recorded <- list()
  source(file.path(here, "base", paste0(topic, ".R")), encoding = "UTF-8")
  text <- sprintf('{"R":"%s","groups":{\n%s\n}}', getRversion(), paste(recorded, collapse = ",\n"))
  writeLines(text, file.path(here, "..", "fixtures", "base", paste0(topic, ".json")), useBytes = TRUE)
}
