# A factor with levels enough to be eliminated. The data come from arithmetic, so the fixture need not hold them.

panel <- quote({
  let({
    i <- 0:929
    d <- data.frame(id = factor(i %/% 3), x = sin(i), year = 1990 + (i * 7) %% 23, born = 1950 + (i %/% 3 * 11) %% 31,
                    y = (i * i) %% 7 * (i %/% 3 %% 100 != 5), g = i %% 40)
  }, paste(sep = "\n",
    'i = np.arange(930)',
    'd = pd.DataFrame({"id": pd.Categorical(i // 3), "x": np.sin(i), "year": 1990 + i * 7 % 23, "g": i % 40}, i + 1)',
    'd = d.assign(born=1950 + i // 3 * 11 % 31, y=i * i % 7 * (i // 3 % 100 != 5))'))
})

eval(bquote(case("all-zero levels, a raw square and a column constant within levels", {
  .(panel)
  let(m <- glm(y ~ x + year + I(year^2) + id + born, poisson, d))
  value(m$iter)
  value(names(which(is.na(coef(m)))), 'coef(m).index[coef(m).isna()].tolist()')
  value(head(coef(summary(m)), 8), 'coef(summary(m)).head(8)')
  value(anova(m, test = "Chisq"))
  value(head(hatvalues(m)), 'hatvalues(m).head(6)')
  value(predict(m, head(d), se.fit = TRUE)$se.fit, 'predict(m, d.head(6), se_fit=True).se_fit')
})))

eval(bquote(case("the last level gives way to an earlier column", {
  .(panel)
  let(m <- lm(y ~ born + x + id, d, contrasts = list(id = "contr.helmert")))
  value(tail(coef(m), 3), 'coef(m).tail(3)')
  value(head(coef(summary(m))), 'coef(summary(m)).head(6)')
  value(anova(m))
  value(drop1(m, test = "F"))
})))
