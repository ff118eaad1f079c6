# Turns a design object of the survey package into a table and the options that describe it.
with_design <- function(design, options) {
  if (!inherits(design, c("survey.design2", "svyrep.design")) || inherits(design, "DBIsvydesign") || !is.data.frame(design$variables)) {
    refuse("`survey` must be a data frame, or a design from svydesign() or svrepdesign() that holds its data.")
  }
  if (any(names(options) %in% c("weight", "strata", "cluster", "fpc", "replicate_weights", "replicate_scale"))) {
    refuse("A design object carries its own weights, strata and clusters, so leave those options out.")
  }

  parts <- if (inherits(design, "svyrep.design")) replicate_parts(design) else linearised_parts(design)
  table <- design$variables
  table[names(parts$columns)] <- parts$columns
  c(options, list(survey = table), parts$options[setdiff(names(parts$options), names(options))])
}

linearised_parts <- function(design) {
  replicate <- "Use as.svrepdesign(design, type = \"bootstrap\", mse = TRUE)"
  if (!is.null(design$postStrata)) refuse(paste("The design is calibrated.", replicate, "first, and calibrate that."))
  if (!isFALSE(design$pps)) refuse("The design has a variance for PPS sampling without replacement. Make it without `pps`.")
  populations <- design$fpc$popsize
  if (NCOL(populations) > 1 && any(populations[, -1] != design$fpc$sampsize[, -1]) && !isTRUE(getOption("survey.ultimate.cluster"))) {
    refuse(paste0("The design's later stages add to its variance. ", replicate, ", or give it no `fpc`."))
  }

  strata <- as.character(design$strata[[1]])
  clusters <- as.character(design$cluster[[1]])
  present <- tapply(clusters, strata, function(own) length(unique(own)))
  if (any(present[strata] != design$fpc$sampsize[, 1])) {
    refuse("The design is a subset that has lost PSUs. Pass the whole design, with NA for the answers outside the subset.")
  }

  columns <- list(.weight = 1 / design$prob, .stratum = strata, .cluster = clusters)
  columns$.fpc <- if (!is.null(populations)) as.double(populations[, 1])
  lonely <- switch(getOption("survey.lonely.psu", "fail"), certainty = , remove = "certainty", adjust = "center", "fail")
  list(columns = columns, options = list(
    weight = ".weight", strata = ".stratum", cluster = ".cluster", fpc = if (!is.null(populations)) ".fpc", single_psu = lonely
  ))
}

replicate_parts <- function(design) {
  if (!isTRUE(design$mse)) refuse("The design centres its replicates on their mean. Make it with `mse = TRUE`.")
  if (diff(range(design$rscales)) > 1e-12 * max(design$rscales)) {
    refuse("The design's replicates have unequal scales. Pass the design that they were made from.")
  }

  weights <- as.matrix(stats::weights(design, "analysis"))
  columns <- stats::setNames(lapply(seq_len(ncol(weights)), function(k) weights[, k]), paste0(".replicate", seq_len(ncol(weights))))
  columns$.weight <- as.double(unlist(stats::weights(design, "sampling")))
  list(columns = columns, options = list(
    weight = ".weight", replicate_weights = ".replicate*", replicate_scale = design$scale * design$rscales[[1]]
  ))
}
