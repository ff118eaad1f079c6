# The national command in data.table, to be timed from start to exit: direct estimates with their variances, and two models.
# It gives no intervals and checks nothing. Arguments: the survey, the area file, the result and the number of threads.
library(data.table)
source(file.path(dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE))), "plain-fit.R"))
files <- commandArgs(trailingOnly = TRUE)
setDTthreads(as.integer(files[4]))
survey <- fread(files[1], select = c("area", "stratum", "cluster", "weight", "y"))
survey[, `:=`(wy = weight * y, w2 = weight^2)]
cells <- survey[, .(w = sum(weight), wy = sum(wy), w2 = sum(w2)), by = .(area, stratum, cluster)]
cells[, n := uniqueN(cluster), by = stratum]
cells[, z := (wy - w * sum(wy) / sum(w)) / sum(w), by = area]
cells[, z2 := z^2]
strata <- cells[, .(w = sum(w), wy = sum(wy), w2 = sum(w2), z = sum(z), z2 = sum(z2), n = max(n), m = .N), by = .(area, stratum)]
direct <- strata[, .(h = sum(wy) / sum(w), v = sum((n * z2 - z^2) / (n - 1)), a = sum(w2) / sum(w)^2, m = sum(m)), by = area]
direct[, psi := a * sum((m * v / a)[m > 1]) / sum(m - 1)]
areas <- fread(files[2])[direct, on = "area"]
x <- with(areas, cbind(1, x1, x2, x3, x4))
fh <- fay_herriot(areas$h, x, areas$psi)
fwrite(areas[, .(area, h, v, fh = fh$estimate, mse = fh$mse, composite = two_step(h, x, psi))], files[3])
