# Reproduces expected.csv through the R package.
library(saefast)
schools <- read.csv("sample.csv", stringsAsFactors = TRUE)
counties <- read.csv("counties.csv")
run <- function(...) {
  estimate(score ~ meals + ell, schools, counties, area = "county", weight = "weight", strata = "type", fpc = "fpc", size = "schools", ...)
}

doubts <- character()
fit <- withCallingHandlers(run(method = c("direct", "composite-rank", "fh", "eblup")), saefast_warning = function(doubt) {
  doubts <<- c(doubts, conditionMessage(doubt))
  invokeRestart("muffleWarning")
})
stopifnot(
  all.equal(as.list(read.csv("expected.csv", na.strings = "")), lapply(fit, identity), tolerance = 1e-9),
  "Šiauliai" %in% fit$county, grepl("1 unit with no answer", doubts[1]), summary(fit)$results[[3]]$parameters$area_variance > 0,
  grepl("`smooth`|smooth", tryCatch(run(smoth = "gvf"), saefast_input_error = conditionMessage)),
  any(grepl("Intercept", capture.output(summary(fit)))), any(grepl("more rows", capture.output(fit))), "fh" %in% list_methods()$method
)

strata <- stratify(counties, x = "schools", strata_count = 3, n = 20, assign = TRUE)
drawn <- draw_sample(attr(strata, "tables")$assign, design = "stratified", allocation = strata)
stopifnot(nrow(drawn) == 20, all.equal(sum(drawn$weight), 57), is.numeric(drawn$meals))

# Without the interrupt this would take many minutes.
system(sprintf("(sleep 0.5; kill -INT %d) &", Sys.getpid()))
stopifnot(identical(tryCatch(run(mse = "bootstrap", method = "fh", replicates = 5e7), interrupt = function(signal) "stopped"), "stopped"))
