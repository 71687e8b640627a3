# Contingency tables of any dimension.

checks("counting", list(g = groups(n), k = counts(n, most = 2), b = truths(n), w = words(n), x = numbers(n)), {
  table(g)
  table(x)
  table(g, k)
  table(k > 1, size = b, g)
  table(w, useNA = "ifany")
  table(g, b, useNA = "always")
  table(c(NaN, k), exclude = NULL)
  table(g, exclude = "mid")
  table(k, g, dnn = c("first", "second"))
  table(data.frame(g, b))
  table(list(g, b))
  table(g, c(k, 1))
  names(table(k))
  sort(table(g), decreasing = TRUE)
  xtabs(~ g + b)
  xtabs(x ~ g + b)
  xtabs(k ~ g, drop.unused.levels = TRUE)
  xtabs(cbind(k, x) ~ g)
  xtabs(~ g + I(k > 1), addNA = TRUE)
  xtabs(k ~ ., data.frame(g, k))
  py(xtabs(~ b, data.frame(b, k), subset = k > 0), 'xtabs("~ b", data_frame(b, k), subset="k > 0")')
  as.table(k)
  as.table(cbind(k, x))
  as.table(data.frame(k))
})

checks("counts of unlike widths", list(k = c(120L, counts(4, na = 0), 0L)), {
  as.table(matrix(k, 2))
  table(a = rep(c(1, 2, 1, 2, 1, 2), k), b = rep(c(1, 1, 2, 2, 3, 3), k))
  xtabs(k ~ gl(2, 1, 6) + gl(3, 2))
  as.table(array(k, c(1, 3, 2)))
  print(as.table(matrix(k, 2)), zero.print = ".")
  print(cbind(a = c(NA, k / 8), b = NA), na.print = "-")
})

checks("margins", list(A = table(g = groups(n), b = factor(truths(n), c(FALSE, TRUE)), h = groups(n, levels = c("x", "y"))),
                       B = table(g = groups(n), h = groups(n, levels = c("x", "y"))), M = matrix(counts(6), 2)), {
  A
  prop.table(B)
  round(100 * prop.table(B, 1), 1)
  prop.table(A, c(3, 1))
  proportions(M, 2)
  prop.table(margin.table(A, 1))
  prop.table(as.data.frame.matrix(B))
  prop.table(B, 3)
  margin.table(A)
  margin.table(A, c("h", "g"))
  marginSums(M, 1)
  addmargins(B)
  addmargins(A, c(1, 3))
  addmargins(M)
  addmargins(prop.table(B, 2), 1)
  addmargins(B, 2, mean)
  addmargins(B, FUN = list(Total = sum, list(Min = min, Max = max)))
  aperm(A, c(3, 1, 2))
  t(B)
  A[, , "x"]
  A["lo", 2, ]
  A[-1, , 1, drop = FALSE]
  B[B > 1]
  B / sum(B) + 0.5
  B == 0
  log(B + 0.5)
  rowSums(B)
  apply(A, 3, sum)
  cbind(B, all = rowSums(B))
  unclass(B)
  { B[1, 2] <- 10; B }
  as.data.frame(A)
  as.data.frame(B, responseName = "n", stringsAsFactors = FALSE)
  as.data.frame.table(M)
  as.data.frame.matrix(B)
  xtabs(Freq ~ h + g, as.data.frame(A))
  xtabs(Freq ~ b, A)
  summary(A)
  summary(xtabs(Freq ~ g + h, B))
  summary(margin.table(B, 1))
  ftable(A)
  ftable(A, row.vars = "h")
  ftable(A, row.vars = 3, col.vars = 1)
  ftable(h + b ~ g, A)
  ftable(b ~ ., A)
  ftable(h ~ g, as.data.frame(A))
  ftable(addmargins(A))
  round(prop.table(ftable(A), 1), 2)
  ftable(prop.table(A))
  as.data.frame(ftable(A, row.vars = 2:1))
  as.table(ftable(B))
  ftable(A)[2, ]
}, sizes = c(0, 4, 150))

checks("a table as data", list(A = table(g = groups(n), b = truths(n), h = groups(n))), {
  coef(glm(Freq ~ g * b + h, poisson, A))
  deviance(glm(Freq ~ g + b, data = margin.table(A, 1:2), family = poisson))
  coef(glm(Freq ~ g, poisson, data = margin.table(A, 1)))
}, sizes = 200)
