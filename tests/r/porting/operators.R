# Precedence
-1:3
-(1:3)
1:3 + 1
1:3^2
2 * 1:3
1:6 / 2
-2^-2
2^-1 * 3
(-2)^2
10 - 3 - 2
10 - (3 - 2)
100 / 10 / 2
2 * 7 %% 4
7 %% 4 * 2
20 / 7 %/% 2
-5 %/% 2
5 %% -2
5.5 %% 2
1 %% 0.1
x %% 2 == 0 & x > 10
x < 10 | x > 20 & x < 30
!x > 10
!x %in% c(3, 9)
!TRUE & FALSE
TRUE || FALSE && FALSE
x > 5 & !x > 25
-x[1:2]^2
M %*% t(M) * 2
2 * M %*% t(M)
1:2 %o% 1:2
(1 < 2) == TRUE
2 ** 3
n <- 0; 1:n
n <- 3; 1:n - 1
5:1 %in% c(2, 4)
# Python's own numbers, text and truths
0 / 0
-1 / 0
a <- 0; 5 / a
a <- 2; b <- 2; 1 / (a - b)
5 %% 0
5 %/% 0
0^-1
a <- -8; a^0.5
2^1023 * 2
2^1024
2^53 + 1 == 2^53
10^20
10^15
1e5
100000L
1e5 + 1
123456789 * 1000
0x10
1e-20
007
5L / 2L
5L %/% 2L
class(5L * 2L)
class(5 * 2L)
class(TRUE + TRUE)
class(1:3 / 1L)
.Machine$double.eps
typeof(c(1L, 2L))
!0
!5
!TRUE
a <- TRUE; !a
a <- 3 > 2; !a
-TRUE
2 & 1
2 | 0
TRUE & NA
FALSE & NA
NA || TRUE
NA && FALSE
1 && 2
a <- NA; a > 1 && FALSE
xor(TRUE, TRUE)
1 == "1"
TRUE == "TRUE"
"a" < "B"
a <- "B"; a > "a"
2 < "10"
NULL == 1
NULL + 1
NA > 1
NaN > 1
NA_integer_ + 1L
NA^0
Inf - Inf
sqrt(2)^2 == 2
0.1 + 0.2
1 / 3
!(0.5 < length(x))
TRUE & length(x) > 2
0.5^length(x)
h <- function(a, b) a / b; h(1, 0)
h <- function(a, b) a^b; h(-8, 1 / 3)
h <- function(a, b) a < b; h("a", "B")
h <- function(a) !a; c(h(TRUE), h(0))
h <- function(a, b) a & b; h(2, 1)
h <- function(a) -a; h(TRUE)
h <- function(a) a > 0 && a < 1; c(h(0.5), h(2))
h <- function(a) is.numeric(a) && a > 0; c(h("x"), h(2))
s <- 1; for (i in 1:25) s <- s * i; s
s <- 0; for (i in 1:3) s <- s + i; 1 / (s - 6)
h <- function(n) if (n <= 1) 1 else n * h(n - 1); h(25)
# Indexing
x[]
x[NULL]
x[NA]
x[c(-1, -3)]
x[2.9]
x[6:4]
x[0:2]
x[-1:-2]
n <- 3; x[1:n - 1]
n <- 3; x[2:n + 1]
n <- 3; x[(n + 1):length(x)]
x[x > 10][2]
x[[2]]
v["b"]
v[["b"]]
v[c("c", "a")]
v[v > 1]
v["z"]
a <- 5; a[1]; a[2]
"abc"[1]
(1:10)[-(2:9)]
c(a = 1, b = 2)[2]
M[, 2]
M[2, ]
M[, 2, drop = FALSE]
M[-1, -1]
M[M > 2]
M[cbind(1:2, 2:3)]
M[[2, 3]]
d[, 1]
d[, "y", drop = FALSE]
d[d$u > 3, ]
d[-1, -1]
d[["g"]]
d[[2]][3]
d$y[d$g == "a"]
d[order(d$g, -d$y), ]
d$nothing
is.null(d$nothing)
f[2:3]
f[2:3, drop = TRUE]
l <- list(a = 1, b = list(c = 2:3)); l$b$c[2]; l[["b"]][["c"]]; l["a"]
l <- list(a = 1); l$z; l[["z"]]
l <- NULL; l$a; l[1]
`[`(x, 2); `+`(1, 2); "-"(5); `[[`(v, 1); `$`(d, y)
sapply(list(1:2, 3:4), "[", 2)
sapply(list(list(a = 1), list(a = 2)), `[[`, "a")
Reduce(`+`, 1:4, accumulate = TRUE)
Reduce("*", 1:4)
outer(1:2, 1:2, "+")
do.call("-", list(5, 2))
# Text
cat("a\tb\\n", 'it\'s', "\u00e9", "\x41", "\n")
r"(a\b "c")"
cat("{x} %s #no comment", "\n")
nchar("two\nlines")
'say "hi"'
