# Seconds for a plain Fay-Herriot fit with its MSE, and its area variance. Argument: the area file.
source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "plain-fit.R"))
areas <- read.csv(commandArgs(trailingOnly = TRUE)[1])
fit <- function() fay_herriot(areas$direct, with(areas, cbind(1, x1, x2, x3, x4)), areas$se^2)
cat(seconds(fit, 100), fit()$a, "\n")
