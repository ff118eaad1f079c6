# Seconds for sae's Fay-Herriot fit with its MSE. Argument: the area file.
suppressMessages(library(sae))
areas <- read.csv(commandArgs(trailingOnly = TRUE)[1])
areas$variance <- areas$se^2
cat(system.time(mseFH(direct ~ x1 + x2 + x3 + x4, variance, method = "REML", data = areas))[["elapsed"]], "\n")
