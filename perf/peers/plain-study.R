# Seconds for 10,000 samples of 1,000 schools and their five estimates in base R. Argument: the population.
# Only direct and fh have errors here, and there are no intervals.
source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "plain-fit.R"))
schools <- read.csv(commandArgs(trailingOnly = TRUE)[1])
county <- as.integer(factor(schools$county))
x <- with(schools, cbind(1, meals, ell))
sizes <- tabulate(county)
means <- rowsum(x, county) / sizes
truth <- drop(rowsum(schools$score, county)) / sizes
once <- function() {
  rows <- sample.int(nrow(x), 1000)
  y <- schools$score[rows]
  sampled <- which(tabulate(county[rows]) > 0)
  area <- match(county[rows], sampled)
  n <- tabulate(area)
  line <- .lm.fit(x[rows, ], y)
  sums <- rowsum(cbind(y, y^2, line$residuals), area)
  direct <- sums[, 1] / n
  psi <- (1 - 1000 / nrow(x)) * sum(sums[, 2] - n * direct^2) / sum(n - 1) / n
  own <- means[sampled, ]
  mixed <- nested_error(y, x[rows, ], area)
  greg <- own %*% line$coefficients + sums[, 3] * nrow(x) / 1000 / sizes[sampled]
  estimates <- cbind(direct, fay_herriot(direct, own, psi)$estimate, two_step(direct, own, psi), greg, own %*% mixed$beta + mixed$effects)
  colMeans((estimates - truth[sampled])^2)
}
set.seed(1)
cat(system.time(errors <- replicate(10000, once()))[["elapsed"]], sqrt(rowMeans(errors))[2], "\n")
