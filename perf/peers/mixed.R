# Seconds for lme4's nested-error fit on the whole survey, and for its logistic fit on the first 100,000 units. Argument: the survey.
suppressMessages(library(lme4))
survey <- read.csv(commandArgs(trailingOnly = TRUE)[1])
linear <- system.time(lmer(y ~ x1 + x2 + x3 + x4 + (1 | area), survey))
part <- head(survey, 100000)
logistic <- system.time(suppressWarnings(glmer(I(y > 50) ~ x1 + x2 + x3 + x4 + (1 | area), part, binomial)))
cat(linear[["elapsed"]], logistic[["elapsed"]], "\n")
