# Spatial and space-time fits from R sae, and indicators from R laeken and survey. Run it in this folder.
library(sae)
library(survey)
set.seed(10)
save <- function(table, name) write.csv(table, name, row.names = FALSE, quote = FALSE)
m <- 40
cell <- expand.grid(column = 1:8, row = 1:5)
near <- as.matrix(dist(cell, "maximum")) == 1
W <- near / rowSums(near)
u <- solve(diag(m) - 0.6 * W, rnorm(m))
d <- expand.grid(year = 2021:2024, area = sprintf("a%02d", 1:m))
d$x <- round(rnorm(4 * m), 3)
d$v <- round(exp(rnorm(4 * m, -0.7, 0.5)), 3)
d$y <- round(10 + d$x + rep(u, each = 4) + c(replicate(m, arima.sim(list(ar = 0.4), 4))) + rnorm(4 * m, sd = sqrt(d$v)), 3)
panel <- eblupSTFH(y ~ x, m, 4, v, W, "ST", 1000, 1e-9, data = d)
d$panel <- signif(c(panel$eblup), 10)
last <- d[d$year == 2024, ]
spatial <- mseSFH(y ~ x, v, W, "REML", 1000, 1e-10, data = last)
d$spatial[d$year == 2024] <- signif(spatial$est$eblup, 10)
d$spatial_mse[d$year == 2024] <- signif(spatial$mse, 10)
save(d, "space.csv")

s <- read.csv("../../../examples/schools/sample.csv")
s$people <- 1 + s$ell %% 4
design <- svydesign(~1, strata = ~type, weights = ~weight, fpc = ~fpc, data = s)
indicators <- function(weights) t(sapply(split(data.frame(y = s$score, w = weights), s$type), function(own) with(own, c(
  gini = laeken::gini(y, w)$value / 100, qsr = laeken::qsr(y, w)$value, median = laeken::weightedMedian(y, w),
  q10 = laeken::weightedQuantile(y, w, 0.1), headcount = weighted.mean(y < 0.9 * laeken::weightedMedian(s$score, weights), w)))))
gap <- svyby(~I(people * pmax(0, 1 - score / 600)), ~type, design, svyratio, denominator = ~people)
# With whole weights, rounding cannot hide from laeken that just half of them lie below a value.
whole <- round(100 * s$weight)
save(data.frame(type = c("E", "H", "M"), plain = indicators(whole), sized = indicators(whole * s$people), gap = coef(gap),
                gap_se = SE(gap)), "indicators.csv")
