# A design object gives survey's own estimates and standard errors, or is refused.
library(saefast)
if (!requireNamespace("survey", quietly = TRUE)) quit()
suppressPackageStartupMessages(library(survey))
set.seed(1)

# Three stages. Stratum 1 is taken whole, and so are some clusters at each later stage. Areas cut across all of them.
units <- expand.grid(person = 1:4, block = 1:4, psu = 1:4, stratum = 1:4)
units <- transform(units, psu = 10 * stratum + psu, block = 100 * stratum + 10 * psu + block, id = seq_along(psu))
units <- within(units, {
  psus <- c(4, 9, 15, 40)[stratum]
  blocks <- 4 + 3 * (psu %% 3)
  people <- 4 + block %% 4
  side <- block %% 2
  side_blocks <- 2 + side + psu %% 2
  weight <- psus * blocks * people / 64
  equal <- 10
  area <- sample(c("a", "b", "c"), length(id), TRUE)
  sex <- sample(c("f", "m"), length(id), TRUE)
  age <- sample(c("young", "middle", "old"), length(id), TRUE)
  x <- rgamma(length(id), 4)
  y <- 20 + 3 * x + 2 * (sex == "f") + psu %% 5 + block %% 3 + rnorm(length(id))
  kept <- x > 3 & psu != 21 & psu != 12 & block %% 7 != 0
})

quietly <- function(value) suppressWarnings(value)
ours <- function(design, ..., method = "direct") estimate(y ~ 1, design, area = "area", method = method, ...)

same <- function(name, fit, theirs) {
  gap <- max(abs(c(fit$estimate / coef(theirs), fit$rmse / unlist(SE(theirs))) - 1))
  cat(sprintf("%-50s %.1e\n", name, gap))
  if (nrow(fit) != length(coef(theirs)) || !isTRUE(gap < 1e-8)) stop(name, " differs from survey.")
}

# Means, totals and ratios by area, and the mean of all. The options describe `design`, which should equal `model`.
compare <- function(name, design, model = design, ...) quietly({
  same(paste(name, "mean"), ours(design, ...), svyby(~y, ~area, model, svymean))
  same(paste(name, "total"), ours(design, ..., method = "ht", target = "total"), svyby(~y, ~area, model, svytotal))
  same(paste(name, "ratio"), ours(design, ..., denominator = "x"), svyby(~y, ~area, model, svyratio, denominator = ~x))
  groups <- ours(design, ..., aggregate = "all")
  same(paste(name, "all"), groups[groups$area == "all", ], svymean(~y, model))
})

compare_with_subset <- function(name, design) {
  compare(name, design)
  compare(paste(name, "subset"), subset(design, kept))
}

with_options <- function(values, action) {
  before <- options(values)
  on.exit(options(before))
  action
}

# Stages
staged <- svydesign(~psu + block + id, strata = ~stratum, fpc = ~psus + blocks + people, data = units)
blocked <- svydesign(~psu + block, strata = ~stratum, weights = ~weight, fpc = ~psus + blocks, data = units)
clustered <- svydesign(~psu, strata = ~stratum, weights = ~weight, data = units)
fractions <- ~I(4 / psus) + I(4 / blocks)
compare_with_subset("three stages", staged)
compare_with_subset("one stage", clustered)
compare_with_subset("elements", svydesign(~1, strata = ~stratum, fpc = ~I(100 * psus), data = units))
compare_with_subset("no fpc", svydesign(~psu + block, weights = ~weight, data = units))
compare_with_subset("fractions", svydesign(~psu + block, strata = ~stratum, fpc = fractions, data = units))
compare_with_subset("later strata", svydesign(
  ~psu + block, strata = ~stratum + side, fpc = ~psus + side_blocks, data = units, nest = TRUE
))
compare_with_subset("trimmed", trimWeights(blocked, upper = 30))
compare("subset with its rows", staged[units$kept, , drop = FALSE])
compare("subset and where", subset(staged, kept), subset(staged, kept & sex == "f"), where = ~ sex == "f")
with_options(list(survey.ultimate.cluster = TRUE), compare_with_subset("ultimate clusters", staged))

lonely <- subset(units, !psu %in% 32:34 & !(psu == 22 & block %% 4 != 1))
lonely <- svydesign(~psu + block, strata = ~stratum, fpc = ~psus + blocks, data = lonely)
for (rule in c("certainty", "remove")) with_options(list(survey.lonely.psu = rule), compare_with_subset(rule, lonely))

# Older versions of survey measure a lone PSU from 0, which is the centre only for means and ratios.
with_options(list(survey.lonely.psu = "adjust"), same("adjust", ours(lonely), svyby(~y, ~area, lonely, svymean)))

