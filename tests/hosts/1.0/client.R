library(saefast)
areas <- data.frame(code = letters[1:6], x = c(1.1, 2.3, 2.9, 4.2, 5.0, 6.1), y = c(3.9, 4.1, 8.2, 8.1, 12.9, NA),
                    v = c(0.4, 0.9, 0.3, 1.2, 0.5, NA))
fit <- estimate(y ~ x, areas = areas, area = "code", variance = "v", method = "fh")
stopifnot(summary(fit)$results[[1]]$parameters$area_variance > 0,
          c("stratify", "allocate", "two_stage", "draw_sample", "simulate_study", "list_methods") %in% getNamespaceExports("saefast"))
cat(sprintf("%s %.5f %.5f\n", fit$code[6], fit$estimate[6], fit$mse[6]))
