# From untidy records to a fit.
raw <- read.table(header = TRUE, na.strings = c("NA", "-9"), text = "
id  Age.years smoker  bp   case
a1  34        yes     120  0
a2  -9        No      135  1
b1  51        no      NA   1
b2  47        YES     142  1
b3  29        no      118  0
c1  62        yes     150  0
c2  58        no      131  1
c3  41        yes     127  0
")
names(raw) <- tolower(sub("\\..*", "", names(raw)))
colSums(is.na(raw))
raw$smoker <- factor(tolower(raw$smoker))
raw$site <- toupper(substr(raw$id, 1, 1))
for (column in c("age", "bp")) raw[is.na(raw[[column]]), column] <- median(raw[[column]], na.rm = TRUE)
raw$band <- cut(raw$age, c(20, 40, 55, Inf), labels = c("young", "middle", "old"), right = FALSE)
raw[order(raw$site, -raw$age), -1]
sites <- data.frame(site = c("C", "A", "B"), urban = c(TRUE, FALSE, TRUE))
d <- merge(raw, sites)
by.site <- do.call(rbind, lapply(split(d, d$site), function(e) data.frame(n = nrow(e), risk = mean(e$case))))
by.site
aggregate(cbind(age, bp) ~ smoker, d, mean)
tab <- table(d$smoker, d$case, dnn = c("smoker", "case"))
odds.ratio <- function(tab, add = if (any(tab == 0)) 0.5 else 0, level = 0.95) {
  tab <- tab + add
  or <- tab[1, 1] * tab[2, 2] / tab[1, 2] / tab[2, 1]
  z <- qnorm(1 - (1 - level) / 2)
  c(OR = or, exp(log(or) + c(lower = -z, upper = z) * sqrt(sum(1 / tab))))
}
odds.ratio(tab)
odds.ratio(tab, lev = 0.9)
fisher.test(tab)$p.value
describe <- function(x) switch(class(x), factor = paste(levels(x), collapse = "/"), character = , logical = "-", sprintf("%.1f (%.1f)", mean(x), sd(x)))
noquote(sapply(d, describe))
m <- glm(case ~ scale(age) + smoker, binomial, d)
print(coef(summary(m)), digits = 3)
mean((fitted(m) > 0.5) == d$case)
