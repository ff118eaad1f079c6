# The Fay-Herriot model by REML, with its MSE, in base R and without an area-by-area matrix. The other plain scripts share it.
fay_herriot <- function(y, x, psi) {
  a <- median(psi)
  repeat {
    w <- 1 / (a + psi)
    q <- solve(crossprod(x, w * x))
    fitted <- drop(x %*% (q %*% crossprod(x, w * y)))
    leverage <- rowSums((x %*% q) * x)
    step <- max(-a, sum(w^2 * ((y - fitted)^2 + leverage) - w) / sum(w^2))
    a <- a + step
    if (abs(step) <= 1e-8 * a) break
  }
  shrink <- psi * w
  list(a = a, estimate = y - shrink * (y - fitted), mse = a * shrink + shrink^2 * (leverage + 4 * w / sum(w^2)))
}

two_step <- function(y, x, psi) {
  q <- solve(crossprod(x, x / psi))
  synthetic <- drop(x %*% (q %*% crossprod(x, y / psi)))
  g <- rowSums((x %*% q) * x)
  first <- g / (psi + g)
  error <- first * psi + (1 - first^2) * g
  synthetic + (first + (1 - first) * error / (psi + error)) * (y - synthetic)
}

# The nested-error model by REML, from each area's means and the cross-products within the areas. The areas are 1, 2 and so on.
nested_error <- function(y, x, area) {
  n <- tabulate(area)
  xy <- cbind(x, y)
  means <- rowsum(xy, area) / n
  within <- crossprod(xy) - crossprod(means, n * means)
  last <- ncol(xy)
  root <- function(ratio) chol(within + crossprod(means, n / (1 + n * ratio) * means))
  deviance <- function(ratio) {
    d <- diag(root(ratio))
    sum(log1p(n * ratio)) + 2 * sum(log(d[-last])) + 2 * (length(y) - ncol(x)) * log(d[last])
  }
  ratio <- optimize(deviance, c(0, 10), tol = 1e-7)$minimum
  r <- root(ratio)
  beta <- backsolve(r[-last, -last], r[-last, last])
  gamma <- n * ratio / (1 + n * ratio)
  variance <- r[last, last]^2 / (length(y) - ncol(x))
  list(beta = beta, gamma = gamma, unit = variance, area = ratio * variance, effects = gamma * drop(means %*% c(-beta, 1)))
}

seconds <- function(work, times = 1) median(replicate(5, system.time(for (k in seq_len(times)) work())[["elapsed"]])) / times
