estimate <- function(formula, survey = NULL, areas = NULL, population = NULL, ..., area) {
  options <- list(formula = formula, areas = areas, population = population, area = area, ...)
  options <- in_command_terms(options)
  if (is.null(survey) || is.data.frame(survey)) {
    run("estimate", c(options, list(survey = survey)))
  } else {
    estimate_from_design(survey, options)
  }
}

# A condition may be a one-sided formula, and a table of named numbers a named vector.
in_command_terms <- function(options) {
  if (inherits(options[["where"]], "formula")) {
    if (length(options[["where"]]) != 2) refuse("`where` must be a one-sided formula, such as ~ age >= 15.")
    options[["where"]] <- deparse1(options[["where"]][[2]])
  }

  headings <- list(totals = c("term", "total"), replicate_scales = c("replicate", "scale"))
  for (option in names(headings)) {
    numbers <- options[[option]]
    if (!is.numeric(numbers)) next
    if (!all(nzchar(allNames(numbers)))) {
      refuse(sprintf("Each number in `%s` needs the name of its %s.", option, headings[[option]][1]))
    }
    options[[option]] <- stats::setNames(data.frame(names(numbers), as.double(numbers)), headings[[option]])
  }
  options
}

stratify <- function(frame, ...) run("stratify", list(frame = frame, ...))

allocate <- function(table, ...) run("allocate", list(table = table, ...))

two_stage <- function(...) run("two-stage", list(...))

draw_sample <- function(frame, ...) run("sample", list(frame = frame, ...))

simulate_study <- function(population, ...) run("simulate", list(population = population, ...))

list_methods <- function() run("methods", list())
