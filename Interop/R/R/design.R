# Runs `estimate` on a design object of the survey package. Each part of a design, such as its stages, becomes a list of
# `columns` for the survey's table, the `options` that name them, and any `doubts` to warn of.
estimate_from_design <- function(design, options) {
  options <- Filter(function(value) !is.null(value) && !isFALSE(value), options)
  check_design(design, options)
  parts <- if (inherits(design, "svyrep.design")) replicate_parts(design, options) else linearised_parts(design, options)
  table <- design$variables
  if (length(parts$rows) > nrow(table)) table <- table[parts$rows, , drop = FALSE]
  table[names(parts$columns)] <- parts$columns
  options <- c(options, parts$options[setdiff(names(parts$options), names(options))])

  # The rows that stand for lost clusters are not the user's, so their weights of 0 are no news.
  lost <- nrow(table) - nrow(design$variables)
  expected <- sprintf("has %d units? with weight 0", lost)
  doubts <- c(parts$doubts, if (lost > 0 || has_dropped_rows(design)) doubt_of_sizes(table$.weight, options))
  on_table <- function(table, options) run("estimate", c(options, list(survey = table)), doubts, expected)

  inside <- if (is.null(parts$inside)) rep(TRUE, nrow(table)) else parts$inside
  if (all(inside) && is.null(options[["subpopulation_size"]])) return(on_table(table, options))

  within <- options
  within$where <- paste(c(sprintf("(%s)", options[["where"]]), "`.inside` == 1"), collapse = " & ")
  table$.inside <- as.double(inside)
  tryCatch(on_table(table, within), saefast_input_error = function(error) {
    if (!grepl("`where` does not suit", conditionMessage(error), fixed = TRUE)) stop(error)

    # Unit-level methods take no subpopulation. To them the subset is the population, and other units lie in no area.
    keys <- c(options[["area"]], trimws(unlist(strsplit(options[["area"]], ","))))
    table[!inside, intersect(keys, names(table))] <- NA
    on_table(table, options)
  })
}

has_dropped_rows <- function(design) is.null(design$postStrata) && grepl("^subset", deparse1(design$call[[1]]))

# A subset that has dropped its other rows cannot tell its share of an area, so the sizes have to be its own.
doubt_of_sizes <- function(weights, options) {
  if (!is.null(options[["subpopulation_size"]])) return(NULL)
  sizes <- unlist(Filter(is.numeric, as.list(options[["areas"]])[as.character(options[["size"]])]))
  size <- if (length(sizes) > 0) sum(sizes, na.rm = TRUE) else NROW(options[["population"]])
  if (!isTRUE(size > 1.1 * sum(weights))) return(NULL)
  sprintf(paste(
    "The design is a subset, and the areas' sizes, which add up to %.6g, are taken as its own, though its weights add up",
    "to %.6g. If they count other units too, give `subpopulation_size`, or pass the whole design and `where`."
  ), size, sum(weights))
}

check_design <- function(design, options) {
  if (inherits(design, c("twophase", "twophase2"))) {
    refuse("The design has two phases, whose variance SaeFast lacks. Describe it by replicate weights, with svrepdesign().")
  }
  if (inherits(design, "pps") || (inherits(design, "survey.design2") && !isFALSE(design$pps))) {
    refuse("The design has a variance for PPS sampling without replacement. Make it without `pps` and `fpc`.")
  }
  is_known <- inherits(design, c("survey.design2", "svyrep.design")) && !inherits(design, "DBIsvydesign")
  if (!is_known || !is.data.frame(design$variables)) {
    refuse("`survey` must be a data frame, or a design from svydesign() or svrepdesign() that holds its data.")
  }

  carried <- c(
    "weight", "strata", "cluster", "fpc", "fay",
    paste0("replicate_", c("weights", "scale", "scales", "type", "center"))
  )
  if (any(names(options) %in% carried)) {
    refuse("A design object carries its own weights, strata, clusters and replicates, so leave those options out.")
  }
}

# Besides columns and options, these have the `rows` of the data that the table is made of, and which are `inside` a subset.
linearised_parts <- function(design, options) {
  stages <- stage_parts(design)
  weights <- if (is.null(design$postStrata)) plain_parts(design) else calibration_parts(design, options)
  is_lost <- seq_along(stages$rows) > length(design$prob)
  if (any(is_lost) && any(c("calibrate", "calibrated_on") %in% names(options)) && is.null(design$postStrata)) {
    refuse("The design is a subset, which lacks the other units of its calibration. Pass the whole design, and `where`.")
  }

  columns <- lapply(weights$columns, function(column) column[stages$rows])
  columns$.weight[is_lost] <- 0
  has_weight <- columns$.weight != 0
  list(
    columns = c(columns, stages$columns),
    options = c(list(weight = ".weight"), weights$options, stages$options),
    doubts = c(weights$doubts, stages$doubts),
    rows = stages$rows,
    inside = is.finite(design$prob)[stages$rows] | !has_weight
  )
}

# A subset that keeps its rows gives the others a weight of 0. They get theirs back, unless the weights were changed.
plain_parts <- function(design) {
  inside <- is.finite(design$prob)
  weights <- 1 / as.double(design$prob)
  if (!all(inside)) {
    drawn <- drawn_weights(design)
    if (agree(drawn[inside], weights[inside])) weights[!inside] <- drawn[!inside]
  }
  list(columns = list(.weight = weights))
}

# The weights as svydesign() got them, before any calibration, trimming or subset.
drawn_weights <- function(design) 1 / as.double(Reduce(`*`, as.data.frame(design$allprob)))

agree <- function(ours, theirs) isTRUE(all(abs(ours - theirs) <= 1e-9 * pmax(abs(theirs), mean(abs(theirs)))))