# Calibration
terms <- ~sex + age + x
totals <- colSums(model.matrix(terms, units) * units$weight) * c(1.02, 1.1, 0.92, 1.05, 1.06)
size <- totals[[1]]
sexes <- data.frame(sex = c("f", "m"), Freq = size * c(0.45, 0.55))
ages <- data.frame(age = c("middle", "old", "young"), Freq = size * c(0.3, 0.3, 0.4))
calibrated <- function(design, ...) calibrate(design, terms, totals, ..., epsilon = 1e-12)
raked <- function(design) rake(design, list(~sex, ~age), list(sexes, ages), list(maxit = 100, epsilon = 1e-13))
far <- totals * c(1, 1, 1, 1, 1.4)
linear <- calibrated(staged)
negative <- calibrate(blocked, terms, far)
truncated <- calibrated(blocked, bounds = c(0.8, 1.25))
stopifnot(min(weights(negative)) < 0, all.equal(range(weights(truncated) / units$weight), c(0.8, 1.25)))

compare_with_subset("linear", linear)
compare_with_subset("negative", negative)
compare_with_subset("truncated", truncated)
compare_with_subset("raking", calibrated(blocked, calfun = "raking"))
compare_with_subset("logit", calibrated(blocked, calfun = "logit", bounds = c(0.7, 1.4)))
compare_with_subset("post-strata", postStratify(blocked, ~age, ages))
compare_with_subset("rake, equal weights", raked(svydesign(~psu, strata = ~stratum, weights = ~equal, data = units)))
compare("wide logit", calibrated(clustered, calfun = "logit", bounds = c(0, 20)))
compare("one bound", calibrated(clustered, bounds = c(0.8, Inf)))
compare("loose raking", calibrate(clustered, terms, totals, calfun = "raking", epsilon = 1e-2))
compare("sparse", calibrated(clustered, sparse = TRUE))
compare("size alone", calibrate(clustered, ~1, totals[1]))
compare("no intercept", calibrate(clustered, ~0 + x, totals["x"]))
compare("all levels", calibrate(clustered, ~0 + sex + x, c(sexf = size - totals[["sexm"]], totals[c("sexm", "x")])))
compare("equal in blocks", calibrated(blocked, aggregate.stage = 2))
compare("trimmed, calibrated", calibrated(trimWeights(blocked, upper = 30)))
compare("subset, calibrated", calibrated(subset(blocked, kept | psu > 30)))

margins <- c(`(Intercept)` = size, sexm = sexes$Freq[2], ageold = ages$Freq[2], ageyoung = ages$Freq[3])
compare("rake", raked(blocked), calibrate(blocked, ~sex + age, margins, calfun = "raking", epsilon = 1e-12))
stopifnot(grepl("unweighted", tryCatch(ours(raked(staged)), saefast_warning = conditionMessage)))

# Replicates
paired <- svydesign(~side, strata = ~psu, weights = ~weight, data = units, nest = TRUE)
finite <- svydesign(~psu, strata = ~stratum, weights = ~weight, fpc = ~I(psus + 1), data = units)
shipped <- units$weight * matrix(runif(nrow(units) * 12, 0.4, 1.6), ncol = 12)
agency <- function(...) svrepdesign(data = units, weights = ~weight, repweights = shipped, ...)
for (mse in c(TRUE, FALSE)) {
  designs <- quietly(list(
    JK1 = as.svrepdesign(svydesign(~psu, weights = ~weight, data = units), "JK1", mse = mse),
    JKn = as.svrepdesign(finite, "JKn", mse = mse),
    BRR = as.svrepdesign(paired, "BRR", mse = mse),
    Fay = as.svrepdesign(paired, "Fay", fay.rho = 0.3, mse = mse),
    bootstrap = as.svrepdesign(finite, "bootstrap", replicates = 20, mse = mse),
    subbootstrap = as.svrepdesign(clustered, "subbootstrap", replicates = 20, mse = mse),
    mrbbootstrap = as.svrepdesign(finite, "mrbbootstrap", replicates = 20, mse = mse),
    ACS = agency(type = "ACS", mse = mse),
    JK2 = agency(type = "JK2", mse = mse),
    other = agency(type = "other", scale = 0.3, rscales = c(0, 1:11), mse = mse)
  ))
  designs$calibrated <- calibrated(designs$JKn, calfun = "raking")
  designs$negative <- calibrate(designs$JKn, terms, far)
  designs$raked <- raked(designs$Fay)
  designs$subset <- subset(designs$calibrated, kept)
  for (name in names(designs)) compare(paste(name, if (mse) "mse"), designs[[name]])
}

