# Run it in this folder.
library(haven)
set.seed(1)
n <- 40
gaps <- function(x, every) replace(x, seq(3, n, every), NA)
d <- data.frame(
  code = sprintf("%05d", 1001:1040), name = gaps(rep(c("Šiauliai", "Łódź", "Québec", "=x"), 10), 9),
  real = gaps(rnorm(n) * 10^sample(-9:12, n, TRUE), 7), whole = gaps(c(-2147483647L, 2147483620L, sample(1e6, n - 2)), 8),
  day = gaps(as.Date("1959-12-01") + 400 * 1:n, 6), county = factor(rep(c("Yolo", "Alameda", "Kern", "Napa"), 10), c("Kern", "Yolo", "Napa", "Alameda")))
d$real[5] <- tagged_na("z")
d$name[is.na(d$name)] <- ""
d$income <- labelled(c(99, 1:(n - 1)), c(Refused = 99))
for (version in c(8, 10, 12, 13, 14, 15)) write_dta(d, sprintf("haven-%d.dta", version), version)
write_dta(data.frame(text = c(strrep("ż", 3000), "", "short", strrep("ż", 3000))), "long-text.dta", 14)
write_dta(data.frame(text = c(strrep("ż", 3000), "", "short", strrep("ż", 3000))), "long-text-13.dta", 13)
back <- read_dta("haven-14.dta")
write.csv(data.frame(
  code = back$code, name = back$name, real = sprintf("%.17g", zap_missing(back$real)), whole = back$whole, day = back$day,
  county = as_factor(back$county), income = zap_labels(back$income)), "stata.csv", row.names = FALSE, na = "")
old <- data.frame(area = iconv(c("Šiauliai", "Panevėžys"), "UTF-8", "CP1257"), y = c(1.5, NA), whole = c(NA, 7L), yes = c(TRUE, FALSE))
Encoding(old$area) <- "unknown"
foreign::write.dta(old, "foreign-7.dta", version = 7)

library(openxlsx)
book <- createWorkbook()
for (sheet in c("About", "Areas", "Other", "Faults")) addWorksheet(book, sheet)
writeData(book, "About", "Made for a test")
writeData(book, "Areas", "Table 1", startCol = 2)
writeData(book, "Areas", data.frame(area = c(1001, 1003, 123456789012345), y = c(0.25, NA, 1234.5), se = c("0,5", NA, "2")), 2, 3, keepNA = TRUE)
addStyle(book, "Areas", createStyle(numFmt = "00000"), 4:5, 2)
writeData(book, "Other", data.frame(area = c(1001, 1234567890123450000), y = c(TRUE, FALSE), se = 1))
writeData(book, "Faults", data.frame(id = "a", day = 43952, sum = NA, se = 1))
addStyle(book, "Faults", createStyle(numFmt = "DATE"), 2, 2)
writeFormula(book, "Faults", "=1+1", 3, 2)
saveWorkbook(book, "book.xlsx", overwrite = TRUE)
