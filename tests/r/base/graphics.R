pdf(NULL)

checks("histograms", list(x = numbers(n), k = counts(n, most = 30)), sizes = c(0, 4, 13, 60), types = FALSE, {
  hist(x, plot = FALSE)
  hist(k, right = FALSE, plot = FALSE)[1:2]
  hist(k / 10, 20, plot = FALSE)[1:2]
  hist(c(x, 1, 2), "Scott", plot = FALSE)$breaks
  hist(c(x, 1, 2), "FD", plot = FALSE)$breaks
  hist(k, c(0, 5, 10, 30), plot = FALSE)
  hist(k, c(1, 10, 20), plot = FALSE)$counts
})

checks("boxes and bars", list(x = named(numbers(n)^3), g = groups(n), h = groups(n, 0, c("a", "b"))), sizes = c(4, 13), {
  boxplot.stats(unname(x))
  boxplot.stats(x, 1)$out
  boxplot(x ~ g, plot = FALSE)[c("stats", "n", "conf", "group", "names")]
  unname(boxplot(x ~ g * h, range = 0.5, plot = FALSE)$out)
  boxplot(x ~ g * h, plot = FALSE)$names
  boxplot(list(a = x, b = 1:3), plot = FALSE)$stats
  barplot(x, plot = FALSE)
  barplot(matrix(1:6, 2), beside = TRUE, plot = FALSE)
  barplot(matrix(1:6, 2), width = 1:3, space = 0.5, plot = FALSE)
  c(qqnorm(x, plot.it = FALSE))
  c(qqplot(unname(x), 1:5, plot.it = FALSE))
})

checks("limits and ticks", list(x = numbers(n, 0) * 10^sample(-3:4, 1), y = rlnorm(n, 0, n / 4)), sizes = c(1, 2, 5, 9, 20), types = FALSE, {
  { plot(x, y); c(par("usr"), axis(1), axis(2)) }
  { plot(y, log = "y", xaxs = "i"); c(par("usr"), axis(2)) }
  { plot(x, x, asp = 2, xlim = c(9, -9)); par("usr") }
  { h <- hist(c(x, 0)); par("usr") }
  { b <- barplot(y, horiz = TRUE); par("usr") }
  { b <- barplot(rbind(y, 1), beside = TRUE); par("usr") }
  { b <- boxplot(x, y); par("usr") }
  { matplot(cbind(x, y)); par("usr") }
  { plot(x, y); drawn <- curve(sin, n = 3, add = TRUE); drawn$x }
  plot(x, 1:3)
  plot(x * NA, y)
})

checks("settings and colours", list(), sizes = 1, types = FALSE, {
  { old <- par(mfrow = c(2, 2), mar = c(4, 4, 1, 1)); now <- par("cex", "mai", "mfcol"); par(old); c(old, now) }
  par(mfrow = 2)
  col2rgb(c("grey", "green", "gray50", "Dark Green", "purple", "navy", "red3", "#10203040"), alpha = TRUE)
  col2rgb(1:9)
  col2rgb("reddish")
  c(rgb(1:2 / 4, 0, 1, 0.5), rgb(10, 20, 30, maxColorValue = 255), grey(0:4 / 4), adjustcolor(2, 0.3))
  c(gray.colors(5), rainbow(7), heat.colors(9))
  rgb(2, 0, 0)
})
