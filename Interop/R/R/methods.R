print.saefast <- function(x, n = 20, digits = 4, ...) {
  print(as.data.frame(x)[seq_len(min(n, nrow(x))), , drop = FALSE], digits = digits, row.names = FALSE, ...)
  if (nrow(x) > n) cat("... and", nrow(x) - n, "more rows\n")
  if (length(attr(x, "warnings")) > 0) cat("summary() repeats the warnings.\n")
  invisible(x)
}

summary.saefast <- function(object, ...) {
  if (is.null(attr(object, "summary"))) return(summary(as.data.frame(object), ...))
  entries <- jsonlite::fromJSON(attr(object, "summary"), simplifyDataFrame = FALSE)
  entries$warnings <- attr(object, "warnings")
  structure(entries, class = "summary.saefast")
}

print.summary.saefast <- function(x, digits = 4, ...) {
  show <- function(values) {
    values <- Filter(function(value) is.atomic(value) && length(value) == 1, values)
    if (length(values) > 0) cat(paste0(names(values), ": ", vapply(values, format, "", digits = digits)), fill = TRUE, sep = "   ")
  }
  show(x[names(x) != "warnings"])
  for (result in c(x$results, x$designs)) {
    cat("\n")
    show(c(result, result$quality))
    show(result$parameters)
    if (length(result$coefficients) > 0) {
      print(do.call(rbind, lapply(result$coefficients, function(term) list2DF(lapply(term, function(v) c(v, NA)[1])))),
            digits = digits, row.names = FALSE)
    }
  }
  for (text in x$warnings) cat("", strwrap(paste("Warning:", text)), sep = "\n")
  invisible(x)
}

plot.saefast <- function(x, variable = x$variable[1], ...) {
  if (all(c("estimate", "lower", "upper", "method") %in% names(x))) {
    panels <- split(as.data.frame(x)[x$variable == variable, ], ~ factor(method, unique(method)))
    before <- graphics::par(mfrow = c(ceiling(length(panels) / 3), min(3, length(panels))))
    on.exit(graphics::par(before))
    span <- range(x[x$variable == variable, c("estimate", "lower", "upper")], na.rm = TRUE)
    for (method in names(panels)) {
      own <- panels[[method]][order(panels[[method]]$estimate), ]
      graphics::plot(own$estimate, ylim = span, main = method, xlab = "Areas, by estimate", ylab = variable, pch = 20, ...,
                     panel.first = graphics::segments(seq_len(nrow(own)), own$lower, y1 = own$upper, col = "skyblue3"))
    }
  } else if (all(c("rmse", "method") %in% names(x))) {
    graphics::boxplot(rmse ~ method, as.data.frame(x), ...)
  } else if ("n" %in% names(x)) {
    graphics::barplot(x$n, names.arg = x[[1]], xlab = names(x)[1], ylab = "n", ...)
  } else {
    graphics::plot(as.data.frame(x), ...)
  }
  invisible(x)
}
