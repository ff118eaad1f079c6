\name{summary.saefast}
\alias{summary.saefast}
\alias{print.saefast}
\alias{print.summary.saefast}
\alias{plot.saefast}
\title{Show a result}
\description{\code{summary} gives a run's parameters, coefficients and warnings as a list. \code{plot} draws each method's estimates
  with their intervals, a study's errors, or a design's sample sizes.}
\usage{
\method{summary}{saefast}(object, ...)
\method{print}{saefast}(x, n = 20, digits = 4, ...)
\method{print}{summary.saefast}(x, digits = 4, ...)
\method{plot}{saefast}(x, variable = x$variable[1], ...)
}
\arguments{
  \item{object, x}{A result, or its summary.}
  \item{n}{The most rows to print.}
  \item{digits}{The significant digits.}
  \item{variable}{The variable to draw.}
  \item{...}{Passed on to R's own function.}
}
