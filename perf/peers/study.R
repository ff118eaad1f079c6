# Seconds for one sample of 1,000 schools and its five estimates by survey and sae. Argument: the population.
# The EBLUP has no MSE here, since sae finds that only by a bootstrap.
suppressMessages({library(survey); library(sae)})
schools <- read.csv(commandArgs(trailingOnly = TRUE)[1])
schools$area <- as.integer(factor(schools$county))
means <- aggregate(cbind(meals, ell) ~ area, schools, mean)
sizes <- data.frame(area = means$area, size = tabulate(schools$area))
once <- function() {
  s <- schools[sample(nrow(schools), 1000), ]
  s$fpc <- nrow(schools)
  design <- svydesign(~1, fpc = ~fpc, data = s)
  direct <- svyby(~score, ~area, design, svymean)
  n <- tabulate(s$area)[direct$area]
  table <- cbind(means[direct$area, ], h = direct$score, psi = sum(n^2 * direct$se^2) / sum(n - 1) / n)
  fh <- mseFH(h ~ meals + ell, psi, data = table)
  synthetic <- predict(lm(h ~ meals + ell, table, weights = 1 / psi), se.fit = TRUE, scale = 1)
  first <- synthetic$se.fit^2 / (table$psi + synthetic$se.fit^2)
  error <- first * table$psi + (1 - first^2) * synthetic$se.fit^2
  weight <- first + (1 - first) * error / (table$psi + error)
  composite <- weight * table$h + (1 - weight) * synthetic$fit
  model <- lm(score ~ meals + ell, s)
  totals <- svyby(~e, ~area, update(design, e = residuals(model)), svytotal)
  greg <- predict(model, table) + totals$e / sizes$size[totals$area]
  eblup <- eblupBHF(score ~ meals + ell, dom = area, meanxpop = means, popnsize = sizes, data = s)
}
set.seed(1)
suppressMessages(once())
cat(system.time(for (run in 1:30) suppressMessages(once()))[["elapsed"]] / 30, "\n")
