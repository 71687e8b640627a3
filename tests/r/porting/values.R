# Indexing
x[c(0, 2, 8)]
x[-c(1, 10)]
x[-0]
x[TRUE]
x[c(TRUE, NA)]
x[-which(x > 100)]
x[which(x > 100)]
x[length(x):1]
x[seq(2, 6, 2)]
x[x[1]]
x[-seq_len(2)]
i <- 0; x[i]; x[-i]
i <- 1.9; x[i]; x[-i]
i <- c(2, 2); x[i] <- c(0, 1); x
i <- 2; x[i:i + 1]; x[i:(i + 1)]; x[-i:0]
x[length(x) / 4]
x[1:length(x) %% 2 == 0]
x[1.5:3.5]
v[-1]; v[4]; v[c(TRUE, FALSE)]; v[!is.na(v)]
unname(v["a"]) + v[["b"]]
names(v)[v > 1]; names(which.max(v))
v[order(v, decreasing = TRUE)]
rev(v)[1]
M[5]; M[-1]; M[, -1][1, ]; M[TRUE, ]; M[c(TRUE, FALSE), ]
M[0, ]; dim(M[, 0])
M[2, 3] * M[1, 2]
M[nrow(M), ncol(M)]
M[upper.tri(M)]
M[row(M) == col(M)]
which(M > 3, arr.ind = TRUE)
A <- array(1:12, c(2, 3, 2)); A[2, , ]; A[, , 1][2]; A[2, 3, 2]; apply(A, 3, sum)
d[-1]; d[c("g", "y")][2, ]
d[3, 2]; d[[3, 2]]; d[3, "g"]; d["3", ]
d[8, ]
d[c(1, 1), ]
d[d$y > 100, ]
d[!is.na(d$u) & d$u > 3, "y"]
d[which(d$u > 3), 2:3]
d[, sapply(d, is.numeric)]
d[, -ncol(d)]
d[, c(TRUE, FALSE, TRUE)][1, ]
e <- d[d$y > 2, ]; e[1, ]; e$y[1]; e["3", "y"]; e$y - d$y[1:4]
e <- d[6:1, ]; e$k <- d$y; e
e <- d[order(d$y), ]; e$y + d$y
d$y[d$u > 3]
d[1, ]$y; d[1, ][["g"]]; unlist(d[1, 1:2])
d[-(1:5), 1:2] * 2
f[5]; f[-1]; levels(f)[f]; c(a = 1, b = 2, c = 3)[f]
f == "20"; f == 20; f %in% c(20, 30)
t <- table(d$g); t["a"]; t[["a"]]; t[2:3]; t[t > 1]; names(t)[1]; t / sum(t)
t <- table(c(5, 7, 7)); t[2]; t["7"]; t[7]
l <- list(1, "a", 3:4); l[-1]; l[[3]][2]; l[c(TRUE, FALSE)]
l <- list(alpha = 1, beta = 2); l[["al"]]; l$b; l["z"]
l <- list(ab = 1, ac = 2); l$a; is.null(l$a); is.null(l[["a"]])
l <- list(a = list(b = 5)); l[[c("a", "b")]]
k <- "y"; d[[k]]; d[, k]; d$k
coef(m)["u"]; coef(m)[["u"]]; coef(m)[-1]; coef(summary(m))["u", ]
residuals(m)[2]; residuals(m)["3"]; fitted(m)[-1]
confint.default(m)[2, ]; confint.default(m)[4]
summary(m)$coefficients[, 1:2]; summary(m)$coefficients[-1, 4]
m[["coefficients"]][2]; m$fitted.values[1]; m$y; m$df.null - m$df.residual
head(x, -2); tail(x, -4); tail(d, 2); head(M, 1)
# Recycling and NA
x + 1:2; x * 1:4; x > c(5, 25)
x + NULL; x + numeric(0); sum(NULL); max(c()); mean(numeric(0))
M + 1:2; M / rowSums(M); t(t(M) / colSums(M)); M / colSums(M)
d[1:2] * c(1, 10)
v + c(z = 1, y = 2, x = 3); 1:3 + v
fitted(m) - d$y
d$y[-2] - fitted(m); coef(m) * 1:2; coef(m) + rev(coef(m))
pmax(x, 10); pmin(v, 1); pmax(v, 1, na.rm = TRUE)
ifelse(v > 1, 1, 0); ifelse(TRUE, x, 0); ifelse(f == "20", f, 0)
NA == NA; NA_character_; is.na(NaN); is.nan(NA); NA %in% v; v %in% NA
v == 0.5; v != 0.5; which(v != 0.5); sum(v > 1); sum(v > 1, na.rm = TRUE)
all(v > 0); all(v > 1); any(v > 1); all(logical(0)); any(NULL)
range(d$u); median(d$u); var(d$u); cor(d$y, d$u); cor(d$y, d$u, use = "complete.obs")
cummax(d$u); diff(d$u); rank(d$u); order(d$u); rev(d$u); unique(c(NA, 1, NA))
table(d$u > 3); table(d$u > 3, useNA = "ifany"); length(d$u)
colMeans(d[1:2]); rowSums(d[1:2]); colSums(is.na(d)); sapply(d[1:2], mean, na.rm = TRUE)
paste("a", NA); nchar(NA); toupper(NA); c("a", NA); as.character(c(1, NA))
tapply(d$u, d$g, mean); complete.cases(d); nrow(na.omit(d))
isTRUE(NA); isTRUE(c(TRUE, TRUE)); identical(NA, NA_real_)
a <- NA; if (is.na(a) || a > 1) "either"
a <- NA; if (a > 1 || TRUE) "yes"
a <- NA; if (a > 1 && FALSE) "yes" else "no"
a <- NA; if (!(a > 1 && FALSE)) "not"
a <- c(1, NA); for (k in a) if (k > 0 || is.na(k)) print(k)
x[2] > 5 && x[3] > 5; x[9] > 5 || x[1] > 1; x[9] > 5 && x[1] > 100
is.numeric(x) && length(x); length(x) > 1 && x[2]
# Numbers
7 %/% 2; -7 %/% 2; 7.5 %/% 2; 7L / 2L; -7L %% 3L; 5L %/% 0L; 5L %% 0L
as.integer(-2.7); trunc(-2.7); round(-2.5); round(0.5 + 0:3); ceiling(-0.2); floor(-0.2)
round(1234.567, -2); signif(0.000123456, 2); round(2.675, 2)
n <- length(x); n^20; n * 1e5; n / 4; -n; n^-1; (n - 7)^0.5
a <- 2; for (i in 1:7) a <- a * a; a; a + 1 == a
a <- 3; b <- a^40; b %% 7
h <- function(a) a^70; h(3); h(3) + 1 == h(3)
h <- function(a) a^2000; h(3); h(3.5)
h <- function(a) 10^a; h(400); h(-2)
h <- function(a, b) a %% b; h(5, 0); h(-1, 0.1); h(1, 0.1)
h <- function(a, b) a %/% b; h(1, 0.1); h(5, 0)
h <- function(a) 1 / (a - 1); h(1)
h <- function(p) log(p / (1 - p)); h(1); h(0); h(0.5)
h <- function(a) (a - 5)^0.5; h(1)
h <- function(a) (a - 5)^(1/3) > 0; h(1)
h <- function(a) a * 2; tryCatch(h("ab"), error = function(e) "refused")
h <- function(a, b) a + b; tryCatch(h("a", "b"), error = function(e) "refused")
h <- function(a = 0) 1 / a; h()
h <- function(a = "B") a > "a"; h()
g <- function(a) 1 / a; h <- function(b) g(b); h(0)
g <- function(a) a[1]; h <- function(b) g(b); h(3)
h <- function(b) g(b); g <- function(a) a[1]; h(3)
h <- function() 5; h()[1]; h() / 0; (h() - 6)^0.5
h <- function() 0; 1 / h()
a <- if (x[1] > 1) 0 else 1; 1 / a; a[1]
a <- 0; if (x[1] > 5) a <- 1; 5 %% a; a / a
a <- 10; k <- 0; while (a > 1) { a <- a / 2; k <- k + 1 }; k; a; class(k)
ok <- TRUE; for (i in 1:2) ok <- ok & i < 2; ok; ok + ok; !ok
done <- FALSE; k <- 0; while (!done) { k <- k + 1; done <- k >= 3 }; k; done; -done
n <- 0; for (i in x) n <- n + (i > 10); n; class(n)
a <- 0.1 * 3; a == 0.3; isTRUE(all.equal(a, 0.3)); a - 0.3
sqrt(-1); log(0); log(-1); exp(1000); 0 * Inf; factorial(20); choose(50, 25); gamma(0.5)
1e5; 1e-5; 123456.7891; 100000 + 0.1; 1e15; 1e-4; 0.00001234; 1234567890123
c(1e-10, 1, 1000); c(0.00001, 0.001); 1 / c(3, 300); c(123456.789, 0.1)
1:10 / 10; seq(0, 1, 0.1)[4] == 0.3; seq(10, 1); seq(1, 10, 2.5); seq(2, 11, length.out = 4); seq(0)
class(1:2); class(seq(1, 2)); class(seq(1, 3, 1)); class(c(1, 2)); class(sum(1:2)); class(mean(1:2)); class(length(x))
a <- 3; class(a); is.integer(a); is.numeric(a); typeof(a); identical(a, 3L); identical(a, 3)
sum(x > 10) / length(x); mean(x > 10); TRUE * 3; sum(c(TRUE, NA), na.rm = TRUE)
as.numeric("1e3"); as.integer("3.7"); as.logical(c("T", "yes", "0")); as.numeric(TRUE); as.logical(0:2)
c(1, "a", TRUE); c(1, TRUE); c(NULL, 1); c(1.5, NA, "x"); c(list(1), 2)
abs(-3:1); sign(-2); 10 %% 3 == 1; cumprod(1:15)[15]; prod(1:20); sum(1:100)
-1^2; (-1)^0.5; -x[1]^0.5; 2^-(1:2); 2^1:3; -(1:2)^2
1:3 == 3:1 | FALSE; !1:3 == 2; !is.na(v) & v > 1; -1 < 0 & 1
# Strings
paste(1:2, c("a", "b"), collapse = "+"); paste0("a", NULL); paste(character(0), collapse = ""); paste(c(1.0, 2.50))
paste(1 / 3); paste(1e6); paste(100000); paste(123456.7); paste(TRUE); paste(1e-4); paste(1L:2L); as.character(1e15)
cat(1 / 3, 1e6, 100000, 123456.789, TRUE, NULL, NA, "a", "\n")
cat(f, "\n"); cat(v, "\n"); cat(M, sep = ","); cat("\n")
cat("a", "b", sep = ""); cat("c\n"); cat("a\n", "b\n"); cat(c("a", "b"), sep = "\n"); cat("z\n")
sprintf("%d items", 3); sprintf("%5.2f", x[1:2]); sprintf("%s is %s", "a", 1.5); sprintf("%5s|%-5s|", "a", "b"); sprintf("%e", 12345); sprintf("%%"); sprintf("%03d", 7L)
sprintf("%s", list(1, "a")); sprintf("%d", NA); sprintf("%.2f", NA); sprintf("%s", TRUE); sprintf("%2$s %1$s", "a", "b")
format(1234.5678, nsmall = 2); format(0.000012345); format(TRUE); format(c(1, 10)); format("a", width = 4); format(1e6, big.mark = ",", scientific = FALSE)
formatC(3.14159, digits = 2, format = "f"); formatC(7, width = 3, flag = "0"); prettyNum(1234567, big.mark = ","); format.pval(c(0.1, 1e-20))
s <- "hello"; length(s); nchar(s); s[2]; rev(s); s[1]; substring(s, 1:2, 4); toupper(s)
strsplit("a,b", ",")[[1]][2]; strsplit(c("a b", "c"), " "); unlist(strsplit("abc", "")); strsplit("a.b", ".", fixed = TRUE)
sub("a", "X", "banana"); gsub("(a)(n)", "\\2\\1", "banana"); gsub(".", "", "a.b"); gsub("\\.", "", "a.b"); gsub("[[:digit:]]+", "#", "a12")
grep("a", c("b", "a")); grep("a", c("b", "a"), value = TRUE); grepl("^b", d$g); regmatches("x12", regexpr("[0-9]+", "x12"))
max(c("a", "B")); order(c("b", "A", "a")); "Z" < "a"; rev(sort(c("10", "9", "1")))
"a" %in% "abc"; match("c", d$g); "a" == c("a", "b"); setdiff(d$g, "a"); union(1:2, 2:3)
print("a\\b"); print('q"q'); writeLines("a\\b"); noquote("a"); print("a", quote = FALSE); dQuote("a", FALSE); sQuote("a")
s <- ""; for (i in 1:3) s <- paste0(s, i); s; s == 123
message("a"); print(c(a = "x")); character(0); NULL; list(); integer(0)
# Factors
as.numeric(f); as.integer(f) + 1; levels(f); nlevels(f); summary(f); table(f)
factor(c(10, 9, 100)); factor(c("10", "9", "100")); factor(c(TRUE, FALSE)); factor(c("a", NA))
f[1] <- "99"; f
f[f == "20"] <- "30"; f; droplevels(f); table(f)
c(f, f); c(f, "a"); rev(f); sort(f); unique(f); rep(f, 2)[5]
cbind(f, 1:4); paste(f); ifelse(TRUE, f, 0); as.vector(f); unclass(f)
relevel(f, "50"); factor(f, levels = rev(levels(f))); factor(f, labels = c("l", "m", "h")); reorder(f, 4:1)
o <- factor(c("lo", "hi"), c("lo", "hi"), ordered = TRUE); o; o < "hi"; max(o); o[1] < o[2]
cut(x, c(0, 9, 20)); cut(x, 2); cut(x, c(3, 12, 40), right = FALSE, include.lowest = TRUE); table(cut(x, c(0, 10, Inf), c("s", "l")))
tapply(1:4, f, sum); split(1:4, f); by(d$y, d$g, sum)[["a"]]; ave(d$y, d$g)
mean(f); is.numeric(f); is.character(f); class(f); typeof(f)
switch(as.character(f[2]), "50" = "fifty", "other")
for (k in levels(f)) cat(k, sum(f == k), "\n")
for (k in unique(f)) print(k)
sapply(levels(f), function(k) sum(f == k)); sapply(f, as.character); sapply(f, as.numeric)
# apply and its kin
apply(M, 1, function(r) r * 2); apply(M, c(1, 2), sqrt); apply(M, 2, range); apply(d, 1, function(r) r[1])
sapply(1:3, function(i) if (i > 1) i); sapply(list(), length); sapply(c("a", "b"), nchar); sapply(v, is.na); sapply(1:2, seq_len)
sapply(d, class); lapply(d[1:2], max); vapply(1:2, function(i) i / 2, numeric(1)); sapply(1:2, function(i) list(i))
sapply(1:2, function(i) c(a = i, b = 2)); t(sapply(c(p = 1, q = 2), function(i) c(a = i, b = 2))); unlist(lapply(v, function(a) a * 2))
outer(1:2, 1:3, function(a, b) a + b / 2); sweep(M, 2, colSums(M), "/"); prop.table(M, 1); scale(M)[, 1]
do.call(cbind, list(a = 1:2, b = 3:4)); do.call(paste, list("a", "b", sep = "-")); do.call(rbind, split(d, d$g))
sapply(0:1, function(a) 1 / a); sapply(c(-1, 4), function(a) a^0.5); sapply(1:2, function(a) a[1]); sapply(1:2, function(a, k) a / k, k = 0)
fs <- lapply(1:2, function(i) function() i); fs[[1]](); fs <- list(); for (i in 1:2) fs[[i]] <- function() i; fs[[1]]()
sapply(split(d, d$g), function(e) sum(e$y)); sapply(split(d$y, d$g), range); with(d, tapply(y, list(g, y > 2), sum))
sapply(1:2, function(i) "a"); sapply(1:2, function(i) TRUE); sapply(1:2, function(i) 1); sapply(1:2, function(i) NULL)
