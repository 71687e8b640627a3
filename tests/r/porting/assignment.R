# Forms
a <- b <- 2; a + b
a = b = 3; a * b
5 -> a; a
5 ->> a; a
"a" <- 4; a
`a b` <- 4; `a b` * 2
(a <- 1:2)
((a <- 3))
print(a <- 7); a
sum(a <- 1:3) + a
if ((n <- length(x)) > 2) n
a<-3; a< -3
a <- (x[2] <- 0); a; x
a <- x[1] <- 5; a
(x[2] <- 100)
a <- if (FALSE) 1; a
a <- { 1; 2 }; a
a <- for (i in 1:2) i; a
c(a <- 1, a <- 2, a)
mean(x = 1:3); x[1]
# Parts
x[9] <- 1; x
x[-1] <- 0; x
x[x > 10] <- NA; x
x[] <- 1; x
x[2] <- "a"; x
x[[3]] <- 0; x
v["z"] <- 1; v
a <- 5; a[3] <- 1; a
a <- NULL; a[2] <- 1; a
a <- c(); for (i in 1:3) a[i] <- i^2; a
a <- NULL; for (i in 1:3) a <- c(a, i); a
a <- 1; for (i in 2:4) a[i] <- a[i - 1] * 2; a
a <- NA; a[2] <- 3; a
a <- sum(x); a[2] <- 1; a
a <- exp(1); a[2] <- 1; a
a <- "p"; a[2] <- "q"; a
l <- NULL; l$a <- 1; l
l <- list(); l[["k"]] <- 1:2; l$j <- "a"; l
l <- list(); l[[3]] <- 1; length(l)
l <- list(a = 1); l$b$c <- 2; l$b
l <- list(a = 1:3); l$a[2] <- 0L; l$a
l <- list(a = 1); l$a[2] <- 5; l$a
l <- list(a = 1, b = 2); l$a <- NULL; names(l)
l <- list(list(1)); l[[1]][[2]] <- 5; length(l[[1]])
l <- list(M = M); l$M[1, ] <- 0L; l$M
l <- vector("list", 2); for (i in 1:2) l[[i]] <- glm(y ~ poly(u, i), poisson, d[-2, ]); sapply(l, deviance)
M[1, ] <- 0; M
M[, 2:3] <- 1:4; M
M[M > 3] <- NA; M
d[2, "u"] <- 0; d$u
d[d$g == "a", "y"] <- -1; d$y
d$u[is.na(d$u)] <- 0; d$u
d$new[d$y > 3] <- "high"; d
d[["w"]] <- 6:1; d$w
d[, "w"] <- d$y * 2; d$w
d$u[d$u > 4] <- 0; d$u
d[nrow(d) + 1, ] <- list(1, 2, "z"); d
names(x) <- letters[1:6]; x
names(d)[2] <- "w"; names(d)
names(d)[names(d) == "g"] <- "group"; names(d)
levels(f)[2] <- "mid"; f
levels(f) <- c("a", "a", "b"); f
d$g <- factor(d$g); levels(d$g)[1] <- "first"; d$g
dim(x) <- 2:3; x
colnames(M) <- c("p", "q", "r"); rownames(M) <- 1:2; M
dimnames(M) <- list(NULL, 1:3); dimnames(M)[[1]] <- c("s", "t"); M
row.names(d) <- letters[1:6]; d[1:2, ]
A <- diag(2); diag(A) <- 5; A
A <- diag(2); diag(A)[2] <- 5; A
attr(x, "unit") <- "mg"; x
length(x) <- 2; x
s <- "abcd"; substr(s, 2, 3) <- "XY"; s
`second<-` <- function(x, value) { x[2] <- value; x }; second(x) <- 0; x
# Copies
z <- x; x[1] <- 0; z
z <- w <- x; z[1] <- 0; w[1]
z <- (x); z[1] <- 0; x[1]
z <- if (TRUE) x else 0; z[1] <- 0; x[1]
z <- identity(x); z[1] <- 0; x[1]
z <- invisible(x); z[1] <- 0; x[1]
z <- as.numeric(x); z[1] <- 0; x[1]
z <- print(x); z[1] <- 0; x[1]
e <- as.data.frame(d); e$y <- 0; d$y
e <- d; d$y <- NULL; names(e)
e <- d; names(e)[1] <- "k"; names(d)
z <- d$y; z[1] <- 50; d$y
z <- d$y; d$y[1] <- 50; z
l <- list(a = x); x[1] <- 0; l$a
l <- list(a = x); z <- l$a; z[1] <- 0; l$a
l <- list(a = x); k <- l; k$a[1] <- 0; l$a
l <- list(); for (i in 1:2) { x[1] <- i; l[[i]] <- x }; l[[1]]
h <- function(a) a; z <- h(x); z[1] <- 0; x[1]
h <- function(a) a; z <- h(x); x[1] <- 0; z[1]
h <- function() x; z <- h(); x[1] <- 0; z[1]
h <- function() { x[1] <- 0; x }; h(); x
h <- function() { d$y <- 0; sum(d$y) }; h(); d$y
h <- function(e) { e$y[1] <- 100; e }; e <- h(d); d$y[1]; e$y[1]
h <- function(a) { b <- a; b[1] <- 0; a }; h(x)
h <- function(a = c(1, 2)) { a[1] <- a[1] + 1; a }; h(); h()
h <- function(a = NULL) { if (is.null(a)) a[1] <- 9; a }; h()
old <- x; for (i in 1:2) { old <- x; x[i] <- 0 }; old
for (column in d[1:2]) column[1] <- 0; d[1, ]
for (a in x) x[2] <- 0; a
z <- letters; z[1] <- "?"; letters[1]
b <- coef(m); b[1] <- 0; coef(m)
b <- m$coefficients; b[1] <- 0; m$coefficients
z <- x; h <- function() x[1] <<- 0; h(); z[1]; x[1]
d$y <- d$y * 0; fitted(m)[1]
# Names
lambda <- 2; dpois(1, lambda = lambda)
a.b <- 1; a_b <- 2; a.b + 10 * a_b
c <- 3; c(c, c)
sum <- sum(x); sum(sum, 1)
mean <- mean(x); mean(x) + mean
seq <- 2; 1:seq
print_ <- 1; print_
length <- 3; length(x) * length
list <- list(1); length(list)
data <- d; nrow(data)
t <- M; t(t)
df <- d; df(1, 2, 3); dim(df)
None <- 1; True <- 2; None + True
in_ <- 1; is <- 2; from <- 3; class <- 4; pass <- 5; in_ + is + from + class + pass
.hidden <- 1; .hidden
exec <- 1; open <- 2; exec + open
pi <- 3; pi * 2
F <- 5; F + 1
T; F; c(T, F)
letters <- 1:2; letters
µ <- 1; μ <- 2; µ + 10 * μ
x.1 <- 1; x_1 <- 2; x_1_ <- 3; c(x.1, x_1, x_1_)
c(a.b = 1, `c d` = 2, lambda = 3)
c(a = 1, 2, b = 3)
c(a = 1, a = 2)
list(a = 1, 2)
c(x = 1, values = 2, named = 3)
data.frame(a.b = 1, lambda = 2, `c d` = 3, check.names = FALSE)
data.frame(a = 1:2, x[1:2])
log.dose <- 1:2; data.frame(log.dose, log(log.dose))
log.dose <- 1:2; cbind(log.dose, 2)
a <- 1; b <- 1; cbind(a, b)
z <- x; cbind(x, z)[1:2, ]
my.d <- d[1:2, ]; cbind(my.d, k = 1)
h <- function(my.d) cbind(my.d, k = 1); h(d[1:2, ])
my.M <- M; data.frame(my.M)
data.frame(M); data.frame(M = M)
data.frame(d$y, d$g)[1, ]
data.frame(1:2, c("a", "b"))
data.frame(fitted(m))[1:2, , drop = FALSE]
one.row <- 1:2; lambda <- 3:4; rbind(one.row, lambda)
my.f <- f; table(my.f)
table(f, big = 1:4 > 2)
cbind(OR = exp(coef(m)), confint.default(m))
assign("a.1", 5); a.1; get("a.1"); exists("a.1"); exists("nope")
for (i in 1:2) assign(paste0("k", i), i^2); k2; get(paste0("k", 1))
a <- 1; rm(a); exists("a")
c <- 1; rm(c); c(1, 2)
rm(list = ls()); a <- 2; a
