# Seconds for a spatial Fay-Herriot fit by REML on sparse matrices, without its MSE, and its correlation.
# Arguments: the area file and the pairs of neighbours.
library(Matrix)
files <- commandArgs(trailingOnly = TRUE)
areas <- read.csv(files[1])
pairs <- as.matrix(read.csv(files[2])) + 1
near <- sparseMatrix(c(pairs), c(pairs[, 2:1]), x = 1, dims = rep(nrow(areas), 2))
near <- near / rowSums(near)
xy <- with(areas, cbind(1, x1, x2, x3, x4, direct))
weighted <- xy / areas$se^2
deviance <- function(parameters) {
  prior <- crossprod(Diagonal(nrow(xy)) - tanh(parameters[2]) * near) / exp(parameters[1])
  posterior <- prior + Diagonal(x = 1 / areas$se^2)
  d <- diag(chol(crossprod(xy, weighted) - crossprod(weighted, as.matrix(solve(Cholesky(posterior), weighted)))))
  drop(determinant(posterior)$modulus - determinant(prior)$modulus) + 2 * sum(log(d[-6])) + d[6]^2
}
fit <- function() nlminb(c(0, 0), deviance)
cat(median(replicate(3, system.time(fit())[["elapsed"]])), tanh(fit()$par[2]), "\n")
