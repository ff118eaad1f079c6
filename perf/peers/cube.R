# Seconds for R sampling's fast flight, for a sample of 1% that is balanced on ten variables. Argument: the number of units.
units <- as.integer(commandArgs(trailingOnly = TRUE)[1])
set.seed(1)
chances <- rep(0.01, units)
x <- cbind(chances, matrix(rlnorm(10 * units), units))
cat(system.time(sampling::fastflightcube(x, chances, comment = FALSE))[["elapsed"]], "\n")
