# Writes incomes.csv: a model of the units' variance by nlme, and a stepwise choice by MASS. Run it from the repository's root.
library(nlme)
d <- read.csv("examples/schools/sample.csv")
fit <- lme(score ~ meals + ell, random = ~ 1 | county, weights = varExp(form = ~ meals), data = d, method = "ML",
           control = lmeControl(tolerance = 1e-12, msTol = 1e-14, niterEM = 200))
answers <- c(
  fixef(fit),
  "area_variance" = as.numeric(getVarCov(fit)),
  "log_unit_variance[(Intercept)]" = 2 * log(fit$sigma),
  "log_unit_variance[meals]" = 2 * unname(coef(fit$modelStruct$varStruct)),
  "log_likelihood" = as.numeric(logLik(fit)))

full <- lme(score ~ meals + ell + type + award + district + score_prev, random = ~ 1 | county, data = d, method = "ML")
for (criterion in c("aic", "bic")) {
  chosen <- MASS::stepAIC(full, k = if (criterion == "aic") 2 else log(nrow(d)), trace = 0)
  answers[paste(criterion, names(fixef(chosen)))] <- fixef(chosen)
}
write.csv(data.frame(name = names(answers), value = answers), "tests/Tests/Answers/incomes.csv", row.names = FALSE, quote = FALSE)
