\name{estimate}
\alias{estimate}
\alias{stratify}
\alias{allocate}
\alias{two_stage}
\alias{draw_sample}
\alias{simulate_study}
\alias{list_methods}
\title{SaeFast's commands}
\description{Each runs the \command{saefast} command of its name on data frames, and gives the same numbers.}
\usage{
estimate(formula, survey = NULL, areas = NULL, population = NULL, ..., area)
stratify(frame, ...)
allocate(table, ...)
two_stage(...)
draw_sample(frame, ...)
simulate_study(population, ...)
list_methods()
}
\arguments{
  \item{formula}{The variable and its covariates. A factor's base is its first level in sorted order.}
  \item{survey}{The sampled units: a data frame, or a design from the \pkg{survey} package. It may have several stages,
    replicate weights or a calibration, and may be a subset. One whose variance SaeFast cannot give is refused.}
  \item{areas}{A row for each area.}
  \item{population}{A row for each unit.}
  \item{area}{The name of the area codes' column.}
  \item{frame}{The units to stratify or to draw from.}
  \item{table}{A row for each stratum.}
  \item{...}{The command's options, with underscores for hyphens. A column is given by its name, a flag as \code{TRUE}, several values
    as a vector, and a file as a data frame. \code{calibrate}, \code{calibrated_on} and \code{where} take one-sided formulas, and
    \code{totals} and \code{replicate_scales} also named vectors. \code{diagnostics = TRUE} checks the models.}
}
\value{A data frame of class \code{saefast}. A further table that an option such as \code{assign = TRUE} asks for is in the attribute
  \code{tables}. Bad input signals a \code{saefast_input_error}, and a doubt a \code{saefast_warning}.}
\examples{
areas <- data.frame(code = letters[1:6], x = c(1.1, 2.3, 2.9, 4.2, 5, 6.1),
                    y = c(3.9, 4.1, 8.2, 8.1, 12.9, NA), v = c(0.4, 0.9, 0.3, 1.2, 0.5, NA))
fit <- estimate(y ~ x, areas = areas, area = "code", variance = "v", method = "fh")
summary(fit)
plot(fit)
stratify(data.frame(x = (1:500)^2), x = "x", strata_count = 3, cv = 0.02)
}
