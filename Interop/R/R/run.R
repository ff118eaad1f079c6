# The caller's `doubts` join the library's warnings. Those that match the pattern `expected` are dropped.
run <- function(command, arguments, doubts = NULL, expected = NULL) {
  arguments <- Filter(function(value) !is.null(value) && !isFALSE(value), arguments)
  if (length(arguments) > 0 && (!all(nzchar(allNames(arguments))) || anyDuplicated(names(arguments)))) {
    refuse("Every option needs a name, and can be given only once.")
  }

  options <- character()
  tables <- list()
  for (argument in names(arguments)) {
    value <- arguments[[argument]]
    name <- chartr("_", "-", argument)
    if (is.data.frame(value)) {
      tables[[name]] <- columns_of(value)
    } else if (is.list(value) && all(vapply(value, is.data.frame, TRUE))) {
      parts <- if (is.null(names(value))) paste0(name, seq_along(value)) else names(value)
      tables[parts] <- lapply(value, columns_of)
      options[[name]] <- paste(parts, collapse = ",")
    } else {
      options[[name]] <- text_of(value)
    }
  }

  outcome <- .Call(run_job, command, options, tables)
  if (outcome$status == 3L) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (outcome$status != 0L) refuse(in_r_terms(outcome$text), if (outcome$status == 2L) "saefast_input_error")
  warnings <- c(doubts, in_r_terms(outcome$warnings))
  if (!is.null(expected)) warnings <- grep(expected, warnings, value = TRUE, invert = TRUE)
  for (text in warnings) warning(warningCondition(text, class = "saefast_warning"))
  frames <- stats::setNames(lapply(outcome$tables, list2DF), chartr("-", "_", outcome$names))
  structure(frames[[1]], class = c("saefast", "data.frame"), summary = outcome$text, warnings = warnings, tables = frames[-1])
}

allNames <- function(values) if (is.null(names(values))) rep("", length(values)) else names(values)

refuse <- function(text, class = "saefast_input_error") stop(errorCondition(text, class = c(class, "saefast_error")))

# Lists and matrices are no columns. Anything that is not a plain number goes as the text that R prints.
columns_of <- function(frame) {
  columns <- Filter(function(column) (is.atomic(column) || inherits(column, "POSIXlt")) && NCOL(column) == 1, as.list(frame))
  lapply(columns, function(column) {
    if (is.numeric(column) && !inherits(column, "integer64")) as.double(column) else as.character(column)
  })
}

text_of <- function(value) {
  if (inherits(value, "formula")) return(deparse1(value))
  if (isTRUE(value)) return("true")
  paste(if (is.numeric(value)) sprintf("%.17g", value) else as.character(value), collapse = ",")
}

# --sample-size becomes `sample_size`.
in_r_terms <- function(texts) {
  found <- gregexpr("(?<![^ ])--[a-z][a-z-]*", texts, perl = TRUE)
  regmatches(texts, found) <- lapply(regmatches(texts, found), function(names) sprintf("`%s`", chartr("-", "_", substring(names, 3))))
  texts
}
