# Seconds for R survey to describe and calibrate a two-stage survey, and then to give one area's mean. Arguments: the survey, the totals.
suppressMessages(library(survey))
arguments <- commandArgs(trailingOnly = TRUE)
units <- read.csv(arguments[1])
rows <- read.csv(arguments[2])
totals <- setNames(rows$total, rows$term)
groups <- grep("^group", names(totals), value = TRUE)
totals <- c("(Intercept)" = sum(totals[groups]), totals[groups[-1]], totals[paste0("x", 1:4)])
calibrating <- system.time({
  design <- svydesign(~cluster + person, strata = ~stratum, weights = ~weight, fpc = ~clusters + people, data = units)
  design <- calibrate(design, ~group + x1 + x2 + x3 + x4, totals)
})[["elapsed"]]
cat(calibrating, system.time(svymean(~y, subset(design, area == units$area[1])))[["elapsed"]], "\n")
