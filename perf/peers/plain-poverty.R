# Seconds for the census empirical best headcount in closed form, with 100 bootstrap replicates, in base R, and its mean over the areas.
# The files are read before the clock starts. Arguments: the survey and the register.
source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "plain-fit.R"))
files <- commandArgs(trailingOnly = TRUE)
survey <- read.csv(files[1])
register <- read.csv(files[2])
columns <- function(table) with(table, cbind(1, x1, x2, x3, x4))
codes <- union(survey$area, register$area)
sampled <- match(survey$area, codes)
area <- match(register$area, codes)
x <- columns(survey)
all <- columns(register)
shares <- function(poor) drop(rowsum(as.numeric(poor), area)) / tabulate(area)
predict <- function(fit) {
  of_units <- function(own) c(own, numeric(length(codes) - length(own)))[area]
  shares(pnorm(log(13000), all %*% fit$beta + of_units(fit$effects), sqrt(fit$unit + fit$area * (1 - of_units(fit$gamma)))))
}
time <- system.time({
  fit <- nested_error(log(survey$income), x, sampled)
  estimates <- predict(fit)
  draw <- function(x, effects) drop(x %*% fit$beta) + effects + rnorm(nrow(x), 0, sqrt(fit$unit))
  mse <- rowMeans(replicate(100, {
    effects <- rnorm(length(codes), 0, sqrt(fit$area))
    (predict(nested_error(draw(x, effects[sampled]), x, sampled)) - shares(draw(all, effects[area]) < log(13000)))^2
  }))
})
cat(time[["elapsed"]], mean(estimates), "\n")
