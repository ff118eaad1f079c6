# Writes the outside answers that the tests compare with. Run it from this folder, with R survey and sae installed.
suppressMessages({
  library(survey)
  library(sae)
})
units <- read.csv("../../../examples/schools/sample.csv", colClasses = c(school = "character"))
counties <- read.csv("../../../examples/schools/counties.csv")
write_answers <- function(rows, name) write.csv(do.call(rbind, rows), name, row.names = FALSE, quote = FALSE)

# Direct estimates by R survey.
by_county <- function(case, design, statistic = svymean) {
  table <- svyby(~score, ~county, design, statistic)
  data.frame(case, county = table$county, estimate = coef(table), mse = as.vector(SE(table))^2)
}
stratified <- svydesign(~1, strata = ~type, weights = ~weight, fpc = ~fpc, data = units)
clustered <- svydesign(~district, strata = ~type, weights = ~weight, data = units, nest = TRUE)
lonely <- function(rule) {
  options(survey.lonely.psu = rule)
  units$type[1] <- "X"
  by_county(rule, svydesign(~1, strata = ~type, weights = ~weight, data = units))
}
write_answers(list(
  by_county("stratified", stratified), by_county("stratified-total", stratified, svytotal),
  by_county("clustered", clustered), by_county("clustered-total", clustered, svytotal),
  lonely("certainty"), lonely("adjust")
), "direct.csv")

# The pooled smoothing, from its definition.
direct <- by_county("", stratified)
areas <- merge(counties, direct)
areas$n <- as.vector(table(units$county)[areas$county])
areas$nhat <- as.vector(tapply(units$weight, units$county, sum)[areas$county])
a <- as.vector(tapply(units$weight^2, units$county, sum)[areas$county]) / areas$nhat^2
areas$psi <- a * with(areas, sum((n * mse / a)[n > 1]) / sum(n - 1))

# Fay-Herriot by R sae. A tenth of the variances keeps every fit's area variance above zero.
areas$variance <- areas$psi / 10
write_answers(list(areas[c("county", "meals", "ell", "estimate", "variance")]), "fh-input.csv")
write_answers(lapply(c("REML", "ML", "FH"), function(case) {
  fit <- mseFH(estimate ~ meals + ell, variance, method = case, PRECISION = 1e-13, MAXITER = 1000, data = areas)
  data.frame(case, county = areas$county, estimate = as.vector(fit$est$eblup), mse = fit$mse)
}), "fh.csv")

# Composites as B H with dense matrices: the variance is B Psi B', and the model's squared bias is A (B - I)(B - I)'.
x <- model.matrix(~ meals + ell, areas)
h <- areas$estimate
psi <- areas$psi
identity <- diag(length(h))
hat <- function(v) x %*% solve(crossprod(x, x / v), t(x / v))
adjusted <- optimize(function(a) {
  v <- a + psi
  log(a) - (sum(log(v)) + log(det(crossprod(x, x / v))) + sum((h - hat(v) %*% h)^2 / v)) / 2
}, c(1, 1e5), maximum = TRUE, tol = 1e-9)$maximum
d <- as.vector(hat(psi) %*% h) - h
g <- diag(hat(psi)) * psi
composite <- function(case, lambda) {
  lambda <- pmin(1, pmax(0, lambda)) + 0 * h
  b <- diag(lambda) + (1 - lambda) * hat(psi)
  estimate <- as.vector(b %*% h)
  variance <- as.vector(b^2 %*% psi)
  own <- (estimate - h)^2 - as.vector((b - identity)^2 %*% psi)
  data.frame(case,
    county = areas$county, estimate, weight = lambda, model = variance + adjusted * rowSums((b - identity)^2),
    common = variance + max(0, mean(own)), per.area = variance + own,
    common.simple = variance + max(0, mean((estimate - h)^2 - psi - variance))
  )
}
first <- g / (psi + g)
m1 <- first * (1 - first) * psi + first^2 * psi + (1 - first^2) * g
write_answers(list(
  composite("synthetic", 0), composite("composite-area", 1 - psi / d^2), composite("composite-common", 1 - sum(psi) / sum(d^2)),
  composite("composite-ssd --delta 1.5", areas$nhat / (1.5 * areas$schools)),
  composite("composite-two-step", first + (1 - first) * m1 / (psi + m1))
), "composites.csv")
