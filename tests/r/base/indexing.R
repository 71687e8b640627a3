checks("vectors", list(x = numbers(n), v = named(counts(n)), s = words(n), g = groups(n), b = truths(n)), {
  x[1]; x[-1]; x[0]; x[20]; x[c(3, 1, 1)]; x[-(1:2)]; x[b]; x[c(TRUE, FALSE)]; x[NA]; x[c(1, NA)]; x[2.9]; x[g]; x[c(-1, 2)]; x[NULL]
  v[1]; v["a"]; v[c("alpha", "b")]; v[20]; v[-length(v)]; v[b]; v[[1]]; v[["a"]]; x[[20]]; x[1, 1]; s[2:3]; g[1:2]; g[1:2, drop = TRUE]; g[[1]]
  { x[2] <- 0; x }; { x[6] <- 1; x }; { x[b] <- 9; x }; { x[-1] <- c(1, 2); x }; { v["z"] <- 1L; v }; { v[1] <- "t"; v }
  { x[is.na(x)] <- 0; x }; { g[1] <- "hi"; g }; { g[2] <- "other"; g }; { b[1] <- 2L; b }; { x[[3]] <- 5; x }; { x <- c(x, 1); x[1] <- numeric(0); x }
  { x[c("p", "q")] <- 1:2; x }; { v[6] <- 1L; v }; { s[1] <- 1.5; s }; { z <- x; z[1] <- 99; x }; { z <- NULL; z[3] <- 1; z }
})
checks("matrices", list(M = matrix(numbers(n * 3), n, 3, dimnames = list(r = letters[seq_len(n)], c = c("x", "y", "z"))),
                        K = matrix(counts(n * 2), n, 2), A = array(counts(n * 4), c(2, n, 2), list(c("p", "q"), NULL, c("u", "v")))), sizes = c(1, 3), {
  M; A; M[1, ]; M[, "y"]; M[1, 2]; M[-1, ]; M[, 2, drop = FALSE]; M["a", c("z", "x")]; M[2]; M[M > 2]; M[9, 1]; M[, "w"]; M[[1, 3]]; K[1, ]
  K[K[, 1] > 2, ]; K[cbind(1, 1:2)]; K[, 0]; K[0, ]; A[1, , ]; A[, , "v"]; A[2, 1, 2]; A[, 1, , drop = FALSE]; A[1, 1]; A["p", 1, ]
  { M[1, ] <- 0; M }; { K[, 2] <- 0.5; K }; { K[is.na(K)] <- 0L; K }; { M["a", "y"] <- "t"; M }; { K[, 1] <- 1:7; K }
  { K[cbind(1, 2)] <- 9L; K }; { A[1, , 2] <- 0L; A }; { K[4, 1] <- 1; K }
})
checks("lists", list(l = list(alpha = numbers(n), beta = list(s = words(n), g = groups(n)), 3)), sizes = c(0, 2), {
  l; l$al; l$beta$s; l$none; l[["alpha"]]; l[["al"]]; l[[2]][[1]]; l[[c(2, 2)]]; l[[4]]; l[-2]; l["alpha"]; l[5]; l[0]; list(); list(NULL)
  { l$beta <- NULL; l }; { l$new <- 1:2; l[-2] }; { l[[5]] <- "e"; l[-2] }; { l[2:3] <- list(1, "b"); l }; { l[c(1, 2)] <- NULL; l }
  { l$beta$s <- 0; l$beta }; { l$alpha[2] <- 7; l$alpha }; { z <- l; z$beta$g <- NULL; l$beta }; { l["alpha"] <- list(NULL); l[1] }
  list(`a b` = matrix(1:2), list(list(1)))
})
checks("frames", list(d = data.frame(y = counts(n), u = numbers(n), s = words(n), g = groups(n), b = truths(n))), sizes = c(1, 2, 5), {
  d; d[0, ][1, ]; d[0, ]$s; d[2]; d[1, ]; d[, 2]; d[, c("g", "y")]; d[-1, -1]; d[d$u > 2, ]; d[c(1, 1, 7), 1:2]; d[1, "g"]; d[, "y", drop = FALSE]; d[["s"]]; d[[1, 2]]
  d[, "w"]; d[c(TRUE, FALSE)]; d[0, ]; d[, 0]; d["1", ]; d[order(d$u), ][1:2, "u"]; d[c(1, 1)]; d$g
  { d$z <- d$y * 2; d }; { d$s <- NULL; d }; { d$y[1] <- 99; d }; { d[1, "u"] <- 0; d }; { d[which(d$b), c("y", "u")] <- 0; d }
  { d[["z"]] <- rev(d$g); d }; { d$z <- 1:3; d }; { d[nrow(d) + 1, ] <- list(1L, 2, "t", "lo", TRUE); d }; { d[c("y", "u")] <- NULL; d }
  { d[1:2] <- lapply(d[1:2], as.character); d }; { e <- d[1:2]; e[is.na(e)] <- 0; e }; { d[1, "new"] <- "t"; d }
  { d$Y <- cbind(a = d$y, b = 6 - d$y); d[-1, ] }; { d$Y <- cbind(d$y, d$u); d$Y }; { names(d) <- replace(names(d), 2, "v"); d }
})
