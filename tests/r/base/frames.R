# Making data frames, picking from them, and joining, grouping and reshaping them.

mixed_frame <- function(n) data.frame(x = numbers(n), k = counts(n), g = groups(n), w = words(n), b = truths(n))

checks("making frames", list(x = numbers(n), v = named(counts(n)), w = words(n), g = groups(n), d = mixed_frame(n),
                             M = matrix(numbers(2 * n), n, 2), N = cbind(a = named(counts(n)), b = counts(n))), {
  data.frame(x, w, g)
  data.frame(x, v)
  data.frame(`1st dose` = 1, `a b` = x, a_b = w)
  data.frame(x, two = 1:2)
  data.frame(x, v, row.names = NULL)
  data.frame(x, id = seq_along(x) + 10, row.names = "id")
  data.frame(M)
  data.frame(m = M, n = N, d)
  data.frame(first = d[1], list(p = x, q = g))
  data.frame(`a b` = x, check.names = FALSE)
  data.frame(table(g))
  data.frame()
  str(data.frame(w, stringsAsFactors = TRUE))
  as.data.frame(M)
  as.data.frame(N)
  as.data.frame(v)
  as.data.frame(list(`a b` = x, w = w))
  as.data.frame(array(1:8, c(2, 2, 2)))
  expand.grid(x = head(x, 2), w = head(w, 3), g = levels(g))
  str(expand.grid(levels(g), c("b", "a"), KEEP.OUT.ATTRS = FALSE))
  expand.grid(list(a = 1:2, b = head(v, 2)))
  cbind(d, M, v = v)
  cbind(x, d[2:3], list(w = w))
  rbind(d, d[rev(seq_len(nrow(d))), 5:1])
  unique(d[c("g", "b")])
  duplicated(d[c("g", "b")])
})

checks("picking", list(d = mixed_frame(n), v = named(numbers(n)), M = cbind(a = counts(n), b = numbers(n))), {
  py(subset(d, x > 1), 'subset(d, "x > 1")')
  py(subset(d, g %in% c("lo", "hi") & !is.na(k), select = c(w, x)), 'subset(d, "g %in% c(\'lo\', \'hi\') & !is.na(k)", select="c(w, x)")')
  py(subset(d, !duplicated(g), k:w), 'subset(d, "!duplicated(g)", "k:w")')
  py(subset(d, select = -c(x, b)), 'subset(d, select="-c(x, b)")')
  py(subset(d, k > mean(v, na.rm = TRUE), x, drop = TRUE), 'subset(d, "k > mean(v, na.rm = TRUE)", "x", drop=True)')
  py(subset(d, k), 'subset(d, "k")')
  py(subset(d, z > 1), 'subset(d, "z > 1")')
  subset(d, d$b, c("g", "x"))
  subset(v, v > 0)
  subset(M, M[, 1] > 2, "b")
  py(transform(d, x = k + 1L, z = x / 2, w = NULL), 'transform(d, x="k + 1L", z="x / 2", w=None)')
  py(str(transform(d, j = k * 2L, f = factor(b), s = paste(w, k))), 'str_(transform(d, j="k * 2L", f="factor(b)", s="paste(w, k)"))')
  py(transform(d[1:2], z = x * k), 'transform(d.r[1:2], z=lambda d: d["x"] * d["k"])')
  py(within(d, { p <- x + 1; k <- -k; q <- p * k; rm(b) }), 'within(d, p="x + 1", k="-k", q="p * k", b=None)')
  py(with(d, table(g, b)), 'with_(d, "table(g, b)")')
  py(with(d, tapply(x, g, max)), 'with_(d, "tapply(x, g, max)")')
  py(with(d, cbind(k, rest = 6 - k)[-1, , drop = FALSE]), 'with_(d, "cbind(k, rest = 6 - k)[-1, , drop = FALSE]")')
  py(with(d, sum(x[g == "lo"]^2, na.rm = T) * pi), 'with_(d, "sum(x[g == \'lo\']^2, na.rm = T) * pi")')
  complete.cases(d)
  complete.cases(M, v)
  na.omit(d)
  na.omit(v)
  na.exclude(M)
  str(na.omit(d[1:2]))
  head(d, 3)
  head(d, -2)
  tail(d, c(2, -3))
  tail(v, -1)
  tail(M, 5)
  head(M, 1)
  head(d$g, 2)
  tail(table(d$k), 2)
  head(as.list(v), 1)
  head(v, NA)
})

