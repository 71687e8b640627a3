# Classes and methods
print.odds <- function(x, ...) cat("odds", x$value, "\n"); o <- structure(list(value = 2), class = "odds"); o; print(o); o$value
area <- function(s, ...) UseMethod("area"); area.square <- function(s, ...) s$side^2; area.default <- function(s, ...) NA; area(structure(list(side = 2), class = "square")); area(1)
summary.trial <- function(object, ...) mean(object$y); k <- list(y = 1:4); class(k) <- "trial"; summary(k); summary(x)
k <- list(a = 1); class(k) <- "thing"; k; unclass(k); inherits(k, "thing"); class(k)
say <- function(a) UseMethod("say"); say.child <- function(a) { cat("child\n"); NextMethod() }; say.parent <- function(a) cat("parent\n"); say(structure(1, class = c("child", "parent")))
kind <- function(a) UseMethod("kind"); kind.numeric <- function(a) "number"; kind.character <- function(a) "text"; kind.factor <- function(a) "factor"; kind.data.frame <- function(a) "frame"; kind.lm <- function(a) "fit"; kind(1L); kind("a"); kind(f); kind(d); kind(m); kind(M)
coef.mine <- function(object, ...) object$b; predict.mine <- function(object, new, ...) object$b * new; k <- structure(list(b = 2), class = "mine"); coef(k); predict(k, new = 3); coef(m)
mine <- function(a) { r <- list(a = a); class(r) <- "mine"; r }; print.mine <- function(x, digits = 2, ...) { cat("a =", round(x$a, digits), "\n"); invisible(x) }; mine(pi); print(mine(pi), digits = 3); k <- mine(1); for (i in 1:2) print(k)
toString.k <- function(x, ...) "K"; format.k <- function(x, ...) "k!"; a <- structure(1, class = "k"); toString(a); format(a)
length.k <- function(x) 99L; length(structure(list(), class = "k"))
plot.data <- function(e) nrow(e); plot.data(d); summary.stats <- function(a) mean(a); summary.stats(x); summary(x)
# Language
h <- function(a) deparse(substitute(a)); h(x + 1); h(x)
h <- function(a) { cat("Variable:", deparse(substitute(a)), "\n"); mean(a) }; h(d$y)
h <- function() { on.exit(cat("bye\n")); cat("hi\n"); 1 }; h()
h <- function() { old <- options(digits = 3); on.exit(options(old)); print(pi) }; h(); pi
h <- function(...) { a <- list(...); a$k }; h(k = 2); h(1)
h <- function(...) for (a in list(...)) print(a); h(1, "b")
h <- function(a, b) { if (missing(b)) b <- a * 2; a + b }; h(1); h(1, 1)
h <- function(a) 1; h(stop("never"))
h <- function(a) 1; h(no.such.thing)
ifelse(TRUE, 1, stop("never"))
set.seed(1); ifelse(c(TRUE, TRUE), runif(2), runif(2)); runif(1)
h <- function(n) ifelse(n <= 1, 1, n * h(n - 1)); h(4)
h <- function(a, b = a) { a <- 2; b }; h(1)
h <- function(a, a2 = a^2) { force(a2); a <- 0; a2 }; h(3)
h <- function(x = x) 1; h()
h <- function(n = 2, k = rep(1, n)) sum(k); h(); h(3)
h <- function(data = d) nrow(data); h(); h(d[1:2, ])
h <- function(FUN = mean, ...) FUN(...); h(x = 1:3); h(max, 1, 5)
h <- function(a, f) { f <- match.fun(f); f(a) }; h(x, "sum"); h(x, max)
h <- function(a, method = c("one", "two")) switch(match.arg(method), one = 1, two = 2); h(0); h(0, "tw")
h <- function(a) { if (a < 0) stop("negative: ", a, call. = FALSE); sqrt(a) }; r <- try(h(-1), silent = TRUE); cat(r); h(4)
tryCatch(log("a"), error = function(e) "refused"); tryCatch(sum("a"), error = function(e) "refused"); tryCatch(M[3, 1], error = function(e) "out"); tryCatch(d[, "z"], error = function(e) "out"); tryCatch(M %*% M, error = function(e) "no")
r <- tryCatch(stop("a"), error = function(e) e); inherits(r, "error"); conditionMessage(r); class(r)
tryCatch(stop("a"), error = function(e) print(conditionMessage(e)), finally = cat("end\n"))
tryCatch(tryCatch(stop("a"), error = function(e) stop("b")), error = function(e) conditionMessage(e))
tryCatch(tryCatch(stop("a"), error = function(e) stop(e)), error = function(e) conditionMessage(e))
for (i in 1:3) { r <- tryCatch(if (i == 2) stop("e") else i, error = function(e) NULL); if (is.null(r)) next; print(r) }
for (i in 1:3) tryCatch({ if (i == 2) next; print(i) }, error = function(e) 0)
h <- function() { tryCatch(return(1), finally = cat("end\n")); 2 }; h()
h <- function() { tryCatch(stop("a"), error = function(e) return(1)); 2 }; h()
tryCatch(glm(c(0, 0, 1, 1) ~ c(1, 2, 3, 4), binomial)$df.null, warning = function(w) "warned")
r <- try(stop("a"), TRUE); if (class(r) == "try-error") "failed"; is(r, "try-error")
try(log(1)); print(try(2)); k <- 0; try({ k <- 1; stop("a"); k <- 2 }, silent = TRUE); k
stopifnot(is.numeric(x), length(x) == 6); tryCatch(stopifnot("too short" = length(x) > 9), error = function(e) conditionMessage(e))
switch("c", a = 1, c = NULL, 2); is.null(switch("z", a = 1)); switch(2.9, "a", "b", "c"); switch(0, 1)
k <- 2; switch(k, a = "first", b = "second")
switch(d$g[1], a = 1, b = 2); switch(class(x), numeric = "n", "o"); switch(d$g[2:3][1], a = "A")
for (k in c("a", "b", "c")) switch(k, a = next, b = print(k), c = break)
h <- function(k) { switch(k, a = return("early")); "late" }; h("a"); h("b")
sapply(c("a", "z"), function(k) switch(k, a = 1, NA))
k <- 0; repeat { k <- k + 1; if (k %% 2) next; if (k > 4) break; cat(k, "") }; k
n <- 3; for (i in 1:n) { n <- 10; cat(i, "") }; n
for (i in 1:0) cat(i, ""); for (i in seq_along(NULL)) cat("never"); cat("\n")
for (i in 1:2) for (j in i:2) cat(i, j, "\n")
for (i in c(0.5, 2)) print(x[i]); for (i in c(a = 1)) print(i)
for (k in names(d)) cat(k, class(d[[k]]), "\n")
for (k in list(NULL, 1)) print(is.null(k)); for (k in c(TRUE, FALSE)) print(!k); for (k in "abc") print(k)
for (k in table(d$g)) print(k); for (k in coef(m)) print(k); for (k in which(x > 20)) print(k); for (k in rep(f, 1)) print(k)
for (k in c(list(1:2), 3)) print(k); for (k in c(f)) print(k)
k <- 3; while (k) k <- k - 1; k
if (length(x)) "some"; if (!length(NULL)) "none"; if (sum(x > 100)) "a" else "b"; if (-1) "true"
k <- "FALSE"; if (k) "a" else "b"
d$z * 2; d$z == 1; length(d$z); d$z[1]
compose <- function(f, g) function(...) g(f(...)); compose(sum, sqrt)(9, 16)
make <- function() { total <- 0; list(add = function(k) total <<- total + k, get = function() total) }; a <- make(); a$add(2); a$add(3); a$get()
h <- function() { a <- 1:3; g <- function() a[2] <<- 0L; g(); a }; h()
h <- function() { k <- k * 2; g <- function() k; g() }; k <- 2; h()
h <- function() { r <- c(); for (i in 1:3) r[i] <- i; r }; h()
h <- function() { if (exists("k")) k else "none" }; h(); k <- 1; h()
h <- function() { x <- x[-1]; length(x) }; h(); length(x)
h <- function() { names(x) <- 1:6; x }; h(); x
h <- function(d) { d$y <- NULL; d }; names(h(d)); names(d)
h <- function(l) { l$a$b <- 2; l }; k <- list(a = list(b = 1)); h(k)$a$b; k$a$b
h <- function(M) { diag(M) <- 0; M[1, 2] <- 9; M }; h(M); M
invisible(lapply(1:2, function(i) x[i] <- 0)); x
l <- list(a = x, b = x); l$a[1] <- 0; l$b[1]
l <- rep(list(x), 2); l[[1]][1] <- 0; l[[2]][1]
l <- list(d, d); l[[1]]$y <- 0; l[[2]]$y; d$y
l <- list(a = d); for (e in l) e$y <- 0; l$a$y
a <- b <- numeric(2); a[1] <- 1; b
a <- matrix(0, 2, 2); b <- a; for (i in 1:2) { b[i, i] <- 1; a <- b; b[1, 2] <- i }; a
old <- new <- c(0, 0); for (i in 1:3) { new[1] <- old[1] + 1; print(new - old); old <- new }
z <- switch("a", a = x); z[1] <- 0; x[1]
z <- tryCatch(x, error = function(e) 0); z[1] <- 0; x[1]
z <- with(d, y); z[1] <- 99; d$y[1]
z <- Reduce(function(a, b) a, list(x, x)); z[1] <- 0; x[1]
z <- do.call(identity, list(x)); z[1] <- 0; x[1]
z <- x[]; z[1] <- 0; w <- +x; w[1] <- 0; k <- c(x); k[1] <- 0; x[1]
z <- d[["y"]]; z[1] <- 9; w <- d[, 1]; w[1] <- 9; e <- d[, ]; e$y[1] <- 9; d$y[1]
z <- unname(x); z[1] <- 0; z <- drop(M); z[1] <- 0; z <- as.matrix(M); z[1] <- 0; z <- na.omit(x); z[1] <- 0; x[1]; M[1]
h <- function(a) function() a; g <- h(x); g()[1]; x[1] <- 0; g()[1]
h <- function() { g <- function(a) { x[1] <<- 0; a[1] }; z <- x; g(z) }; h()
e <- data.frame(a = x); x[1] <- 0; e$a[1]; d$k <- x; x[2] <- 0; d$k
# Replacement forms
x[c(TRUE, FALSE)] <- 0; x; x[8:9] <- 1:2; x; x[0] <- 5; x[x > 100] <- 1; x
v[v > 1] <- 0; v; v[is.na(v)] <- 9; v; v[["a"]] <- 2; names(v)[2] <- "z"; v
a <- 1:3; a[2] <- 2.5; class(a); a <- c(TRUE, FALSE); a[3] <- 2; a
a <- character(); a["k"] <- "v"; a; a <- numeric(0); a[3] <- 1; a
l <- list(1, 2, 3); l[[2]] <- NULL; length(l); l[1] <- list(NULL); l; l[2:3] <- list("a", "b"); length(l)
l <- list(); l$a$b <- 1; l[["c"]]$d <- 2; l$e[2] <- 3; str(l)
l <- list(); for (k in c("a", "b")) l[[k]] <- nchar(k); unlist(l); l[[length(l) + 1]] <- 5; names(l)
d[d$y > 3, c("y", "u")] <- 0; d; d[is.na(d)] <- -1; d$u
d[1, ] <- d[6, ]; d[2, 1:2] <- c(7, 8); d[1:2, ]
d$k <- 1:2; d$j <- "a"; d[c("p", "q")] <- list(1, 2); d[1:2, ]; d[, 1] <- NULL; names(d)
d[] <- lapply(d, as.character); d$y; d[1:2] <- lapply(d[1:2], as.numeric); d$u
d$y[8 > d$u] <- 0; d$y; d[["g"]][2] <- "z"; d[, "y"][1] <- 5; d[1, ]$u <- 0; d[1:2, ]
colnames(d)[1] <- "k"; rownames(d) <- NULL; rownames(d)[2] <- "two"; d[1:2, ]
M[2] <- 0L; M[cbind(1, 3)] <- 9L; M[lower.tri(M)] <- -1L; M; M[] <- 0; M
A <- matrix(NA, 2, 2); A[1, ] <- c("a", "b"); A; A <- matrix(nrow = 2, ncol = 2); A[, 1] <- 1:2; A
A <- NULL; for (i in 1:2) A <- rbind(A, c(i, i^2)); A; e <- data.frame(); for (i in 1:2) e <- rbind(e, data.frame(i = i)); e
levels(f) <- list(low = "20", high = c("30", "50")); f; levels(f) <- c(levels(f), "new"); f[1] <- "new"; f
x[[2]] <- x[[2]] + 1; x[3] <- x[3] * 2; x[i <- 4] <- 0; x; i
i <- 1; x[i] <- (i <- 2); x
a <- x[2] <- x[1] <- 7; x
# Names
and <- 1; or <- 2; not <- 3; def <- 4; del <- 5; try <- 6; with <- 7; as <- 8; global <- 9; and + or + not + def + del + try + with + as + global
import <- 1; yield <- 2; assert <- 3; except <- 4; raise <- 5; async <- 6; match <- 7; case <- 8; type <- 9; import + yield + assert + except + raise + async + match + case + type
print <- 2; print(print); range <- range(x); range(range); max <- max(x); max(max, 100); round <- 1; round(2.55, round)
len <- 2; int <- 3; str <- "a"; float <- 4; dict <- 5; seq_len(len); str(str); int + float + dict
rep <- 2; rep(1, rep); names <- c("a", "b"); names(d); matrix <- matrix(1:4, 2); matrix(0, 1, 1); table <- table(d$g); table(table)
beta <- 2; gamma <- 3; beta(beta, gamma); gamma(gamma); sigma <- 1; sigma(m) > 0; var <- var(x); var(1:3); sd <- sd(x); rnorm(0, sd = sd)
each <- 2; for (i in x[1:each]) print(i); colon <- 1; k <- 1:2; length(k):colon; copy_of <- 1; z <- x; z[1] <- copy_of; z
NA. <- 1; Inf. <- 2; NA. + Inf.; MISSING <- 3; h <- function(a = MISSING) a; h()
e <- list(class = 1, lambda = 2, keys = 3, r = 4, copy = 5); e$class + e$lambda + e$keys + e$r + e$copy
e <- data.frame(r = 1:2, T = 3:4, size = 5:6, index = 7:8, values = 0); e$r + e$T + e$size + e$index; e[2, ]; with(e, r * size)
h <- function(in., is, from) c(in., is, from); h(from = 1, is = 2, 3); sapply(1, h, is = 2, from = 3)
h <- function(args, ...) c(args, ...); h(1, 2, k = 3); kwargs <- 5; h(kwargs)
T <- 10; sum(1:T); t <- function(a) "mine"; t(1); TRUE
c <- c(a = 1); c["a"]; d <- function(k) k; d(2)
`my var` <- 1:2; `2x` <- 3; `my var` * `2x`; `if` <- 1
q <- 1:3; q[2]; quit <- 2; system <- 3; quit + system; sapply(q, function(q) q)
self <- 1; `_a` <- 2; ..a <- 3; .a <- 4; self + `_a` + ..a + .a
library(dplyr); x %>% .[2]; d %>% .$y; x %>% c(min(.))
# Printing
x; invisible(x); (invisible(x)); print(invisible(1)); c(invisible(1))
list(1, a = "b", list(2)); list(a = NULL); str(1:3); str(list(a = 1))
print(pi, digits = 3); print(x / 7, 3); format(pi, digits = 3); signif(pi * 1e5, 2); options(digits = 4); pi; 1 / 3 + 1000; cat(pi, "\n")
options(scipen = 10); 1e10; 1e-8; paste(1e10)
1:30; seq(0.5, 15, 0.5); letters; c(a = 1, bb = 22, ccc = 333)
data.frame(); d[0, ]; matrix(0, 0, 2); factor(character(0)); table(character(0))
if (TRUE) invisible(1); if (TRUE) k <- 1; { k <- 2 }; (function() k <- 3)(); for (i in 1) 5; NULL -> k
suppressWarnings(k <- 1); suppressMessages(invisible(2)); identity(invisible(3)); with(d, k <- 1); local(k <- 2); switch("a", a = invisible(1)); try(invisible(1))
TRUE -> a; a; a + 1; "a" -> a; a; 5 -> a; a; a / 2; a > 2; NULL -> a; a
as.Date("2020-03-01") - as.Date("2020-02-01"); as.Date("2020-01-31") + 1; format(as.Date("2020-01-31"), "%d/%m/%y")
set.seed(1); sample(5); sample(x, 2); sample(5.5, 1); sample(c(10), 1); sample(2, 3, TRUE); x[sample(2:3)]
diag(3)[2, ]; diag(c(2)); diag(x[1:2]); diag(2.5, 2); diag(M); solve(2); t(1:2); 1:2 %*% t(1:2); crossprod(1:2)
1:3 %*% 1:3 + 1:2
rev(NULL); length(NULL); length(d); length(M); length(m) > 5; length("abc"); NROW(x); nchar(d$g)
cbind(1:2, c("a", "b")); rbind(1:2, 1:4); cbind(x = 1, y = 1:2); rbind(d[1, ], d[1, ]); cbind(M, 0)
var(M); sd(M); max(d[1:2], na.rm = TRUE); sum(d[1]); mean(d[1]); range(M); cumsum(M); rev(M); sort(M); unique(M[1, ])
mean(1, 2, 3); sum(1, 2, 3); max(x, 100); median(1, 2); round(x / 7); min(integer(0)); var(1)
class(sum)
is.function(mean)
is.list(m); is.list(d)
class(y ~ u); class(NULL)
old <- options(contrasts = c("contr.sum", "contr.poly")); coef(lm(y ~ g, d)); options(old); coef(lm(y ~ g, d))
logit <- function(p) log(p / (1 - p)); logit(0.5); logit(1); h <- function(q, k = 2) logit(q / k); h(1); h(2); h(0, 0)
lcg <- function(seed) { for (i in 1:3) seed <- (1103515245 * seed + 12345) %% 2^31; seed }; lcg(42)
coef.mine <- function(object, ...) object$b; k <- structure(list(b = 2), class = "mine"); coef(k); coef(m); sapply(list(k), coef)
print.tagged <- function(x, ...) { cat("tagged:\n"); NextMethod() }; k <- structure(d[1:2, ], class = c("tagged", "data.frame")); k; print(k); 1:2
h <- function() read.table(header = TRUE, text = "dose dead alive\n1 2 28\n2 8 22\n3 15 15\n4 23 7\n5 27 3\n6 29 1\n7 30 0\n8 30 0\n9 30 0\n"); dim(h())
fib <- 1; for (i in 1:4) fib <- c(fib, fib[i] * 2); fib
!(0.5 * m$df.residual > 1); match(c(NaN, NA), c(NA, NaN)); Inf %/% 2