# The options, from a data frame and from a design
compare("options", units, subset(calibrated(staged, calfun = "logit", bounds = c(0.7, 1.4)), x > 2 & age != "old"),
        strata = "stratum", cluster = c("psu", "block"), fpc = c("psus", "blocks", "people"), calibrate = terms,
        totals = totals, calibration = "raking", bounds = c(0.7, 1.4), where = ~ x > 2 & age != "old")
compare("calibrate a design", staged, linear, calibrate = terms, totals = data.frame(term = names(totals), total = totals))
compare("calibrated_on", postStratify(blocked, ~age, ages), calibrated_on = ~age)
scaled <- agency(type = "other", scale = 0.3, rscales = 1:12, mse = TRUE)
compare("replicate_scales", data.frame(units, rw = shipped), scaled,
        weight = "weight", replicate_weights = "rw.*", replicate_scale = 0.3,
        replicate_scales = setNames(12:1, paste0("rw.", 12:1)))
written <- attr(ours(staged, calibrate = terms, totals = totals, weights_out = TRUE), "tables")$weights_out
stopifnot(all.equal(written$.weight, unname(weights(linear)), tolerance = 1e-8))

# A subset that kept its rows is a subpopulation of the areas' sizes.
sizes <- function(part) data.frame(area = c("a", "b", "c"), size = round(c(rowsum(part$weight, part$area))), x = 5:7)
total <- function(design, ...) ours(design, areas = sizes(units), size = "size", target = "total", ...)[c("estimate", "rmse")]
stopifnot(all.equal(total(subset(linear, kept)), total(linear, where = "kept"), check.attributes = FALSE))

# One that dropped them needs sizes of its own.
part <- units[units$kept, ]
for (design in list(subset(staged, kept), subset(designs$JKn, kept))) {
  stopifnot(grepl("taken as its own", tryCatch(total(design), saefast_warning = conditionMessage)))
}
both <- cbind(sizes(units), own = sizes(part)$size)
given <- ours(subset(staged, kept), areas = both, size = "size", subpopulation_size = "own", target = "total")
stopifnot(all.equal(given$estimate, both$own * unname(coef(svyby(~y, ~area, subset(staged, kept), svymean)))))

# Unit-level methods take any subset as the population.
modelled <- function(survey, ...) {
  quietly(estimate(y ~ x, survey, sizes(part), area = "area", size = "size", method = "eblup", ...))$estimate
}
for (design in list(staged, linear)) stopifnot(all.equal(modelled(subset(design, kept)), modelled(part, weight = "weight")))
stopifnot(!any(grepl("weight 0", attr(ours(subset(staged, kept)), "warnings"))))

# Refusals
refused <- function(words, design, ...) {
  message <- tryCatch(ours(design, ...), saefast_input_error = conditionMessage)
  if (!is.character(message) || !grepl(words, message)) stop("No refusal says: ", words)
}
in_clusters <- lapply(unique(units$psu), function(psu) c(`(Intercept)` = 50))
two_stages <- svydesign(~psu + id, fpc = ~I(0 * psu + 99) + I(0 * psu + 40), data = units)
refused("more than once", postStratify(linear, ~age, ages))
refused("after calibration", trimWeights(linear, upper = 30))
refused("before rake", raked(trimWeights(staged, upper = 30)))
refused("distance", calibrated(staged, calfun = "raking", bounds = c(0.8, 1.25)))
refused("within clusters", calibrate(two_stages, ~1, in_clusters, stage = 1))
refused("two phases", twophase(list(~1, ~1), subset = ~kept, data = units))
refused("PPS", svydesign(~1, fpc = ~I(x / 100), data = units, pps = "brewer"))
refused("PPS", svydesign(~1, fpc = ~I(x / 100), data = units, pps = HR()))
refused("varies", quietly(svydesign(~1, fpc = ~I(x / 100), data = units)))
refused("only one", lonely)
with_options(list(survey.lonely.psu = "average"), refused("only one", lonely))
refused("calibrated already", linear, calibrate = terms, totals = totals)
refused("whole design", subset(staged, kept), calibrate = terms, totals = totals)
refused("whole design", subset(linear, kept), calibrated_on = terms)
refused("carries its own", staged, weight = "weight")
refused("name of its term", staged, calibrate = terms, totals = unname(totals))
refused("one-sided", staged, where = y ~ x)

# The remedy for a calibration that is refused keeps its weights.
trimmed <- trimWeights(linear, upper = 30)
stopifnot(all.equal(ours(trimmed, calibrated_on = terms)$estimate, unname(coef(svyby(~y, ~area, trimmed, svymean)))))
