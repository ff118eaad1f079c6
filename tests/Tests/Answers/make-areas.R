# Makes areas-input.csv, and areas.csv with its fits by metafor, JAGS and stats. Run it from the project's root.
suppressMessages({library(metafor); library(rjags)})
set.seed(5)
m <- 24
x <- round(rnorm(m), 3)
z <- round(rnorm(m), 3)
u <- matrix(rnorm(2 * m), m) %*% chol(matrix(c(1, 0.6, 0.6, 1), 2))
va <- round(runif(m, 0.3, 1.5), 3)
vb <- round(runif(m, 0.3, 1.5), 3)
cab <- round(0.3 * sqrt(va * vb), 3)
e <- t(sapply(1:m, function(i) rnorm(2) %*% chol(matrix(c(va[i], cab[i], cab[i], vb[i]), 2))))
exposure <- round(runif(m, 20, 200))
d <- data.frame(
  area = sprintf("A%02d", 1:m), x, z, a = round(10 + 2 * x + u[, 1] + e[, 1], 3), b = round(5 - x + u[, 2] + e[, 2], 3), va, vb, cab,
  share = round(pmin(1, pmax(0, plogis(-1 + x + 0.5 * u[, 1]) + 0.06 * rnorm(m))), 3), vs = 0.0036, exposure,
  j = rpois(m, exposure * exp(-2.5 + 0.3 * x + 0.5 * u[, 1])), k = rpois(m, exposure * exp(-2 + 0.5 * u[, 2])))
d[3, c("b", "vb", "cab")] <- NA
d[m, c("a", "b", "va", "vb", "cab", "share", "vs", "j", "k")] <- NA
write.csv(d, "tests/Tests/Answers/areas-input.csv", row.names = FALSE, quote = FALSE, na = "")
rows <- list()
add <- function(case, estimate, mse = NA, lower = NA, upper = NA) rows[[length(rows) + 1]] <<- data.frame(case, estimate, mse, lower, upper)

# The joint model's predictions, from metafor's covariance and coefficients.
long <- data.frame(area = rep(d$area, each = 2), outcome = c("a", "b"), x = rep(x, each = 2), y = c(rbind(d$a, d$b)))
psi <- as.matrix(Matrix::bdiag(lapply(1:m, function(i) matrix(c(va[i], cab[i], cab[i], vb[i]), 2))))
seen <- !is.na(long$y)
fit <- rma.mv(y, psi[seen, seen], mods = ~ 0 + outcome + outcome:x, random = ~ outcome | area, struct = "UN", data = long[seen, ],
              control = list(optimizer = "Nelder-Mead", reltol = 1e-15, maxit = 5000))
g <- kronecker(diag(m), fit$G)
fixed <- model.matrix(~ 0 + outcome + outcome:x, long) %*% coef(fit)
add("joint", c(fixed + g[, seen] %*% solve((g + psi)[seen, seen], (long$y - fixed)[seen])))
add("joint-fixed", c(fixed))

# Maiti's jackknife, with each fit by metafor.
jackknife <- function(case, y, v, back) {
  s <- which(!is.na(y))
  at <- function(keep) {
    fit <- rma(y[keep], v[keep], mods = x[keep], control = list(threshold = 1e-13, maxiter = 1000))
    gamma <- ifelse(is.na(y), 0, fit$tau2 / (fit$tau2 + v))
    line <- coef(fit)[1] + coef(fit)[2] * x
    back(line + gamma * ifelse(is.na(y), 0, y - line), (1 - gamma) * fit$tau2)
  }
  full <- at(s)
  gaps <- lapply(s, function(i) at(setdiff(s, i)) - full)
  add(case, full[, 1], full[, 2] + (1 - 1 / length(s)) * Reduce(`+`, lapply(gaps, function(gap) gap[, 1]^2 - gap[, 2])))
}
jackknife("jackknife", d$a, d$va, cbind)
jackknife("log", log(d$a), d$va / d$a^2, function(mean, g) cbind(exp(mean + g / 2), exp(2 * mean + g) * (exp(g) - 1)))
for (formula in c(~1, ~x, ~ x + z)) {
  fit <- rma(a, va, mods = formula, data = d[-m, ], method = "ML", control = list(threshold = 1e-13))
  add("criteria", c(AIC(fit), BIC(fit)))
}

posterior <- function(case, model, data, inits = list()) {
  starts <- lapply(1:4, function(k) c(inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = k))
  chains <- jags.model(textConnection(paste("model {", model, "}")), c(data, list(m = m, x = x)), starts, 4, quiet = TRUE)
  update(chains, 5000, progress.bar = "none")
  draws <- as.matrix(coda.samples(chains, "theta", 250000, thin = 5, progress.bar = "none"))
  add(case, colMeans(draws), apply(draws, 2, var), apply(draws, 2, quantile, 0.025), apply(draws, 2, quantile, 0.975))
}
single <- function(link, datum, prior = "sd ~ dunif(0, 50); tau <- 1 / sd^2", slope = "dnorm(0, 1e-6)") paste(
  "for (i in 1:m) { eta[i] ~ dnorm(b0 + b1 * x[i], tau); theta[i] <-", link, "; y[i] ~", datum, "} b0 ~ dnorm(0, 1e-6); b1 ~", slope, ";", prior)
normal <- "dnorm(theta[i], 1 / v[i])"
posterior("identity", single("eta[i]", normal, "A ~ dunif(0, 500); tau <- 1 / A", "dnorm(1, 4)"), list(y = d$a, v = va))
posterior("log-link", single("exp(eta[i])", normal), list(y = d$a, v = va), list(b0 = 2, sd = 0.2))
posterior("logit-link", single("ilogit(eta[i])", normal, "tau ~ dgamma(2, 0.5)"), list(y = d$share, v = rep(0.0036, m)))
posterior("poisson", single("c[i] * exp(eta[i])", "dpois(theta[i])"), list(y = d$j, c = exposure), list(b0 = -2, sd = 0.5))
posterior("poisson-joint", "
  for (i in 1:m) {
    eta[i, 1:2] ~ dmnorm(b0 + b1 * x[i], tau)
    for (k in 1:2) { theta[k, i] <- c[i] * exp(eta[i, k]); y[i, k] ~ dpois(theta[k, i]) }
  }
  for (k in 1:2) { b0[k] ~ dnorm(0, 1e-6); b1[k] ~ dnorm(0, 1e-6) }
  tau ~ dwish(R, 5)", list(y = cbind(d$j, d$k), c = exposure, R = diag(2)), list(b0 = c(-2, -2)))
all <- do.call(rbind, rows)
all[-1] <- signif(all[-1], 10)
write.csv(all, "tests/Tests/Answers/areas.csv", row.names = FALSE, quote = FALSE, na = "")
