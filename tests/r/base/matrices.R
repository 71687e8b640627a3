checks("shaping", list(x = numbers(n), v = named(counts(n)), s = words(n), g = groups(n)), sizes = c(1, 4, 6), {
  matrix(x); matrix(x, 2); matrix(v, ncol = 2, byrow = TRUE); matrix(s, 2, 2); matrix(nrow = 1, ncol = 2); matrix(g, 1); matrix(0, 0, 2); matrix(1:24, 12); matrix(1:9)
  matrix(x, 2, 2, dimnames = list(first = c("a", "b"), second = c("c", "d"))); matrix(x, 1, 30); array(v, c(1, 2, 2)); array(x, 3, list(c("a", "b", "c")))
  array(x, c(1, 2, 1, 2), list(a = "p", b = c("q", "r"), c = "s", d = c("t", "u"))); t(v); as.matrix(v); { dim(x) <- c(1, length(x)); x }; { dim(x) <- c(5, 7); x }
  cbind(x = x, v = v); cbind(1, a = x); cbind(s = s, g = g); rbind(v = v, 0); rbind(a = 1:2, x = x); cbind(NULL, a = g); cbind(x, v); cbind(matrix(1:2), z = x); noquote(cbind(s = s))
  dim(x); nrow(x); NROW(x); NCOL(x); matrix(list(1, "a", x, NULL), 2)
})
checks("margins", list(M = matrix(numbers(n * 3), n, 3, dimnames = list(letters[seq_len(n)], c("x", "y", "z"))), K = matrix(counts(n * 2, 0), n, 2),
                       A = array(counts(n * 4, 0), c(2, n, 2), list(a = c("p", "q"), b = LETTERS[seq_len(n)], c = c("u", "v")))), sizes = c(1, 3), {
  t(M); aperm(A, c(3, 1, 2)); drop(A); dim(A); dimnames(A); rownames(M); colnames(K); ncol(M); unname(M); as.vector(M); c(K); class(M); row(K); upper.tri(M, TRUE)
  { colnames(K) <- c("a", "b"); K }; { rownames(M) <- NULL; M }; { dimnames(K) <- list(NULL, k = 1:2); K }; { colnames(K) <- "a"; K }
  rowSums(M); colSums(M, TRUE); rowMeans(K); colMeans(M, na.rm = TRUE); rowSums(A, dims = 2); colSums(A); cbind(M, K); rbind(M, total = 1); rbind(M, K); cbind(M, w = 0)
  apply(M, 1, sum); apply(M, 2, max, na.rm = TRUE); apply(K, 1, function(r) r * 2); apply(M, 2, range); apply(A, c(1, 3), sum); apply(A, "c", mean)
  apply(A, 1, function(m) m[, 1]); apply(K, 1:2, sqrt); apply(K, 2, function(v) which(v > 2)); apply(K, 2, quantile); apply(K, 3, sum)
  sweep(M, 2, 1:3); sweep(K, 1, rowSums(K), "/"); scale(K); scale(M, scale = FALSE); which(K > 2, arr.ind = TRUE); unique(K); diff(K); rowsum(K, K[, 1] > 2); rev(K)
})
checks("frames", list(d = data.frame(y = counts(n), u = numbers(n), s = words(n), g = groups(n))), sizes = c(1, 5), {
  dim(d); names(d); rownames(d[-1, ]); dimnames(d); length(d); as.matrix(d); as.matrix(d[-1, 1:2]); data.matrix(d); t(d[1:2]); colMeans(d[1:2]); as.list(d); unlist(d[1, 1:2])
  cbind(d, z = 1); cbind(k = d$g, d[1]); cbind(d[-1, ], m = cbind(a = 1, b = 2)); cbind(d, z = 1:3); rbind(d, d); rbind(d[-1, ], d[4:1]); rbind(d[1:2], c(1, 2))
  rbind(d, list(1L, 2, "t", "new")); rbind(a = d[1, ], b = d); rbind(d, d[1]); rbind(NULL, d); unique(d[4]); duplicated(d["g"]); droplevels(d)$g; rev(d)
  { rownames(d) <- LETTERS[seq_len(nrow(d))]; d }; { colnames(d) <- 1:4; d }; sapply(d, class); sapply(d[1:2], mean, na.rm = TRUE); apply(d[1:2], 1, sum); sum(d[1:2])
  format(d, nsmall = 2); { d$z <- cbind(a = d$u); d }; diff(table(g = d$g)); cbind(m = tapply(d$u, d$g, mean), n = 1)
})
checks("applying", list(x = numbers(n), k = counts(n, 0), v = named(counts(n, 0)), s = words(n, 0), g = groups(n), b = truths(n)), sizes = c(0, 1, 6), {
  lapply(v, sqrt); sapply(x, function(a) a^2); sapply(s, nchar); sapply(v, function(a) c(lo = a, hi = a + 1)); sapply(k, seq_len); sapply(s, toupper, USE.NAMES = FALSE)
  sapply(list(p = x, q = k), quantile, 0.5, na.rm = TRUE); sapply(list(x, k), "[", 1); vapply(v, function(a) a / 2, 0); vapply(k, as.character, 0)
  mapply(function(a, z) a * z, v, k); mapply(rep, s, rep(2, length(s))); Map("+", v, k); Filter(function(a) a > 2, v); Reduce("+", k); Reduce("-", k, 1, TRUE, TRUE)
  do.call(rbind, list(a = k, b = k)); do.call("paste", list(s, k, sep = "-")); do.call(mean, list(x, na.rm = TRUE))
  tapply(x, g, mean); tapply(k, list(g = g, b = b), sum); tapply(k, list(g, b), length); tapply(k, g, range); tapply(k, list(g = g), max); tapply(x, g, sum, na.rm = TRUE)[-1]
  tapply(k, g, sum, default = 0L); ave(x, g); ave(k, g, b, FUN = cumsum); sort(tapply(k, g, sum)); py(replicate(2, k), 'replicate(2, lambda: k)')
  py(replicate(2, diag(2)), 'replicate(2, lambda: diag(2))')
})
