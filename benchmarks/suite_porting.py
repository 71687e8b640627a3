"""The whole command `rglm port`, on a long script and on scripts that are past its limits."""

import subprocess
import sys
import time

from harness import duration, print_table, scratch, sized

from rglm.porting.limits import MAX_CHARACTERS

N_LINES = sized(10_000)
LAB = """\
# Part @: larvae at six doses
ldose@ <- rep(0:5, 2)
dead@ <- c(1, 4, 9, 13, 18, 20, 0, 2, 6, 10, 12, 16)
sex@ <- factor(rep(c("M", "F"), each = 6))
d@ <- data.frame(ldose = ldose@, dead = dead@, sex = sex@)
d@$alive <- 20 - d@$dead
head(d@[d@$dead > 2, ], 3)
with(d@, tapply(dead, sex, mean))

m@ <- glm(cbind(dead, alive) ~ sex * ldose, family = binomial, data = d@)
summary(m@)
m0.@ <- update(m@, . ~ sex + ldose)
anova(m0.@, m@, test = "Chisq")
round(exp(cbind(OR = coef(m0.@), confint.default(m0.@))), 3)
X2 <- sum(residuals(m0.@, "pearson")^2)  # Pearson's statistic
1 - pchisq(X2, df.residual(m0.@))

score@ <- function(X, y, n, tol = 1e-10) {
  beta <- rep(0, ncol(X))
  for (i in 1:25) {
    p <- as.vector(plogis(X %*% beta))
    step <- solve(t(X) %*% (n * p * (1 - p) * X), t(X) %*% (y - n * p))
    beta <- beta + drop(step)
    if (max(abs(step)) < tol) break
  }
  list(beta = beta, steps = i)
}
score@(model.matrix(m0.@), dead@, 20)$beta

grid <- expand.grid(ldose = seq(0, 5, by = 0.1), sex = levels(sex@))
grid$p <- predict(m0.@, grid, type = "response")
plot(ldose@, dead@ / 20, pch = as.numeric(sex@), xlab = "log2 dose")
for (s in levels(sex@)) {
  lines(p ~ ldose, data = subset(grid, sex == s), lty = 2)
}
legend("topleft", legend = levels(sex@), pch = 1:2)
sapply(c("logit", "probit"), function(link) AIC(update(m0.@, family = binomial(link))))
names(d@)[1] <- "log.dose"
cat("AIC:", round(AIC(m0.@), 2), "\\n")

"""


def scripts():
    """Each script's description, its text, and what the command must say of it."""
    parts = range(max(N_LINES // LAB.count("\n"), 1))
    lab = "".join(LAB.replace("@", str(part)) for part in parts)
    yield "one line", "1\n", "Ported 1 of 1 statement.\n"
    yield f"{lab.count(chr(10)):,} lines", lab, f"Ported {24 * len(parts):,} of {24 * len(parts):,} statements.\n"
    yield "too long", "x <- 1\n" * (MAX_CHARACTERS // 6), "which is the limit"
    yield "brackets 100,000 deep", "(" * 100_000 + "1" + ")" * 100_000, "nested more than"


def main():
    rows = []
    for title, text, expected in scripts():
        (path := scratch() / "porting.R").write_text(text, "utf-8")
        start = time.perf_counter()
        run = subprocess.run([sys.executable, "-m", "rglm", "port", "--force", path], capture_output=True, text=True)
        rows.append({"Script": title, "Time": duration(time.perf_counter() - start)})
        if expected not in run.stdout + run.stderr:
            raise SystemExit(f"{title}: {run.stdout[-500:]}{run.stderr[-500:]}")
    print_table("Porting a script", rows)
