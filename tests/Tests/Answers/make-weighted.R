# Makes weighted-input.csv, and weighted.csv with its fits by JAGS. Run it from the project's root.
suppressMessages(library(rjags))
set.seed(8)
m <- 20
r <- 3
x <- round(rnorm(m), 3)
people <- round(runif(m, 2000, 9000))
clusters <- sample(6:16, m, TRUE)
n <- 10 * clusters
v <- 0.3 * (rnorm(m) + matrix(rnorm(m * r), m))
y <- matrix(0, m, r)
covariances <- array(0, c(m, r, r))
for (i in 1:m) {
  # Clusters of ten people, whose rates of all three outcomes rise and fall together.
  rates <- exp(outer(0.7 * rnorm(clusters[i]), c(-2.2, -2.6, -3.4) + 0.3 * x[i] + v[i, ], `+`))
  totals <- matrix(rpois(length(rates), 10 * rates), ncol = r) * people[i] / 10
  y[i, ] <- round(colMeans(totals), 2)
  covariances[i, , ] <- round(cov(totals) / clusters[i], 2)
}
d <- data.frame(
  area = sprintf("A%02d", 1:m), x, people, n, a = y[, 1], b = y[, 2], c = y[, 3], va = covariances[, 1, 1], vb = covariances[, 2, 2],
  vc = covariances[, 3, 3], ab = covariances[, 1, 2], ac = covariances[, 1, 3], bc = covariances[, 2, 3])
write.csv(d, "tests/Tests/Answers/weighted-input.csv", row.names = FALSE, quote = FALSE)

# f is each count's weight, and the columns of L are the factors of the sampling effects. The prior is Huang and Wand's,
# with its Wishart matrix as Bartlett's BB'. The effects are written in standard scores, since JAGS mixes badly at a small variance.
posterior <- function(case, f, L) {
  model <- "model {
    for (i in 1:m) {
      for (j in 1:r) { u[i, j] ~ dnorm(0, 1); z[i, j] ~ dnorm(0, 1) }
      s[i, 3] <- u[i, 3] / B[3]
      s[i, 2] <- (u[i, 2] - below[3] * s[i, 3]) / B[2]
      s[i, 1] <- (u[i, 1] - below[1] * s[i, 2] - below[2] * s[i, 3]) / B[1]
      for (k in 1:r) {
        theta[i, k] <- people[i] * exp(b0[k] + b1[k] * x[i] + scale[k] * s[i, k])
        mu[i, k] <- theta[i, k] * exp(inprod(L[k, ], z[i, ]) / sqrt(n[i]) - inprod(L[k, ], L[k, ]) / n[i] / 2)
        zeros[i, k] ~ dpois(1000 + f[i, k] * (mu[i, k] - y[i, k] * log(mu[i, k])))
      }
    }
    for (k in 1:r) {
      b0[k] ~ dnorm(0, 1e-4)
      b1[k] ~ dnorm(0, 1e-4)
      scale[k] ~ dnorm(0, 1 / (4 * 0.5^2)) T(0, )
      squares[k] ~ dchisqr(4 + r - k)
      B[k] <- sqrt(squares[k])
      below[k] ~ dnorm(0, 1)
    }
  }"
  data <- list(m = m, r = r, x = x, people = people, n = n, y = y, f = f, L = L, zeros = 0 * y)
  starts <- lapply(1:2, function(k) list(
    scale = rep(0.5, r), b0 = rep(-2.5, r), b1 = rep(0, r), .RNG.name = "base::Mersenne-Twister", .RNG.seed = k))
  chains <- jags.model(textConnection(model), data, starts, 2, n.adapt = 1000, quiet = TRUE)
  draws <- coda.samples(chains, "theta", 20000, progress.bar = "none")
  message(case, ": the least effective size is ", round(min(effectiveSize(draws))))
  theta <- as.matrix(draws)

  # The area's own count: the cases that were seen, and a Poisson count of the rest.
  counts <- t(c(f * y) + matrix(rpois(length(theta), t(theta) * c(1 - f)), m * r))
  data.frame(case, variable = rep(c("a", "b", "c"), each = m), estimate = colMeans(counts), mse = apply(counts, 2, var),
             lower = apply(counts, 2, quantile, 0.025), upper = apply(counts, 2, quantile, 0.975))
}

h <- y / people
relative <- covariances / people^2
dispersion <- sapply(1:r, function(k) sum((n - 1) * n * relative[, k, k]) / sum((n - 1) * h[, k]))
effective <- outer(n, dispersion, `/`)
K <- outer(1:r, 1:r, Vectorize(function(k, l)
  sum((n - 1) * (n * relative[, k, l] - (k == l) * h[, k])) / sum((n - 1) * (h[, k] * h[, l] - relative[, k, l]))))
parts <- eigen(K)
answers <- rbind(
  posterior("effective", effective / (people + effective), matrix(0, r, r)),
  posterior("effects", matrix(n / people, m, r), parts$vectors %*% diag(sqrt(pmax(0, parts$values)))))
answers[3:6] <- signif(answers[3:6], 6)
write.csv(answers, "tests/Tests/Answers/weighted.csv", row.names = FALSE, quote = FALSE)
