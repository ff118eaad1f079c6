# A design object gives survey's own standard errors, or is refused.
library(saefast)
if (requireNamespace("survey", quietly = TRUE)) {
  library(survey)
  data(api)
  direct <- function(design) estimate(api00 ~ 1, design, area = "stype", method = "direct")
  clustered <- svydesign(~dnum, weights = ~pw, fpc = ~fpc, data = apiclus1)
  stratified <- svydesign(~1, strata = ~stype, weights = ~pw, fpc = ~fpc, data = apistrat)
  for (design in list(clustered, stratified, svydesign(~dnum + snum, weights = ~pw, data = apiclus2), as.svrepdesign(clustered, mse = TRUE))) {
    theirs <- svyby(~api00, ~stype, design, svymean)
    stopifnot(all.equal(direct(design)$estimate, theirs$api00), all.equal(direct(design)$rmse, unname(SE(theirs))))
  }

  unfaithful <- list(
    calibrated = calibrate(clustered, ~stype, c(6194, 755, 1018)), stages = svydesign(~dnum + snum, fpc = ~fpc1 + fpc2, data = apiclus2),
    subset = subset(stratified, api00 > 600), mean = as.svrepdesign(clustered), scales = as.svrepdesign(stratified, mse = TRUE)
  )
  for (word in names(unfaithful)) {
    stopifnot(grepl(word, tryCatch(direct(unfaithful[[word]]), saefast_input_error = conditionMessage)))
  }
}
