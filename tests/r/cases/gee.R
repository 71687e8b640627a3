# The gee package's estimators and printout.
suppressMessages(library(gee))

case("structures of correlation", {
  uneven <- epil[sort(sample(236, 200)), c("y", "trt", "period", "subject", "base")]
  frame(d, uneven[ave(uneven$y, uneven$subject, FUN = length) > 2, ])
  for (how in list(list("independence", 1), list("exchangeable", 1), list("unstructured", 1), list("AR-M", 1), list("AR-M", 2),
                   list("stat_M_dep", 2), list("non_stat_M_dep", 1))) eval(bquote(
    printed(summary(gee(y ~ trt + period + offset(log(base)), id = subject, data = d, family = poisson, corstr = .(how[[1]]), Mv = .(how[[2]]))))))
})

case("families and options", {
  let(m <- gee(cbind(incidence, size - incidence) ~ period, id = herd, data = cbpp, family = binomial, corstr = "exchangeable"))
  printed(m)
  printed(summary(m))
  value(m[c("robust.variance", "naive.variance", "working.correlation", "scale", "iterations")], "m")
  value(coef(summary(m)))
  printed(gee(Reaction ~ Days, id = Subject, data = sleepstudy, corstr = "AR-M", tol = 1e-8))
  printed(summary(gee(y == "y" ~ trt + week, id = ID, data = bacteria, family = binomial("probit"), corstr = "exchangeable", scale.fix = TRUE)))
  printed(gee(y + 1 ~ period, id = subject, data = epil, family = Gamma, corstr = "fixed", R = diag(0.5, 4) + 0.5),
          'gee("y + 1 ~ period", "subject", epil, family=Gamma, corstr="fixed", R=np.eye(4) / 2 + 0.5)')
  output(invisible(gee(y ~ trt, id = subject, data = epil)), 'gee("y ~ trt", "subject", epil)')
  value(coef(summary(gee(breaks ~ wool, id = tension, data = warpbreaks))))
  warns(gee(y ~ trt, id = subject, data = epil, corstr = "stat_M_dep"), "Working correlation estimate not positive definite")
  fails(gee(y ~ trt, id = subject, data = epil, corstr = "ar1"), "unknown corstr")
})
