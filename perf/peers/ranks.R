# Seconds for one matrix of rank probabilities from 10,000 draws. Arguments: the area file, and how many areas to take.
arguments <- commandArgs(trailingOnly = TRUE)
areas <- head(read.csv(arguments[1]), as.integer(arguments[2]))
synthetic <- fitted(lm(direct ~ x1 + x2 + x3 + x4, areas, weights = 1 / se^2))
centres <- unname(sort(synthetic))
deviations <- areas$se[order(synthetic)]

rank_matrix <- function(draws) {
  size <- 2 * length(centres)
  counts <- matrix(0L, size, size)
  for (draw in seq_len(draws)) {
    cells <- cbind(order(c(rnorm(length(centres), centres, deviations), centres)), seq_len(size))
    counts[cells] <- counts[cells] + 1L
  }
  counts / draws
}

cat(median(replicate(3, system.time(rank_matrix(10000))[["elapsed"]])), "\n")
