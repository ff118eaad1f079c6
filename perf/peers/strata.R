# Seconds for stratification's search, and its n. Arguments: the frame, the number of strata, and the CV.
library(stratification)
arguments <- commandArgs(trailingOnly = TRUE)
size <- read.csv(arguments[1])$size
set.seed(1)
seconds <- system.time(design <- strata.LH(size, CV = as.numeric(arguments[3]), Ls = as.integer(arguments[2]), takeall = 1))
cat(seconds[["elapsed"]], design$n, "\n")
