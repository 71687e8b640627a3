checks("arithmetic", list(x = numbers(n), v = named(numbers(n)), k = counts(n), b = truths(n), s = words(n), g = groups(n)), {
  x + v; v * c(1, -1); k + k; k * 2; k / k; k %/% 2L; x %% 3; -k %% 4L; x %/% 2; b + b; -b; x^2; k^-1; x^0.5; 1 / k; 2^x
  x > 2; v == v; k != b; b & (x > 0); b | NA; !b; !x; xor(b, x > 0); s == "a"; s < "b"; g == "lo"; g != rev(g); s + 1
  x %*% x; x + NULL; k %in% c(1, NA); g %in% "hi"; v - x[1]; x[1] - v[1]; sum(k) / length(k); abs(k - 3L); x == "2"
})
checks("single values", list(), sizes = 1, {
  as.numeric(1) / 0; c(-8)^(1 / 3); 2L^-1L; as.logical(1) + TRUE; NA + 1; NA > 1; NA & FALSE; NA | TRUE; NA^0; NaN + 1
  c(0) / 0; 5L %/% 0L; c(5) %% 0; Inf - Inf; c(NA, NaN, Inf, -Inf, 1.5); 100000; 100000L; NA_character_; NA_integer_ + 1L
  is.nan(c(0, NA) / 0); sqrt(-1); log(0); pi; c("10") < "9"; c(0.1) + 0.2 == 0.3; 1e-300 * c(1e-300); NULL; TRUE; "a\\b\"c\n"
})
checks("matrices", list(M = matrix(numbers(n * 3), n, 3, dimnames = list(NULL, c("a", "bb", "c"))), K = matrix(counts(n * 3), n, 3),
                        d = data.frame(x = numbers(n), k = counts(n))), sizes = c(1, 2, 5), {
  M + K; K * 2L; M * c(10, 100, 1000); K > 2; -M; !K; t(M) %*% K; M %*% c(1, 2, 3); K + t(K); M %*% M; d * 2; d + d; d > 2; -d
  d / c(1, 2); round(d); is.na(d); is.na(M); exp(d); 1:3 %*% t(1:2); (K > 1) & (K < 5)
})
checks("options", list(x = numbers(n) * 1e4, M = matrix(numbers(3 * n), n)), sizes = 9, types = FALSE, {
  py({ old <- options(digits = 3, width = 30); print(x / 7); print(M / 7); options(old) },
     'with options(digits=3, width=30): print_(x / 7); print_(M / 7)\ncat()')
  py({ old <- options(scipen = 9); print(x * 1e8); print(paste(1e5)); options(old) },
     'with options(scipen=9): print_(x * 1e8); print_(paste(1e5))\ncat()')
  py({ old <- options(max.print = 6); print(x); print(M); print(as.list(x)); print(factor(x > 0)); options(old) },
     'with options(max_print=6): print_(x); print_(M); print_(as_list(x)); print_(factor(x > 0))\ncat()')
})
