# The columns and options that make a design's calibration again. Its totals are those that the design's weights reach,
# so the same weights come out even where survey stopped short of its targets.
calibration_parts <- function(design, options) {
  if (any(c("calibrate", "totals", "calibration", "bounds", "rescale_weights") %in% names(options))) {
    refuse("The design is calibrated already, so leave out `calibrate`, its options and `rescale_weights`.")
  }

  inside <- is.finite(design$prob)
  weights <- 1 / as.double(design$prob)
  if (!is.null(options[["calibrated_on"]])) {
    if (!all(inside)) refuse("`calibrated_on` needs the weights of all units. Pass the whole design, and `where`.")
    return(list(columns = list(.weight = weights)))
  }

  if (length(design$postStrata) > 1) refuse_calibration("was calibrated more than once")
  stored <- design$postStrata[[1]]
  fit <- if (inherits(stored, "greg_calibration")) {
    regression_fit(stored, design)
  } else if (inherits(stored, "raking")) {
    margins_fit(stored, design)
  } else {
    cells_fit(stored)
  }
  if (!agree(fit$after[inside], weights[inside])) refuse_calibration("had its weights trimmed or changed after calibration")

  terms <- stats::setNames(fit$terms, sprintf(".term%d_", seq_along(fit$terms)))
  totals <- do.call(rbind, unname(Map(totals_of, terms, names(terms), list(fit$after))))
  if (fit$has_intercept) totals <- rbind(totals, data.frame(term = "(Intercept)", total = sum(fit$after)))
  formula <- paste("~", paste(c(as.integer(fit$has_intercept), sprintf("`%s`", names(terms))), collapse = " + "))
  list(
    columns = c(list(.weight = fit$before), terms),
    options = c(list(calibrate = formula, totals = totals), fit$distance),
    doubts = fit$doubts
  )
}

refuse_calibration <- function(fault) {
  refuse(paste0(
    "The design ", fault, ", so SaeFast cannot give its variance. Use as.svrepdesign() before calibrating, or give ",
    "`calibrated_on` for a variance from the final weights alone."
  ))
}

totals_of <- function(term, name, weights) {
  if (is.numeric(term)) return(data.frame(term = name, total = sum(weights * term)))
  sums <- rowsum(weights, term)
  data.frame(term = paste0(name, rownames(sums)), total = as.double(sums))
}

# A fit has the weights `before` and `after`, the `terms` (numbers, or texts for a factor), and the options of its
# `distance`. This one is that of postStratify().
cells_fit <- function(cells) {
  before <- attr(cells, "oldweights")
  after <- attr(cells, "weights")
  if (is.null(before) || is.null(after) || anyNA(cells)) refuse_calibration("has a calibration of an unknown kind")
  list(before = as.double(before), after = as.double(after), terms = factor_terms(list(cells)), has_intercept = TRUE)
}

# rake() keeps only its last round, so the weights before it are those that were drawn.
margins_fit <- function(margins, design) {
  before <- drawn_weights(design)
  after <- as.double(attr(margins[[length(margins)]], "weights"))
  terms <- factor_terms(margins)
  x <- do.call(cbind, c(list(rep(1, length(after))), lapply(terms, function(term) outer(term, unique(term), "=="))))
  if (!is_raked(after / before, x)) refuse_calibration("had its weights trimmed or changed before rake()")
  list(
    before = before, after = after, terms = terms, has_intercept = TRUE, distance = list(calibration = "raking"),
    doubts = if (!agree(before, mean(before))) {
      "The errors are those of calibrate(calfun = \"raking\"). Those of rake() differ, as its residuals are unweighted."
    }
  )
}

# calibrate() keeps the QR decomposition of sqrt(d) X, and w / sqrt(d), for the weights d before it and w after it.
regression_fit <- function(stored, design) {
  if (stored$stage != 0) refuse_calibration("was calibrated within clusters")
  scaled <- if (isS4(stored$qr)) sparse_matrix_of(stored$qr) else qr.X(stored$qr)
  root <- if ("(Intercept)" %in% colnames(scaled)) scaled[, "(Intercept)"] else sqrt(drawn_weights(design))
  root <- as.double(root)
  if (!all(is.finite(stored$w)) || !all(root > 0)) refuse_calibration("was calibrated with weights of 0")

  x <- unname(scaled / root)
  distance <- distance_of(as.double(stored$w) / root, x, attr(stored$w, "eta"))
  if (is.null(distance)) {
    refuse_calibration("has weights that no linear, truncated linear, unbounded raking or logit distance gives")
  }
  c(list(before = root^2, after = as.double(stored$w) * root, distance = distance), terms_of(x))
}

sparse_matrix_of <- function(decomposition) {
  upper <- Matrix::qrR(decomposition, backPermute = TRUE)
  product <- as.matrix(Matrix::qr.Q(decomposition) %*% upper)
  colnames(product) <- colnames(upper)
  product
}

# The columns of a model matrix as terms. Neighbouring indicators that exclude each other are a factor, which is cheaper.
terms_of <- function(x) {
  numbers <- list()
  factors <- list()
  for (j in seq_len(ncol(x))) {
    is_one <- abs(x[, j] - 1) < 1e-9
    last <- length(factors)
    if (!all(is_one | abs(x[, j]) < 1e-9)) {
      numbers <- c(numbers, list(x[, j]))
    } else if (last > 0 && all(factors[[last]][is_one] == 0)) {
      factors[[last]][is_one] <- j
    } else {
      factors[[last + 1]] <- j * is_one
    }
  }

  # A factor's level 0 gets a total too, which is only right if the intercept follows from the columns.
  has_intercept <- any(vapply(factors, function(levels) all(levels > 0), TRUE))
  list(terms = if (has_intercept) c(factor_terms(factors), numbers) else asplit(x, 2), has_intercept = has_intercept)
}

factor_terms <- function(factors) {
  texts <- lapply(factors, function(levels) paste0("level", as.integer(levels)))
  Filter(function(levels) any(levels != levels[1]), texts)
}
