# Prints the seconds of one fh fit through the R package saefast, with its conversions, and of one by sae.
areas <- read.csv(commandArgs(TRUE)[1], colClasses = c(area = "character"))
areas$variance <- areas$se^2
ours <- function() saefast::estimate(direct ~ x1 + x2 + x3 + x4, areas = areas, area = "area", variance = "variance", method = "fh")
seconds <- function(work, times) system.time(for (k in seq_len(times)) work())[["elapsed"]] / times
cat(median(replicate(7, seconds(ours, 50))), seconds(function() sae::mseFH(direct ~ x1 + x2 + x3 + x4, variance, data = areas), 1), "\n")
