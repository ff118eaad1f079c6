# Makes counts.csv: shares of cases, with their logistic mixed model by lme4's quadrature. Run it from the project's root.
set.seed(8)
m <- 40
d <- data.frame(area = 1:m, x = round(rnorm(m), 3), n = sample(20:60, m, TRUE))
d$cases <- pmax(1, rbinom(m, d$n, plogis(-2 + 0.5 * d$x + 0.7 * rnorm(m))))
d$share <- d$cases / d$n
d$v <- d$share * (1 - d$share) / d$n
fit <- lme4::glmer(cbind(cases, n - cases) ~ x + (1 | area), d, binomial, nAGQ = 25)
d[1, c("intercept", "slope", "area_variance")] <- c(lme4::fixef(fit), lme4::VarCorr(fit)$area[1])
write.csv(d, "tests/Tests/Answers/counts.csv", row.names = FALSE, quote = FALSE, na = "")
