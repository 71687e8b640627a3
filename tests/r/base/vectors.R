checks("making", list(x = numbers(n), v = named(counts(n)), s = words(n), g = groups(n), b = truths(n)), sizes = c(0, 1, 5), {
  c(x, b); c(a = v, 1L); c(p = x, q = 2); c(s, x, b); c(g, g); c(g, 1); c(list(1), s); c(); c(b, NULL); unlist(list(a = x, b = list(c = 1, v)))
  unlist(list(g, g)); append(x, 0, 1); rev(v); rev(g); rep(v, 2); rep(g, each = 2); rep(s, length.out = 3); rep(x, seq_along(x)); rep(x, 1:2)
  rep_len(b, 3); seq(x); seq_along(s); seq_len(length(x)); replace(x, 1, NA); length(g); names(v); unname(v); setNames(x, s); lengths(list(a = x, b = 1))
  { length(v) <- 3; v }; { names(x) <- "a"; x }; { attr(x, "unit") <- "mg"; x }; attributes(g); unclass(g); class(g); class(v); mode(v); attr(g, "lev")
  as.numeric(s); as.integer(x); as.integer(g); as.character(x); as.character(g); as.logical(v); as.vector(v); as.vector(g); as.list(v); as.character(b)
  is.na(v); is.finite(x); anyNA(s); is.numeric(g); is.vector(v); is.null(x); isTRUE(b); identical(x, x * 1); identical(v, v + 0); inherits(g, "factor")
  all.equal(x, x + 1e-10); all.equal(x, x * 1.01); all.equal(v, unname(v)); all.equal(s, rev(s)); all.equal(list(a = x), list(a = x + 1))
})
checks("sequences", list(), sizes = 1, {
  seq(5); seq(0); seq(-1, 1, len = 3); rep(1:2, length = 3); seq(2, 10); seq(10, 2); seq(0, 1, 0.1); seq(0, 1e5, by = 5e4); seq(1, 10, length.out = 4); seq(5, by = 2, length.out = 3); seq(1.5, 4)
  seq(to = 9, by = 3, length.out = 2); seq(1, 2, -1); seq(2, 2, 0); seq(length.out = 3); seq(1L, 9L, 2L); seq(0, 1, length.out = 0); 1:0; 0.5:3; 99999:100001
  numeric(2); character(1); logical(0); integer(2); vector("list", 2); rep(1:2, times = 2, each = 2); rep("a", 0); rep(1, -1); letters[1:3]; month.abb
  structure(1:2, levels = c("a", "b"), class = "factor"); structure(list(a = 1:2), class = "data.frame", row.names = c(NA, -2L)); 1:60; seq(0.5, 30)
})
checks("sorting", list(x = numbers(n), v = named(counts(n)), s = words(n), g = groups(n), b = truths(n)), {
  sort(x); sort(v, decreasing = TRUE); sort(s); sort(g); sort(x, na.last = TRUE); order(x); order(g, -x); order(s, decreasing = TRUE); order(v, na.last = NA)
  order(b, v, na.last = FALSE); rank(v); rank(s, ties.method = "min"); rank(v, ties.method = "last"); rank(x, na.last = "keep"); unique(v); unique(g); unique(s)
  duplicated(v); duplicated(s, fromLast = TRUE); anyDuplicated(v); which(v > 2); which(b); which.max(v); which.min(x); match(s, c("b", NA)); match(v, 1:3, 0)
  union(v, 1:3); intersect(s, c("a", "b")); setdiff(v, 1:2); setequal(v, rev(v)); ifelse(b, x, 0); ifelse(v > 2, "y", "n"); ifelse(b, g, 0L); ifelse(b, 1:2, NA)
  findInterval(x, c(0, 2, 5)); findInterval(v, c(1, 5), TRUE); tabulate(v, 4)
})
checks("summing", list(x = numbers(n), y = numbers(n, 0), v = named(counts(n)), k = counts(n, 0), s = words(n), b = truths(n)), {
  sum(x); sum(x, k, na.rm = TRUE); sum(b, na.rm = TRUE); sum(k); sum(s); prod(y); mean(x); mean(y); mean(v, na.rm = TRUE); mean(y, 0.2); mean(s); median(k)
  median(x, TRUE); var(y); var(x, na.rm = TRUE); sd(k); sd(x); mad(y); IQR(y); fivenum(x); min(x); max(v, na.rm = TRUE); max(s, "a", na.rm = TRUE); range(y)
  range(x, na.rm = TRUE); any(b); all(b); any(b, na.rm = TRUE); weighted.mean(y, k); quantile(y); quantile(x); quantile(x, c(0.025, 1 / 3), TRUE)
  sapply(1:9, function(type) quantile(y, c(0.1, 0.25, 0.5), type = type)); cor(y, k); cor(x, y); cov(x, v, use = "complete"); cor(y, k, method = "spearman")
  cor(y, k, method = "kendall"); cor(cbind(x = x, y = y, k = k), use = "pairwise"); var(cbind(y = y, k = k)); cor(cbind(x = x, y = y))
})
checks("maths", list(x = numbers(n), v = named(counts(n))), sizes = c(0, 1, 7), {
  exp(v); log(x); log(v, 2); log10(v); log1p(v); sqrt(x); abs(x); sign(x); floor(x); ceiling(v); trunc(x); round(x, 1); round(v); round(x * 100, -1); signif(x, 2)
  cos(x); atan2(x, v); gamma(v + 0.5); lgamma(v); factorial(v); choose(6, v); choose(x, 2); lchoose(8, v); beta(v + 1, 2); digamma(v + 1); trigamma(v + 1)
  cumsum(v); cumsum(x); cumprod(v); cummax(x); cummin(v); diff(v); diff(x, 2); diff(x, differences = 2); pmin(v, 3); pmax(x, v, na.rm = TRUE); zapsmall(c(x, 1e-20))
})
checks("factors", list(k = counts(n), s = words(n), g = groups(n), x = numbers(n), v = named(counts(n, 0, 2))), {
  factor(k); factor(s); factor(v); factor(k > 2); factor(k, 0:2, c("a", "b", "c")); factor(g, rev(levels(g))); factor(s, exclude = c("a", NA)); ordered(g); as.factor(g)
  levels(g); levels(k); nlevels(factor(k)); droplevels(g); relevel(g, "hi"); relevel(g, "none"); cut(x, c(-Inf, 0, 5, Inf)); cut(x, c(0, 5, 10), FALSE)
  { levels(g) <- c("a", "a", "b"); g }; { levels(g) <- list(out = c("lo", "hi"), mid = "mid"); g }; { levels(g) <- "a"; g }; interaction(g, v, sep = ":")
  ordered(g, levels(g)) > "lo"; max(ordered(c("lo", as.character(g)), levels(g)), na.rm = TRUE); reorder(g, v); as.numeric(as.character(factor(x)))
})
checks("contrasts", list(g = groups(4, 0)), sizes = 1, {
  gl(2, 3, labels = c("a", "b")); factor(1:40); factor(1:24); factor(1:25); factor(101:140)[1]; ordered(1:30)[1]; factor(c(10:29, 1:3))[1]; factor(c(10:29, 1:2, 100))[1]; factor(paste("level", 1:30))[1]; contrasts(g); contrasts(ordered(g, levels(g))) > 0.1; contr.sum(3); contr.treatment(3)
  contr.helmert(levels(g)); contr.poly(2); { contrasts(g) <- contr.sum(3); g }; { contrasts(g) <- "contr.helmert"; contrasts(g[1:2]) }
  { contrasts(g) <- cbind(lin = c(-1, 0, 1)); contrasts(g) }; { contrasts(g) <- contr.treatment(3, base = 2); contrasts(g) }; { contrasts(g) <- "contr.sum"; g }
})
checks("utilities", list(k = counts(n, most = 1), s = words(n, 0), M = matrix(numbers(3 * n), n)), sizes = c(2, 5), {
  combn(s, 2); combn(4, 3, sum); rle(k)$lengths; rle(s)$values; max.col(M, "first"); strwrap(paste(s, collapse = " "), 10, exdent = 2); file.path("a", s)
})
checks("nested lists", list(x = numbers(n), v = named(counts(n)), s = words(n), g = groups(n)), sizes = c(0, 1, 3), {
  unlist(list(a = list(b = x, 2), c = list(1, list(d = 2, v)), 4)); unlist(list(a = list(list(b = 1, c = x), 3))); unlist(list(a = list(v, 2)))
  paste(list(x, v, s, NULL, seq_along(x), rev(seq_along(x)), list(1, a = s), x > 2)); sprintf("%s", list(1, "a", 1:2)); g[, drop = TRUE]
  rle(c(1, 1, x)); rle(c("a", s)); { z <- table(g); names(z) <- 1:3; z }
})
