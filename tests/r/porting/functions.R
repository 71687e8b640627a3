# Control flow as statements and as values
if (FALSE) 1
if (TRUE) 1 else 2
if (0) "a" else if (2) "b" else "c"
if ("TRUE") 1
if (x[1] > 1) { cat("a\n"); 2 }
1 + if (TRUE) 2 else 3
paste("a", if (FALSE) "b", "c")
k <- if (x[1] > 5) { a <- 1; a + 1 } else { a <- 2; a + 1 }; k; a
for (i in seq_len(0)) print(i)
for (i in NULL) print(i)
for (i in 3) print(i)
for (i in 1:3) {}; i
for (i in 1:5) { if (i == 2) next; if (i > 3) break; print(i) }
for (i in 1:2) { i <- 10; print(i) }
for (a in f) print(a)
for (a in v) print(a)
for (a in M) cat(a, "")
for (a in list(1, "b", 2:3)) print(a)
for (h in c(sum, mean)) print(h(x))
for (a in c("p", "q")) print(a == "p")
i <- 0; while (i < 3) i <- i + 1; i
i <- 0; while ((i <- i + 1) < 3) print(i)
i <- 0; repeat { i <- i + 2; if (i > 5) break }; i
i <- 0; while (TRUE) { i <- i + 1; if (i < 3) next else break }; i
switch("b", a = 1, b = 2)
switch("z", a = 1, 3)
switch("z", a = 1)
switch("a", a = , b = "ab", c = "c")
switch(2, "p", "q", "r")
switch(4, "p", "q")
switch(2, a = "p", b = "q")
k <- switch("z", a = 1); k
h <- function(type) switch(type, mean = mean(x), sum = { s <- sum(x); s }, stop("no")); h("mean"); h("sum")
for (i in 1:2) print(switch(i, "p", "q"))
10 + switch("b", a = 1, b = 2)
{ 1; 2 }
{ }
ifelse(x > 10, "big", "small")
# Arguments
h <- function(first, second) first - second; h(second = 1, 5); h(s = 1, f = 5)
h <- function(value, val) c(value, val); h(val = 1, 2); h(valu = 1, 2)
h <- function(a = 1, b) a + b; h(b = 2); h(, 2)
h <- function(a, b) a; h(1)
h <- function(a, n = length(a)) n; h(x); h(x, 2)
h <- function(a, n = length(a)) { a <- a[-1]; n }; h(x)
h <- function(a = b * 2, b = 3) a; h(); h(b = 1)
h <- function(a = k) { k <- 7; a }; k <- 1; h()
h <- function(a = k) a; k <- 1; h(); k <- 2; h()
h <- function(a, b = stop("needed")) if (a) "fine" else b; h(TRUE)
h <- function(a, b) if (missing(b)) "none" else b; h(1); h(1, 2)
h <- function(a = 5) c(missing(a), a); h(); h(5)
h <- function(a = length(x)) is.null(a); h(NULL)
h <- function(...) sum(...); h(1, 2, NA, na.rm = TRUE)
h <- function(...) c(...); h(a.b = 1, 2)
h <- function(...) length(list(...)); h(); h(1, "a")
h <- function(...) names(list(...)); h(a = 1, b = 2)
h <- function(...) paste(..., sep = "-"); h("a", "b")
h <- function(...) paste(...); h(sep = "-", "a", "b")
h <- function(a, ...) mean(a, ...); h(v, na.rm = TRUE)
h <- function(..., k = 2) sum(...) * k; h(1, 2); h(1, 2, k = 3)
h <- function(..., key = 2) c(...); h(k = 3)
h <- function(...) ..2; h(4, 5)
h <- function(...) names(list(...)); do.call(h, list(a = 1))
class(do.call(function() 5, list()))
h <- function(a, k = runif(1)) if (a) k else 0; set.seed(1); h(FALSE); runif(1)
h <- function(type = c("link", "response")) { type <- match.arg(type); type }; h(); h("resp")
h <- function(lambda, in.fit = 2) lambda * in.fit; h(lambda = 2, in.fit = 3)
h <- function(a) a[1]; h(5)
h <- function(n) { s <- 0; for (i in n) s <- s + i; s }; h(3)
h <- function(mean) mean(c(mean, 3)); h(1)
h <- function(fun, a) fun(a); h(sum, x); h(function(z) z[2], x)
h <- function(a, transform = log) transform(a); h(1); h(4, sqrt)
do.call(function(a, b.c) a - b.c, list(b.c = 1, a = 5))
do.call(mean, list(v, na.rm = TRUE))
do.call("rbind", lapply(1:2, function(i) data.frame(i, j = i^2)))
seq(1, 10, len = 4); seq(along = v); rep(1:2, len = 3); rep(1:2, e = 2)
matrix(1:4, nc = 2, by = TRUE); matrix(, 1, 2); matrix(nrow = 2, 1:4)
round(digits = 1, 2.345); mean(na.rm = TRUE, v); mean(v, na = TRUE)
pnorm(1, lower = FALSE); quantile(x, prob = 0.5); log(base = 2, 8)
sapply(list(v), mean, na.rm = TRUE); sapply(list(x), quantile, prob = 0.5)
sapply(1:2, function(a, b.c) a + b.c, b.c = 10)
mean <- 3; sapply(list(1:3), mean)
sapply(list(1:3), "max")
apply(M, 2, function(column) { s <- sum(column); column / s })
(function(a) a + 1)(2); (\(a) a * 2)(4)
mapply(function(a, b) a * b, 1:2, c(p = 3, q = 4))
Map(function(a, b) a + b, 1:2, 3:4)
`%+%` <- function(a, b) paste(a, b); "a" %+% "b" %+% "c"
`%nin%` <- Negate(`%in%`); 1:2 %nin% 2
# Scope
h <- function() k; k <- 3; h()
k <- 1; h <- function() { k <- 2; k }; h(); k
k <- 1; h <- function(a) { if (a) k <- 2; k }; h(FALSE); h(TRUE)
k <- 1; h <- function() { for (i in 1:2) k <- k + i; k }; h(); k
h <- function() { k <- 1; g <- function() { k <- k + 1; k }; g() + k }; h()
h <- function() { k <- 1; g <- function() k <<- k + 1; g(); g(); k }; k <- 10; h(); k
counter <- function() { n <- 0; function() { n <<- n + 1; n } }; a <- counter(); b <- counter(); a(); a(); b()
h <- function() made <<- 4; h(); made
h <- function() { k <- 1; k <<- 2; k }; h(); k
h <- function(k) { g <- function() k <<- 9; g(); k }; h(1)
total <- 0; invisible(sapply(1:3, function(i) total <<- total + i)); total
l <- list(); h <- function(k) l[[k]] <<- 1; h("a"); l
a <- NULL; h <- function(i) a[i] <<- i; h(2); a
power <- function(p) function(a) a^p; power(2)(3); square <- power(2); square(4)
g <- function() k; h <- function() { k <- 2; g() }; k <- 1; h()
h <- function() g(); g <- function() "later"; h()
g <- function() 1; h <- function() g(); g <- function() 2; h()
g <- function(a) a + 1; h <- function() { g <- g(1); g(g) }; h()
log <- function(a) "mine"; log(1); base::log(1)
exp(0); exp <- function(a) 5; exp(0)
c <- function(...) "mine"; c(1); 1:2
fib <- function(n) if (n < 2) n else fib(n - 1) + fib(n - 2); fib(10)
h <- function(n) if (n == 0) 1 else n * Recall(n - 1); h(4)
k <- 1; local({ k <- 5; k }); k
i <- 7; sapply(1:2, function(i) i); i
h <- function() { pi <- pi * 2; pi }; h()
h <- function() mean(mtcars$mpg); h()
h <- function() { cars$speed <- 0; sum(cars$speed) }; h(); sum(cars$speed)
fs <- list(a = function(z) z + 1, b = sqrt); fs$a(1); fs[["b"]](4)
link <- binomial()$linkinv; link(0)
set.seed(1); replicate(2, { k <- runif(1); k * 2 })
set.seed(1); replicate(2, mean(rnorm(2)))
set.seed(1); c(runif(1), { a <- runif(1); a })
# What prints
h <- function() invisible(1); h(); (h()); print(h()); k <- h(); k
h <- function() k <- 2; h(); h() + 1
h <- function() cat("a\n"); h(); k <- h(); k
h <- function(a) print(a); h(1); k <- h(2); k
h <- function() NULL; h()
h <- function() return(); h()
h <- function() {}; h()
h <- function(a) if (a) 1; h(TRUE); h(FALSE)
h <- function(a) { if (a) return(invisible(1)); 2 }; h(TRUE); h(FALSE)
h <- function(a) { if (a) return(NULL); cat("no\n") }; h(TRUE); h(FALSE)
h <- function() for (i in 1:2) i; h()
h <- function() { for (i in 1:3) if (i == 2) return(i); 0 }; h()
h <- function() g(); g <- function() invisible(3); h()
g <- function() invisible(3); h <- function() g(); h()
g <- function() invisible(3); h <- function() { k <- g(); k }; h()
g <- function() invisible(3); h <- function(a) { k <- g(); if (a) k else invisible(0) }; h(TRUE)
h <- function(a) { a; 2 }; h(1)
fs <- list(function() cat("a\n"), function() 2); fs[[1]](); fs[[2]]()
sapply(1:2, function(i) cat(i, "\n"))
sapply(1:2, print)
invisible(lapply(1:2, print))
do.call(cat, list("a", "\n"))
NULL
"text"
print("a"); print(1:2); print(TRUE)
for (i in 1:2) { i; print(i) }
set.seed(1); library(MASS); data(cars); options(digits = 3); pi
stopifnot(TRUE); message("note"); suppressWarnings(as.numeric("a"))
h <- y ~ u + g; h; class(h); all.vars(h)
# Errors and warnings
tryCatch(stop("too ", "few"), error = function(e) conditionMessage(e))
tryCatch(stop("few"), error = function(e) e$message)
tryCatch(1, error = function(e) 2, finally = cat("done\n"))
tryCatch(as.numeric("a"), warning = function(w) -1)
tryCatch({ warning("w"); 1 }, warning = function(w) conditionMessage(w), error = function(e) 0)
k <- tryCatch({ a <- 1; stop("e"); 2 }, error = function(e) { return(NA) }); k; a
e <- 5; tryCatch(stop("a"), error = function(e) cat("caught\n")); e
k <- 1; tryCatch(stop("a"), error = function(e) k <- 2); k
k <- 1; tryCatch(stop("a"), error = function(e) k <<- 2); k
sapply(c(1, -1), function(a) tryCatch(if (a < 0) stop("negative") else a, error = function(e) NA))
r <- try(solve(matrix(0, 2, 2)), silent = TRUE); inherits(r, "try-error"); class(r)
tryCatch(if (NA) 1, error = function(e) "NA is no condition")
tryCatch("a" + 1, error = function(e) "text is no number")
tryCatch("a" * 2, error = function(e) "text is no number")
tryCatch(x[[9]], error = function(e) "out of bounds")
h <- function(a) { stopifnot(a > 0); a }; tryCatch(h(-1), error = function(e) "refused")
# Pipes
x |> rev() |> head(2)
d |> lm(y ~ u, data = _) |> coef()
x |> (\(z) z * 2)() |> sum()
1:3 |> sum() * 2
