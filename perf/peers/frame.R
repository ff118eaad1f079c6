# Writes one of stratification's frames as CSV, and prints its length. Arguments: the frame's name, and the file.
arguments <- commandArgs(trailingOnly = TRUE)
data(list = arguments[1], package = "stratification")
size <- get(arguments[1])
write.csv(data.frame(size), arguments[2], row.names = FALSE)
cat(length(size), "\n")
