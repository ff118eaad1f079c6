# The options of the distance that gave these ratios g of new weights to old ones, or NULL if SaeFast has none that does.
# A design does not record it, but each makes g its own function of u = x'eta (Deville and Sarndal 1992).
distance_of <- function(g, x, eta) {
  if (agree(1 + projection(g - 1, x), g)) return(list(calibration = "linear"))
  if (is_raked(g, x)) return(list(calibration = "raking"))
  if (length(eta) != ncol(x)) return(NULL)

  # A bound that no weight reaches leaves no trace, and has no effect.
  u <- as.double(x %*% eta)
  is_cut <- c(min(g) - min(1 + u), max(1 + u) - max(g)) > 1e-9
  bounds <- ifelse(is_cut, range(g), c(-1e6, 1e6))
  if (agree(pmin(pmax(1 + u, bounds[1]), bounds[2]), g)) return(list(calibration = "linear", bounds = bounds))

  bounds <- logit_bounds(g, u)
  if (agree(logit_ratio(u, bounds), g)) list(calibration = "raking", bounds = bounds)
}

projection <- function(values, x) qr.fitted(qr(x), values)

is_raked <- function(g, x) all(is.finite(g) & g > 0) && agree(exp(projection(log(g), x)), g)

# The logistic curve between the bounds that passes through (0, 1) with slope 1.
logit_ratio <- function(u, bounds) {
  below <- 1 - bounds[1]
  above <- bounds[2] - 1
  bounds[1] + (below + above) * stats::plogis(u * (1 / below + 1 / above) + log(below / above))
}

# Fits that curve by Gauss-Newton steps in the logarithms of the bounds' distances from 1.
logit_bounds <- function(g, u) {
  bounds_at <- function(logs) 1 + c(-1, 1) * exp(logs)
  misses <- function(logs) logit_ratio(u, bounds_at(logs)) - g
  logs <- log(pmax(c(1 - min(g), max(g) - 1), 0) + 0.1 * diff(range(g)))
  for (round in 1:100) {
    slopes <- cbind(misses(logs + c(1e-5, 0)) - misses(logs - c(1e-5, 0)),
                    misses(logs + c(0, 1e-5)) - misses(logs - c(0, 1e-5))) / 2e-5
    step <- qr.coef(qr(slopes), misses(logs))
    if (!all(is.finite(step)) || max(abs(step)) < 1e-12) break
    logs <- logs - step / max(1, abs(step))
  }
  bounds_at(logs)
}
