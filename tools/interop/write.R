# Writes the files that check.py reads, and cases.json with the calls and the right values.

library(rcsv)
setwd(commandArgs(trailingOnly = TRUE))

text <- c(
  "bolt #4", "#first", "say \"no\"", "two\nlines", "a\r\nb", "x\n#y", "", NA, "NA", " padded ",
  "Z\u00fcrich, \u6771", "back\\slash\\", "=1+1", "?", "it's"
)
each <- function(...) rep_len(c(...), length(text))
table <- list2DF(list(
  text = text,
  size = factor(text, rev(text)),
  id = each(1L, NA, -2147483647L),
  depth = each(0.1 + 0.2, NA, 1e-300, Inf, -Inf, NaN, -1234.5),
  dry = each(TRUE, NA, FALSE),
  long = bit64::as.integer64(each("9007199254740993", NA, "-1")),
  day = .Date(each(20030, NA, -25000)),
  seen = .POSIXct(each(1730611800, 1730615400, NA, 1730611800.25), "America/New_York"),
  utc = .POSIXct(each(0, NA, -1.5), "UTC"),
  clock = as_ITime(each("13:45:00", NA, "00:00:00")),
  share = as_times(each("13:45:01", NA)),
  wait = hms::hms(each(-5.25, NA, 90000))
))
odd <- table[c("id", "size", "day", "dry", "depth")]
names(odd) <- c("it's \"a\"", "b`c, ${d}", "#e\\", "two\nlines", "^.*$")

rare <- list2DF(list(
  tagged = c(0.1 + 0.2, haven::tagged_na("a", "Z"), NA, NaN),
  clock = structure(c(0L, 86400L, NA, -5L, 450000L), class = "ITime"),
  share = chron::times(c(0.25, 1.5, NA, -0.5, 0))
))
no_calendar <- data.frame(id = 1:3, day = .Date(c(0, Inf, NA)))
days_as_text <- data.frame(id = 1:3, day = c("1970-01-01", "Inf", NA))
long_row <- data.frame(id = 1:3, text = c("a", strrep("say \"no\",\n", 3e5), "b"))
set.seed(1)
digits <- data.frame(x = rnorm(2000) * 10^sample(-300:300, 2000, TRUE), y = runif(2000))

# Each value as check.py compares it: doubles by their bits, and times in microseconds.
expected <- function(x) {
  if (inherits(x, "times")) x <- hms::hms(days = as.vector(unclass(x)))
  if (inherits(x, c("POSIXct", "ITime", "hms"))) {
    shown <- sprintf("%.0f", as.vector(unclass(x)) * 1e6)
  } else if (is.double(x) && !is.object(x)) {
    return(ifelse(is.na(x) & !is.nan(x), NA, sprintf("%.17g", x)))
  } else {
    shown <- as.character(x)
  }
  replace(shown, is.na(x), NA)
}

all_tools <- c("duckdb", "polars", "pandas", "spark", "frictionless")

new_case <- function(path, table, tools = all_tools) {
  list(
    path = path, names = I(names(table)), values = unname(lapply(lapply(table, expected), I)),
    calls = sapply(tools, schema_rcsv, file = path, simplify = FALSE)
  )
}

write_to <- function(path, table, ...) {
  suppressMessages(write_rcsv(table, path, notes = "A 5\" pipe, it's dry.", ...))
  path
}

one_file <- function(path, table, ...) new_case(write_to(path, table, ...), table)

parts <- function(folder, ..., ending = ".rcsv") {
  dir.create(folder)
  write_rcsv(droplevels(table[1:7, ]), file.path(folder, paste0("part-1", ending)), ...)
  second <- `rownames<-`(droplevels(table[-(1:7), ]), NULL)
  write_rcsv(second, file.path(folder, paste0("part-2", ending)), ...)
  new_case(folder, table)
}

# A file without a header, as another program writes it.
foreign <- function(path, write, ..., tools = all_tools) {
  stock <- data.frame(
    item = c("#1 bolt", "a, \"b\"", "Z\u00fcrich"), zip = c("01234", NA, "99999"),
    count = c(1L, NA, -3L), kg = c(0.25, NA, 1e-20), dry = c(TRUE, NA, FALSE),
    day = .Date(c(20030, NA, 0)), seen = .POSIXct(c(1730611800, NA, 61), "UTC")
  )
  write(stock, path, ...)
  suppressMessages(new_case(path, stock, tools))
}

under_a_title <- function(x, path) {
  writeLines(c("Stock list", "", capture.output(write.csv(x, row.names = FALSE))), path)
}

with_crlf <- function(path) {
  writeLines(readLines(path), path, sep = "\r\n")
  path
}

keyed <- data.frame(row = seq_along(text), table)
cases <- list(
  plain = one_file("plain.rcsv", table),
  converted = one_file("converted.rcsv", table, strings.convert = TRUE),
  letters = one_file("letters.rcsv", table, logical.convert = "short"),
  dialect = one_file("dialect.rcsv", table, sep = ";", dec = ",", na = "?", eol = "\r\n"),
  spreadsheet = one_file("spreadsheet.rcsv", table, spreadsheet = TRUE, sep = "\t"),
  gzip = one_file("packed.rcsv.gz", table),
  one_column = one_file("one.rcsv", table["id"]),
  no_rows = one_file("none.rcsv", table[0L, ]),
  odd_names = one_file("it's [1] \"a\".rcsv", odd),
  rare = one_file("rare.rcsv", rare),
  rare_converted = one_file("rare-codes.rcsv", rare, strings.convert = TRUE, sep = ";", dec = ","),
  no_calendar = new_case(write_to("inf.rcsv", no_calendar), days_as_text),
  long_row = one_file("long.rcsv", long_row),
  digits = one_file("digits.rcsv", digits),
  keyed = new_case(write_to("keyed.rcsv", keyed[rev(keyed$row), ], key = "row"), keyed),
  checked_out_with_crlf = new_case(with_crlf(write_to("crlf.rcsv", table[-(1:2)])), table[-(1:2)]),
  sidecar = one_file("sidecar.csv", table, sidecar = TRUE),
  sidecar_dialect = one_file("sidecar.tsv", odd, sidecar = TRUE, spreadsheet = TRUE, eol = "\r\n"),
  sidecar_parts = parts("sidecar-parts", sidecar = TRUE, ending = ".csv"),
  write_csv = foreign("base.csv", write.csv, row.names = FALSE),
  write_csv2 = foreign("base2.csv", write.csv2, row.names = FALSE, eol = "\r\n"),
  fwrite = foreign("fwrite.csv", data.table::fwrite, bom = TRUE),
  title = foreign("title.csv", under_a_title, tools = setdiff(all_tools, "spark")),
  csvy = foreign("stock.csvy", write_csvy, tools = setdiff(all_tools, "spark")),
  parts = parts("parts"),
  converted_parts = parts("converted-parts", strings.convert = TRUE)
)
jsonlite::write_json(cases, "cases.json", auto_unbox = TRUE, na = "null")

write_csvy(table, "commented.csvy")
write_csvy(table, "bare.csvy", comment_header = FALSE)
write_csvy(table, "body.csv", metadata = "body.json")
write_csvy(table, "comma.csv", metadata = "comma.json", sep = ";", dec = ",")
