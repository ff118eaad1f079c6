# Seconds for a plain nested-error fit, and its area variance. Argument: the survey.
source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "plain-fit.R"))
survey <- read.csv(commandArgs(trailingOnly = TRUE)[1])
area <- as.integer(factor(survey$area))
fit <- function() nested_error(survey$y, with(survey, cbind(1, x1, x2, x3, x4)), area)
cat(seconds(fit), fit()$area, "\n")
