# The columns and options of a design with replicate weights. Any calibration is in those weights already.
replicate_parts <- function(design, options) {
  weights <- as.matrix(stats::weights(design, "analysis"))
  scales <- rep_len(design$rscales, ncol(weights))

  # A replicate with no scale counts neither in the variance nor in the replicates' mean.
  used <- which(scales > 0)
  names <- paste0(".replicate", used)
  columns <- stats::setNames(lapply(used, function(r) as.double(weights[, r])), names)
  columns$.weight <- as.double(unlist(stats::weights(design, "sampling")))
  own <- list(
    weight = ".weight",
    replicate_weights = names,
    replicate_scale = design$scale,
    replicate_scales = data.frame(replicate = names, scale = scales[used]),
    replicate_center = if (isTRUE(design$mse)) "full" else "mean"
  )

  # Only calibrated weights may be negative. A calibration on zeros says that they are, and moves no replicate.
  if (any(columns$.weight < 0) && is.null(options[["calibrate"]])) {
    columns$.zero <- double(nrow(weights))
    own$calibrated_on <- "~ 0 + `.zero`"
  }
  list(columns = columns, options = own)
}
