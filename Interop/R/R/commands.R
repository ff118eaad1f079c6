estimate <- function(formula, survey = NULL, areas = NULL, population = NULL, ..., area) {
  options <- list(formula = formula, areas = areas, population = population, area = area, ...)
  run("estimate", if (is.null(survey) || is.data.frame(survey)) c(options, list(survey = survey)) else with_design(survey, options))
}

stratify <- function(frame, ...) run("stratify", list(frame = frame, ...))

allocate <- function(table, ...) run("allocate", list(table = table, ...))

two_stage <- function(...) run("two-stage", list(...))

draw_sample <- function(frame, ...) run("sample", list(frame = frame, ...))

simulate_study <- function(population, ...) run("simulate", list(population = population, ...))

list_methods <- function() run("methods", list())
