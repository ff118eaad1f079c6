# Seconds for sae's spatial Fay-Herriot fit with its MSE. Arguments: the area file and the pairs of neighbours.
suppressMessages(library(sae))
files <- commandArgs(trailingOnly = TRUE)
areas <- read.csv(files[1])
pairs <- as.matrix(read.csv(files[2])) + 1
near <- matrix(0, nrow(areas), nrow(areas))
near[rbind(pairs, pairs[, 2:1])] <- 1
areas$variance <- areas$se^2
cat(system.time(mseSFH(direct ~ x1 + x2 + x3 + x4, variance, near / rowSums(near), data = areas))[["elapsed"]], "\n")
