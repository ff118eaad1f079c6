# Seconds for data.table to read a file. Arguments: the file, and the number of threads.
library(data.table)
arguments <- commandArgs(trailingOnly = TRUE)
setDTthreads(as.integer(arguments[2]))
cat(median(replicate(7, system.time(fread(arguments[1]))[["elapsed"]])), "\n")
