# Seconds that JAGS takes for each effective draw of the log-link model's slowest parameter, after its warm-up. Argument: the area file.
suppressMessages(library(rjags))
areas <- read.csv(commandArgs(trailingOnly = TRUE)[1])
x <- model.matrix(~ x1 + x2 + x3 + x4, areas)
model <- "model {
  for (i in 1:m) { eta[i] ~ dnorm(inprod(x[i, ], beta), 1 / sd^2); y[i] ~ dnorm(exp(eta[i]), 1 / se[i]^2) }
  for (j in 1:5) { beta[j] ~ dnorm(0, 1e-6) }
  sd ~ dunif(0, 10)
}"
start <- list(beta = coef(lm.fit(x, log(areas$direct))), sd = 0.05, .RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
chain <- jags.model(textConnection(model), list(m = nrow(x), x = x, y = areas$direct, se = areas$se), start, quiet = TRUE)
seconds <- system.time(draws <- coda.samples(chain, c("beta", "sd"), 3000, progress.bar = "none"))[["elapsed"]]
cat(seconds / min(effectiveSize(draws)), "\n")
