# The columns and options of a design's strata, clusters and fpcs. `rows` lists the rows of its data, and then a row to
# copy for each cluster that a subset has lost.
stage_parts <- function(design) {
  stages <- stages_of(design)
  frame <- data.frame(row = seq_along(design$prob), .stratum = as.character(design$strata[[1]]))
  clusters <- paste0(".cluster", seq_along(stages))
  fpcs <- paste0(".fpc", seq_along(stages))
  counts <- paste0("sampled", seq_along(stages))
  for (s in seq_along(stages)) frame[c(clusters[s], fpcs[s], counts[s])] <- stages[[s]]

  for (s in seq_along(stages)) {
    parent <- group_numbers(frame[c(".stratum", clusters[seq_len(s - 1)])])
    first <- which(!duplicated(parent))
    if (any(frame[[fpcs[s]]] != frame[[fpcs[s]]][first][parent])) {
      refuse("The design's fpc varies within a stratum or a cluster. Make it with one value in each, or with no `fpc`.")
    }

    is_new <- !duplicated(group_numbers(list(parent, frame[[clusters[s]]])))
    lacking <- frame[[counts[s]]][first] - tabulate(parent[is_new])
    if (!any(lacking > 0)) next

    # A lost cluster has a total of 0, and no variance of its own: it is one unit, taken whole.
    lost <- frame[rep(first, pmax(lacking, 0)), ]
    lost[[clusters[s]]] <- if (s == 1) paste0(".lost", seq_len(nrow(lost))) else -seq_len(nrow(lost))
    lost[c(fpcs[-seq_len(s)], counts[-seq_len(s)])] <- 1
    frame <- rbind(frame, lost, make.row.names = FALSE)
  }

  if (is.null(design$fpc$popsize)) fpcs <- NULL
  rule <- getOption("survey.lonely.psu", "fail")
  lonely <- switch(rule, certainty = , remove = "certainty", adjust = "center", "fail")
  list(
    rows = frame$row,
    columns = as.list(frame[c(".stratum", clusters, fpcs)]),
    options = list(strata = ".stratum", cluster = clusters, fpc = fpcs, single_psu = lonely),
    doubts = if (isTRUE(getOption("survey.adjust.domain.lonely")) && rule %in% c("adjust", "average")) {
      "survey.adjust.domain.lonely is not followed: a PSU is lone only if the whole sample has no other in its stratum."
    }
  )
}

# For each stage that adds to the variance: every unit's cluster, and the fraction and the number of those that were drawn.
stages_of <- function(design) {
  sampled <- as.matrix(design$fpc$sampsize)
  fractions <- if (is.null(design$fpc$popsize)) matrix(0, nrow(sampled)) else sampled / as.matrix(design$fpc$popsize)

  # The option is TRUE for one stage, or a number of them. Last stages that were taken whole add nothing.
  depth <- max(1, which(colSums(fractions < 1) > 0))
  limit <- as.integer(getOption("survey.ultimate.cluster", FALSE))
  if (limit > 0) depth <- min(depth, limit)

  stages <- list(list(as.character(design$cluster[[1]]), fractions[, 1], sampled[, 1]))
  for (s in seq_len(depth)[-1]) {
    parent <- group_numbers(c(design$strata[seq_len(s - 1)], design$cluster[seq_len(s - 1)]))
    stratum <- group_numbers(list(parent, design$strata[[s]]))

    # Strata within a cluster are a stage of their own, at which all are taken. One that a subset has lost adds nothing.
    if (max(stratum) > max(parent)) stages <- c(stages, list(list(stratum, 1, 1)))
    stages <- c(stages, list(list(group_numbers(design$cluster[s]), fractions[, s], sampled[, s])))
  }
  stages
}

# Numbers the combinations of some columns' values from 1, in the order in which they first appear.
group_numbers <- function(columns) {
  numbered <- function(values) match(values, unique(values))
  cross <- function(groups, column) numbered(groups + max(groups) * (numbered(as.vector(unclass(column))) - 1))
  Reduce(cross, columns, 1)
}
