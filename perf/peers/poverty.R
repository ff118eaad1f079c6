# Seconds for sae's empirical best headcount with 100 bootstrap replicates, scaled up from 10. Arguments: the survey and the register.
suppressMessages(library(sae))
files <- commandArgs(trailingOnly = TRUE)
survey <- read.csv(files[1])
register <- read.csv(files[2])
invisible(capture.output(time <- system.time(suppressMessages(pbmseebBHF(
  income ~ x1 + x2 + x3 + x4, area, Xnonsample = as.matrix(register[names(register) != "income"]), B = 10, MC = 50, data = survey,
  indicator = function(y) mean(y < 13000))))))
cat(time[["elapsed"]] * 101 / 11, "\n")