checks("merging", list(a = data.frame(k = counts(n, most = 11), g = groups(n), x = numbers(n)),
                       b = data.frame(k = sample(c(0:11, NA), 8), x = 1:8, w = words(8)),
                       e = data.frame(g = c("hi", "new", "lo"), z = c(1.5, 2, 3)),
                       f = data.frame(g = factor(c("new", "lo", "mid", "lo"), c("new", "mid", "lo")), k = c(10, 2, 1, 1))), {
  # R leaves the order of equal keys open, so the rows are sorted, and the order of the keys is checked apart.
  { m <- merge(a, b, by = "k"); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(a, b, by = "k", all = TRUE, suffixes = c("", ".b")); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(a, b, by = 1, all.x = TRUE); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(a, e); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(e, a, all.y = TRUE); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  str(merge(head(a, 8), e, all = TRUE))
  { m <- merge(a, f, by = "g"); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(a, f, by = "g", all = TRUE); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(a, f, all = TRUE); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(a, b, by.x = "k", by.y = "x"); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  { m <- merge(a, b, by = "k", sort = FALSE); m <- m[do.call(order, unname(as.list(m))), ]; rownames(m) <- NULL; m }
  merge(a, b, by = "k", all = TRUE)$k
  merge(a, f, by = "g")$g
  merge(a, f, all = TRUE)[1:2]
  merge(head(a, 8), b, by = "k")
  merge(a[1], e, by = "row.names")
  merge(head(a, 2)[c(1, 3)], e)
  merge(a[0, ], e)
  merge(a, b, by = "z")
}, sizes = c(1, 4, 9, 40))

checks("grouping frames", list(d = mixed_frame(n), x = named(numbers(n)), g = groups(n), b = truths(n, 0)), {
  split(x, g)
  split(d[1:2], g)
  split(x, list(g, b), drop = TRUE)
  split(d[1:2], ~ b)
  split(x, 1:2)
  by(x, g, max)
  by(d[1:2], list(g = g, b = factor(b, c(TRUE, FALSE))), function(e) colSums(e))
  by(d, g, nrow)[2]
  aggregate(x ~ g, d, mean)
  aggregate(cbind(x, k) ~ b + w, data = d, FUN = sum)
  aggregate(. ~ g, d[1:3], max)
  aggregate(log(k + 1) ~ ., d[c(2, 3, 5)], median)
  aggregate(x ~ 1, d, length)
  aggregate(x ~ g, d, function(v) c(lo = min(v), mean = mean(v)))
  aggregate(x ~ b, d, mean, na.action = na.pass, na.rm = TRUE)
  py(aggregate(x ~ g, d, sum, subset = k > 1), 'aggregate("x ~ g", d, sum_, subset="k > 1")')
  aggregate(x, list(g, b), sum)
  aggregate(d[1:2], d[c("b", "g")], "mean", na.rm = TRUE)
  aggregate(d$k, list(g = g, b = b), length, drop = FALSE)
  aggregate(d$x, g, mean)
}, sizes = c(0, 1, 4, 13, 20))

checks("reshaping", list(wide = data.frame(g = groups(n), y.1 = numbers(n), z.1 = counts(n), y.2 = numbers(n), z.2 = counts(n)),
                         long = data.frame(id = sample(4, n, TRUE), time = sample(c(10, 2), n, TRUE), y = numbers(n))), {
  stack(wide)
  stack(list(b = wide$y.1, a = 1))
  reshape(wide, varying = 2:5, direction = "long")
  reshape(wide, varying = c("y.1", "y.2"), v.names = "y", timevar = "visit", times = c("a", "b"), drop = "g", direction = "long")
  reshape(wide, varying = list(c(2, 4), c(3, 5)), idvar = "subject", direction = "long")
  reshape(long, direction = "wide")
  reshape(long, v.names = "y", sep = "", direction = "wide")
}, sizes = c(1, 4, 9))

checks("writing", list(d = mixed_frame(n), M = matrix(rnorm(2 * n) * 10^sample(-6:6, 2 * n, TRUE), n, 2)), {
  write.csv(d)
  write.csv(M, row.names = FALSE)
  write.table(d, sep = "\t", na = "", quote = FALSE, dec = ",")
  write.table(table(d$g, d$b), col.names = FALSE)
  write.table(data.frame(s = 'a "b"'))
  write.csv(d$w)
})

checks("reading", list(), {
  str(read.table(text = "n x s b e\n1 1.5 a T NA\nNA 2 b F NA", header = TRUE, as.is = FALSE))
  str(read.csv(text = "a,b,c\nx,y,3000000000", as.is = "b", strip.white = TRUE))
  str(read.csv(text = "day,n\n2024-02-29,1\n,2", colClasses = c(day = "Date")))
  read.csv(text = "day\n29/2/x", colClasses = "Date")
  read.csv2(text = "a;b\n1,5;x")
  read.delim(text = "a b\tc\n1\tx y")
  read.table(text = c("1 2", "3 4"), col.names = c("a", "b"), row.names = c("r", "s"))
}, sizes = 1)

checks("picked rows", list(d = data.frame(x = numbers(n), k = counts(n), y = numbers(n, 0))), {
  as.matrix(head(d, 2)); rowSums(d[1:2, ]); is.na(head(d)); t(cbind(head(d, 2), z = 1)); as.matrix(rbind(d, d)); as.matrix(merge(d[3], d[3]))
  head(cbind(d, d), 2); rbind(data.frame(), list(a = 1, b = "x")); xtabs(cbind(y, 2 * y) ~ k, d)
  print(as.matrix(d), na.print = ""); print(table(d$k, d$y > 2), zero.print = "."); print(prop.table(table(d$k, d$y > 2)), zero.print = "-")
}, sizes = c(4, 13))

checks("order of merged rows", list(a = data.frame(g = factor(c("hi", "lo", "mid"), c("lo", "mid", "hi")), k = c(10, 2, 2), x = 1:3)), {
  merge(a, a[-2, ], by = "g"); merge(a, a[-2, ], by = "g", all.x = TRUE); merge(a, a, by = "g", all.x = TRUE); merge(a, a[-2, 2:1], all = TRUE)
}, sizes = 1)
