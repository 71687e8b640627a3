# The bundled data sets against R's own copies: types, levels, the first and last rows, and missing values.

manifest <- jsonlite::read_json(file.path("datasets", "manifest.json"))

for (name in names(manifest)) if (!is.null(manifest[[name]]$package)) case(name, {
  original <- as.data.frame(getExportedValue(manifest[[name]]$package, name))
  stopifnot(isTRUE(all.equal(unname(c(get(name))), unname(c(original)), tolerance = 1e-15)))
  loaded <- sprintf('dataset("%s")', name)
  value(original[c(1, nrow(original)), ], paste0(loaded, ".iloc[[0, -1]]"))
  value(c(sum(is.na(original)), sum(unlist(Filter(is.numeric, original)), na.rm = TRUE)),
        sprintf("[%s.isna().sum().sum(), %s.sum(numeric_only=True).sum()]", loaded, loaded))
}, tolerance = 1e-12)

# The others are checked, as they are recorded, by the figures that textbooks publish for them.
case("published figures", {
  near <- function(figure, published, digits) stopifnot(round(figure, digits) == published)
  near(deviance(glm(Species ~ ., poisson, gala)), 716.85, 2)
  fit <- glm(y4 ~ age + base + trt, poisson, seizure)
  near(c(deviance(fit), sum(residuals(fit, "pearson")^2)), c(147.02, 136.64), 2)
  near(deviance(glm(cbind(dead, alive) ~ conc, binomial, bliss)), 0.37875, 5)
  near(coef(glm(cbind(r, n - r) ~ dose, binomial, insect)), c(-14.0864027, 0.2365929), 7)
  near(deviance(glm(death ~ dose, binomial, bioassay, weights = freq)), 11.78145, 5)
  value(bliss)
  value(insect)
  value(bioassay)
  value(gala[c(1, 30), ], "gala.iloc[[0, -1]]")
  value(seizure[c(1, 59), ], "seizure.iloc[[0, -1]]")
  value(medpar[c(1, 1495), ], "medpar.iloc[[0, -1]]")
})
