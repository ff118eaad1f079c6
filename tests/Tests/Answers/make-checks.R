# The diagnostics of a Fay-Herriot fit, from R metafor and stats. Run it in this folder.
library(metafor)
set.seed(8)
m <- 45
d <- data.frame(area = sprintf("a%02d", 1:m), x = round(rnorm(m), 3), other = round(rnorm(m), 3), group = sample(c("p", "q", "r"), m, TRUE),
                size = sample(100:900, m), v = round(exp(rnorm(m)), 3))
d$truth <- round(10 + d$x + 0.4 * d$other + rexp(m), 3)
d$y <- round(d$truth + rnorm(m, sd = sqrt(1.8 * d$v)), 3)
write.csv(d, "checks-input.csv", row.names = FALSE, quote = FALSE)
fit <- rma(y, v, mods = ~x, data = d, control = list(threshold = 1e-12))
z <- rstandard(fit)$z
h <- hatvalues(fit)
u <- ranef(fit)$pred / sqrt(fit$tau2)
estimate <- blup(fit)$pred
w <- 1 / (fit$tau2 + d$v)
base <- lm(y ~ x, d, weights = w)
added <- function(extra) anova(base, lm(y ~ x + extra, d, weights = w))$`Pr(>F)`[2]
scaled <- optimize(function(c) logLik(rma(y, c * v, mods = ~x, data = d, control = list(threshold = 1e-10))), c(0.2, 8), maximum = TRUE, tol = 1e-7)
mse <- fit$tau2 * d$v * w + (d$v * w)^2 * (h / w + 4 * w / sum(w^2))
line <- lm(d$y ~ estimate)
gaps <- (d$y - estimate)^2 / (d$v + mse)
half <- qnorm(0.975) * sqrt(d$v + mse) / (sqrt(d$v) + sqrt(mse))
apart <- sum(abs(d$y - estimate) > half * (sqrt(d$v) + sqrt(mse)))
error <- estimate - d$truth
moment <- function(x, k) mean((x - mean(x))^k) / mean((x - mean(x))^2)^(k / 2)
values <- c(
  residual_shapiro_w = shapiro.test(z)$statistic[[1]], residual_normality_p = shapiro.test(z)$p.value,
  effect_shapiro_w = shapiro.test(u)$statistic[[1]], effect_normality_p = shapiro.test(u)$p.value,
  residual_skewness = moment(z, 3), residual_kurtosis = moment(z, 4),
  `omitted_p[other]` = added(d$other), `omitted_p[group]` = added(d$group), curvature_p = added(fitted(base)^2),
  variance_factor = scaled$maximum, variance_factor_p = pchisq(2 * (scaled$objective - logLik(fit))[[1]], 1, lower.tail = FALSE),
  bias_intercept = coef(line)[[1]], bias_slope = coef(line)[[2]], bias_p = anova(lm(d$y ~ 0 + offset(estimate)), line)$`Pr(>F)`[2],
  fit_statistic = sum(gaps), fit_p = pchisq(sum(gaps), m, lower.tail = FALSE),
  overlap = 1 - apart / m, overlap_p = binom.test(apart, m, 0.05, "greater")$p.value[[1]],
  aggregate = weighted.mean(estimate, d$size), aggregate_direct = weighted.mean(d$y, d$size),
  reference_mse = mean(error^2), reference_are = mean(abs(error) / d$truth), reference_weighted_are = weighted.mean(abs(error) / d$truth, d$size),
  reference_gain = 1 - sum(error^2) / sum((d$y - d$truth)^2), reference_correlation = cor(estimate, d$truth))
for (n in c(4, 5, 6, 11, 12)) values[paste0("shapiro_", n)] <- shapiro.test(d$y[1:n])$p.value
values <- c(values, setNames(z, paste0("residual_", d$area)), setNames(u, paste0("effect_", d$area)),
            setNames(cooks.distance(base) * sigma(base)^2, paste0("influence_", d$area)))
write.csv(data.frame(name = names(values), value = values), "checks.csv", row.names = FALSE, quote = FALSE)
